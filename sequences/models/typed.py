"""Cleans what was typed into a named record's fields."""

from collections.abc import Callable
from typing import Any

from django.utils.text import capfirst

Cleaners = dict[str, Callable[[str], str]]


def clean_typed(record: Any, cleaners: Cleaners) -> dict[str, str]:
    """Returns what is wrong, by field."""
    errors = {}
    for field, cleaner in cleaners.items():
        try:
            setattr(record, field, cleaner(getattr(record, field)))
        except ValueError as error:
            errors[field] = capfirst(str(error))
    if not record.name:
        errors["name"] = "A name is needed."
    return errors
