"""The reporting checklist for web surveys."""

from collections.abc import Sequence

import pandas as pd

from analysis.phrases import counted
from analysis.pipeline.estimate import Estimate
from analysis.pipeline.flow import Flow, Flows
from analysis.quality.rules import minimum_times
from analysis.report.columns import (
    Column,
)
from analysis.report.model import Section, Table
from analysis.report.prose.exclusions import rules_of, untimed_sentences
from analysis.report.prose.questionnaire import dealing_text, routing_sentences
from analysis.report.prose.raking import raking_sentences
from analysis.report.prose.signs import signs_methods
from analysis.report.prose.study import approval_text, consent_text, dates_text
from analysis.report.prose.words import blank, joined, was
from analysis.tables.fieldwork_record import NOT_YET_ANSWERED, CohortRecord, Fieldwork, Questionnaire

# Each item, and what the authors must say where we know nothing.
_ITEMS = {
    "Survey design": "the target population and sampling frame, and whether it is a convenience sample",
    "Ethics approval": "",
    "Informed consent": "how consent was obtained, and what people were told",
    "Data protection": "what was stored, and how it was protected",
    "Development and testing": "how the questionnaire was developed and tested",
    "Open or closed survey": "whether anyone could take part",
    "Contact mode": "how people were first approached",
    "Advertising": "where the survey was announced, and in which words",
    "Web or e-mail": "how the answers were captured",
    "Context": "the site or list where the link appeared, and who sees it",
    "Mandatory or voluntary": "whether taking part was voluntary",
    "Incentives": "any reward",
    "Dates": "",
    "Randomisation": "what was put in random order",
    "Adaptive questioning": "whether questions depended on earlier answers",
    "Number of items": "the number of questions on a page",
    "Number of screens": "the number of pages",
    "Completeness check": "whether answers were required",
    "Review step": "whether answers could be changed",
    "Unique visitors": "how visitors were told apart",
    "View rate": "the share of the site’s visitors who opened the survey",
    "Participation rate": "the share of those who opened the survey who agreed to take part",
    "Completion rate": "the share of those who agreed who finished",
    "Cookies": "whether cookies prevented a second entry",
    "IP check": "whether IP addresses were used to find second entries",
    "Log file analysis": "any other search for second entries",
    "Registration": "how a closed survey prevented second entries",
    "Incomplete questionnaires": "whether unfinished questionnaires were analysed",
    "Atypical times": "any exclusion for speed before this analysis",
    "Statistical correction": "",
}
_OWN_SEARCH = blank("any search of your own for second entries")


def checklist_answers(estimate: Estimate, fieldwork: Fieldwork, flows: Flows) -> dict[str, str]:
    answers = _of_any_study(estimate, fieldwork)
    if fieldwork.questionnaire:
        answers = _of_our_survey(fieldwork, fieldwork.questionnaire) | _rates(flows) | answers
    return {item: answers.get(item) or blank(wanted) for item, wanted in _ITEMS.items()}


def _of_any_study(estimate: Estimate, fieldwork: Fieldwork) -> dict[str, str]:
    answers = {
        "Ethics approval": approval_text(fieldwork).removeprefix("Ethics approval: "),
        "Dates": dates_text(fieldwork),
        "Statistical correction": "Respondents were not weighted.",
    }
    cohorts = [cohort for cohort in fieldwork.cohorts if cohort.access]
    answers["Open or closed survey"] = _by_cohort(cohorts, [_openness(cohort) for cohort in cohorts])
    if estimate.weighting is not None:
        answers["Statistical correction"] = raking_sentences(estimate, estimate.weighting)[0]
    signs = signs_methods(estimate)
    if signs:
        answers["Log file analysis"] = f"{signs} {_OWN_SEARCH}"
    minimums = minimum_times(rules_of(estimate, fieldwork))
    if minimums:
        sentences = [f"We excluded those who spent under {', or under '.join(minimums)}."]
        sentences += untimed_sentences(estimate)
        answers["Atypical times"] = " ".join([*sentences, blank("how this limit was chosen")])
    elif fieldwork.rules:
        answers["Atypical times"] = "No minimum time was set."
    return answers


def _of_our_survey(fieldwork: Fieldwork, asked: Questionnaire) -> dict[str, str]:
    cohorts = [cohort for cohort in fieldwork.cohorts if cohort.access]
    pilot = ""
    if fieldwork.pilot_respondents:
        pilot = f"A pilot had {counted(fieldwork.pilot_respondents, 'respondent')}, who were not analysed. "
    return {
        "Informed consent": f"{consent_text(fieldwork)} "
        + blank("what it said of the length, the purpose, the investigators and the storage of data"),
        "Data protection": "The survey software stored no IP addresses. Only the study’s team could download "
        f"answers, after signing in. {blank('where the server stood, and how long data are kept')}",
        "Development and testing": pilot + blank(_ITEMS["Development and testing"]),
        "Web or e-mail": "A web survey. Each answer was saved in a database when it was given.",
        "Mandatory or voluntary": "People could decline on the first page, and withdraw later.",
        "Randomisation": dealing_text(asked),
        "Adaptive questioning": _adaptive(cohorts, asked),
        "Number of items": _items(asked),
        "Number of screens": f"Up to {_screens(asked)}, between the consent page and the last page.",
        "Completeness check": "Each page was checked when it was sent. A pair could not be skipped.",
        "Review step": "There was none. An answer could not be changed once it was saved.",
        "Unique visitors": "Visits were not recorded. A person counted from the moment of consent.",
        "View rate": "Not known, since visits were not recorded.",
        "Cookies": _by_cohort(cohorts, [_cookie(cohort) for cohort in cohorts]),
        "IP check": "IP addresses were not stored, and not used to find second entries.",
        "Log file analysis": f"The software made none. {_OWN_SEARCH}",
        "Registration": _by_cohort(cohorts, [_registration(cohort) for cohort in cohorts]),
        "Incomplete questionnaires": "Only finished questionnaires were analysed.",
    }


