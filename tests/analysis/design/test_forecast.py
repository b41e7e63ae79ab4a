import pytest
from scipy.special import expit, logit

from analysis.design.forecast import LEVELS, Forecast, Spread, to_recruit
from analysis.design.planning import plan_table
from analysis.errors import InputError

HALF_WIDTHS = dict.fromkeys(LEVELS, Spread(0.09, 16))
ERRORS = dict.fromkeys(LEVELS, Spread(0.04, 0))
FORECAST = Forecast(HALF_WIDTHS, ERRORS, [0.8, 1.2], 20, 20, 3, 30, 15, "monotone", 0.5, 0.15)


def width(weight, logits):
    return expit(logit(weight) + logits) - expit(logit(weight) - logits)


@pytest.mark.parametrize(
    ("usable", "dropout", "recruited"), [(300, 0.2, 375), (21, 0.3, 30), (301, 0.2, 377)]
)
def test_enough_are_recruited_and_no_more(usable, dropout, recruited):
    assert to_recruit(usable, dropout) == recruited


def test_too_few_respondents_get_no_width():
    with pytest.raises(InputError, match="needs at least 20"):
        FORECAST.width(19)


def test_a_plan_s_row_by_hand():
    """100 respondents give a half-width of √(0.09 + 0.16) = 0.5 logits."""
    [row] = plan_table(FORECAST, 0, [100]).to_dict("records")
    errors = [width(weight, 0.2) / 2 for weight in LEVELS.values()]
    assert row["median_width"] == pytest.approx(width(0.15, 0.5))
    assert row["respondent_share"] == pytest.approx(0.16 / 0.25)
    assert row["rmse"] == pytest.approx((sum(error**2 for error in errors) / 3) ** 0.5)
