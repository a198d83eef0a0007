"""Adds and changes users and their API tokens, and records each change in the history.

`by` is the user who acts, or None for whoever is at the server's command line.
"""

import secrets
from collections.abc import Mapping
from typing import Any

from axes.utils import reset
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from clonetools import roles
from clonetools.exceptions import ServiceError
from clonetools.models import ApiToken, Installation
from labkit.editing import summary_of
from labkit.models import Change
from labkit.wording import listing

FIRST_USER = "admin"


def _record(by: User | None, record: User | ApiToken, what: str, values: Mapping[str, Any] | None = None) -> None:
    Change.of(record, by, what if by else f"{what[:-1]}, at the command line.", values).save()


@transaction.atomic
def add(by: User | None, user: User, role: str | None) -> None:
    user.is_staff = True
    user.save()
    roles.set_role(user, role)
    values = {"role": role, "is_superuser": user.is_superuser}
    _record(by, user, "Added.", {field: [None, value] for field, value in values.items() if value})


@transaction.atomic
def change(by: User | None, user: User, values: Mapping[str, Any]) -> None:
    """Set these fields of a user; `role` counts as one. No other field is saved, so nobody else's edit is undone."""
    user.refresh_from_db(from_queryset=User.objects.select_for_update(no_key=True))
    old = {field: roles.role_of(user) if field == "role" else getattr(user, field) for field in values}
    if not (changed := {field: [old[field], new] for field, new in values.items() if old[field] != new}):
        return
    for field in (fields := changed.keys() - {"role"}):
        setattr(user, field, values[field])
    user.save(update_fields=fields)
    if "role" in changed:
        roles.set_role(user, values["role"])
    _record(by, user, summary_of(user, changed), changed)


@transaction.atomic
def set_password(by: User | None, user: User, password: str | None) -> None:
    """Set a user's password, and lift any lockout. With None, no password lets them in."""
    user.set_password(password)
    user.save(update_fields=["password"])
    reset(username=user.username)
    _record(by, user, "Set a new password." if password else "Took the password away.")


@transaction.atomic
def issue_token(by: User | None, owner: User, name: str, key: str = "") -> tuple[ApiToken, str]:
    """Create an API token, and return it with its key, which cannot be shown again."""
    token, key = ApiToken.issue(owner, name, key)
    _record(by, token, f"Made a token for {owner}.")
    return token, key


@transaction.atomic
def revoke_tokens(by: User | None, tokens: QuerySet[ApiToken]) -> int:
    """Delete these tokens, and return how many there were."""
    for token in (found := list(tokens.select_for_update())):
        _record(by, token, f"Revoked a token of {token.user}.")
        token.delete()
    return len(found)


@transaction.atomic
def ensure_first_user() -> User | None:
    """Return the user `admin`, or None. If there is no superuser, create `admin`, without a password."""
    Installation.locked()
    first = User.objects.filter(username=FIRST_USER).first()
    if first or User.objects.filter(is_superuser=True).exists():
        return first
    add(None, first := User(username=FIRST_USER, is_superuser=True, password=make_password(None)), None)
    return first


def find(username: str) -> User:
    """Return the user of this name, or raise a `ServiceError` that lists the users."""
    ensure_first_user()
    if not (user := User.objects.filter(username=username).first()):
        known = listing(User.objects.order_by("id").values_list("username", flat=True))
        raise ServiceError(f"There is no user “{username}”. The users are {known}.")
    return user


def new_password(user: User) -> str:
    """Give a user a random password, and return it."""
    # No characters that are easily misread.
    password = "".join(secrets.choice("abcdefghijkmnpqrstuvwxyz23456789") for _ in range(20))
    set_password(None, user, password)
    return password
