import pytest
from django.contrib.auth.models import User
from django.urls import reverse

from analysis.errors import InputError
from surveyapp.dashboard.accounts.users import (
    DEMO_USERNAME,
    create_account,
    may_create_studies,
    set_account,
    setup_path,
)
from surveyapp.results.exports.tokens import create_token
from tests.support.bystanders import bystanders_untouched
from tests.support.factories import PASSWORD, make_study, make_user

pytestmark = pytest.mark.django_db


def test_the_first_account_s_link_outlasts_the_demo_s_account_and_no_other(client):
    User.objects.create(username=DEMO_USERNAME)
    path = setup_path()
    assert client.get(path).status_code == 200
    make_user()
    assert [client.get(one).status_code for one in (path, reverse("setup", args=["None"]))] == [404, 404]


def test_an_address_s_first_proof_ends_that_account_s_tokens_alone_and_only_once(no_figures):
    with bystanders_untouched():
        membership = make_study().memberships.get()
        for stays in (False, True):
            create_token(membership)
            set_account(membership.user.username, PASSWORD)
            assert membership.tokens.exists() == stays


@pytest.mark.parametrize("has_mail", [False, True])
def test_a_reset_is_offered_only_where_mail_can_be_sent(client, settings, has_mail):
    settings.MAIL_IS_CONFIGURED = has_mail
    page = client.get(reverse("password_reset")).text
    assert ("Send me a link" in page, "sends no mail" in page) == (has_mail, not has_mail)


def test_the_first_account_s_page_asks_before_it_complains_and_logs_its_maker_in(client):
    path = setup_path()
    assert not client.get(path).context["form"].errors
    form = {"email": "ada@example.org", "password": PASSWORD, "again": PASSWORD}
    assert "The two passwords differ" in client.post(path, form | {"again": "other"}).text
    assert "Your studies" in client.post(path, form, follow=True).text


@pytest.mark.parametrize(
    ("email", "cause"), [("ada", "valid email"), (f"{'a' * 60}@{'b.' * 50}org", "at most 150")]
)
def test_an_account_needs_an_address_that_it_can_hold(email, cause):
    with pytest.raises(InputError, match=cause):
        create_account(email, PASSWORD)


def test_guesses_at_an_address_do_not_lock_the_account_that_it_later_gets(client):
    login = {"username": "ada@example.org", "password": PASSWORD}
    for _ in range(9):
        client.post(reverse("login"), login)
    create_account("ada@example.org", PASSWORD)
    assert client.post(reverse("login"), login).status_code == 302


def test_someone_else_s_right_to_create_studies_is_not_mine():
    make_user()
    assert not may_create_studies(create_account("ada@example.org", PASSWORD))
