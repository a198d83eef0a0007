from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from django.db import models
from django.db.models.functions import Now


class Change(models.Model):
    """Who did what to a record, and when. A trigger keeps it from being edited or deleted."""

    at = models.DateTimeField("when", db_default=Now())
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name="who")
    kind = models.CharField(max_length=40)
    record = models.BigIntegerField()
    record_name = models.TextField()
    # A clone's change is in its library's history too.
    parent_kind = models.CharField(max_length=40, blank=True)
    parent = models.BigIntegerField(null=True)
    summary = models.TextField("what")
    # {field: [old, new]}
    values = models.JSONField(default=dict)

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
        cls, record: models.Model, user: User | None, summary: str, values: Mapping[str, Any] | None = None
    ) -> "Change":
        """An unsaved change."""
        change = cls(
            user=user,
            kind=str(record._meta.model_name),
            record=record.pk,
            record_name=str(record),
            summary=summary,
            values=dict(values or {}),
        )
        if parent := getattr(record, "PARENT", None):
            change.parent_kind, change.parent = parent.replace("_", ""), getattr(record, f"{parent}_id")
        return change

    @classmethod
    def history(cls, record: models.Model) -> models.QuerySet["Change"]:
        kind = record._meta.model_name
        own = models.Q(kind=kind, record=record.pk) | models.Q(parent_kind=kind, parent=record.pk)
        # An import is one event, filed under the library. It is the start of each clone's history.
        if source := getattr(record, "source_id", None):
            own |= models.Q(pk=source)
        return cls.objects.filter(own).select_related("user")
