"""Raked runs, held to R's survey package."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.special import logit

from analysis import InputError, estimate_weights
from analysis.design.simulation import Scenario, simulate
from analysis.pipeline.sensitivity import moves_under_alternatives
from tests.support.files import command, frame
from tests.support.needs import need

STUDY = simulate(Scenario(respondents=200, states=8, anchors=6, pairs=10), 5)
_rng = np.random.default_rng(2)
PEOPLE = pd.DataFrame(
    {
        "respondent": np.arange(1, 201),
        "sex": _rng.choice(["F", "M", "", "Prefer not to say"], 200, p=[0.65, 0.25, 0.05, 0.05]),
        "age": _rng.choice(["young", "middle", "old"], 200, p=[0.6, 0.34, 0.06]),
        "cohort": ["public"] * 150 + ["clinicians"] * 50,
    }
)
ANSWERS = STUDY.comparisons().merge(PEOPLE)
SHARES = pd.DataFrame(
    {
        "attribute": ["sex", "sex", "age", "age", "age"],
        "level": ["F", "M", "young", "middle", "old"],
        "share": [0.5, 0.5, 0.3, 0.35, 0.35],
    }
)
QUICK = {"method": "linear", "intervals": "analytic"}
SURVEY = """
suppressMessages(library(survey))
answers <- read.csv("answers.csv")
answers$sex[!answers$sex %in% c("F", "M")] <- "none"
people <- answers[!duplicated(answers$respondent), ]
n <- nrow(people)
none <- sum(people$sex == "none")
margins <- list(data.frame(sex = c("F", "M", "none"), Freq = c((n - none) / 2, (n - none) / 2, none)),
                data.frame(age = c("young", "middle", "old"), Freq = n * c(0.3, 0.35, 0.35)))
raked <- rake(svydesign(~1, weights = rep(1, n), data = people), list(~sex, ~age), margins,
              control = list(maxit = 500, epsilon = 1e-11))
trimmed <- trimWeights(raked, upper = 2, strict = TRUE)
write.csv(data.frame(raked = weights(raked), trimmed = weights(trimmed)), "people.csv")

states <- sort(unique(answers$first))
k <- length(states)
answers$x <- (outer(answers$first, states, "==") - outer(answers$second, states, "=="))[, -k]
answers$w <- weights(raked)[match(answers$respondent, people$respondent)]
fit <- svyglm(I(choice == "first") ~ x - 1, svydesign(~respondent, weights = ~w, data = answers),
              family = quasibinomial("probit"), control = list(epsilon = 1e-14, maxit = 200))
