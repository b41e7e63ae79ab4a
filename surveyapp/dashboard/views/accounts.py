"""Getting in: the first account, an invitation to a team, and a forgotten password."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.models import User
from django.contrib.auth.views import PasswordResetView
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.crypto import constant_time_compare

from analysis.errors import InputError
from surveyapp.dashboard.accounts import create_account, setup_token
from surveyapp.dashboard.desk import saved
from surveyapp.dashboard.forms.accounts import NewAccountForm, ResetForm
from surveyapp.jobs.mail import can_send_mail
from surveyapp.studies.team import accept_invitation, open_invitations


def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not constant_time_compare(token, setup_token() or ""):
        raise Http404
    form = NewAccountForm(request.POST or None)
    if saved(form, lambda values: _create_and_log_in(request, values)):
        return redirect("home")
    return render(
        request,
        "accounts/form.html",
        {"form": form, "heading": "Create the first account", "submit": "Create account"},
    )


def join(request: HttpRequest, token: str) -> HttpResponse:
    invitation = get_object_or_404(open_invitations().select_related("study"), token=token)
    form = None
    if isinstance(request.user, User):
        if request.method == "POST":
            try:
                accept_invitation(invitation, request.user)
            except InputError as error:
                messages.error(request, str(error))
    elif not User.objects.filter(username=invitation.email).exists():
        form = NewAccountForm(request.POST or None, initial={"email": invitation.email})
        form.freeze(["email"])
        saved(
            form,
            transaction.atomic(
                lambda values: accept_invitation(invitation, _create_and_log_in(request, values))
            ),
        )
    if not open_invitations().filter(pk=invitation.pk).exists():
        messages.success(request, "You have joined the study.")
        return redirect("overview", invitation.study.slug)
    return render(
        request, "accounts/join.html", {"invitation": invitation, "form": form, "heading": "Join a study"}
    )


def _create_and_log_in(request: HttpRequest, values: dict[str, Any]) -> User:
    user = create_account(values["email"], values["password"])
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    return user


def reset_password(request: HttpRequest) -> Any:
    heading = "Reset your password"
    if not can_send_mail():
        text = (
            "This server sends no mail. "
            "Ask whoever runs it to give you a new password with the command “healthweights add-user”."
        )
        return render(request, "accounts/form.html", {"heading": heading, "text": text})
    context = {"heading": heading, "submit": "Send me a link"}
    return PasswordResetView.as_view(
        form_class=ResetForm, template_name="accounts/form.html", extra_context=context
    )(request)
