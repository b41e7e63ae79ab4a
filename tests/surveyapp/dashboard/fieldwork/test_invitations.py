import pytest

from tests.support.factories import make_study, upload, url
from tests.support.html_forms import followed

pytestmark = pytest.mark.usefixtures("owner")


def test_an_upload_says_who_was_new_and_what_was_passed_over(client):
    make_study()
    client.post(url("invitations"), {"cohort": "main", "file": upload("a@example.org")})
    second = upload("Our list\nemail\na@example.org\nb@example.org\nc@example.org")
    page = followed(client.post(url("invitations"), {"cohort": "main", "file": second}))
    assert "Added 2 recipients; 1 " in page
    assert "above the header passed over" in page
