"""The admin site: who gets in, the menu, and the warnings on every page."""

from typing import Any

from django.contrib import admin
from django.db import transaction
from django.http import HttpRequest
from django.shortcuts import redirect
from django.urls import URLPattern, URLResolver, path, reverse

# Label, list, and the permission to see it.
_MENU = [
    ("Experiments", "selection_experiment", "selection.view_experiment"),
    ("Runs", "selection_run", "selection.view_run"),
    ("Libraries", "sequences_library", "sequences.view_library"),
    ("Clones", "sequences_clone", "sequences.view_clone"),
    ("Probe sets", "sequences_probeset", "sequences.view_probeset"),
    ("Imports", "sequences_import", "sequences.view_import"),
    ("History", "labkit_change", "labkit.view_change"),
    ("People", "auth_user", "auth.view_user"),
]


class LabAdminSite(admin.AdminSite):
    """The admin site. Django creates it before the models are loaded, so its methods import what they need."""

    site_header = site_title = "CloneTools"
    site_url = None
    enable_nav_sidebar = False
    empty_value_display = "–"

    def __init__(self, name: str = "admin") -> None:
        super().__init__(name)
        self.disable_action("delete_selected")  # It would pass by `editing`, and leave no history.

    @property
    def login_form(self) -> Any:  # type: ignore[override]
        from django.contrib.auth.forms import AuthenticationForm

        return AuthenticationForm

    def has_permission(self, request: HttpRequest) -> bool:
        """Let in any active user who has a role, as the API does. Django would ask for `is_staff`."""
        user: Any = request.user
        return bool(user.is_active and (user.is_staff or user.get_all_permissions()))

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        from clonetools import health
        from labkit.models import Worker

        context, user = super().each_context(request), request.user
        if self.has_permission(request):
            menu = [
                (label, reverse(f"admin:{name}_changelist"))
                for label, name, permission in _MENU
                if user.has_perm(permission)
            ]
            context["menu"] = [(label, url, request.path.startswith(url)) for label, url in menu]
            context["service_problems"] = health.problems(Worker.live().count())
        return context

    def get_urls(self) -> list[URLPattern | URLResolver]:
        from clonetools.admin.tokens import tokens

        return [path("tokens/", self.admin_view(tokens), name="tokens"), *super().get_urls()]

    def password_change(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        from labkit.models import Change

        user: Any = request.user
        with transaction.atomic():
            before, response = user.password, super().password_change(request, extra_context)
            if user.password != before:
                Change.of(user, user, "Changed their own password.").save()
        return response

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        from clonetools.admin.dashboard import dashboard

        return dashboard(request)

    def app_index(self, request: HttpRequest, app_label: str, extra_context: dict[str, Any] | None = None) -> Any:
        return redirect("admin:index")
