"""No note repeats a person."""

import pytest
from django.apps import apps

from surveyapp.jobs.models import Chunk
from tests.support.factories import analysed, make_study
from tests.support.files import printed, read_answers
from tests.support.importing import HEADER, imported
from tests.support.traces import files_holding, holds

pytestmark = pytest.mark.usefixtures("owner")
CONTACTS = ["zzmarker{}@example.org", "+31 6 7777 77{:02}"]


def with_contacts(header, contact, people=range(0, 40, 4)):
    lines = [f"{HEADER},{header}"]
    for person in range(40):
        cell = contact.format(person) if person in people else ""
        for first in range(8):
            second = (first + 1 + person % 7) % 8
            choice = "AB"[(first > second) ^ ((person + first) % 5 == 0)]
            lines.append(f"{person},S{first:03},S{second:03},{choice},{cell}")
    return "\n".join(lines)


def tables_holding(marker):
    return [model for model in apps.get_models() if marker in str(list(model.objects.values()))]


@pytest.mark.parametrize("contact", CONTACTS)
@pytest.mark.parametrize("header", ["consent", "flagged", "excluded", "finished", "withdrawn", "keep", "x"])
def test_contacts_are_in_no_note_reason_or_attribute(header, contact):
    data = read_answers(with_contacts(header, contact))
    found = str([data.notes, data.reading, data.marked, data.attributes])
    assert "zzmarker" not in found
    assert "7777" not in found


def test_no_byte_of_the_database_or_a_run_holds_one():
    study = make_study()
    assert imported(study, with_contacts("consent", CONTACTS[0])).status == "done"
    assert analysed(study, method="linear", intervals="analytic").job.status == "done"
    assert imported(study, with_contacts("included", CONTACTS[0], range(40))).status == "failed"
    assert tables_holding("zzmarker") == []
    assert files_holding(Chunk.objects.order_by("pk").values_list("file", "compressed"), b"zzmarker") == set()


def test_no_byte_that_the_command_writes_holds_one(shared_data, tmp_path):
    folder = shared_data / "guesses"
    printed("analyse", folder / "consent-email.csv", "--anchors", folder / "anchors.csv", "--out", tmp_path)
    [address] = [
        cell
        for cell in (folder / "consent-email.csv").read_text(encoding="utf-8").replace("\n", ",").split(",")
        if "@" in cell
    ][:1]
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert len(files) > 10
    assert [path for path in files if holds(path.read_bytes(), address[address.index("@") :].encode())] == []
