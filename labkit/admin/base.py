"""What the lab's admin pages share."""

from collections.abc import Callable, Sequence
from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import Page, Paginator
from django.db import models
from django.forms import ModelForm
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.text import capfirst

from labkit import editing
from labkit.admin.forms import CarefulForm, OptionalWhyForm, WhyForm
from labkit.admin.lists import StrictList
from labkit.models import Change, Edited, Job
from labkit.refusals import RefusedError
from labkit.wording import shortened

View = Callable[[HttpRequest, Any], HttpResponse]


def page_url(record: models.Model, page: str = "change") -> str:
    return reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_{page}", args=[record.pk])


def user_of(request: HttpRequest) -> User:
    assert isinstance(request.user, User)
    return request.user


def paged(request: HttpRequest, rows: models.QuerySet[Any], size: int = 25) -> Page:
    return Paginator(rows, size).get_page(request.GET.get("page"))


class LabAdmin(admin.ModelAdmin):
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

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[StrictList]:
        return StrictList

    def find(self, request: HttpRequest, pk: str) -> Any:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if not (record := self.get_object(request, pk)):
            raise Http404
        return record

    def page(self, request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
        return TemplateResponse(
            request, template, {**self.admin_site.each_context(request), "opts": self.opts, "title": title, **context}
        )

    def ask_why(
        self, request: HttpRequest, record: models.Model, form: WhyForm, verb: str, effects: Sequence[str]
    ) -> HttpResponse:
        """The page that says what a correction will do, before it is made."""
        return self.page(request, "labkit/why.html", f"{verb}?", record=record, form=form, verb=verb, effects=effects)

    def route(
        self, name: str, view: View, rights: Sequence[str], methods: Sequence[str] = ("GET", "POST")
    ) -> URLPattern:
        """A page about one record. A refusal is shown on the record's own page."""

        def guarded(request: HttpRequest, pk: int) -> HttpResponse:
            if not user_of(request).has_perms(rights):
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


class RecordAdmin(LabAdmin):
    """Edits go through `editing`, as the API's do, and the history shown is of both."""

    def overview(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        """What the record's template shows beside the form."""
        return {}

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and not (obj and obj.why_fixed())

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        editing_it = request.method == "POST" and self.has_change_permission(request)
        if editing_it and (why := self.find(request, object_id).why_fixed()):
            raise RefusedError(why)
        return super().change_view(request, object_id, form_url, extra_context)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        """Only what differs from the page as it was shown is saved, so a stale page undoes nobody's edit."""
        bases = (CarefulForm,) if self.form is ModelForm else (CarefulForm, self.form)
        form = super().get_form(request, obj, change, **{"form": type(self.form.__name__, bases, {}), **kwargs})
        for name in form.base_fields.keys() - {"why"}:
            shown = request.method != "POST" or f"initial-{name}" in request.POST
            form.base_fields[name].show_hidden_initial = change and shown
        return form

    def render_change_form(
        self,
        request: HttpRequest,
        context: dict[str, Any],
        add: bool = False,
        change: bool = False,
        form_url: str = "",
        obj: Any = None,
    ) -> HttpResponse:
        context |= {
            "title": f"New {self.opts.verbose_name}",
            "subtitle": None,
            "show_save_and_continue": False,
            "show_save_and_add_another": False,
            "show_close": False,
        }
        if obj:
            stored = self.find(request, str(obj.pk))  # A refused form has left its values in `obj`.
            context |= {
                "title": shortened(str(stored), 100),
                "record": stored,
                "changes": Change.history(stored)[:10],
                **self.overview(request, stored),
            }
        return super().render_change_form(request, context, add, change, form_url, obj)

    def save_model(self, request: HttpRequest, obj: Edited, form: Any, change: bool) -> None:
        try:
            if change:
                checked = {field: form.initial[field] for field in form.changed_data if field != "why"}
                editing.save(user_of(request), obj, checked, form.cleaned_data["why"], expected=checked)
            else:
                editing.create(user_of(request), obj)
        except ValidationError as error:  # Someone else was quicker, since the form was checked.
            raise RefusedError(" ".join(error.messages)) from error

    def delete_view(
        self, request: HttpRequest, object_id: str, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        if not self.has_delete_permission(request):
            raise PermissionDenied
        record = self.find(request, object_id)
        record.check_deletion()
        if not self.has_delete_permission(request, record):
            raise RefusedError(f"Permanent records refer to “{record}”, so it cannot be deleted.")
        form = OptionalWhyForm(request.POST or None)
        if not form.is_valid():
            return self.ask_why(request, record, form, f"Delete this {self.opts.verbose_name}", self.losses(record))
        editing.delete(user_of(request), record, form.cleaned_data["reason"])
        messages.success(request, f"Deleted “{record}”.")
        return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")

    def losses(self, record: Any) -> list[str]:
        return [f"“{record}” will be deleted for good. Its history is kept."]

    def response_add(
        self, request: HttpRequest, obj: models.Model, post_url_continue: str | None = None
    ) -> HttpResponse:
        return redirect(page_url(obj))

    def response_change(self, request: HttpRequest, obj: models.Model) -> HttpResponse:
        messages.success(request, "Saved.")
        return redirect(page_url(obj))

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        record = self.find(request, object_id)
        return self.page(
            request,
            "labkit/history.html",
            f"History of {shortened(str(record))}",
            record=record,
            changes=paged(request, Change.history(record), 50),
        )


class ReadOnlyAdmin(LabAdmin):
    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class JobAdmin(ReadOnlyAdmin):
    """A job has a page that follows it, in place of a form."""

    def show(self, request: HttpRequest, job: Any) -> HttpResponse:
        raise NotImplementedError

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        if request.method == "POST":
            raise PermissionDenied("This is a permanent record, and cannot be edited.")
        return self.show(request, self.find(request, object_id))

    def page(self, request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
        return super().page(request, template, title, may_cancel=user_of(request).has_perm(self._right), **context)

    @property
    def _right(self) -> str:
        return f"{self.opts.app_label}.add_{self.opts.model_name}"

    def get_urls(self) -> list[URLPattern]:
        return [self.route("cancel", self._cancel, [self._right], ["POST"]), *super().get_urls()]

    def _cancel(self, request: HttpRequest, job: Job) -> HttpResponse:
        job.cancel(user_of(request))
        return redirect(page_url(job))
