"""What the pages of clones and probes share."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.text import Truncator

from labkit.admin.records import RecordAdmin
from labkit.exceptions import BadQueryError
from labkit.wording import shortened
from sequences.models import Library, Member, ProbeSet


class MemberForm(forms.ModelForm):
    class Meta:
        widgets = {
            "name": forms.TextInput({"class": "vLargeTextField"}),
            "description": forms.Textarea({"rows": 2}),
            "unavailable_reason": forms.TextInput({"class": "vTextField"}),
            "sequence": forms.Textarea({"rows": 8, "class": "sequence", "spellcheck": "false"}),
        }

    def _get_validation_exclusions(self) -> set[str]:
        # `clean` has said it better than the constraints would.
        return {*super()._get_validation_exclusions(), "sequence", "well"}  # type: ignore[misc]


class MemberAdmin(RecordAdmin):
    form = MemberForm
    ordering = ["id"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False  # They come from files, or pasted text.

    def has_delete_permission(self, request: HttpRequest, obj: Member | None = None) -> bool:
        return super().has_delete_permission(request, obj) and not (
            obj and (obj.collection.has_runs or obj.why_read_only())
        )

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Member | None:
        """Old runs and the history still lead to what was withdrawn."""
        model: Any = self.model
        found: Member | None = model.everything.filter(pk=object_id).first() if object_id.isdecimal() else None
        return found

    @admin.display(description="name", ordering="name")
    def short_name(self, member: Member) -> str:
        return shortened(member.name)

    @admin.display(description="description", ordering="description")
    def short_description(self, member: Member) -> str:
        return Truncator(member.description).chars(50)


def counterpart(request: HttpRequest, collection: Any) -> dict[str, Any]:
    """Return the context of sequences/against.html: the probe set to show a library with, or the other way round.

    That is the one that the address asks for, or else that of the latest experiment, or else the newest.
    """
    model: Any = ProbeSet if isinstance(collection, Library) else Library
    field = "library" if model is Library else "probe_set"
    others = list(model.objects.filter(model.IN_USE, size__gt=0))
    if asked := request.GET.get(field):
        chosen = model.objects.filter(pk=asked).first() if asked.isdecimal() else None
        if not chosen:
            raise BadQueryError(f"There is no {model._meta.verbose_name} “{asked}”.")
    else:
        latest = collection.experiments.order_by("-id").values_list(field, flat=True).first()
        chosen = next((other for other in others if other.pk == latest), others[0] if others else None)
    return {"against": chosen, "others": others if not chosen or chosen in others else [chosen, *others]}
