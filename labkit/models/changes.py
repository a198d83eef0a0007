"""The history: one permanent row for each change to a record."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from django.apps import apps
from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.db.models.functions import Now

# Only those who may see the list of people see these kinds of change.
_PERSONAL = {"user": "person", "apitoken": "API token"}
# Django's own fields, which it names in its own words.
_WORDS = {"is_active": "may log in", "username": "user name", "is_superuser": "superuser"}
# These values point at the record that the summary already names.
_POINTERS = {"import", "adopted_run"}


@cache
def _model(kind: str) -> type[models.Model] | None:
    return next((model for model in apps.get_models() if model._meta.model_name == kind), None)


def kind_in_words(kind: str) -> str:
    """Return the name that users see for a model, such as "probe set" for `probeset`."""
    model = _model(kind)
    return _PERSONAL.get(kind) or (str(model._meta.verbose_name) if model else kind)


def field_in_words(kind: str, field: str) -> str:
    """Return the name that users see for a model's field, as on its form."""
    try:
        found = model._meta.get_field(field) if (model := _model(kind)) else None
    except FieldDoesNotExist:
        found = None
    return _WORDS.get(field) or str(getattr(found, "verbose_name", field.replace("_", " ")))


class ChangeQuerySet(models.QuerySet["Change"]):
    def visible_to(self, user: User | AnonymousUser) -> "ChangeQuerySet":
        return self if user.has_perm("auth.view_user") else self.exclude(kind__in=_PERSONAL)

    def with_parts(self) -> "ChangeQuerySet":
        """Annotate `has_parts`, which says whether other changes are part of this one."""
        return self.annotate(has_parts=models.Exists(Change.objects.filter(part_of=models.OuterRef("pk"))))


class Change(models.Model):
    """Who did what to a record, when and why. A trigger keeps it from being edited or deleted."""

    at = models.DateTimeField("when", db_default=Now())
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name="who")
    kind = models.CharField(max_length=40)
    record = models.BigIntegerField()
    record_name = models.TextField("record")
    # A clone's change is in its library's history too.
    parent_kind = models.CharField(max_length=40, blank=True)
    parent = models.BigIntegerField(null=True)
    summary = models.TextField("what")
    reason = models.TextField("why", blank=True, default="", db_default="")
    # {field: [old, new]}
    values = models.JSONField(default=dict)
    # One event, such as an import, may change thousands of records. Each has its own change, as a part of the event's.
    part_of = models.ForeignKey("self", models.PROTECT, null=True, related_name="parts")

    objects = ChangeQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        default_permissions = ["view"]
        indexes = [
            models.Index(name="changes_of_a_record", fields=["kind", "record"]),
            models.Index(name="changes_of_a_parent", fields=["parent_kind", "parent"]),
        ]

    def __str__(self) -> str:
        return f"{self.record_name}: {self.summary}"

    @classmethod
    def of(
        cls,
        record: models.Model,
        user: User | None,
        summary: str,
        values: Mapping[str, Any] | None = None,
        reason: str = "",
    ) -> "Change":
        """Return an unsaved change to a record. `values` has each changed field's old and new value."""
        change = cls(
            user=user,
            kind=str(record._meta.model_name),
            record=record.pk,
            record_name=str(record),
            summary=summary,
            reason=reason,
            values=dict(values or {}),
        )
        if parent := getattr(record, "PARENT", None):
            change.parent_kind, change.parent = parent.replace("_", ""), getattr(record, f"{parent}_id")
        return change

    @classmethod
    def history(cls, record: models.Model) -> models.QuerySet["Change"]:
        """Return the changes to a record and to its children, newest first."""
        kind = record._meta.model_name
        own = models.Q(kind=kind, record=record.pk) | models.Q(parent_kind=kind, parent=record.pk, part_of=None)
        # An import is one event, filed under the library. It is the start of each clone's history.
        if source := getattr(record, "source_id", None):
            own |= models.Q(pk=source)
        return cls.objects.filter(own).select_related("user").with_parts()

    @property
    def differences(self) -> list[tuple[str, Any, Any]]:
        """Each field in the lab's words, with its old and its new value."""
        # PostgreSQL keeps no order of keys.
        fields = sorted(self.values.keys() - _POINTERS)
        return [(field_in_words(self.kind, field), self.values[field][0], self.values[field][1]) for field in fields]
