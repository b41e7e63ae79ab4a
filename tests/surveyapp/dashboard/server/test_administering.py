from importlib import import_module

import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse

from analysis.errors import InputError
from surveyapp.dashboard.accounts.users import may_create_studies, set_account_as_operator, setup_path
from surveyapp.dashboard.server.administering import remove_account, set_enabled, studies_owned_alone
from surveyapp.dashboard.server.urls import server_routes
from surveyapp.jobs.models import Mail
from surveyapp.results.exports.tokens import create_token
from surveyapp.studies.models import Membership, Study, StudyCreator
from surveyapp.studies.team import invite_colleague, open_invitations
from surveyapp.studies.versions import log
from tests.support.authenticator import PAGE, set_up_app
from tests.support.bystanders import asking_to_wipe, bystanders_untouched
from tests.support.factories import (
    PASSWORD,
    logged_in,
    make_administrator,
    make_study,
    make_user,
    member,
    url,
)
from tests.support.html_forms import followed, press

pytestmark = pytest.mark.usefixtures("db")
NEW_ACCOUNT = {"password": PASSWORD, "again": PASSWORD}


@pytest.fixture
def administrator():
    return logged_in(make_administrator())


def page_of(administrator, user):
    return administrator.get(reverse("account", args=[user.pk]))


def can_log_in(user):
    return (
        Client().post("/dashboard/login/", {"username": user.username, "password": PASSWORD}).status_code
        == 302
    )


def creates_a_study(browser, slug):
    browser.post("/dashboard/new/", {"name": slug, "start": "standard"})
    return Study.objects.filter(slug=slug).exists()


def test_only_administrators_open_the_server_s_pages_and_they_see_no_study(client, owner, administrator):
    make_study()
    for route in server_routes:
        page = reverse(route.name, args=[owner.pk] * len(route.pattern.converters))
        assert Client().get(page)["Location"].startswith("/dashboard/login/")
        assert [client.get(page).status_code, client.post(page, {"action": "promote"}).status_code] == [
            403,
            403,
        ]
        assert administrator.get(page).status_code == 200
    assert [reverse("server") in one.get("/dashboard/").text for one in (client, administrator)] == [
        False,
        True,
    ]
    assert administrator.get(url("overview")).status_code == 404


def test_the_first_account_administers_and_the_operator_s_accounts_create():
    Client().post(setup_path(), NEW_ACCOUNT | {"email": "first@example.org"})
    second = set_account_as_operator("second@example.org", PASSWORD)
    assert list(User.objects.filter(is_staff=True).values_list("username", flat=True)) == [
        "first@example.org"
    ]
    assert may_create_studies(second)
    StudyCreator.objects.all().delete()
    assert not may_create_studies(set_account_as_operator("Second@example.org", PASSWORD))
    assert may_create_studies(set_account_as_operator("second@example.org", PASSWORD, as_administrator=True))


def test_an_invited_colleague_creates_studies_only_while_allowed(owner, administrator):
    study = make_study()
    invite_colleague(study, owner, "field@example.org", "fieldworker")
    colleague = Client()
    colleague.post(reverse("join", args=[study.team_invitations.get().token]), NEW_ACCOUNT)
    account = User.objects.get(username="field@example.org")
    assert "New study" not in colleague.get("/dashboard/").text
    assert not creates_a_study(colleague, "one")
    press(page_of(administrator, account), "Allow creating studies")
    assert "New study" in colleague.get("/dashboard/").text
    assert creates_a_study(colleague, "two")
    press(page_of(administrator, account), "Forbid creating studies")
    assert not creates_a_study(colleague, "three")


def test_administrators_are_made_and_unmade_by_one_another(client, owner, administrator):
    press(page_of(administrator, owner), "Make administrator")
    first = make_administrator()
    for action in ("demote", "disable", "remove"):
        refusal = client.post(reverse("account", args=[owner.pk]), {"action": action})
        assert "Another administrator must" in followed(refusal)
    press(page_of(client, first), "Make an ordinary account")
    assert administrator.get(reverse("server")).status_code == 403
    with pytest.raises(InputError, match="no longer an administrator"):  # a request that was under way
        set_enabled(owner, first, False)


def test_disabling_ends_logins_tokens_and_invitations_for_good(client, owner, administrator):
    study = make_study()
    token = create_token(study.memberships.get())
    invite_colleague(study, owner, "spare@example.org", "owner")
    other = make_study("other", owner=make_user("other@example.org"))
    other.memberships.create(user=owner, role="editor")
    invite_colleague(other, owner, "colleague@example.org", "viewer")
    press(page_of(administrator, owner), "Disable")
    assert not can_log_in(owner)
    assert "Disabled" in administrator.get(reverse("accounts")).text
    assert open_invitations().get().study == other
    press(page_of(administrator, owner), "Enable")
    assert client.get(url("overview")).status_code == 302
    assert Client().get(url("api-export", "respondents", "csv"), {"token": token}).status_code == 401
    assert can_log_in(owner)
    assert logged_in(owner).get(url("team")).status_code == 200


