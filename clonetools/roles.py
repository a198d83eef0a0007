"""The three ready groups, and who may manage whom. The admin and the API both go by these."""

from importlib import import_module
from typing import Any

from django.conf import settings
from django.contrib.auth.models import Group, Permission, User

_APPS = [import_module(f"{app}.permissions") for app in settings.LAB_APPS]
_READ = [right for app in _APPS for right in app.READ]
_WORK = [right for app in _APPS for right in app.WORK]
_MANAGE = [*(right for app in _APPS for right in app.MANAGE), "view_user", "add_user", "change_user"]
ROLES = {"viewers": _READ, "technicians": _READ + _WORK, "managers": _READ + _WORK + _MANAGE}


def create_roles(**_: Any) -> None:
    for role, codenames in ROLES.items():
        group, _created = Group.objects.get_or_create(name=role)
        group.permissions.add(*Permission.objects.filter(codename__in=codenames))


def role_of(user: User) -> str | None:
    """The highest that they have."""
    held = {group.name for group in user.groups.all()}
    return next((role for role in reversed(ROLES) if role in held), None)


def set_role(user: User, role: str | None) -> None:
    user.groups.set([*user.groups.exclude(name__in=ROLES), *Group.objects.filter(name=role)])


def self_lockout(user: User, role: str | None) -> str:
    """Why users may not make this change to themselves: it could leave the lab with no manager."""
    if user.is_active and (user.is_superuser or role == "managers"):
        return ""
    return "You cannot deactivate or demote yourself. Ask another manager."


def may_manage(manager: User, user: User) -> bool:
    """Setting a superuser's password would make a manager one."""
    return manager.is_superuser or not user.is_superuser
