import pytest

from tests.support.factories import GENDER, make_study, url
from tests.support.html_forms import PageForm
from tests.support.three_groups import ILL

pytestmark = pytest.mark.usefixtures("owner")


@pytest.mark.parametrize(
    ("cohorts", "chosen", "has_box"), [("a", [], False), ("ab", [], True), ("a", ["a"], True)]
)
def test_a_question_is_limited_to_cohorts_only_where_that_can_matter(client, cohorts, chosen, has_box):
    listed = [{"key": key, "name": key} for key in cohorts]
    make_study(status="draft", cohorts=listed, questions=[ILL | {"cohorts": chosen}])
    assert ("Only for some cohorts" in client.get(url("question", "ill")).text) == has_box


def test_a_question_can_depend_only_on_those_before_it(client):
    make_study(status="draft", questions=[GENDER, ILL])
    first, second = (client.get(url("question", key)) for key in ("gender", "ill"))
    assert ["Only after an earlier answer" in page.text for page in (first, second)] == [False, True]
    boxes = set(PageForm(second, "label").values) - set(PageForm(first, "label").values)
    assert [box.endswith("gender") for box in boxes] == [True]
