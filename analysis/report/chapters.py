"""A result, arranged as a report."""

from analysis.phrases import counted
from analysis.pipeline.ranking import Ranking
from analysis.pipeline.result import Result
from analysis.report.model import Report, Section
from analysis.report.numbering import number_exhibits
from analysis.report.prose.checklist import checklist_section
from analysis.report.prose.paper import write_paper, write_supplement
from analysis.report.sections import families
from analysis.report.sections.burden import burden_sections
from analysis.report.sections.diagnostics import diagnostic_sections
from analysis.report.sections.flow import flow_section
from analysis.report.sections.outcomes import outcomes_section
from analysis.report.sections.raking import raking_section
from analysis.report.sections.ranking import ranked_groups_section, ranking_section
from analysis.report.sections.ratings import delphi_section, scale_section
from analysis.report.sections.reference import reference_section, today_section
from analysis.report.sections.reliability import reliability_section
from analysis.report.sections.sample import sample_section
from analysis.report.sections.side_by_side import side_by_side_section
from analysis.report.sections.states import state_sections
from analysis.report.sections.subgroups import subgroup_section
from analysis.report.sections.weights import figures_section, weights_section


def build_report(result: Result) -> Report:
    estimate = result.estimate
    chapters = {
        "results": _estimates(result) + _respondents(result),
        "diagnostics": diagnostic_sections(result),
        "comparisons": _comparisons(result) + _ratings(result),
    }
    if result.burden:
        chapters["burden"] = burden_sections(result.burden, new_states=frozenset(estimate.new_states))
    sections = [section for chapter in chapters.values() for section in chapter]
    number_exhibits(sections)
    paper = write_paper(result, sections)
    supplement = write_supplement(result, sections)
    chapters["results"].append(Section("methods", "Methods", paper.methods))
    return Report(
        result.context.title,
        _facts(result),
        estimate.is_simulated,
        result.cautions,
        result.summary.get("reading", ()),
        chapters,
        paper.blocks,
        supplement,
    )


def _facts(result: Result) -> list[str]:
    summary = result.summary
    facts = [result.context.run] if result.context.run else []
    if "respondents" in summary:
        facts.append(counted(summary["respondents"]["included"], "included respondent"))
    if "primary" in summary:
        primary = summary["primary"]
        facts.append(f"weights from the {primary['respondents']:,} in {primary['label']}")
    facts.append(f"{summary['states']} states")
    if summary["anchors"]:
        facts += [f"{summary['anchors']} anchors", f"{summary['settings']['method']} anchoring"]
    else:
        facts.append("no anchors, so a ranking and no weights")
    return [*facts, f"seed {summary['settings']['seed']}", f"healthweights {summary['software']}"]


def _estimates(result: Result) -> list[Section]:
    estimate = result.estimate
    if isinstance(estimate, Ranking):
        sections = [ranking_section(estimate)]
    else:
        assert result.outcomes is not None
        sections = [
            outcomes_section(estimate, result.outcomes, result.groups),
            weights_section(estimate, result.prediction),
        ]
    if estimate.summary.get("today"):
        sections.append(today_section(result))
    if estimate.weighting is not None:
        sections.append(raking_section(estimate, estimate.weighting))
    if estimate.has_weights:
        sections.append(figures_section(estimate))
    return sections


def _respondents(result: Result) -> list[Section]:
    if result.flows is None or result.characteristics is None:
        return []
    estimate = result.estimate
    return [
        reliability_section(estimate),
        flow_section(estimate, result.flows),
        sample_section(estimate, result.characteristics),
        checklist_section(estimate, result.context.fieldwork, result.flows),
    ]


def _comparisons(result: Result) -> list[Section]:
    estimate = result.estimate
    states = result.context.states
    if isinstance(estimate, Ranking):
        return [ranked_groups_section(estimate, one, at) for at, one in enumerate(estimate.groups, start=1)]
    sections = [subgroup_section(estimate, one, at) for at, one in enumerate(estimate.subgroups, start=1)]
    if result.side_by_side:
        sections.append(side_by_side_section(estimate, result.side_by_side))
    for number, agreement in enumerate(result.agreements, start=1):
        sections.append(reference_section(estimate, agreement, states, number))
    if result.severity_pairs is not None:
        sections.append(families.severity_section(estimate, result.severity_pairs))
    if result.family_differences is not None:
        sections.append(families.family_section(estimate, result.family_differences, states))
    return sections + state_sections(estimate, states)


def _ratings(result: Result) -> list[Section]:
    sections = []
    if result.scale is not None:
        sections.append(scale_section(result.scale))
    if result.delphi is not None:
        sections.append(delphi_section(result.delphi))
    return sections
