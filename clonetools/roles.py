"""The three roles, which are Django groups, and the rules on who may manage whom, for the admin and the API."""

from importlib import import_module
from typing import Any

from django.conf import settings
from django.contrib.auth.models import Group, Permission, User

_APPS = [import_module(f"{app}.permissions") for app in settings.LAB_APPS]
_READ = [codename for app in _APPS for codename in app.READ]
_WORK = [codename for app in _APPS for codename in app.WORK]
_MANAGE = [*(codename for app in _APPS for codename in app.MANAGE), "view_user", "add_user", "change_user"]
ROLES = {"viewers": _READ, "technicians": _READ + _WORK, "managers": _READ + _WORK + _MANAGE}


def create_roles(**_: Any) -> None:
    """Create the roles' groups, and add any permissions that they lack. It runs after each `migrate`."""
    for role, codenames in ROLES.items():
        group, _created = Group.objects.get_or_create(name=role)
        group.permissions.add(*Permission.objects.filter(codename__in=codenames))


def role_of(user: User) -> str | None:
    """Return the user's highest role, or None."""
    held = {group.name for group in user.groups.all()}
    return next((role for role in reversed(ROLES) if role in held), None)


def set_role(user: User, role: str | None) -> None:
    """Make this the user's only role. Groups that the lab has made itself are kept."""
    user.groups.set([*user.groups.exclude(name__in=ROLES), *Group.objects.filter(name=role)])


def self_lockout(user: User, role: str | None) -> str:
    """Return an error if users who edit themselves would end up inactive or no longer a manager, else "".

    Such an edit could leave the lab with no manager.
    """
    if user.is_active and (user.is_superuser or role == "managers"):
        return ""
    return "You cannot deactivate or demote yourself. Ask another manager."


def may_manage(manager: User, user: User) -> bool:
    """Return whether a manager may edit this user. Only a superuser may edit one, or set their password."""
    return manager.is_superuser or not user.is_superuser
