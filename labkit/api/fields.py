"""Serializer fields that several records share."""

from typing import Any

from django.contrib.auth.models import User
from rest_framework import serializers

from labkit.text import LONGEST_NAME, LONGEST_NOTE, clean_text


class RecordIdField(serializers.PrimaryKeyRelatedField[Any]):
    """A record, given by its id, which must be a whole number."""

    def to_internal_value(self, data: Any) -> Any:
        # Otherwise 1.5 would find record 1, and 1e999 would be a fault.
        return super().to_internal_value(serializers.IntegerField().run_validation(data))


class UsernameField(serializers.SlugRelatedField[User]):
    """A user, given and shown by user name."""

    def __init__(self, **options: Any) -> None:
        super().__init__(slug_field="username", **options)

    def to_internal_value(self, data: Any) -> User:
        return super().to_internal_value(serializers.CharField().run_validation(data))


class SingleLineField(serializers.CharField):
    """One line of text, cleaned as a file's names are."""

    def __init__(self, max_length: int = LONGEST_NAME, **options: Any) -> None:
        super().__init__(max_length=max_length, **options)

    def to_internal_value(self, data: Any) -> str:
        try:
            text = clean_text(super().to_internal_value(data), "text", self.max_length or LONGEST_NAME)
        except ValueError as error:
            raise serializers.ValidationError(str(error).capitalize()) from error
        if not text and not self.allow_blank:
            self.fail("blank")
        return text


class ExpectedValuesField(serializers.DictField):
    """The values that a client last saw in the serializer's other fields, for optimistic locking."""

    def __init__(self, **_: Any) -> None:
        help_text = "Fields with the values that you last saw. If one has changed since, the answer is 409."
        super().__init__(write_only=True, required=False, help_text=help_text)

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        given: dict[str, Any] = super().to_internal_value(data)
        parent: Any = self.parent
        fields = {name: field for name, field in parent.fields.items() if not (field.read_only or field.write_only)}
        if given.keys() - fields.keys():
            raise serializers.ValidationError(f"Only these can be expected: {', '.join(fields)}.")
        values = {name: fields[name].run_validation(value) for name, value in given.items()}
        return {name: getattr(value, "pk", value) for name, value in values.items()}


def note() -> serializers.CharField:
    """Return a field for optional free text."""
    return serializers.CharField(max_length=LONGEST_NOTE, allow_blank=True, default="")


def names(**options: Any) -> serializers.ListField:
    """Return a field for a list of names, such as those of clones."""
    return serializers.ListField(child=serializers.CharField(max_length=1000), max_length=500_000, **options)


def choice_of(choices: Any, default: str) -> serializers.ChoiceField:
    return serializers.ChoiceField(list(choices), default=default)
