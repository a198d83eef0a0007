"""The admin pages on which managers add and edit people. It also adds the stage to an experiment's page."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import Group, User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from clonetools import roles, users
from clonetools.admin.forms import NewPersonForm, PasswordForm, PersonForm
from clonetools.admin.next_steps import stage_context
from clonetools.admin.tokens import revoke
from labkit.admin import template_extensions
from labkit.admin.base import LabAdmin, page_url, paged, user_of
from labkit.models import Change
from selection.models import Experiment


class PersonAdmin(LabAdmin, UserAdmin):
    add_label, list_title = "Add a person", "People"
    form, add_form = PersonForm, NewPersonForm
    change_form_template = "clonetools/person.html"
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

    def get_urls(self) -> list[URLPattern]:
        return [self.route("revoke", self._revoke, ["auth.change_user"], ["POST"]), *super().get_urls()]

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if shown := kwargs.get("obj"):
            person = self.find(request, str(shown.pk))  # A refused form has left its values in the other.
            context |= {
                "title": str(person),
                "subtitle": None,
                "show_save_and_continue": False,
                "show_save_and_add_another": False,
                "record": person,
                "changes": Change.history(person)[:10],
                "tokens": person.api_tokens.all(),
                "may_revoke": self.has_change_permission(request),
            }
        return super().render_change_form(request, context, *args, **kwargs)

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        values = form.cleaned_data | {"role": form.cleaned_data["role"] or None}
        if change:
            users.change(user_of(request), obj, {field: values[field] for field in form.changed_data})
        else:
            users.add(user_of(request), obj, values["role"])

    def user_change_password(self, request: HttpRequest, id: str, form_url: str = "") -> HttpResponse:
        person, manager = self.find(request, id), user_of(request)
        if not self.has_change_permission(request, person):
            raise PermissionDenied
        form = PasswordForm(person, request.POST or None)
        if not form.is_valid():
            return self.page(request, "clonetools/password.html", f"A password for {person}", record=person, form=form)
        with transaction.atomic():
            users.set_password(manager, person, form.cleaned_data.get("password2"))
            if form.cleaned_data.get("revoke_tokens"):
                revoke(request, person, "all")
        update_session_auth_hash(request, person)
        messages.success(
            request, "The password is set." if person.has_usable_password() else "This person now has no password."
        )
        return redirect(page_url(person))

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        person = self.find(request, object_id)
        changes = paged(request, Change.history(person), 50)
        return self.page(request, "labkit/history.html", f"History of {person}", record=person, changes=changes)

    def _revoke(self, request: HttpRequest, person: User) -> HttpResponse:
        revoke(request, person, request.POST.get("revoke", ""))
        return redirect(page_url(person))


# Importing Django's UserAdmin has registered these.
admin.site.unregister([User, Group])
admin.site.register(User, PersonAdmin)
template_extensions.add(Experiment, "top", "clonetools/experiment_stage.html", stage_context)
