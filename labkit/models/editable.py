"""The base of the models that people edit."""

from collections.abc import Callable, Collection

from django.contrib.auth.models import User
from django.db import models
from django.utils.text import capfirst

Cleaners = dict[str, Callable[[str], str]]


class EditableModel(models.Model):
    """A named record that people edit. `labkit.editing` calls these hooks in the edit's transaction."""

    name: str

    class Meta:
        abstract = True

    def clean_typed(self, cleaners: Cleaners) -> dict[str, str]:
        """Pass each field through its cleaner, which may raise ValueError. Return the errors by field."""
        errors = {}
        for field, cleaner in cleaners.items():
            try:
                setattr(self, field, cleaner(getattr(self, field)))
            except ValueError as error:
                errors[field] = capfirst(str(error))
        if not self.name:
            errors["name"] = "A name is needed."
        return errors

    def lock_parent(self) -> None:
        """Takes any lock that must come before the record's own."""

    def why_read_only(self) -> str:
        """Return why the record cannot be edited now, or nothing. An edit that ends this state is still allowed."""
        return ""

    def check_edit(self, user: User, fields: Collection[str]) -> None:
        """Raises if this user may not change these fields."""

    def check_deletion(self) -> None:
        """Raises `RefusedError` if the record must stay."""
