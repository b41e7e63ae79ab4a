"""The paper: what stands where."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from analysis.cautions import by_gravity, tally
from analysis.estimation.significance import LEVEL
from analysis.phrases import counted
from analysis.pipeline.result import Result
from analysis.report.model import Block, Heading, Paragraph, Picture, Section, Table
from analysis.report.numbering import in_paper_order
from analysis.report.prose.abstract import abstract, aim_text
from analysis.report.prose.anchors import states_paragraphs
from analysis.report.prose.burden import burden_results
from analysis.report.prose.draft import Draft
from analysis.report.prose.exclusions import rules_text
from analysis.report.prose.limitations import SENTENCES, limitation_paragraphs
from analysis.report.prose.questionnaire import questionnaire_paragraphs
from analysis.report.prose.respondents import respondents_text
from analysis.report.prose.results import outcome_paragraphs
from analysis.report.prose.robustness import robustness_paragraphs, subgroup_paragraphs
from analysis.report.prose.sample_size import sample_size_text
from analysis.report.prose.signs import signs_in_short
from analysis.report.prose.statistics import statistics_paragraphs
from analysis.report.prose.study import approval_text, consent_text, recruitment_text, setting_text
from analysis.report.prose.today import today_text
from analysis.report.prose.words import (
    blank,
    named,
    paragraph_of,
)

_DECLARATIONS = {
    "Availability of data.": "where the answers and the analysis can be obtained",
    "Funding.": "who paid for the study, and their role",
    "Competing interests.": "each author’s",
    "Authors’ contributions.": "who did what",
}


@dataclass(frozen=True)
class Paper:
    blocks: list[Block]
    methods: list[str]  # with the works that they cite, for the report


def write_paper(result: Result, sections: Sequence[Section]) -> Paper:
    draft = Draft(result, sections)
    methods = _methods(draft)  # first, since works are numbered as they are cited
    cited = _references(draft)
    blocks = [
        *_title_page(draft),
        *abstract(draft),
        Heading("Introduction"),
        Paragraph(
            f"{blank('the condition, the weights in use, and why they do not suffice')} {aim_text(draft)}"
        ),
        Heading("Methods"),
        *methods,
        Heading("Results"),
        *_results(draft),
        Heading("Discussion"),
        Paragraph(blank("the main findings, how they compare with earlier studies, and what they imply")),
        *_part("Limitations", limitation_paragraphs(draft)),
        *_part("Conclusions", [blank("your conclusions")]),
        *_declarations(draft),
        Heading("References"),
        *_references(draft),
    ]
    return Paper(blocks, [block.text for block in (*methods, *cited) if isinstance(block, Paragraph)])


def _part(heading: str, paragraphs: Sequence[str], exhibits: Sequence[Block] = ()) -> list[Block]:
    if not any(paragraphs):
        return []
    return [Heading(heading, 2), *map(Paragraph, filter(None, paragraphs)), *exhibits]


def _title_page(draft: Draft) -> list[Block]:
    cautions = draft.result.cautions
    note = "Before you submit, fill in the highlighted blanks and delete this note."
    if by_gravity(cautions):
        note += f" The checks gave {tally(cautions)}, which the report lists."
    blocks: list[Block] = [
        Heading(draft.result.context.title, 0),
        Paragraph(blank("the authors and their affiliations")),
        Paragraph(note, style="Note"),
    ]
    for caution in cautions:
        if caution.gravity == "do_not_use" and caution.kind in SENTENCES:
            blocks.append(Paragraph(SENTENCES[caution.kind], style="Lead"))
    return blocks


def _methods(draft: Draft) -> list[Block]:
    estimate = draft.estimate
    fieldwork = draft.fieldwork
    flows = draft.result.flows
    if estimate.sample is None or not estimate.sample.data.has_respondents:
        flows = None  # they count answers, not people
    without_signs = [name for name in draft.tables if name.startswith("without-signs")]
    exclusions = paragraph_of(
        rules_text(estimate, fieldwork), signs_in_short(estimate, draft.see(*without_signs))
    )
    return [
        *_part("Study design", [setting_text(draft)]),
        *_part("Health states", states_paragraphs(draft)),
        *_part("Respondents", [recruitment_text(estimate, fieldwork), exclusions]),
        *_part("Sample size", [sample_size_text(fieldwork, flows)]),
        *_part("Questionnaire", questionnaire_paragraphs(fieldwork, estimate.new_states)),
        *_part("Statistical analysis", statistics_paragraphs(draft)),
    ]


def _results(draft: Draft) -> list[Block]:
    blocks = _part("Who was analysed", [respondents_text(draft)], draft.in_paper("sample", "flow"))
    blocks += _weights(draft)
    blocks += _part("Subgroups", subgroup_paragraphs(draft))
    if draft.result.burden:
        see = draft.see("burden-weights", "burden-states")
        blocks += _part("Burden", [burden_results(draft.result.burden, see)], draft.in_paper("burden"))
    return blocks + _part(
        "Reliability and sensitivity", robustness_paragraphs(draft), draft.in_paper("figures")
    )


def _weights(draft: Draft) -> list[Block]:
    outcomes = draft.result.outcomes
    if outcomes is None:
        finding = f"{draft.sections['ranking'].paragraphs[0]} {draft.tables['ranking'].label} ranks them all."
        return _part("Ranking", [finding], draft.in_paper("ranking"))
    see = draft.see("new-states", figures=["new-states"])
    further = [_families(draft), f"{draft.tables['weights-formatted'].label} has the weights of all states."]
    further.insert(0, _extrapolated(draft, outcomes.states))
    if "today" in draft.tables:
        further.insert(0, today_text(draft.result, draft.see("today")))
    return [
        Heading("Disability weights", 2),
        *outcome_paragraphs(draft.estimate, outcomes, draft.result.groups, see),
        Paragraph(paragraph_of(*further)),
        *draft.in_paper("findings"),
    ]


def _families(draft: Draft) -> str:
    if "family-differences" not in draft.tables:
        return ""
    tested = draft.tables["family-differences"].frame["p_adjusted"].dropna()
    if tested.empty:
        return ""
    return (
        f"Of {counted(len(tested), 'pair')} of states within one family, {(tested < LEVEL).sum():,} clearly "
        f"differed from each other{draft.see('family-differences')}."
    )


def _declarations(draft: Draft) -> list[Block]:
    ethics = f"{approval_text(draft.fieldwork)} {consent_text(draft.fieldwork)}"
    blocks: list[Block] = [Heading("Declarations"), Paragraph(ethics)]
    return blocks + [Paragraph(blank(wanted), lead) for lead, wanted in _DECLARATIONS.items()]


def _references(draft: Draft) -> list[Block]:
    numbered = enumerate(draft.references, start=1)
    return [Paragraph(f"{number}. {reference}", style="Reference") for number, reference in numbered]


def write_supplement(result: Result, sections: Sequence[Section]) -> list[Block]:
    contents: list[Block] = []
    body: list[Block] = []
    for section in in_paper_order(sections):
        exhibits = [one for one in section.exhibits if one.label and one.place == "supplement"]
        is_in_paper = any(one.place == "main" for one in section.exhibits)
        if not exhibits and (is_in_paper or not section.paragraphs):
            continue
        labels = _span([one for one in exhibits if isinstance(one, Table)])
        labels += _span([one for one in exhibits if isinstance(one, Picture)])
        contents.append(
            Paragraph(section.title + f" ({'; '.join(labels)})" * bool(labels), style="Reference")
        )
        # Without their advice and the remarks on files, which are for the researcher.
        cautions = [
            one.text for one in section.cautions if one.subject != "input" and one.kind != "simulated"
        ]
        body += [Heading(section.title), *map(Paragraph, [*section.paragraphs, *cautions]), *exhibits]
    return [Heading(f"Supplement to: {result.context.title}", 0), Heading("Contents"), *contents, *body]


def _span(exhibits: Sequence[Table | Picture]) -> list[str]:
    if len(exhibits) < 2:
        return [exhibit.label for exhibit in exhibits]
    return [f"{exhibits[0].label} to {exhibits[-1].label}"]


def _extrapolated(draft: Draft, states: Collection[str]) -> str:
    outside = [one.names for one in draft.result.cautions if one.kind == "outside_anchors"]
    names = [name for names in outside for name in names if name in states]
    if not names:
        return ""
    return f"For {named(names, 3)}, the weight is extrapolated beyond the anchors."
