"""From answers to weights. The command line, the dashboard and Python callers all come through here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from analysis.cautions import Caution, input_notes
from analysis.comparison.regrouping import keep_cohorts, merge_levels, merge_shares, merged_groups
from analysis.comparison.subgroups import compare_subgroups, find_attribute, leading_groups
from analysis.comparison.weighting import Weighting, rake_sample, without_those_unshared
from analysis.errors import InputError
from analysis.estimation.anchors import Anchors, match_anchors
from analysis.estimation.equivalence import RANDOM_EQUIVALENCE, fit_equivalence
from analysis.estimation.flags import FEW_RESPONDENTS
from analysis.estimation.probit import Answers, Scale, fit_probit
from analysis.estimation.settings import Settings
from analysis.names.keys import header_key, tidy
from analysis.on_demand import pd
from analysis.phrases import counted, listing
from analysis.pipeline.checks import check_signs, run_checks
from analysis.pipeline.estimate import Estimate
from analysis.pipeline.primary import primary_summary, reaches_beyond_primary, with_primary
from analysis.pipeline.ranking import Ranking, add_ranked_groups, rank
from analysis.pipeline.representation import add_population_test, add_raking
from analysis.pipeline.weighing import weigh
from analysis.progress import Progress, no_progress
from analysis.quality.exclusions import count_respondents, label_respondents, untimed_warnings
from analysis.quality.repeat_notes import repeats_reading, repeats_warnings
from analysis.quality.repeats import Repeats
from analysis.quality.rules import has_minimum_time, reason_label
from analysis.quality.sample import Sample
from analysis.tables.comparisons import Comparisons
from analysis.tables.labels import Labels
from analysis.tables.population import Population
from analysis.tables.weights import Coefficients, WeightSet

_ANCHORING = "Anchoring the scale and drawing intervals"


def analyse(
    data: Comparisons,
    reference: WeightSet | None,
    settings: Settings,
    equivalence: pd.DataFrame | None = None,
    progress: Progress = no_progress,
    populations: Sequence[Population] = (),
    labels: Labels | None = None,
) -> Estimate:
    _require_source_of_anchors(reference, equivalence, settings)
    data = _regrouped(data, settings)
    reasons = label_respondents(data, settings)
    labels = replace(labels or Labels(), groups=_cohort_groups(settings))
    sample = Sample(data, reasons, Repeats(data), settings.keep_repeats, labels=labels)
    if settings.primary is not None:
        sample, settings = with_primary(sample, settings)
    populations = _with_merged_levels(populations, settings)
    if settings.rake and settings.without_share == "exclude":
        sample = without_those_unshared(sample, populations)
    _require_respondents(sample)
    if settings.rake:
        estimate = _estimate_raked(sample, populations, reference, settings, equivalence, progress)
    else:
        estimate = _estimate(sample, reference, settings, equivalence, progress)

    def refit(others: Sample) -> Estimate:
        _require_respondents(others)
        their_equivalence = equivalence
        if settings.rake:
            others, their_equivalence, _ = _raked(others, populations, settings, equivalence)
        refitted = _fit(others, reference, settings, their_equivalence, no_progress)
        if groups := leading_groups(estimate.subgroups):
            with threadpool_limits(1, "blas"):
                _add_groups_by(groups.attribute, refitted, others, reference)
        return refitted

    check_signs(estimate, sample, refit)
    if populations:
        add_population_test(estimate, sample, populations)
    return estimate


def _estimate_raked(
    sample: Sample,
    populations: Sequence[Population],
    reference: WeightSet | None,
    settings: Settings,
    equivalence: pd.DataFrame | None,
    progress: Progress,
) -> Estimate:
    weighted, weighted_equivalence, weighting = _raked(sample, populations, settings, equivalence)
    plain = replace(settings, rake=False, trim=None)
    unweighted = _fit(sample, reference, plain, equivalence, no_progress)
    estimate = _estimate(weighted, reference, settings, weighted_equivalence, progress)
    add_raking(estimate, unweighted, weighting)
    return estimate


def _raked(
    sample: Sample, populations: Sequence[Population], settings: Settings, equivalence: pd.DataFrame | None
) -> tuple[Sample, pd.DataFrame | None, Weighting]:
    if not populations:
        raise InputError("Raking needs population shares (--population).")
    weighting = rake_sample(sample, sample.included, populations, settings)
    if equivalence is not None:
        own_weight = dict(zip(sample.data.respondents, weighting.weights, strict=True))
        # Someone who compared no pairs has no attributes to be raked by.
        equivalence = equivalence.assign(raking_weight=equivalence["respondent"].map(own_weight).fillna(1))
    return replace(sample, weights=weighting.weights, populations=populations), equivalence, weighting


def _estimate(
    sample: Sample,
    reference: WeightSet | None,
    settings: Settings,
    equivalence: pd.DataFrame | None,
    progress: Progress,
) -> Estimate:
    estimate = _fit(sample, reference, settings, equivalence, progress)
    with threadpool_limits(1, "blas"):
        run_checks(estimate)
        if settings.by:
            _add_subgroups(estimate, sample, reference, progress)
    if sample.data.is_simulated:
        estimate.columns["source"] = ["simulated"] * len(estimate.scale.states)
    return estimate


def _fit(
    sample: Sample,
    reference: WeightSet | None,
    settings: Settings,
    equivalence: pd.DataFrame | None,
    progress: Progress,
) -> Estimate:
    data = sample.data
    states, answers = sample.answers(sample.fitted)
    notes = [*input_notes(data.notes), *_sample_warnings(sample, states, settings)]

    # More threads slow down matrices this small, and would make the last digits depend on the machine.
    with threadpool_limits(1, "blas"):
        progress(0.1, f"Fitting the probit model to {len(answers.first):,} answers")
        scale = fit_probit(states, answers, clustered=data.can_cluster(sample.fitted))
        estimate: Estimate
        if equivalence is not None and settings.method == "equivalence":
            progress(0.25, _ANCHORING)
            estimate = _estimate_from_equivalence(scale, from_fitted(equivalence, sample), settings, notes)
        elif reference is None:
            estimate = rank(scale, settings, notes)
        else:
            progress(0.25, _ANCHORING)
            estimate = _estimate_from_reference(scale, reference, settings, notes)
    estimate.sample = sample
    estimate.columns["comparisons"] = np.bincount(np.concatenate([answers.first, answers.second]))
    estimate.summary |= _sample_summary(sample, answers)
    estimate.summary |= _regrouping_summary(data, settings)
    if settings.primary is not None:
        estimate.summary["primary"] = primary_summary(sample, settings.primary)
    return estimate


def anchor_coefficients(coefficients: Coefficients, reference: WeightSet, settings: Settings) -> Estimate:
    """Anchor coefficients that were estimated elsewhere."""
    if settings.method == "equivalence":
        raise InputError("The equivalence method needs the answers themselves: use `healthweights analyse`.")
    if coefficients.errors is None and settings.intervals != "analytic":
        raise InputError(
            f"{settings.intervals.capitalize()} intervals need an se column. Use analytic intervals."
        )
    covariance = None
    if coefficients.errors is not None:
        covariance = np.diag(coefficients.errors**2)
    scale = Scale(coefficients.states, coefficients.values, covariance, covariance, is_fitted=False)
    with threadpool_limits(1, "blas"):
        estimate = _estimate_from_reference(scale, reference, settings, input_notes(coefficients.notes))
        run_checks(estimate)
    return estimate


def from_fitted(answers: pd.DataFrame, sample: Sample) -> pd.DataFrame:
    """Other questions' answers, without those of respondents whose comparisons are not in the fit."""
    if "respondent" not in answers:
        return answers
    excluded = np.array(sample.data.respondents, dtype=object)[~sample.fitted]
    return answers[~answers["respondent"].isin(excluded)]


