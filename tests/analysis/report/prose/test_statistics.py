import pytest

from analysis.report.prose.statistics import analysis_plan_text
from analysis.tables.fieldwork_record import PlanRecord

CHANGE = {"day": "2026-04-02", "changed": ["the method"]}


@pytest.mark.parametrize(
    ("plan", "said"),
    [
        ({"dated": None}, "No analysis plan was recorded before the first answers."),
        (
            {},
            "recorded on 1 March 2026, at the launch [To add: where the protocol was registered, "
            "if it was]. They did not",
        ),
        ({"departures": ["seed 7"]}, "This is a side analysis, which departs from the plan (seed 7)."),
        (
            {"changes": [CHANGE]},
            "On 2 April 2026, before the first analysis, the plan was changed (the method). [To add: why",
        ),
        ({"changes": [CHANGE | {"is_after_results": True}]}, "after the first analysis"),
    ],
)
def test_the_plan_s_history_is_told(plan, said):
    text = analysis_plan_text(PlanRecord(**{"dated": "2026-03-01"} | plan))
    assert said in text
    assert ("did not change" in text) == (not plan.keys() & {"dated", "changes"})
