"""What each kind of question shows. A state's name enters a page only if the study shows labels."""

from collections.abc import Mapping
from typing import Any

from analysis.tables.ratings import DEATHS
from surveyapp.fieldwork.models import Respondent
from surveyapp.fieldwork.steps import COUNTED_KINDS, Step
from surveyapp.studies.definition import Definition
from surveyapp.studies.wording import fill

DIMENSIONS = ("walking", "self_care", "activities", "pain", "mood", "thinking")
Text = Mapping[str, str]


def step_context(respondent: Respondent, step: Step, definition: Definition, text: Text) -> dict[str, Any]:
    counted = [at for at, (kind, *_) in enumerate(respondent.steps) if kind in COUNTED_KINDS]
    if step.kind == "instruction":
        pairs = sum(kind in ("pair", "attention") for kind, *_ in respondent.steps)
        return {"template": "instruction", "instruction": fill(text["instruction"], total=pairs)}
    if step.kind == "practice":
        options = [{"description": text["practice_well"]}, {"description": text["practice_ill"]}]
        return _choice(text, options) | {
            "caption": text["practice_caption"],
            "wrong_practice": text["practice_wrong"],
        }
    number = counted.index(respondent.step) + 1
    progress = {
        "caption": fill(text["progress"], number=number, total=len(counted)),
        "done": number - 1,
        "total": len(counted),
    }
    pages = {"pair": _pair, "attention": _attention, "equivalence": _equivalence, "scale": _scale}
    return pages[step.kind](step, definition, text) | progress


def described(number: int, definition: Definition, text: Text) -> dict[str, Any]:
    state, design = definition.states[number], definition.design
    levels = zip(DIMENSIONS, state.profile if design.show_profiles else "", strict=False)
    return {
        "label": text[f"label.{state.name}"] if design.show_labels else "",
        "description": text[f"description.{state.name}"],
        "profile": [text[f"profile_{dimension}_{level}"] for dimension, level in levels],
    }


def _choice(text: Text, options: list[dict[str, Any]], subject: str = "pair") -> dict[str, Any]:
    for side, option in zip(("first", "second"), options, strict=True):
        option |= {"value": side, "title": text[f"{subject}_{side}"]}
    return {
        "template": "choice",
        "heading": text[f"{subject}_heading"],
        "hint": text[f"{subject}_hint"],
        "options": options,
    }


def _pair(step: Step, definition: Definition, text: Text) -> dict[str, Any]:
    return _choice(text, [described(number, definition, text) for number in (step.first, step.second)])


def _attention(step: Step, definition: Definition, text: Text) -> dict[str, Any]:
    options = [{"description": text["attention_well"]}, {"description": text["attention_ill"]}]
    return _choice(text, options[::-1] if step.first else options)


def _equivalence(step: Step, definition: Definition, text: Text) -> dict[str, Any]:
    def grouped(number: int) -> str:
        return f"{number:,}".replace(",", "\u00a0")  # a space reads as thousands in every language

    deaths = {"lead": fill(text["equivalence_deaths"], number=grouped(DEATHS))}
    cases = described(step.first, definition, text) | {
        "lead": fill(text["equivalence_cases"], number=grouped(step.second))
    }
    return _choice(text, [deaths, cases], "equivalence")


def _scale(step: Step, definition: Definition, text: Text) -> dict[str, Any]:
    design = definition.design
    context: dict[str, Any] = {
        "template": "scale",
        "state": described(step.first, definition, text),
        "ticks": range(0, 101, 10),
    }
    if design.marked_state:
        context |= {
            "marked": described(definition.state_numbers[design.marked_state], definition, text),
            "marked_value": design.marked_value,
            "marked_text": fill(text["scale_marked"], number=design.marked_value),
        }
    return context