def _regrouped(data: Comparisons, settings: Settings) -> Comparisons:
    if not settings.merge and not settings.only_cohorts:
        return data
    data = merge_levels(data, settings.merge)
    if settings.only_cohorts:
        data = keep_cohorts(data, settings.only_cohorts)
    return data


def _cohort_groups(settings: Settings) -> dict[str, str]:
    groups: dict[str, str] = {}
    for attribute, level, name in settings.merge:
        if header_key(attribute) == "cohort":
            groups.setdefault(tidy(name), level)
    return groups


def _with_merged_levels(populations: Sequence[Population], settings: Settings) -> Sequence[Population]:
    if not settings.merge:
        return populations
    return [replace(one, shares=merge_shares(one.shares, settings.merge)) for one in populations]


def _regrouping_summary(data: Comparisons, settings: Settings) -> dict[str, Any]:
    summary: dict[str, Any] = {}
    if settings.only_cohorts:
        summary["cohorts"] = list(settings.only_cohorts)
    if settings.merge:
        summary["merged"] = merged_groups(data)
    return summary


def _add_subgroups(
    estimate: Estimate, sample: Sample, reference: WeightSet | None, progress: Progress
) -> None:
    if isinstance(estimate, Ranking):
        add_ranked_groups(estimate, sample)
        return
    for attribute in dict.fromkeys([find_attribute(sample.data, name) for name in estimate.settings.by]):
        progress(0.35, f"Refitting by {attribute}")
        _add_groups_by(attribute, estimate, sample, reference)


