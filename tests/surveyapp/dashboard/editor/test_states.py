import pytest

from surveyapp.studies.editing import replaced, with_states
from surveyapp.studies.versions import revise
from tests.support.factories import latest, make_study, upload, url
from tests.support.html_forms import PageForm

pytestmark = pytest.mark.usefixtures("owner")


def preview(client, rows):
    content = upload(f"state,description,family\n{rows}")
    return PageForm(client.post(url("states"), {"action": "upload", "file": content}), "rows")


@pytest.mark.parametrize(
    ("rows", "ticked"),
    [("Itch,Itches.,\nBare,,\nS000,,Pain", ["0", "2"]), ("Bare,,\nS000,,Pain", ["0", "1"])],
)
def test_only_a_bare_new_state_among_described_ones_starts_unticked(client, rows, ticked):
    make_study(status="draft")
    assert preview(client, rows).values["keep"] == ticked


def test_a_state_that_was_removed_meanwhile_does_not_come_back_unasked(client):
    study = make_study(status="draft")
    form = preview(client, "S002,Aches.,")
    revise(
        study,
        "colleague",
        "Removed",
        lambda old: with_states(old, replaced(old.states, "name", "S002", None)),
    )
    page = form.send(action="confirm").text
    assert "“S002” was removed or renamed" in page
    assert "Nothing was saved" in page
    assert "S002" not in latest(study).state_numbers
