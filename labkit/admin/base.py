"""Base classes and helpers for the admin's pages."""

from collections.abc import Callable, Sequence
from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.core.paginator import Page, Paginator
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.text import capfirst

from labkit.admin.forms import ReasonForm
from labkit.admin.lists import StrictChangeList
from labkit.exceptions import RefusedError

View = Callable[[HttpRequest, Any], HttpResponse]


def page_url(record: models.Model, page: str = "change") -> str:
    """Return the address of a record's admin page, or of another of its pages, such as "history"."""
    return reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_{page}", args=[record.pk])


def user_of(request: HttpRequest) -> User:
    """Return the user who is logged in, typed as a `User`."""
    assert isinstance(request.user, User)
    return request.user


def paged(request: HttpRequest, rows: models.QuerySet[Any], size: int = 25) -> Page:
    """Return the page of `rows` that the address asks for."""
    return Paginator(rows, size).get_page(request.GET.get("page"))


class LabAdmin(admin.ModelAdmin):
    """The base of every model admin: strict list filters, and helpers for custom pages."""

    actions: Any = None
    list_per_page = 50
    show_facets = admin.ShowFacets.NEVER
    change_list_template = "labkit/changelist.html"
    add_label = list_title = ""

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        return super().changelist_view(
            request,
            {
                "title": self.list_title or capfirst(self.opts.verbose_name_plural),
                "add_label": self.add_label,
                **(extra_context or {}),
            },
        )

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[StrictChangeList]:
        return StrictChangeList

    def find(self, request: HttpRequest, pk: str) -> Any:
        """Return the record with this id, if the user may view it. Otherwise raise 403 or 404."""
        if not self.has_view_permission(request):
            raise PermissionDenied
        if not (record := self.get_object(request, pk)):
            raise Http404
        return record

    def page(self, request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
        """Render a template with the admin site's menu and context."""
        return TemplateResponse(
            request, template, {**self.admin_site.each_context(request), "opts": self.opts, "title": title, **context}
        )

    def ask_for_reason(
        self, request: HttpRequest, record: models.Model, form: ReasonForm, verb: str, effects: Sequence[str]
    ) -> HttpResponse:
        """Render a page that lists the `effects` of a correction and asks why. `verb` labels its button."""
        return self.page(request, "labkit/why.html", f"{verb}?", record=record, form=form, verb=verb, effects=effects)

    def route(
        self, name: str, view: View, permissions: Sequence[str], methods: Sequence[str] = ("GET", "POST")
    ) -> URLPattern:
        """Return the URL pattern `<id>/<name>/`, which calls `view(request, record)`.

        The user needs all the `permissions`. If the view raises `RefusedError`, the record's own page shows the
        message.
        """

        def guarded(request: HttpRequest, pk: int) -> HttpResponse:
            if not user_of(request).has_perms(permissions):
                raise PermissionDenied
            if request.method not in methods:
                return HttpResponseNotAllowed(methods)
            record = self.find(request, str(pk))
            try:
                return view(request, record)
            except RefusedError as error:
                messages.error(request, str(error))
                return redirect(page_url(record))

        return path(
            f"<int:pk>/{name}/",
            self.admin_site.admin_view(guarded),
            name=f"{self.opts.app_label}_{self.opts.model_name}_{name}",
        )


class ReadOnlyAdmin(LabAdmin):
    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
