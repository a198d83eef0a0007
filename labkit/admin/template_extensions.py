"""Lets an app add a panel or a button to the page of a lower app's record, which knows nothing of it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from django.db import models
from django.http import HttpRequest
from django.template.loader import render_to_string

Place = Literal["top", "panels", "buttons"]
# More context for the template, or None to show nothing for this record.
Context = Callable[[HttpRequest, Any], Mapping[str, Any] | None]


@dataclass(frozen=True)
class _Extension:
    template: str
    context: Context | None


_EXTENSIONS: dict[tuple[type[models.Model], Place], list[_Extension]] = defaultdict(list)


def add(model: type[models.Model], place: Place, template: str, context: Context | None = None) -> None:
    """Register a template to be shown on each page of a `model`. Call it in the app's `admin/pages.py`.

    The template gets `record`, `perms`, and whatever `context(request, record)` returns. If that is None, it is not
    shown.
    """
    _EXTENSIONS[model, place].append(_Extension(template, context))


def render(request: HttpRequest, record: models.Model, place: Place) -> Iterator[str]:
    """Yield the HTML of each extension that is registered for this place on a record's page."""
    for extension in _EXTENSIONS.get((type(record), place), []):
        if (context := extension.context(request, record) if extension.context else {}) is not None:
            yield render_to_string(extension.template, {"record": record, **context}, request)