centre <- (diag(k) - 1 / k)[, -k]
se <- sqrt(diag(centre %*% vcov(fit) %*% t(centre)))
write.csv(data.frame(beta = centre %*% coef(fit), se), "fit.csv")
"""


def raked(answers=ANSWERS, shares=SHARES, **chosen):
    return estimate_weights(answers, STUDY.anchors(), population=shares, **{"rake": True} | QUICK | chosen)


def kinds(result):
    return {caution.kind for caution in result.cautions}


def test_weights_coefficients_and_errors_are_those_of_r_s_survey_package(tmp_path):
    need(shutil.which("Rscript"), "R")
    ANSWERS.to_csv(tmp_path / "answers.csv", index=False)
    (tmp_path / "raking.R").write_text(SURVEY, encoding="utf-8")
    done = subprocess.run(
        ["Rscript", "raking.R"], cwd=tmp_path, capture_output=True, text=True, check=False, encoding="utf-8"
    )
    need("no package called" not in done.stderr, "R's survey package")
    assert done.returncode == 0, done.stderr
    people = pd.read_csv(tmp_path / "people.csv")
    fit = pd.read_csv(tmp_path / "fit.csv")

    result = raked(keep_repeats=True)
    np.testing.assert_allclose(result.respondent_weights["raking_weight"], people["raked"], atol=1e-7)
    np.testing.assert_allclose(result.weights["coefficient"], fit["beta"], atol=1e-6)
    np.testing.assert_allclose(result.weights["coefficient_se"], fit["se"], atol=1e-6)
    figures = result.summary["raking"]
    assert figures["largest_weight"] == pytest.approx(people["raked"].max())
    assert figures["effective_size"] == pytest.approx(200**2 / (people["raked"] ** 2).sum())
    assert people["raked"].max() > 5
    assert "heavy_weights" in kinds(result)

    trimmed = raked(trim=2)
    np.testing.assert_allclose(trimmed.respondent_weights["raking_weight"], people["trimmed"], atol=1e-7)
    assert trimmed.summary["raking"]["trimmed"] == np.isclose(people["trimmed"], 2).sum()
    assert "heavy_weights" not in kinds(raked(trim=5))


def test_the_unweighted_results_stand_beside_and_shares_alone_change_nothing():
    plain = estimate_weights(ANSWERS, STUDY.anchors(), **QUICK).weights
    assert raked(rake=False).weights.equals(plain)
    both = raked().weights
    for column in ("weight", "lower", "upper", "coefficient"):
        assert both[f"unweighted_{column}"].equals(plain[column])
        assert not np.allclose(both[column], plain[column], atol=1e-3)


def test_a_weight_of_three_counts_like_three_people_but_is_less_precise():
    answers = ANSWERS.assign(half=np.where(ANSWERS["respondent"] % 2, "odd", "even"))
    shares = pd.DataFrame({"attribute": "half", "level": ["odd", "even"], "share": [75, 25]})
    odd = answers.query("half == 'odd'")
    tripled = pd.concat([answers, *(odd.assign(respondent=odd["respondent"] + at) for at in (1000, 2000))])
    expected = estimate_weights(tripled, STUDY.anchors(), **QUICK).weights
    result = raked(answers, shares).weights
    np.testing.assert_allclose(result["weight"], expected["weight"], atol=1e-7)
    # 400 people, against an effective 400² / (100 · 9 + 100) = 160.
    np.testing.assert_allclose(result["model_se"], expected["model_se"] * np.sqrt(400 / 160), rtol=0.05)


def test_equivalence_answers_are_weighted_too():
    trades = STUDY.equivalence(6, 1)
    result = raked(method="equivalence", equivalence=trades)
    trades = trades[trades["state"].isin(result.equivalence["state"])]
    weight = result.respondent_weights["raking_weight"].to_numpy()[trades["respondent"] - 1]
    design = pd.get_dummies(trades["state"], dtype=float).assign(slope=logit(1000 / trades["cases"]))
    family = sm.families.Binomial(sm.families.links.Probit())
    fit = sm.GLM(trades["choice"] == "deaths", design, family, var_weights=weight).fit(tol=1e-12).params
    np.testing.assert_allclose(result.equivalence["logit_weight"], -fit[:-1] / fit["slope"], atol=1e-5)


def test_shares_for_one_cohort_leave_the_other_untested_and_with_a_weight_of_one():
    result = raked(shares=SHARES.assign(cohorts="Public; pubic"))
    alone = raked(ANSWERS.query("cohort == 'public'"))
    weights = result.respondent_weights["raking_weight"]
    assert weights.tolist() == [*alone.respondent_weights["raking_weight"], *[1] * 50]
    assert {"partly_raked", "population_cohort_absent"} <= kinds(result)
    assert "partly_raked" not in kinds(alone)
    observed = PEOPLE[:150]["age"].value_counts()[["young", "middle", "old"]]
    expected = stats.chisquare(observed, 150 * SHARES["share"][2:].to_numpy())
    assert result.summary["population"][-1]["chi_square"] == pytest.approx(expected.statistic)


def test_each_cohort_can_have_its_own_population():
    clinicians = {"attribute": "sex", "level": ["F", "M"], "share": [0.8, 0.2], "cohorts": "clinicians"}
    result = raked(shares=pd.concat([SHARES.assign(cohorts="public"), pd.DataFrame(clinicians)]))
    totals = result.respondent_weights["raking_weight"].groupby([PEOPLE["cohort"], PEOPLE["sex"]]).sum()
    assert totals["clinicians", "F"] / totals["clinicians", "M"] == pytest.approx(4)
    assert totals["public", "F"] / totals["public", "M"] == pytest.approx(1)


def test_a_sensitivity_check_rakes_its_own_respondents():
    is_fast = ANSWERS["respondent"] <= 40
    answers = ANSWERS.assign(seconds=np.where(is_fast, 1, 10))
    result = raked(answers, min_seconds=50)
    assert len(result.respondent_weights) == 160
    moved = {move.alternative: move for move in moves_under_alternatives(result, None)[0]}
    expected = (raked().weights["weight"] - result.weights["weight"]).abs().max()
    assert moved["Nobody excluded by a quality rule"].largest_change == pytest.approx(expected)


TWIN = pd.DataFrame({"attribute": "twin", "level": ["young", "middle", "old"], "share": [0.5, 0.3, 0.2]})


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"answers": ANSWERS.query("age != 'old'")}, "No included respondent has “old” for “age”"),
        ({"answers": ANSWERS.replace({"old": "elderly"})}, "“age” have no share for “elderly”"),
        ({"answers": ANSWERS.drop(columns="age")}, "no attribute “age”"),
        ({"answers": ANSWERS.assign(twin=ANSWERS["age"]), "shares": pd.concat([SHARES, TWIN])}, "converge"),
        ({"shares": None}, "needs population shares"),
        ({"shares": SHARES.assign(cohorts="nurses")}, "“nurses”, and no included respondent"),
        ({"answers": ANSWERS.drop(columns="cohort"), "shares": SHARES.assign(cohorts="a")}, "no column"),
        ({"shares": SHARES.assign(cohorts=["a", "a", "", "", ""])}, "in every row, or in none"),
        ({"shares": SHARES.assign(cohorts=["a", "a", "a;b", "a;b", "a;b"])}, "has one population"),
        ({"trim": 1}, "above 1"),
        ({"trim": 5, "rake": False}, "Only a raked sample"),
    ],
)
def test_what_cannot_be_raked_is_refused(chosen, message):
    with pytest.raises(InputError, match=message):
        raked(**chosen)


def test_raking_on_the_command_line_is_that_of_python(tmp_path, monkeypatch, unsaved_figures):
    monkeypatch.chdir(tmp_path)
    ANSWERS.to_csv("answers.csv", index=False)
    STUDY.anchors().to_csv("anchors.csv", index=False)
    SHARES.assign(cohorts="public").to_csv("shares.csv", index=False)
    words = "analyse answers.csv --anchors anchors.csv --method linear --intervals analytic --by cohort"
    words += " --population shares.csv --rake --trim 3 --out out"
    assert "largest weight 3.00 times" in command(*words.split()).stderr
    weights = frame((tmp_path / "out/weights.csv").read_bytes())
    expected = raked(shares=SHARES.assign(cohorts="public"), trim=3)
    np.testing.assert_allclose(weights["weight"], expected.weights["weight"], atol=1e-6)
    public = raked(ANSWERS.query("cohort == 'public'"), trim=3)
    np.testing.assert_allclose(weights["weight[cohort=public]"], public.weights["weight"], atol=1e-6)
    assert pd.read_csv("out/respondent-weights.csv")["raking_weight"].max() == 3
    assert json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))["raking"]["raked"] == 150
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "Weighted and unweighted results" in report
    assert report.count("trimmed at 3 times the mean") == 2  # there, and in the methods
