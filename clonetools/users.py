"""Every change to a person or a token goes through here, so that each is in the history.

`by` is None for whoever is at the server's command line.
"""

from collections.abc import Mapping
from typing import Any

from axes.utils import reset
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from clonetools import roles
from clonetools.models import ApiToken
from labkit.editing import summary_of
from labkit.models import Change


def _record(by: User | None, record: User | ApiToken, what: str, values: Mapping[str, Any] | None = None) -> None:
    Change.of(record, by, what if by else f"{what[:-1]}, at the command line.", values).save()


@transaction.atomic
def add(by: User | None, person: User, role: str | None) -> None:
    person.is_staff = True
    person.save()
    roles.set_role(person, role)
    values = {"role": role, "is_superuser": person.is_superuser}
    _record(by, person, "Added.", {field: [None, value] for field, value in values.items() if value})


@transaction.atomic
def change(by: User | None, person: User, values: Mapping[str, Any]) -> None:
    """Stores these fields only, `role` among them, so that it undoes nobody else's edit."""
    person.refresh_from_db(from_queryset=User.objects.select_for_update(no_key=True))
    old = {field: roles.role_of(person) if field == "role" else getattr(person, field) for field in values}
    if not (changed := {field: [old[field], new] for field, new in values.items() if old[field] != new}):
        return
    for field in (fields := changed.keys() - {"role"}):
        setattr(person, field, values[field])
    person.save(update_fields=fields)
    if "role" in changed:
        roles.set_role(person, values["role"])
    _record(by, person, summary_of(person, changed), changed)


@transaction.atomic
def set_password(by: User | None, person: User, password: str | None) -> None:
    """It lifts any lockout. With None, no password lets them in."""
    person.set_password(password)
    person.save(update_fields=["password"])
    reset(username=person.username)
    _record(by, person, "Set a new password." if password else "Took the password away.")


@transaction.atomic
def issue_token(by: User | None, owner: User, name: str, key: str = "") -> tuple[ApiToken, str]:
    token, key = ApiToken.issue(owner, name, key)
    _record(by, token, f"Made a token for {owner}.")
    return token, key


@transaction.atomic
def revoke_tokens(by: User | None, tokens: QuerySet[ApiToken]) -> int:
    """Says how many there were."""
    for token in (found := list(tokens.select_for_update())):
        _record(by, token, f"Revoked a token of {token.user}.")
        token.delete()
    return len(found)
