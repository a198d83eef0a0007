"""People. Each has one role, in place of Django's lists of groups and permissions."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.forms import UserChangeForm, UserCreationForm
from django.contrib.auth.models import Group, User
from django.db.models import QuerySet
from django.http import HttpRequest

from clonetools import roles
from labkit.admin.base import LabAdmin, user_of


def _role_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        choices=[*((role, role[:-1].capitalize()) for role in roles.ROLES), ("", "None")],
        initial="viewers",
        required=False,
        help_text="Viewers read. Technicians import, run and adopt. Managers also archive, and manage people.",
    )


class NewPersonForm(UserCreationForm):
    role = _role_field()


class PersonForm(UserChangeForm):
    role = _role_field()
    manager: User

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["role"] = roles.role_of(self.instance) or ""

    def clean(self) -> None:
        super().clean()
        after = User(is_active=self.cleaned_data.get("is_active", False), is_superuser=self.instance.is_superuser)
        if self.instance == self.manager and (fault := roles.self_lockout(after, self.cleaned_data.get("role"))):
            raise forms.ValidationError(fault)


class PersonAdmin(LabAdmin, UserAdmin):
    add_label, list_title = "Add a person", "People"
    form, add_form = PersonForm, NewPersonForm
    fieldsets = [(None, {"fields": ["username", "first_name", "last_name", "email", "role", "is_active", "password"]})]
    add_fieldsets = [(None, {"fields": ["username", "role", "password1", "password2"]})]
    list_display = ["username", "first_name", "last_name", "access", "is_active", "last_login"]
    list_filter = ["is_active"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    @admin.display(description="role")
    def access(self, user: User) -> str:
        return "Superuser" if user.is_superuser else (roles.role_of(user) or "")[:-1].capitalize()

    def get_form(self, request: HttpRequest, obj: User | None = None, change: bool = False, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, change=change, **kwargs)
        form.manager = user_of(request)  # The class is made anew for each request.
        return form

    def get_fieldsets(self, request: HttpRequest, obj: User | None = None) -> Any:
        if obj and not self.has_change_permission(request, obj):
            return [(None, {"fields": ["username", "first_name", "last_name", "email", "access", "is_active"]})]
        return super().get_fieldsets(request, obj)

    def has_change_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return super().has_change_permission(request, obj) and (not obj or roles.may_manage(user_of(request), obj))

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False  # The history names them, so they are deactivated.

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        obj.is_staff |= not change
        super().save_model(request, obj, form, change)
        roles.set_role(obj, form.cleaned_data["role"])


# Importing Django's UserAdmin has registered these.
admin.site.unregister([User, Group])
admin.site.register(User, PersonAdmin)
