"""What the pipeline's checks found, each with a sentence on what to do."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from analysis.comparison.subgroups import leading_groups
from analysis.estimation.flags import FEW_RESPONDENTS
from analysis.estimation.outliers import FEWEST_ANCHORS
from analysis.phrases import counted
from analysis.pipeline.estimate import Estimate, Move
from analysis.pipeline.result import Result
from analysis.pipeline.sensitivity import AnchorTrials
from analysis.quality.respondent_fit import POOR_FIT_BELOW, SidePreference
from analysis.report.columns import (
    STATE,
    Column,
    Kind,
    interval,
    p_text,
)
from analysis.report.model import Section, Table
from analysis.report.prose.signs import signs_found
from analysis.report.prose.words import group_name, named
from analysis.report.sections.weights import weight_values

NOTHING_TO_DO = "Nothing needs doing."


def diagnostic_sections(result: Result) -> list[Section]:
    estimate = result.estimate
    checks = estimate.checks
    sections = [_enough_answers(estimate)]
    if result.anchor_trials:
        anchors = _anchor_errors(estimate, result.anchor_trials)
        sections = [_uncertainty(estimate), *sections, anchors, _range(estimate)]
    if checks.sides is not None:
        sections.append(_sides(estimate, checks.sides))
    if checks.person_fit is not None:
        sections.append(_respondents(estimate, checks.person_fit))
    if checks.signs:
        sections.append(_signs(estimate))
    if estimate.has_weights:
        sections.append(_sensitivity(estimate))
    return [section for section in sections if section.paragraphs]


def _marked(section: Section, estimate: Estimate, *kinds: str) -> Section:
    """A section needs attention only if the run has a warning of its kind, so the two cannot disagree."""
    advice = [caution.advice for caution in estimate.cautions if caution.kind in kinds]
    if advice:
        section.needs_attention = True
        section.advice = " ".join(dict.fromkeys(advice))
    return section


def _texts(estimate: Estimate, *kinds: str) -> list[str]:
    return [caution.text for caution in estimate.cautions if caution.kind in kinds]


def _enough_answers(estimate: Estimate) -> Section:
    kinds = ("random_answers", "random_equivalence", "few_judges", "unreliable_anchors")
    section = Section("answers", "Whether the answers suffice", advice=NOTHING_TO_DO)
    if estimate.scale.chance_p_value is not None and not estimate.scale.looks_random:
        section.paragraphs.append("The answers tell the states apart better than chance (p < 0.001).")
    if "anchor_reliability" in estimate.summary:
        share = estimate.summary["anchor_reliability"]
        section.paragraphs.append(f"The anchors’ coefficients have a reliability of {share:.2f}.")
    section.paragraphs += _texts(estimate, *kinds)
    return _marked(section, estimate, *kinds)


def _uncertainty(estimate: Estimate) -> Section:
    section = Section("uncertainty", "Where the uncertainty comes from")
    share = estimate.weights["respondent_share"]
    if estimate.settings.intervals == "analytic" or share.isna().all():
        section.paragraphs = [
            "These intervals take the coefficients as exact, so they leave out the respondents’ part."
        ]
        section.advice = "Use robust intervals to see both parts."
        return section
    is_new = estimate.weights["state"].isin(estimate.new_states)
    typical = share[is_new].median() if is_new.any() else share.median()
    section.paragraphs = [
        f"For the typical {'new state' if is_new.any() else 'state'}, {typical:.0%} of the variance comes "
        f"from the respondents and {1 - typical:.0%} from the anchors."
    ]
    has_few_respondents = estimate.sample is not None and estimate.sample.fitted.sum() < FEW_RESPONDENTS
    if typical > 0.5 or has_few_respondents:
        section.advice = "More respondents would narrow the intervals most."
    else:
        section.advice = (
            "More anchors, or better matched ones, "
            "would narrow the intervals more than further respondents would."
        )
    table = Table(
        "uncertainty",
        "Sources of uncertainty",
        "The shares of each weight’s variance that come from the respondents and from the anchors",
        estimate.weights,
        [
            STATE,
            Column("respondent_share", "From the respondents", Kind.SHARE),
            Column("anchor_share", "From the anchors", Kind.SHARE),
        ],
        new_states=frozenset(estimate.new_states),
    )
    section.tables = [table]
    return section


def _anchor_errors(estimate: Estimate, trials: AnchorTrials) -> Section:
    section = Section("anchors", "Leaving one anchor out", advice=NOTHING_TO_DO)
    if estimate.checks.outliers:
        section.paragraphs = _texts(estimate, "wrong_anchor")
        _add_weights_without(section, estimate, trials)
    elif len(estimate.anchors) < FEWEST_ANCHORS:
        section.paragraphs = ["There are too few anchors to test one against the others."]
        section.advice = "Add anchors if you can: a single mismatched one would go unnoticed."
    elif estimate.scale.looks_random:
        section.paragraphs = ["The anchors cannot be tested against answers that look random."]
        section.advice = "See under “Whether the answers suffice”."
    else:
        section.paragraphs = ["No anchor stands out from the others by more than chance can explain."]
    _add_predictions(section, trials)
    return _marked(section, estimate, "wrong_anchor")


def _add_weights_without(section: Section, estimate: Estimate, trials: AnchorTrials) -> None:
    names = named(estimate.summary["wrong_anchors"])
    without = trials.without_wrong
    if without is None:
        section.paragraphs.append(f"There are no weights without {names}: {trials.why_not_without}")
        return
    other = pd.DataFrame({"weight": without.weight, "lower": without.lower, "upper": without.upper})
    table = Table(
        "without-wrong-anchors",
        "Without doubtful anchors",
        f"Weights without {names} among the anchors, largest change first",
        *_beside_the_weights(estimate.weights, other, "anchors"),
        new_states=frozenset(estimate.new_states),
    )
    section.tables.append(table)


def _beside_the_weights(
    weights: pd.DataFrame, other: pd.DataFrame, left_out_of: str
) -> tuple[pd.DataFrame, list[Column]]:
    """The largest change first. Both have a row for each state, in the same order."""
    with_all = interval(f"with_all_{left_out_of}", f"With all {left_out_of}", is_joined_in_file=True)
    without = interval("without", "Without", prefix="without_", is_joined_in_file=True)
    frame = weights[["state"]].assign(
        **weight_values(with_all, weights),
        **weight_values(without, other),
        change=other["weight"] - weights["weight"],
    )
    columns = [STATE, with_all, without, Column("change", "Change", Kind.DECIMAL)]
    return frame.sort_values("change", key=abs, ascending=False, kind="stable"), columns


def _add_predictions(section: Section, trials: AnchorTrials) -> None:
    if trials.rmse is None:
        return
    section.paragraphs.append(
        f"Predicted from the other anchors, an anchor’s weight is off by {trials.rmse:.3f} (root mean "
        "square). This figure leaves out the two at the ends of the scale, since predicting them takes "
        "extrapolation."
    )
    table = Table(
        "leave-one-out",
        "Leaving one anchor out",
        "Each anchor’s weight as predicted from the other anchors",
        trials.errors,
        [
            Column("anchor", "Anchor", Kind.STATE),
            Column("anchor_weight", "Anchor weight", Kind.WEIGHT),
            Column("predicted", "Predicted", Kind.WEIGHT),
            Column("error", "Error", Kind.DECIMAL),
            Column("extrapolated", "Extrapolated", Kind.FLAG),
        ],
        note="The largest error in logits comes first, and the two ends of the scale last.",
        shown=slice(12),
    )
    section.tables.append(table)


def _range(estimate: Estimate) -> Section:
    section = Section("range", "States outside the anchors’ range", advice=NOTHING_TO_DO)
    outside = [name for one in estimate.cautions if one.kind == "outside_anchors" for name in one.names]
    if not outside:
        section.paragraphs = ["Every state lies between the mildest and the most severe anchor."]
        return section
    section.paragraphs = [f"The curve is extrapolated for {named(outside, 20)}."]
    return _marked(section, estimate, "outside_anchors")


def _sides(estimate: Estimate, sides: SidePreference) -> Section:
    text = (
        f"The first state was chosen in {sides.share_first:.1%} of answers, where the model expects "
        f"{sides.expected_share:.1%} ({p_text(sides.p_value)})."
    )
    unknown = estimate.summary["fitted_without"]["sides"]
    if unknown:
        text += f" This leaves out {counted(unknown, 'answer')} whose sides are not known."
    section = Section("sides", "Preference for one side", [text], advice=NOTHING_TO_DO)
    return _marked(section, estimate, "side_preference")


def _respondents(estimate: Estimate, fit: np.ndarray) -> Section:
    sample = estimate.sample
    assert sample is not None
    frame = pd.DataFrame({"respondent": sample.data.respondents, "lz": fit})
    poor = frame[frame["lz"] < POOR_FIT_BELOW].sort_values("lz")
    share = estimate.checks.poor_fit_share
    text = (
        f"The answers of {counted(len(poor), 'included respondent')} ({share:.1%}) fit the others’ poorly "
        f"(person-fit lz below {POOR_FIT_BELOW:.2f}). Chance alone flags 1–3%. They stay in the analysis."
    )
    unknown = estimate.summary["fitted_without"]["respondent"]
    if unknown:
        text += f" This leaves out {counted(unknown, 'answer')} whose respondent is not known."
    caption = "The respondents who fit worst, by the person-fit statistic lz"
    columns = [Column("respondent", "Respondent", Kind.RESPONDENT), Column("lz", "lz", Kind.DECIMAL)]
    table = Table("poor-fit", "Poorly fitting respondents", caption, poor, columns, shown=slice(10))
    section = Section("respondents", "Respondents who fit poorly", [text], [table], advice=NOTHING_TO_DO)
    if share > 0.03:
        section.advice = "Exclude people only by a rule set in advance."
    if share > 0.03 and estimate.has_weights:
        section.advice = f"See under “Other spans and exclusion rules” whether they matter. {section.advice}"
    return _marked(section, estimate, "poor_fit")


def _signs(estimate: Estimate) -> Section:
    section = Section("signs", "Signs of false respondents", signs_found(estimate), advice=NOTHING_TO_DO)
    for number, (whose, weights, found) in enumerate(_weights_with_signs(estimate), start=1):
        table = Table(
            "without-signs" + f"-{number}" * (number > 1),
            "Without people with a sign" + f" {number}" * (number > 1),
            f"Weights{whose} without the {counted(found['fitted'], 'respondent')} with a sign, "
            "largest change first",
            *_beside_the_weights(weights, pd.DataFrame(found["weights_without"]), "respondents"),
            new_states=frozenset(estimate.new_states),
        )
        section.tables.append(table)
    return _marked(section, estimate, "copied_respondents", "declared_automation", "form_without_page")


def _weights_with_signs(estimate: Estimate) -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    """The reported weights, and then each other group's, if anyone with a sign had a say in them."""
    signs = estimate.summary["signs"]
    by_level = signs.get("groups", {})
    if "weights_without" in signs:
        yield _in_primary(estimate), estimate.weights, signs
    if groups := leading_groups(estimate.subgroups):
        for level, weights in groups.weights_by_level(pd.Index(estimate.weights["state"])).items():
            if level in by_level:
                yield f" in {group_name(groups.label(level))}", weights.reset_index(), by_level[level]


