import numpy as np

from analysis import estimate_weights
from tests.support.groups import ANCHORS, group
from tests.support.reports import report_of


def test_the_contrary_respondent_heads_the_few_who_fit_poorly():
    answers = group("public", 60)
    worse = np.where(answers["first"] > answers["second"], "first", "second")
    answers["choice"] = answers["choice"].where(answers["respondent"] != "public7", worse)
    report = report_of(estimate_weights(answers, ANCHORS, method="linear", draws=20))
    [listed] = [table.frame["respondent"].tolist() for table in report.tables if "lz" in table.frame]
    assert (listed[0], len(listed) < 5) == ("public7", True)