def _adaptive(cohorts: list[CohortRecord], asked: Questionnaire) -> str:
    limits = "Age limits and quotas"
    if any(cohort.entry_criteria for cohort in cohorts):
        limits = "Screening questions, age limits and quotas"
    sentences = ["No pair depended on an earlier choice.", *routing_sentences(asked)]
    return " ".join([*sentences, f"{limits}, where set, could end the survey before the pairs."])


def _items(asked: Questionnaire) -> str:
    before = asked.questions_before
    after = asked.questions_after
    counts = f"{before} on a page before the pairs, and {after} on a page after them"
    if routing_sentences(asked):
        counts = f"up to {before} before the pairs, and {f'up to {after}' if after else 'none'} after them"
    return f"One pair or rating on a page. Questions about the respondent: {counts}."


def _screens(asked: Questionnaire) -> int:
    instruction = 1
    tasks = (asked.most_pairs or asked.pairs) + asked.equivalence_questions + asked.scale_questions
    single_pages = (asked.practice, asked.attention_check, asked.questions_before, asked.questions_after)
    return instruction + tasks + sum(map(bool, single_pages)) + asked.further_pages


def _by_cohort(cohorts: Sequence[CohortRecord | Flow], texts: list[str]) -> str:
    """Said once where it holds for all."""
    if len(set(texts)) == 1:
        return texts[0]
    names: dict[str, list[str]] = {}
    for cohort, text in zip(cohorts, texts, strict=True):
        names.setdefault(text, []).append(cohort.name)
    return " ".join(f"In {joined(own)}: {text}" for text, own in names.items())


def _openness(cohort: CohortRecord) -> str:
    texts = {
        "link": "Open to anyone with the link.",
        "invitation": "Closed, by personal link.",
        "interviewer": "Closed, through an interviewer who had signed in.",
        "panel": "For a panel’s members, whose link had to carry an id.",
    }
    return texts[str(cohort.access)]


def _cookie(cohort: CohortRecord) -> str:
    if cohort.access == "link" and not cohort.shared_device:
        return (
            "A cookie, set at consent for 180 days, stopped a second entry from a browser that had finished."
        )
    return "No cookie was used to prevent second entries."


def _registration(cohort: CohortRecord) -> str:
    if cohort.access == "invitation":
        return "Each personal link gave one questionnaire."
    if cohort.access == "panel":
        return "Each panel id gave one questionnaire."
    return "Respondents did not register."


def _rates(flows: Flows) -> dict[str, str]:
    shown = flows.cohorts or [flows.total]
    return {
        "Participation rate": _by_cohort(shown, [_participation(flow) for flow in shown]),
        "Completion rate": _by_cohort(shown, [_completion(flow) for flow in shown]),
    }


def _participation(flow: Flow) -> str:
    text = "Not known, since those who opened the survey were not counted."
    if flow.invited and flow.started is not None:
        text += (
            f" Of {flow.invited:,} invited, {flow.started:,} consented ({flow.started / flow.invited:.1%})."
        )
    return text


def _completion(flow: Flow) -> str:
    if flow.without_answers is None or flow.started is None:
        return blank(_ITEMS["Completion rate"])
    consented = flow.started - flow.imported
    finished = flow.included + flow.excluded.total() - flow.excluded["incomplete"]
    if flow.imported:
        if flow.finished is None or consented <= 0:
            return blank(_ITEMS["Completion rate"])
        finished = flow.finished
    if not consented:
        return "Nobody consented."
    text = (
        f"Of {consented:,} who consented, {finished:,} finished and did not withdraw "
        f"({finished / consented:.1%})."
    )
    active = flow.still_answering + flow.without_answers[NOT_YET_ANSWERED]
    if active:
        text += f" Another {was(active)} still answering when the analysis was run."
    return text


def checklist_section(estimate: Estimate, fieldwork: Fieldwork, flows: Flows) -> Section:
    text = (
        "The items are those of the Checklist for Reporting Results of Internet E-Surveys (Eysenbach 2004)."
    )
    if fieldwork.questionnaire and flows.total.imported:
        text += f" The answers describe our own survey. {blank('the same for the imported answers')}"
    frame = pd.DataFrame(checklist_answers(estimate, fieldwork, flows).items(), columns=["item", "answer"])
    columns = [Column("item", "Item"), Column("answer", "Answer")]
    table = Table("cherries", "CHERRIES", "The survey, by the items of CHERRIES", frame, columns)
    return Section("cherries", "Reporting checklist", [text], [table])
