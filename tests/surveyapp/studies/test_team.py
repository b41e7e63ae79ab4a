"""What is done to one invitation or team leaves the others as they are."""

import pytest

from analysis.errors import InputError
from surveyapp.jobs.models import Mail
from surveyapp.studies.account_mail import mail_problem
from surveyapp.studies.models import Membership
from surveyapp.studies.team import accept_invitation, invite_colleague, open_invitations, set_role
from tests.support.factories import make_study, make_user

pytestmark = pytest.mark.django_db


def invited(study, email):
    invite_colleague(study, make_user(), email, "viewer")
    return study.team_invitations.get(email=email)


def test_an_invitation_works_once_and_is_not_for_a_member():
    study = make_study(status="draft")
    first, second = invited(study, "a@example.org"), invited(study, "b@example.org")
    accept_invitation(first, make_user("a@example.org"), is_new_account=True)
    assert list(open_invitations()) == [second]
    with pytest.raises(InputError, match="already been used"):
        accept_invitation(first, make_user("a@example.org"), is_new_account=True)
    with pytest.raises(InputError, match="already on the team"):
        invited(study, "A@example.org")


def test_a_viewer_is_no_owner_and_an_owner_who_leaves_cancels_only_that_study_s_invitations():
    study, other = make_study(status="draft"), make_study("other", status="draft")
    invited(study, "a@example.org")
    elsewhere = invited(other, "b@example.org")
    owner = study.memberships.get()
    colleague = Membership.objects.create(study=study, user=make_user("c@example.org"), role="viewer")
    with pytest.raises(InputError, match="needs an owner"):
        set_role(owner, owner.user, None)
    set_role(colleague, owner.user, "owner")
    assert set_role(owner, owner.user, None) == ["a@example.org"]
    assert list(open_invitations()) == [elsewhere]


@pytest.mark.parametrize(
    ("status", "problem", "said"),
    [
        ("sent", "", ""),
        ("waiting", "451 Later", "The mail has not gone out yet, and will be tried again: 451 Later"),
        ("refused", "550 No", "The mail server refused the mail: 550 No"),
        ("sending", "Cut off", "The mail may not have gone out: Cut off"),
    ],
)
def test_each_invitation_tells_of_its_own_mail(settings, status, problem, said):
    settings.MAIL_IS_CONFIGURED = True
    study = make_study(status="draft")
    first, second = invited(study, "a@example.org"), invited(study, "b@example.org")
    Mail.objects.filter(to=second.email).update(status=status, problem=problem)
    assert [mail_problem(first), mail_problem(second)] == ["", said]
