"""Asking for a design or a score. What can be refused without reading a sequence is refused here."""

from typing import Any

from django.contrib.auth.models import User
from django.utils.text import Truncator

from clonetools.contrib.probe_design import designer
from clonetools.contrib.probe_design.designer.request import (
    DEFAULT_AT_LEAST,
    LONGEST,
    SHORTEST,
    check_enough,
    check_sides,
)
from clonetools.contrib.probe_design.designer.scoring import usual_length
from clonetools.contrib.probe_design.models import Design, Score
from labkit.exceptions import RefusedError, RequestError
from labkit.jobs import queue
from labkit.text import LONGEST_NAME
from labkit.wording import count as counted
from selection.models import Run
from selection.results import result_of
from sequences.models import Collection, Library, ProbeSet


def start_design(
    user: User, library: Library | None = None, keep: ProbeSet | None = None, run: Run | None = None, **options: Any
) -> Design:
    """Queue a design. With a `run`, it improves that run's probe set for that run's library."""
    if run:
        for field, given, own in (("library", library, run.library), ("keep", keep, run.probe_set)):
            if given not in (None, own):
                raise RequestError(field, f"{run} used “{own}”, and not “{given}”.")
        library, keep, options = run.library, run.probe_set, suggestion(run) | options
    if not library:
        raise RequestError("library", "Name a library, or a run whose probes are to be improved.")
    _require_usable(library=library, keep=keep)
    if keep and options.get("improve"):
        options = like(keep) | options
    if "count" not in options:
        raise RequestError("count", "Say how many probes the set is to have.")
    design = Design(created_by=user, library=library, keep=keep, run=run, **options)
    design.old_probes = [
        {
            "name": p.name,
            "sequence": p.sequence,
            "description": p.description,
            "retired": bool(p.retired_reason),
            "reference": p.reference,
        }
        for p in (keep.probes.all() if keep else [])
    ]
    designer.check_options(design.options)
    check_enough(library.size, design.at_least)
    design.name = design.name or _default_name(design)
    queue.submit(design)
    return design


def like(probe_set: ProbeSet) -> dict[str, Any]:
    """Return the options for a set of the same size, with probes of the same length."""
    sequences = list(probe_set.fingerprinting().values_list("sequence", flat=True))
    if not sequences:
        return {}
    return {"count": len(sequences), "length": min(max(usual_length(sequences), SHORTEST), LONGEST)}


def supply(run: Run) -> dict[str, int]:
    """Return, for each of the run's probes, how many clones it could choose from for the rarer side. Worst first."""
    result = result_of(run)
    # Release 1.0 did not count the sure misses.
    missing = result["library_non_binding"]
    thin = {
        probe: min(binding, missing.get(probe, result["candidates"] - binding))
        for probe, binding in result["library_degrees"].items()
    }
    return dict(sorted(thin.items(), key=lambda item: (item[1], item[0])))


def suggestion(run: Run) -> dict[str, Any]:
    """Return the options that improve a run's probes.

    If all meet the usual number, or the library is too small for that, they are held to half of the run's controls.
    """
    usual = min(supply(run).values()) < DEFAULT_AT_LEAST <= run.library.size // 4
    half = min(run.size // 2, max(1, run.library.size // 4))
    return {"improve": True, "at_least": DEFAULT_AT_LEAST if usual else half, "near": run.near}


def stop(design: Design) -> None:
    """End the search, and keep the best probes so far."""
    if Design.objects.filter(pk=design.pk, status=Design.Status.RUNNING).update(stop_requested=True):
        return
    design.refresh_from_db()
    raise RefusedError(
        f"{design} has not started, so it has no probes to keep. You can cancel it."
        if design.active
        else f"{design} has already ended."
    )


def start_score(user: User, library: Library, probe_set: ProbeSet, **options: Any) -> Score:
    _require_usable(library=library, probe_set=probe_set)
    score = Score(created_by=user, library=library, probe_set=probe_set, **options)
    check_sides(score.at_least, score.near)
    queue.submit(score)
    return score


def _require_usable(**collections: Collection | None) -> None:
    for field, collection in collections.items():
        if collection and (why := collection.why_unusable()):
            raise RequestError(field, why)


def _default_name(design: Design) -> str:
    name = f"{design.keep}, improved" if design.improve else f"{counted(design.count, 'probe')} for {design.library}"
    return Truncator(name).chars(LONGEST_NAME - 10)