def _in_primary(estimate: Estimate) -> str:
    if "primary" not in estimate.summary:
        return ""
    return f" in {group_name(estimate.summary['primary']['label'])}"


def _sensitivity(estimate: Estimate) -> Section:
    moves = pd.DataFrame(estimate.checks.moves, columns=list(Move._fields)).drop(columns="beyond_interval")
    section = Section("sensitivity", "Other spans and exclusion rules", advice=NOTHING_TO_DO)
    not_tried = _texts(estimate, "sensitivity_not_tried")
    if moves.empty:
        section.paragraphs = not_tried or ["No other span or exclusion rule applies to this run."]
        return section
    most = moves.loc[moves["largest_change"].idxmax()]
    section.paragraphs = [
        f"The largest move is {most['largest_change']:.3f}, "
        f"for {most['state_moved_most']} ({most['alternative'].lower()})."
    ]
    caption = (
        f"Sensitivity analyses: the absolute change in the curve’s weights{_in_primary(estimate)} "
        "under other choices"
    )
    columns = [
        Column("alternative", "Alternative"),
        Column("median_change", "Median change", Kind.WEIGHT),
        Column("largest_change", "Largest change", Kind.WEIGHT),
        Column("state_moved_most", "State moved most"),
    ]
    section.tables = [Table("sensitivity", "Sensitivity analyses", caption, moves, columns)]
    section.paragraphs += [*_texts(estimate, "sensitivity"), *not_tried]
    return _marked(section, estimate, "sensitivity")
