from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, logit

from analysis.design import simulation
from analysis.design.forecast import LEVELS, Forecast
from analysis.design.outline import Outline
from analysis.design.planning import forecast_scenario, forecast_study, plan_table, without_repeats
from analysis.design.questionnaire import PairDesign, RepeatPlan
from analysis.design.simulation import Scenario
from analysis.errors import InputError
from analysis.estimation.anchoring import anchor_scale
from analysis.estimation.anchors import Anchors
from analysis.estimation.probit import Answers, fit_probit
from analysis.estimation.settings import Settings
from tests.support.files import command, frame, printed

WEIGHTS = expit(np.linspace(-4.5, 0.8, 25))
STUDY = Outline(
    [f"S{at}" for at in range(28)],
    dict(enumerate(WEIGHTS, start=3)),
    PairDesign(28, 15, RepeatPlan(2, (15,)), favoured=(0, 1, 2)),
)


@pytest.fixture(scope="module")
def forecast():
    return forecast_study(STUDY, "linear")


def test_more_respondents_narrow_the_intervals_until_the_anchors_dominate():
    plan = plan_table(forecast_scenario(Scenario(), "loess", runs=6), 0.2, [25, 1000, 1002, 50_000, 2])
    assert plan["usable"].tolist() == [2, 20, 800, 802, 40_000]
    assert np.isnan(plan["median_width"][0])
    for column in ("median_width", "width_low", "width_high", "rmse", "mild_width", "severe_width"):
        assert (np.diff(plan[column][1:]) < 0).all(), column
    assert plan["respondent_share"][1] > 0.3 > plan["respondent_share"][2]


@pytest.mark.parametrize("respondents", [60, 600])
def test_the_forecast_agrees_with_whole_simulated_studies(forecast, respondents):
    dealt = without_repeats(simulation.deal_to_respondents(STUDY.design, respondents, seed=7)).T
    assert dealt.shape[1] == 14 * respondents
    anchors = Anchors("known", np.arange(3, 28), WEIGHTS)
    rng = np.random.default_rng(7)
    widths = []
    for _ in range(60):
        logits = simulation.true_logits(STUDY, 0.5, rng)
        logits[:3] = logit(list(LEVELS.values()))
        answers = Answers(*dealt, simulation.choose(simulation.coefficients(logits), *dealt, 0.15, rng))
        result = anchor_scale(
            fit_probit(STUDY.states, answers), anchors, Settings(method="linear", draws=200)
        )
        # A forecast is for a state that comes out at the level's weight.
        shift = logits - logit(result.weight)
        widths.append((expit(logit(result.upper) + shift) - expit(logit(result.lower) + shift))[:3])
    assert list(forecast.widths(respondents).values()) == pytest.approx(np.median(widths, axis=0), rel=0.15)


def test_the_dealing_and_the_anchors_weights_count(forecast):
    even = replace(STUDY, design=replace(STUDY.design, favoured=()))
    assert forecast_study(even, "linear", runs=8).width(60) > 1.15 * forecast.width(60)
    all_mild = replace(STUDY, anchors=dict(enumerate(expit(np.linspace(-5.5, -3, 25)), start=3)))
    assert forecast_study(all_mild, "linear", runs=8).narrowest("severe") > 2 * forecast.narrowest("severe")


def test_a_width_gives_the_smallest_sample_that_reaches_it(forecast):
    assert Forecast.from_data(forecast.as_data()) == forecast
    needed = forecast.respondents_for(0.1)
    assert forecast.width(needed) <= 0.1 < forecast.width(needed - 1)
    assert forecast.respondents_for(1) == forecast.fewest
    with pytest.raises(InputError, match=r"No number of respondents .* these 25 anchors"):
        forecast.respondents_for(0.99 * forecast.narrowest())


def test_an_impossible_plan_is_refused():
    with pytest.raises(InputError, match="more pairs per respondent"):
        Scenario(states=4, anchors=3, pairs=7)
    with pytest.raises(InputError, match="fewer runs"):
        forecast_study(STUDY, "linear", runs=1_000_000)
    with pytest.raises(InputError, match="no new state"):
        forecast_study(replace(STUDY, anchors=dict.fromkeys(range(28), 0.1)), "linear")
    with pytest.raises(InputError, match="“S3” has a weight of exactly 0"):
        forecast_study(replace(STUDY, anchors={**STUDY.anchors, 3: 0}), "linear")
    with pytest.raises(InputError, match="No pair holds “S3”"):
        forecast_study(replace(STUDY, design=PairDesign(28, 2, fixed_sets=[[(0, 1), (1, 2)]])), "linear")


def test_plan_writes_a_table_and_a_plot(tmp_path):
    assert printed("plan", "--size", 50, "--size", 100, "--runs", 2, "--out", tmp_path)[
        "recruited"
    ].tolist() == [50, 100]
    assert "Simulated data" in (tmp_path / "plan.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", ["loess", "monotone", "linear", "equivalence"])
def test_the_analysis_recovers_a_simulated_truth(tmp_path, method):
    command(
        "simulate",
        "--out",
        tmp_path,
        "--states",
        30,
        "--respondents",
        2000,
        "--anchor-noise",
        0.1,
        "--equivalence",
        3,
    )
    given = ("--anchors", tmp_path / "anchors.csv")
    if method == "equivalence":
        given = ("--equivalence", tmp_path / "equivalence.csv")
    weights = printed("analyse", tmp_path / "comparisons.csv", *given, "--method", method)
    truth = frame((tmp_path / "truth.csv").read_text(encoding="utf-8"))
    assert ((weights["weight"] - truth["weight"]) ** 2).mean() ** 0.5 < 0.04
    assert set(weights["source"]) == {"simulated"}


def test_a_forecast_tells_its_progress_its_luck_and_its_failures():
    shares = []
    made = forecast_study(STUDY, "linear", runs=8, progress=lambda share, _: shares.append(share))
    assert (shares, made.failed_runs) == ([0, 0.25, 0.5, 0.75], 0)
    assert 0.5 < made.luck[0] < 1 < made.luck[1] < 2


def test_anchors_that_no_run_can_use_are_refused_with_the_reason():
    with pytest.raises(InputError, match=r"No simulated study could be analysed\. \w"):
        forecast_study(replace(STUDY, anchors=dict.fromkeys(range(3, 28), 0.1)), "linear", runs=2)