def test_an_invitation_does_not_revive_a_disabled_account(owner, administrator):
    study = make_study()
    former = make_user("former@example.org")
    press(page_of(administrator, former), "Disable")
    invite_colleague(study, owner, former.username, "viewer")
    link = reverse("join", args=[study.team_invitations.get().mailed_token])
    assert "is disabled" in Client().post(link, NEW_ACCOUNT).text
    assert not former.memberships.exists()
    assert can_log_in(set_account_as_operator(former.username, PASSWORD))


def test_removing_a_study_s_only_owner_takes_an_heir(client, owner, administrator):
    alone, shared = make_study("alone"), make_study("shared")
    member(alone, "viewer")
    shared.memberships.create(user=make_user("partner@example.org"), role="owner")
    invite_colleague(
        make_study("third", owner=make_user("third@example.org")), owner, owner.username, "viewer"
    )
    invite_colleague(Study.objects.get(slug="third"), owner, "stays@example.org", "viewer")
    Mail.objects.bulk_create(Mail(key=to, to=to) for to in (owner.username, "stays@example.org"))
    assert "only owner of “Study alone”." in followed(press(page_of(administrator, owner), "Yes, remove it"))
    assert can_log_in(owner)
    press(page_of(administrator, owner), "Yes, remove it", {"heir": "viewer@example.org"})
    assert not can_log_in(owner)
    assert client.get("/dashboard/").status_code == 302
    assert open_invitations().get().email == Mail.objects.get().to == "stays@example.org"
    teams = [list(study.memberships.values_list("user__username", "role")) for study in (alone, shared)]
    assert teams == [[("viewer@example.org", "owner")], [("partner@example.org", "owner")]]
    assert alone.log.filter(
        actor="admin@example.org", action__contains="made viewer@example.org owner"
    ).exists()


def test_an_upgrade_gives_rights_by_what_each_account_did():
    names = ("researcher", "first", "owner", "editor", "fieldworker", "removed", "added")
    users = {name: make_user(name) for name in names}
    study = make_study(owner=users["owner"])
    for role in ("editor", "fieldworker"):
        study.memberships.create(user=users[role], role=role)
    log(study, users["removed"], "Joined as fieldworker")
    StudyCreator.objects.all().delete()
    import_module("surveyapp.studies.migrations.0007_administrators_and_deletion").give_rights(apps, None)
    assert User.objects.get(is_staff=True).username == "first"
    refused = {user.username for user in User.objects.all() if not may_create_studies(user)}
    assert refused == {"fieldworker", "removed"}


def test_enabling_an_account_ends_nothing_and_a_disabled_owner_inherits_nothing(no_figures):
    with bystanders_untouched():
        administrator, study = make_administrator(), make_study()
        owner = study.memberships.get().user
        create_token(study.memberships.get())
        set_enabled(owner, administrator, True)
        assert study.memberships.get().tokens.exists()

        second = Membership.objects.create(
            study=study, user=make_user("second@example.org"), role="owner"
        ).user
        assert studies_owned_alone(owner) == []
        set_enabled(second, administrator, False)
        assert studies_owned_alone(owner) == [study]
        remove_account(second, administrator, None)
    assert study.log.filter(action="Removed second@example.org from the team").exists()


def test_a_right_is_given_to_or_taken_from_one_account_and_logged(administrator, caplog):
    caplog.set_level("INFO", "surveyapp")
    user, other = make_user("a@example.org"), make_user("b@example.org")
    address = reverse("account", args=[user.pk])
    assert "a@example.org is now an administrator" in followed(
        administrator.post(address, {"action": "promote"})
    )
    administrator.post(address, {"action": "forbid"})
    assert other not in User.objects.filter(is_staff=True)
    assert user in User.objects.filter(is_staff=True)
    assert list(StudyCreator.objects.filter(user__in=[user, other]).values_list("user", flat=True)) == [
        other.pk
    ]
    assert f"on account {user.pk}: administrator=True" in caplog.text


def test_the_list_says_of_each_account_what_holds_for_it(administrator):
    set_up_app(logged_in(make_user("a@example.org")))
    logged_in(make_user("b@example.org")).get(PAGE)  # offered a key, and did not take it
    set_account_as_operator("c@example.org", PASSWORD)
    listed = administrator.get(reverse("accounts")).context["accounts"]
    assert [one.username for one in listed if one.has_second_factor] == ["a@example.org"]
    assert [one.username for one in listed if one.is_confirmed] == ["c@example.org"]


def test_only_another_enabled_account_can_take_over(administrator):
    leaving = make_study(status="draft").memberships.get().user
    set_enabled(make_user("disabled@example.org"), make_administrator(), False)
    assert list(page_of(administrator, leaving).context["heirs"]) == [make_administrator()]
    with asking_to_wipe():
        removed = administrator.post(
            reverse("account", args=[leaving.pk]), {"action": "remove", "heir": "admin@example.org"}
        )
    assert "The account is removed" in followed(removed)
