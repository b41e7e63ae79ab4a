import pytest

from analysis.errors import InputError
from analysis.formats.source import Source
from surveyapp.studies.studyfile import read_study_file
from tests.support.factories import latest, make_study, upload, url

pytestmark = pytest.mark.usefixtures("owner")

STATES = b"state,description\nAnemia: mild,Is tired.\nSevere anaemia,Is weak.\nDiarrhoea,Runs.\n"
REFERENCE = b'state,weight\n"Anemia, mild",0.004\n"Anemia, severe",0.149\nDiarrhea,0.1\nUnused,12\n'


def add_states(client, content):
    preview = client.post(url("states"), {"action": "upload", "file": upload(content)})
    keep = range(len(preview.context["rows"]))
    client.post(url("states"), {"action": "confirm", "rows": preview.context["packed"], "keep": keep})
    return preview.text


@pytest.fixture
def study(client):
    study = make_study(states=0, status="draft")
    add_states(client, STATES)
    return study


def anchored(study):
    return {anchor.state: anchor.reference_state for anchor in latest(study).anchors}


def test_only_ticked_proposals_become_anchors(client, study):
    page = client.post(url("anchors"), {"action": "upload", "file": upload(REFERENCE)})["Location"]
    shown = client.get(page).text
    assert "only in punctuation" in shown
    assert "with a fault left out" in shown
    client.post(page, {"action": "match"})
    assert anchored(study) == {"Anemia: mild": "Anemia, mild"}
    client.post(page, {"action": "confirm", "same": ["Severe anaemia"]})
    assert anchored(study) == {"Anemia: mild": "Anemia, mild", "Severe anaemia": "Anemia, severe"}


def test_a_faulty_row_about_one_of_the_study_s_states_refuses_the_upload(client, study):
    content = REFERENCE.replace(b"Unused", b"Diarrhoea")
    assert "row 5" in client.post(url("anchors"), {"action": "upload", "file": upload(content)}).text
    assert not study.reference_tables.exists()


def test_families_find_their_states_but_a_described_state_is_its_own(client, study):
    add_states(client, b'state,family\n"Anemia, mild",Anemia\n')
    assert [state.family for state in latest(study).states] == ["Anemia", "", ""]
    assert "they are two states" in add_states(client, b'state,description\n"Anemia, mild",Is pale.\n')
    assert len(latest(study).states) == 4


def test_a_study_file_s_version_in_quotation_marks():
    with pytest.raises(InputError, match="the version must be a number"):
        read_study_file(Source("s.json", b'{"format": "healthweights-study", "version": "1"}'))
