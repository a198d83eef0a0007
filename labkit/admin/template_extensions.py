"""Lets an app add a panel or a button to the page of a lower app's record, which knows nothing of it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from django.db import models
from django.http import HttpRequest
from django.template.loader import render_to_string

Place = Literal["panels", "buttons"]
# More context for the template, or None to show nothing for this record.
Context = Callable[[HttpRequest, Any], Mapping[str, Any] | None]


@dataclass(frozen=True)
class _Addition:
    template: str
    context: Context | None


_ADDITIONS: dict[tuple[type[models.Model], Place], list[_Addition]] = defaultdict(list)


def add(model: type[models.Model], place: Place, template: str, context: Context | None = None) -> None:
    """Call it in the app's `admin/pages.py`. The template has `record` and `perms`."""
    _ADDITIONS[model, place].append(_Addition(template, context))


def render(request: HttpRequest, record: models.Model, place: Place) -> Iterator[str]:
    for addition in _ADDITIONS.get((type(record), place), []):
        if (context := addition.context(request, record) if addition.context else {}) is not None:
            yield render_to_string(addition.template, {"record": record, **context}, request)
