"""The page of a record that people edit."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models
from django.forms import ModelForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from labkit import editing
from labkit.admin.base import LabAdmin, page_url, paged, user_of
from labkit.admin.forms import OptimisticLockForm, OptionalReasonForm
from labkit.exceptions import RefusedError
from labkit.models import Change, EditableModel
from labkit.wording import shortened


class RecordAdmin(LabAdmin):
    """The base admin for an `EditableModel`. Edits go through `labkit.editing`, as the API's do."""

    def overview(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        """Return the extra context for the record's page."""
        return {}

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and not (obj and obj.why_read_only())

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        editing_it = request.method == "POST" and self.has_change_permission(request)
        if editing_it and (why := self.find(request, object_id).why_read_only()):
            raise RefusedError(why)
        return super().change_view(request, object_id, form_url, extra_context)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        """Return a form that saves only the fields that the user changed, so a stale page undoes nobody's edit."""
        bases = (OptimisticLockForm,) if self.form is ModelForm else (OptimisticLockForm, self.form)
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

    def save_model(self, request: HttpRequest, obj: EditableModel, form: Any, change: bool) -> None:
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
        form = OptionalReasonForm(request.POST or None)
        if not form.is_valid():
            return self.ask_for_reason(
                request, record, form, f"Delete this {self.opts.verbose_name}", self.losses(record)
            )
        editing.delete(user_of(request), record, form.cleaned_data["reason"])
        messages.success(request, f"Deleted “{record}”.")
        return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")

    def losses(self, record: Any) -> list[str]:
        """Return the sentences that tell the user what deleting this record will remove."""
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
