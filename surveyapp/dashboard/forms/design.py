"""The questionnaire's design and the study's own questions."""

import re
from typing import Any

from crispy_forms.layout import Div, Fieldset, Layout
from django import forms

from analysis.errors import quote
from surveyapp.dashboard.forms import (
    Details,
    Form,
    Percentage,
    WholeNumbers,
    lines,
    radios,
    same,
    text_area,
    tick,
    ticks,
)
from surveyapp.studies.definition import MAX_PAIRS, Definition, Question
from surveyapp.studies.editing import replaced


def _side_by_side(*fields: str) -> Div:
    return Div(*fields, css_class="side-by-side")


class DesignForm(Form):
    pairs = forms.IntegerField(
        label="Pairs per respondent",
        min_value=1,
        max_value=MAX_PAIRS,
        help_text="Repeats included. Published studies ask 10 to 18.",
    )
    use_fixed_sets = tick(
        "Use fixed sets of pairs",
        "Each respondent gets one set, shuffled, with its own repeats. "
        "Otherwise pairs are dealt from all possible ones, in balance.",
    )
    repeat_source = forms.IntegerField(label="Repeat pair number", min_value=1)
    repeat_positions = WholeNumbers(
        label="as pair number", required=False, help_text="Such as 15, or 10, 16. Empty for no repeat."
    )
    repeat_share = Percentage("Respondents who get the repeat")
    reversed_share = Percentage("Repeats with the sides swapped")
    show_labels = tick(
        "Show each state's name",
        "Names such as “cancer” colour people's judgement, so most studies hide them.",
    )
    show_profiles = tick("Show each state's six-dimension profile")
    practice = tick("Start with a practice pair")
    attention_check = tick("Add an attention check", "One extra pair, halfway, with an obvious answer.")
    equivalence_questions = forms.IntegerField(
        label="Equivalence questions per respondent",
        min_value=0,
        max_value=10,
        help_text="They weigh 1,000 deaths against lifelong cases, "
        "and can anchor the scale without a reference set.",
    )
    equivalence_cases = WholeNumbers(label="Numbers of cases")
    scale_questions = forms.IntegerField(
        label="Scale questions per respondent",
        min_value=0,
        max_value=10,
        help_text="Respondents rate a state from 0 to 100.",
    )
    marked_value = forms.IntegerField(label="Marked at", min_value=0, max_value=100)

    def __init__(self, definition: Definition, **kwargs: Any) -> None:
        super().__init__(initial=definition.design.model_dump(), **kwargs)
        states = same(definition.state_numbers)
        self.fields["equivalence_states"] = ticks(
            "States to ask about", states, "Choose from mild to severe. The Wuhan study used 28."
        )
        self.fields["scale_states"] = ticks("States to rate", states)
        self.fields["marked_state"] = forms.TypedChoiceField(
            label="State marked on the scale",
            choices=[("", "None"), *states],
            required=False,
            empty_value=None,
        )

    def layout(self) -> Layout:
        equivalence = Details(
            "Population health equivalence questions",
            "equivalence_questions",
            "equivalence_cases",
            Div("equivalence_states", css_class="long-list"),
        )
        scale = Details(
            "Visual analogue scale",
            "scale_questions",
            _side_by_side("marked_state", "marked_value"),
            Div("scale_states", css_class="long-list"),
        )
        equivalence.is_open, scale.is_open = (
            bool(self.initial[name]) for name in ("equivalence_questions", "scale_questions")
        )
        return Layout(
            Fieldset(
                "Pairs",
                "pairs",
                "use_fixed_sets",
                "show_labels",
                "show_profiles",
                "practice",
                "attention_check",
            ),
            Fieldset(
                "Test–retest",
                _side_by_side("repeat_source", "repeat_positions"),
                _side_by_side("repeat_share", "reversed_share"),
            ),
            equivalence,
            scale,
        )

    def change(self, definition: Definition) -> dict[str, Any]:
        return {"design": definition.design.model_dump() | self.cleaned_data}


class GenerateSetsForm(Form):
    sets = forms.IntegerField(
        label="Number of sets",
        min_value=1,
        max_value=1000,
        initial=7,
        help_text="Balanced sets, each with one pair repeated in reverse. They replace the present ones.",
    )


