"""Researchers' accounts. An account's name is its e-mail address, in small letters."""

from typing import Any

from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import IntegrityError, transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils.crypto import salted_hmac

from analysis.errors import InputError

DEMO_USERNAME = "researcher"


def no_address(request: HttpRequest) -> None:
    """Tells django-axes that there is no IP address to store."""


def attempted_username(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    return str((credentials or request.POST).get("username", "")).strip().lower()


def setup_token() -> str | None:
    """Only until the first account exists. Knowing it shows that one can read the server's console."""
    if User.objects.exclude(username=DEMO_USERNAME).exists():
        return None
    return salted_hmac("first account", "", algorithm="sha256").hexdigest()[:32]


def setup_path() -> str | None:
    return reverse("setup", args=[token]) if (token := setup_token()) else None


def create_account(email: str, password: str) -> User:
    email = _checked(email, password)
    try:
        with transaction.atomic():
            return User.objects.create_user(email, email, password)
    except IntegrityError as error:
        raise InputError(f"{email} already has an account. Log in instead.") from error


def set_account(email: str, password: str) -> User:
    if (user := User.objects.filter(username=_checked(email, password)).first()) is None:
        return create_account(email, password)
    user.set_password(password)
    user.save()
    return user


def _checked(email: str, password: str) -> str:
    try:
        validate_email(email)
        validate_password(password)
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from error
    if len(email) > 150:
        raise InputError("An account's address can have at most 150 characters.")
    return email.lower()
