"""Checks on how people answered."""

from analysis.cautions import Caution
from analysis.errors import counted
from analysis.estimation.requirements import RANDOM_ADVICE, random_answers_text
from analysis.pipeline.estimate import Estimate
from analysis.quality.respondent_fit import POOR_FIT_BELOW, person_fit, side_preference
from analysis.quality.sample import Sample

_SIDE_LEVEL = 0.01
_MANY_FIT_POORLY = 0.15  # ordinary studies, with one careless respondent in seven, can reach a tenth


def check_chance(estimate: Estimate) -> None:
    scale = estimate.scale
    if scale.chance_p_value is not None:
        estimate.summary["chance_p_value"] = scale.chance_p_value
    if scale.looks_random:
        results = "these weights" if estimate.has_weights else "this ranking"
        advice = f"Do not report {results}. {RANDOM_ADVICE}"
        estimate.warn(Caution("random_answers", "run", random_answers_text(scale), advice))


def check_sides(estimate: Estimate, sample: Sample) -> None:
    assessed = sample.data.sides_known & sample.fitted
    if not assessed.any():
        return
    sides = side_preference(sample.fitted_answers(assessed), estimate.scale.beta)
    estimate.checks.sides = sides
    estimate.summary["side_preference"] = vars(sides)
    if sides.p_value < _SIDE_LEVEL:
        text = (
            f"Respondents lean to one side: they chose the first state in {sides.share_first:.1%} of "
            f"answers, where the model expects {sides.expected_share:.1%}."
        )
        advice = "Report it; it cancels out only if each state was shown equally often on each side."
        estimate.warn(Caution("side_preference", "run", text, advice))


def check_respondents(estimate: Estimate, sample: Sample) -> None:
    known = sample.data.respondent_known & sample.fitted  # another group may rightly answer otherwise
    assessed = int(known.sum())
    if not assessed:
        return
    fit = person_fit(sample.fitted_answers(known), estimate.scale.beta, len(known))
    poor = int((fit < POOR_FIT_BELOW).sum())
    share = poor / assessed
    estimate.checks.person_fit = fit
    estimate.checks.poor_fit_share = share
    estimate.summary["poorly_fitting_respondents"] = poor
    if share > _MANY_FIT_POORLY:
        text = (
            f"The answers of {counted(poor, 'included respondent')} ({share:.1%}) fit the others’ poorly, "
            "where chance alone flags 1–3%."
        )
        advice = "Check that the question was understood. Exclude people only by a rule set in advance."
        estimate.warn(Caution("poor_fit", "run", text, advice))
