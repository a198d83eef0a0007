"""Registers this app with the admin, and offers it on the pages of libraries, probe sets and runs."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from clonetools.contrib.probe_design import actions
from clonetools.contrib.probe_design.admin.jobs import DesignAdmin, ScoreAdmin
from clonetools.contrib.probe_design.models import Design, Score
from labkit.admin import template_extensions
from labkit.admin.base import user_of
from selection.models import Run
from sequences.models import Collection, Library, ProbeSet

_LATEST = 5

admin.site.register(Design, DesignAdmin)
admin.site.register(Score, ScoreAdmin)


def _if_usable(right: str) -> template_extensions.Context:
    def context(request: HttpRequest, collection: Collection) -> dict[str, Any] | None:
        return {} if user_of(request).has_perm(right) and not collection.why_unusable() else None

    return context


def _suggestion(request: HttpRequest, run: Run) -> dict[str, Any] | None:
    """Only where the library leaves some probe short, so that another probe is a cure."""
    if not (run.succeeded and user_of(request).has_perm("design.add_design")):
        return None
    if run.library.why_unusable() or run.probe_set.why_unusable():
        return None
    if min(actions.supply(run).values()) >= min(run.size // 2, actions.suggestion(run)["at_least"]):
        return None
    return {"latest": run.designs.filter(status=Design.Status.SUCCEEDED).first()}


def _designs(request: HttpRequest, library: Library) -> dict[str, Any] | None:
    designs = library.designs.select_related("probe_set")[:_LATEST]
    return {"designs": designs} if user_of(request).has_perm("design.view_design") and designs else None


def _origin_and_scores(request: HttpRequest, probe_set: ProbeSet) -> dict[str, Any]:
    return {
        "design": Design.objects.filter(probe_set=probe_set).first(),
        "scores": probe_set.scores.select_related("library")[:_LATEST],
    }


template_extensions.add(Library, "buttons", "design/offers/design.html", _if_usable("design.add_design"))
template_extensions.add(Library, "panels", "design/offers/designs.html", _designs)
template_extensions.add(ProbeSet, "buttons", "design/offers/score.html", _if_usable("design.add_score"))
template_extensions.add(ProbeSet, "panels", "design/offers/probe_set.html", _origin_and_scores)
template_extensions.add(Run, "buttons", "design/offers/suggestion.html", _suggestion)
