"""The statistical methods, filled from what was really done. One short paragraph for each step."""

from analysis.estimation.flags import FEW_RESPONDENTS
from analysis.estimation.outliers import FEWEST_ANCHORS
from analysis.estimation.settings import Settings
from analysis.phrases import counted
from analysis.pipeline.estimate import Estimate
from analysis.quality.sample import Sample
from analysis.report.prose import references
from analysis.report.prose.burden import burden_methods
from analysis.report.prose.draft import Draft
from analysis.report.prose.group_methods import group_paragraphs
from analysis.report.prose.raking import raking_sentences
from analysis.report.prose.words import (
    as_sentence,
    blank,
    day_text,
    group_name,
    interval_meaning,
    paragraph_of,
)
from analysis.tables.fieldwork_record import PlanRecord


def statistics_paragraphs(draft: Draft) -> list[str]:
    estimate = draft.estimate
    paragraphs = [f"Probit coefficients for {len(estimate.weights)} health states were taken as given."]
    if estimate.sample is not None:
        paragraphs = [_probit(estimate, estimate.sample)]
    if estimate.weighting is not None:
        paragraphs.append(paragraph_of(*raking_sentences(estimate, estimate.weighting)))
    if estimate.has_weights:
        paragraphs += [
            _anchoring(draft),
            paragraph_of(_intervals(estimate), *interval_meaning(estimate.settings)),
        ]
    else:
        paragraphs.append(_ranking(estimate))
    paragraphs += [*group_paragraphs(draft), _checks(draft), _comparisons(draft)]
    if draft.result.burden:
        paragraphs.append(burden_methods(draft.result.burden))
    plan = draft.fieldwork.analysis_plan
    paragraphs.append(paragraph_of(analysis_plan_text(plan) if plan else "", _software(draft)))
    return list(filter(None, paragraphs))


def _software(draft: Draft) -> str:
    version = draft.result.summary["software"]
    seed = f", with the random seed {draft.estimate.settings.seed}" * draft.estimate.has_weights
    return f"The analysis used healthweights {version} {draft.cite(references.software(version))}{seed}."


def _ranking(estimate: Estimate) -> str:
    return paragraph_of(
        "The states were ranked by their coefficients, which were centred on zero. Their 95% intervals are "
        "± 1.96 standard errors.",
        f"For states with under {FEW_RESPONDENTS} judges, these used at least the model’s variance."
        * bool(estimate.scale.has_few_judges.any()),
        "There were no anchors, so the coefficients were not mapped to disability weights.",
    )


def _probit(estimate: Estimate, sample: Sample) -> str:
    summary = estimate.summary
    clustered = sample.data.can_cluster(sample.fitted)
    errors = "that treat answers as independent"
    if clustered:
        errors = "clustered by respondent"
    sentences = [
        f"We fitted a probit model without intercept to {summary['answers']['fitted']:,} paired comparisons "
        f"of {summary['states']} health states by maximum likelihood, with standard errors {errors}."
    ]
    if "primary" in summary:
        primary = summary["primary"]
        sentences.append(
            f"These were the answers of the primary group, {group_name(primary['label'])} "
            f"({counted(primary['respondents'], 'respondent')}), whose results are reported unless another "
            "group is named."
        )
    unknown = summary["fitted_without"]
    if clustered and unknown["respondent"]:
        sentences.append(
            f"The respondent was not known for {unknown['respondent']:,} of the comparisons; "
            "each of these counted as one respondent."
        )
    if unknown["sides"]:
        sentences.append(
            f"The order of presentation was not known for {unknown['sides']:,} of the comparisons, "
            "so these were not checked for answer patterns or side preference."
        )
    if sample.repeats.is_repeat.any():
        if estimate.settings.keep_repeats:
            sentences.append("Repeated pairs were kept in the fit.")
        else:
            sentences.append("Repeated pairs were left out of the fit.")
    if estimate.scale.separated is not None and estimate.scale.separated.any():
        sentences.append("Because some states never won or never lost, a weak ridge penalty was added.")
    return " ".join(sentences)


def _anchoring(draft: Draft) -> str:
    settings = draft.estimate.settings
    count = len(draft.estimate.anchors)
    opening = "The coefficients were mapped to the 0–1 scale by"
    if settings.method == "two-point":
        credit = draft.cite(references.MERCURY_2017)
        return f"{opening} the straight line through the weights of the two anchors {credit}."
    if settings.method == "equivalence":
        return (
            f"{opening} linear regression of the logit weights of {count} states, which were estimated from "
            "population health equivalence answers by interval regression, as in the GBD studies "
            f"{draft.cite(references.GBD_2010)}."
        )
    if settings.method == "linear":
        return f"{opening} linear regression of the anchors’ logit weights on their coefficients."
    if settings.method == "loess":
        text = f"{opening} {_loess(draft)}."
        if draft.estimate.method_beside:
            text += f" For comparison, we also used {_monotone(draft)}{draft.see('weights-beside-monotone')}."
        return text
    text = (
        f"{opening} {_monotone(draft)}. It allows for a tenth of the anchors having four times the usual "
        "error."
    )
    if settings.intervals != "analytic":
        text += " Sampling error in the anchors’ coefficients was corrected for by regression calibration."
    if draft.estimate.method_beside:
        text += f" Beside it we report {_loess(draft)}."
    return text


