"""Base serializers, and the serializer of the history."""

from typing import Any

from rest_framework import serializers

from labkit.api.fields import RecordIdField, SingleLineField, UsernameField
from labkit.editing import LONGEST_REASON
from labkit.models import Change

JOB_FIELDS = [
    "id",
    "status",
    "stage",
    "progress",
    "error",
    "created_by",
    "created_at",
    "started_at",
    "finished_at",
    "attempts",
]


class RecordSerializer(serializers.ModelSerializer[Any]):
    serializer_related_field = RecordIdField

    def get_validators(self) -> list[Any]:
        return []  # The models' own `clean` checks uniqueness, under a lock and in the lab's words.


class WhySerializer(serializers.Serializer[Any]):
    reason = SingleLineField(LONGEST_REASON, allow_blank=True, default="", help_text="Why. It is kept in the history.")


class ChangeSerializer(RecordSerializer):
    user = UsernameField(read_only=True, allow_null=True)

    class Meta:
        model = Change
        fields = [
            "id",
            "at",
            "user",
            "kind",
            "record",
            "record_name",
            "parent_kind",
            "parent",
            "summary",
            "values",
            "reason",
            "part_of",
        ]
