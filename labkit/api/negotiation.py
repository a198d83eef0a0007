"""Chooses the type of a response."""

from collections.abc import Iterable

from django.http import Http404
from rest_framework import exceptions, negotiation
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request


class LenientContentNegotiation(negotiation.DefaultContentNegotiation):
    """Accepts any `Accept` header, such as `text/csv`, because a download's type is chosen by `as`."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        try:
            return super().select_renderer(request, renderers, format_suffix)
        # An unknown `format` is left to the check of the parameters, which says what the route takes.
        except (exceptions.NotAcceptable, Http404):
            first = next(iter(renderers))
            return first, first.media_type
