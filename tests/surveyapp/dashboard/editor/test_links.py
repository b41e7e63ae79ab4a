import io

import pytest
import segno

from tests.support.factories import body, make_study, member, url

pytestmark = pytest.mark.usefixtures("owner")
COHORTS = [
    {"key": "a", "name": "A"},
    {"key": "b", "name": "B"},
    {"key": "c", "name": "C", "access": "interviewer"},
]


@pytest.mark.parametrize(
    ("key", "path"), [("a", "/s/study/"), ("b", "/s/study/c/b/"), ("c", url("interview", "c"))]
)
def test_each_cohort_s_code_holds_its_own_link(client, key, path):
    make_study(cohorts=COHORTS)
    expected = io.BytesIO()
    segno.make(f"http://testserver{path}", error="m", micro=False).save(expected, "png", scale=16)
    assert body(client.get(url("qr-code", key))) == expected.getvalue()


def test_a_fieldworker_is_offered_only_interviews():
    page = member(make_study(cohorts=COHORTS), "fieldworker").get(url("overview"))
    assert [link["cohort"].key for link in page.context["links"]] == ["c"]