def _loess(draft: Draft) -> str:
    settings = draft.estimate.settings
    surface = "direct" if settings.surface == "direct" else "interpolated"
    return (
        "loess regression of the anchors’ logit weights on their coefficients "
        f"(span {settings.span_for(len(draft.estimate.anchors)):g}, degree {settings.degree}, {surface} "
        f"surface), as in earlier studies {draft.cite(references.EUROPE_2015, references.NETHERLANDS_2024)}"
    )


def _monotone(draft: Draft) -> str:
    credit = draft.cite(references.software(draft.result.summary["software"]))
    return (
        f"the monotone method of the healthweights software {credit}: a Bayesian penalised spline through "
        "the anchors’ logit weights, constrained so that a healthier state never weighs more"
    )


def _intervals(estimate: Estimate) -> str:
    settings = estimate.settings
    if settings.intervals == "analytic":
        return _analytic_intervals(settings)
    if not estimate.scale.is_fitted:
        drawn = "independently, with the standard errors given"
    elif settings.intervals == "published":
        reference_state = estimate.summary["settings"]["reference_state"]
        drawn = f"independently, with model standard errors relative to {reference_state}"
    else:
        drawn = "jointly from their covariance matrix"
        if estimate.scale.has_few_judges.any():
            drawn += f" (at least the model’s variance for states with under {FEW_RESPONDENTS} judges)"
    if settings.method == "equivalence" and settings.intervals == "robust":
        drawn += ", as were the equivalence estimates from theirs"

    curve = "the curve refitted to each draw"
    if settings.method == "monotone":
        curve = "each draw read off its own curve from the posterior"
    elif settings.method == "equivalence":
        curve += " and its own error included"
    elif settings.method != "two-point":
        curve += " and its standard error included"
    return (
        f"For 95% uncertainty intervals, the coefficients were drawn {settings.draws:,} times {drawn}, "
        f"with {curve}."
    )


def _analytic_intervals(settings: Settings) -> str:
    if settings.method == "two-point":
        return "No intervals were computed."
    origin = "are the fit ± 1.96 standard errors on the logit scale"
    if settings.method == "monotone":
        origin = f"come from {settings.draws:,} posterior curves"
    return f"The 95% intervals {origin}, taking the coefficients as exact."


def _checks(draft: Draft) -> str:
    estimate = draft.estimate
    sentences = []
    if "retest" in draft.tables:
        sentences.append(
            "Test–retest reliability was measured by the share of repeated pairs with the same answer, and "
            f"by Cohen’s kappa{draft.see('retest')}."
        )
    if "population" in draft.tables:
        sentences.append(
            f"The sample was compared with the population by chi-square tests{draft.see('population')}."
        )
    if "leave-one-out" in draft.tables:
        sentences.append(f"Each anchor was predicted from the others{draft.see('leave-one-out')}.")
    if estimate.has_weights and len(estimate.anchors) >= FEWEST_ANCHORS:
        sentences.append(
            "Outlying anchors were sought by studentised residuals, with Bonferroni’s correction."
        )
    if "sensitivity" in draft.tables:
        sentences.append(f"Sensitivity analyses varied the analytical choices{draft.see('sensitivity')}.")
    return paragraph_of(*sentences)


def _comparisons(draft: Draft) -> str:
    sentences = []
    agreements = [f"reference-{number}" for number in range(1, len(draft.result.agreements) + 1)]
    if draft.see(*agreements):
        sentences.append(
            "The weights were compared with published ones by Pearson’s and Spearman’s correlations and by "
            f"Wilcoxon’s signed-rank test{draft.see(*agreements, 'correlation-grid')}."
        )
        if any(agreement.anchors for agreement in draft.result.agreements):
            sentences.append("For the weights that anchored the scale, this checks only the curve’s fit.")
    if symptoms := draft.see(*(f"{name}-symptoms" for name in agreements)):
        sentences.append(f"The percentage differences were regressed on symptoms by least squares{symptoms}.")
    if "today" in draft.tables:
        sentences.append("Weights that are now in use were set against the new weights’ 95% intervals.")
    if "family-differences" in draft.tables:
        sentences.append(
            "States of one family were compared by Wald tests of their coefficients, adjusted by the "
            "Benjamini–Hochberg method "
            f"{draft.cite(references.FALSE_DISCOVERY)}{draft.see('family-differences')}."
        )
    if "analogue-scale" in draft.tables:
        sentences.append(
            "Ratings on a scale from 0 to 100 were turned into weights as (100 − rating)/100"
            f"{draft.see('analogue-scale')}."
        )
    return paragraph_of(*sentences)


def analysis_plan_text(plan: PlanRecord) -> str:
    sentences = []
    if plan.departures:
        departures = "; ".join(plan.departures)
        sentences.append(as_sentence(f"This is a side analysis, which departs from the plan ({departures})"))
    if plan.dated is None:
        sentences.append("No analysis plan was recorded before the first answers.")
    else:
        sentences.append(
            f"The analysis plan and the exclusion rules were recorded on {day_text(plan.dated)}, "
            f"at the launch {blank('where the protocol was registered, if it was')}."
        )
        if not plan.changes:
            sentences.append("They did not change afterwards.")
    for change in plan.changes:
        when = "after" if change.is_after_results else "before"
        sentences.append(
            f"On {day_text(change.day)}, {when} the first analysis, the plan was changed "
            f"({'; '.join(change.changed)})."
        )
    if plan.changes:
        sentences.append(blank("why the plan was changed"))
    return " ".join(sentences)
