"""The admin site: who gets in, the menu, and the warnings on every page."""

from typing import Any

from django.contrib import admin
from django.db import transaction
from django.http import HttpRequest
from django.shortcuts import redirect
from django.urls import URLPattern, URLResolver, path, reverse

# The lists in the menu, each as its label and its model.
_MAIN_JOB = {
    "Experiments": "selection.Experiment",
    "Libraries": "sequences.Library",
    "Probe sets": "sequences.ProbeSet",
}
# These appear once the lab has an analysis, so that a lab that only chooses controls never meets them.
_RESULTS = {"Analyses": "fingerprints.Analysis", "Studies": "fingerprints.Study"}
_MORE = {
    "Runs": "selection.Run",
    "Clones": "sequences.Clone",
    "Probe designs": "design.Design",
    "Imports": "sequences.Import",
    "History": "labkit.Change",
    "People": "auth.User",
}


def _menu(request: HttpRequest, lists: dict[str, str]) -> list[tuple[str, str, bool]]:
    """Return the label and address of each list that the user may see, and whether this page belongs to it."""
    entries = []
    for label, model in lists.items():
        app, name = model.lower().split(".")
        if request.user.has_perm(f"{app}.view_{name}"):
            url = reverse(f"admin:{app}_{name}_changelist")
            entries.append((label, url, request.path.startswith(url)))
    return entries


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
        from clonetools.contrib.fingerprints.models import Analysis
        from labkit.models import Worker

        context = super().each_context(request)
        if self.has_permission(request):
            context["menu"] = _menu(request, _MAIN_JOB | _RESULTS if Analysis.objects.exists() else _MAIN_JOB)
            context["more_menu"] = _menu(request, _MORE)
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