class QuestionForm(Form):
    label = text_area("Question", 2)
    key = forms.RegexField(
        "^[a-z][a-z0-9_]{0,23}$",
        label="Column name in exports",
        help_text="Such as region. Age limits need a number question named age.",
        error_messages={
            "invalid": "Use up to 24 small letters, digits and underscores, starting with a letter."
        },
    )
    kind = radios(
        "Answer",
        [
            ("single", "One of several options"),
            ("multiple", "Any of several options"),
            ("number", "A number"),
            ("text", "Free text"),
        ],
        initial="single",
    )
    options = text_area(
        "Options", 4, required=False, help_text="One on each line. Only for the first two kinds."
    )
    when = radios(
        "Asked",
        [("before", "Before the pairs (needed for quotas)"), ("after", "After the pairs")],
        initial="before",
    )
    required = forms.BooleanField(label="An answer is required", required=False, initial=True)
    can_refuse = tick("Offer “Prefer not to say”")
    minimum = forms.FloatField(label="Lowest number", required=False)
    maximum = forms.FloatField(label="Highest number", required=False)
    bands = text_area(
        "Groups",
        4,
        required=False,
        help_text="One on each line: where it starts, an equals sign and its name, such as 18 = 18–34. "
        "For a multiple choice, the number is how many options were ticked.",
    )

    def __init__(self, question: Question | None, **kwargs: Any) -> None:
        initial = question.model_dump() if question else {}
        if question:
            initial["options"] = "\n".join(question.options)
            initial["bands"] = "\n".join(f"{band.start:.12g} = {band.label}" for band in question.bands)
        super().__init__(initial=initial, **kwargs)
        self.question = question

    def layout(self) -> Layout:
        numbers = Details(
            "Limits and groups, such as age bands", _side_by_side("minimum", "maximum"), "bands"
        )
        numbers.is_open = bool(self.initial.get("bands"))
        return Layout("label", "key", "kind", "options", "when", "required", "can_refuse", numbers)

    def clean_bands(self) -> list[dict[str, Any]]:
        bands = []
        for line in lines(self.cleaned_data["bands"]):
            if not (match := re.fullmatch(r"(-?\d{1,12}(?:\.\d+)?)\s*=\s*(.+)", line)):
                raise forms.ValidationError(f"{quote(line)} should look like 18 = 18–34.")
            bands.append({"start": float(match[1]), "label": match[2]})
        return bands

    def change(self, definition: Definition) -> dict[str, Any]:
        values, old = self.cleaned_data, self.question
        new = values | {
            "options": lines(values["options"]) if values["kind"] in ("single", "multiple") else []
        }
        # A reworded question's old translations, and any override that would hide the new wording, no longer
        # hold.
        stale = f"question.{values['key']}" if old is None or old.label != values["label"] else ""
        wording = {
            language: {key: text for key, text in texts.items() if key != stale}
            for language, texts in definition.wording.items()
        }
        return {
            "questions": replaced(definition.questions, "key", old.key if old else None, new),
            "wording": wording,
        }


class PopulationForm(Form):
    def __init__(self, definition: Definition, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.questions = [question for question in definition.questions if question.levels]
        for question in self.questions:
            shares = definition.population.get(question.attribute, {})
            for at, level in enumerate(question.levels):
                self.fields[f"{question.key}-{at}"] = Percentage(
                    level, required=False, initial=shares.get(level)
                )

    def layout(self) -> Layout:
        # crispy renders a legend as a template, so only the validated column name may go there.
        return Layout(
            *(
                Fieldset(q.attribute, _side_by_side(*(f"{q.key}-{at}" for at in range(len(q.levels)))))
                for q in self.questions
            )
        )

    def clean(self) -> None:
        self.shares = {}
        for question in self.questions:
            given = {
                level: share
                for at, level in enumerate(question.levels)
                if (share := self.cleaned_data.get(f"{question.key}-{at}"))
            }
            if given and abs((total := sum(given.values())) - 1) > 0.02:
                self.add_error(
                    None, f"The shares of {question.attribute} add up to {total:.0%}, not to 100%."
                )
            elif given:
                self.shares[question.attribute] = given


class PlanForm(Form):
    states = forms.IntegerField(label="States", min_value=3, max_value=1000)
    anchors = forms.IntegerField(label="Anchors", min_value=3)
    pairs = forms.IntegerField(
        label="Pairs per respondent", min_value=1, max_value=MAX_PAIRS, help_text="Without repeats."
    )
    dropout = Percentage("Expected to leave or be excluded", initial=0.2)
    sizes = WholeNumbers(
        label="Numbers of people to try",
        required=False,
        help_text="Such as 200, 500, 1000. Leave empty for a usual range.",
    )
    method = forms.ChoiceField(label="Method", choices=same(("loess", "monotone", "linear")))
    anchor_noise = forms.FloatField(
        label="How far anchors are off, in logits",
        min_value=0,
        max_value=5,
        initial=0.5,
        help_text="0.45 suits descriptions taken from the reference study, "
        "0.7 descriptions that only resemble them.",
    )

    def layout(self) -> Layout:
        return Layout(
            _side_by_side("states", "anchors"),
            _side_by_side("pairs", "dropout"),
            "sizes",
            Details("Assumptions", "method", "anchor_noise"),
        )