def _add_groups_by(attribute: str, estimate: Estimate, sample: Sample, reference: WeightSet | None) -> None:
    settings = estimate.settings
    if attribute != settings.by[0]:  # the cohorts come first
        settings = replace(settings, primary=None)
    if reaches_beyond_primary(estimate, sample, attribute):
        scale, anchors = _of_all_groups(estimate, sample, reference)
        groups = compare_subgroups(sample, scale, anchors, settings, attribute)
    else:
        groups = compare_subgroups(sample.of_primary(), estimate.scale, estimate.anchors, settings, attribute)
    estimate.subgroups.append(groups)
    estimate.warn(*groups.cautions)
    estimate.summary.setdefault("subgroups", {})[attribute] = {
        "respondents": groups.sizes,
        "labels": {level: groups.label(level) for level in groups.sizes},
        "p_value": groups.overall_p,
        "p_value_new": groups.new_states_p,
        "set_aside": [vars(anchor) for anchor in groups.set_aside],
        "correlations": groups.correlations.to_dict("records"),
        "retest": groups.retest,
    }
    for level, rows in groups.weights.groupby("level"):
        rows = rows.set_index("state").reindex(estimate.scale.states)
        for column in ("weight", "lower", "upper"):
            estimate.columns[f"{column}[{attribute}={level}]"] = rows[column].to_numpy()


def _of_all_groups(estimate: Estimate, sample: Sample, reference: WeightSet | None) -> tuple[Scale, Anchors]:
    """The scale on which the groups meet. Its weights are not reported."""
    states, answers = sample.answers(sample.included)
    scale = fit_probit(states, answers, clustered=sample.data.can_cluster(sample.included))
    method = estimate.settings.method
    if reference is None or method == "equivalence":
        return scale, estimate.anchors.moved(estimate.scale.states, states)
    return scale, match_anchors(reference, states, needs_logit=method != "two-point")


def _estimate_from_equivalence(
    scale: Scale, answers: pd.DataFrame, settings: Settings, notes: list[Caution]
) -> Estimate:
    fit = fit_equivalence(answers, scale.states)
    notes = [*notes, *input_notes(answers.attrs["notes"]), *fit.cautions]
    try:
        estimate = weigh(scale, fit.anchors, settings, notes)
    except InputError as error:
        for caution in fit.cautions:
            if caution.kind == RANDOM_EQUIVALENCE:  # the cause of whatever is wrong with these anchors
                raise InputError(caution.message) from error
        raise
    estimate.equivalence = fit.table
    estimate.summary["equivalence"] = fit.table.to_dict("records")
    return estimate


def _require_source_of_anchors(
    reference: WeightSet | None, equivalence: pd.DataFrame | None, settings: Settings
) -> None:
    if settings.method == "equivalence" and equivalence is None:
        raise InputError("The equivalence method needs a table of equivalence answers (--equivalence).")
    if settings.method != "equivalence" and reference is None and equivalence is not None:
        raise InputError(
            f"The {settings.method} method needs anchors (--anchors). Without them, use equivalence answers "
            "(--method equivalence)."
        )


def _require_respondents(sample: Sample) -> None:
    if sample.fitted.any():
        return
    causes = []
    for reason, count in count_respondents(sample.reasons[sample.in_primary])["excluded"].items():
        if count:
            causes.append(f"{reason_label(reason).lower()}: {count:,}")
    who = "Every respondent" if sample.primary is None else "Every respondent of the primary group"
    raise InputError(f"{who} is excluded ({', '.join(causes)}), so there is nothing to analyse.")


def _sample_summary(sample: Sample, fitted: Answers) -> dict[str, Any]:
    data = sample.data
    return {
        "simulated": data.is_simulated,
        "reading": [*data.reading, *repeats_reading(sample)],
        "respondents": count_respondents(sample.reasons),
        "answers": {
            "total": len(data.first),
            "fitted": len(fitted.first),
            "skips": data.skips,
            "ties": data.ties,
        },
        "fitted_without": {
            "sides": int((~data.sides_known[fitted.respondent]).sum()),
            "respondent": int((~data.respondent_known[fitted.respondent]).sum()),
        },
        "retest": sample.repeats.summary(sample.included),
    }


def _sample_warnings(sample: Sample, states: list[str], settings: Settings) -> list[Caution]:
    data = sample.data
    warnings = repeats_warnings(sample)
    if data.is_simulated:
        text = "These answers include simulated ones."
        warnings.append(Caution("simulated", "run", text, "Do not report the weights as findings."))
    unseen = sorted(set(data.states) - set(states))
    if unseen:
        who = "included respondent" if sample.primary is None else "included respondent of the primary group"
        text = f"No {who} judged {listing(unseen)}, so there is no weight for them."
        warnings.append(Caution("not_judged", "state", text, names=tuple(unseen)))
    included = int(sample.fitted.sum())
    if data.has_respondents and included < FEW_RESPONDENTS:
        text = (
            f"With only {counted(included, 'respondent')}, "
            "the intervals are unreliable and may be too narrow."
        )
        warnings.append(Caution("few_respondents", "run", text))
    if has_minimum_time(settings):
        warnings += input_notes(untimed_warnings(data))
    return warnings


def _estimate_from_reference(
    scale: Scale, reference: WeightSet, settings: Settings, notes: list[Caution]
) -> Estimate:
    anchors = match_anchors(reference, scale.states, needs_logit=settings.method != "two-point")
    notes = [*notes, *input_notes([*reference.notes, *reference.matching_notes(scale.states)])]
    if anchors.unmatched:
        notes.append(Caution("unmatched_anchors", "input", anchors.unmatched))
    return weigh(scale, anchors, settings, notes)
