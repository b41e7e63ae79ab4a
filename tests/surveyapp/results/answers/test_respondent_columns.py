import pytest

from tests.support.factories import body, make_study, url, visit
from tests.support.files import frame
from tests.support.importing import HEADER, imported


@pytest.mark.usefixtures("owner")
def test_what_only_our_own_survey_knows_is_empty_for_an_imported_respondent(client):
    study = make_study()
    visit("/s/study/").go_on()
    imported(study, f"{HEADER}\n1,S000,S001,A")
    exported = frame(body(client.get(url("direct-export", "respondents", "csv"))))
    for column in ("wording_version", "started_at", "language"):
        assert exported[column].notna().tolist() == [True, False], column
