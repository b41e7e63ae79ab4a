from tests.support.factories import make_study, record_of
from tests.support.three_groups import PATIENTS, PUBLIC, enter


def test_a_cohort_can_be_spared_the_equivalence_questions(db):
    design = {"pairs": 2, "equivalence_questions": 2, "equivalence_states": ["S005", "S006", "S007"]}
    make_study(design=design, cohorts=[PUBLIC, PATIENTS | {"asks_equivalence": False}])
    for cohort, count in (("public", 2), ("patients", 0)):
        kinds = [step[0] for step in record_of(enter(cohort).go_on("pair")).steps]
        assert kinds.count("equivalence") == count
