"""Reads a stored result, and brings those of earlier releases up to date.

Whatever shows counts or a verdict reads them here, because release 1.0 stored doubtful controls as non-binding.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from itertools import compress
from typing import Any

from django.db.models.functions import Length

from selection import solver
from selection.models import Control, Run, SizePlan, SolverJob
from sequences.models import Library

_DEFAULTS = dict.fromkeys(["headline", "cause", "action", "reference", "coverage"], "")


@dataclass(frozen=True)
class InsertRule:
    """How a job told partial reads from whole inserts."""

    length: int
    stated: bool
    complete: bool
    # A shorter sequence was a partial read.
    threshold: int
    partial_clones: int
    summary: str
    # The clones that were placed on the gene. A job from before placement lacks this key.
    placed_clones: int


@dataclass(frozen=True)
class FreeChoice:
    """What CloneTools would choose in place of a recorded array."""

    selected: list[str]
    degrees: dict[str, int]
    non_binding: dict[str, int]
    c_min: int
    sure_c_min: int | None
    grade: str
    verdict: str
    proof: str

    @classmethod
    def of(cls, result: solver.Result) -> "FreeChoice":
        return cls(**{field: getattr(result, field) for field in cls.__dataclass_fields__})


def result_of(job: SolverJob) -> dict[str, Any]:
    """Return the result of a run or a size plan. Raises `RefusedError` if it has none."""
    job.require_result()
    assert job.result is not None
    if isinstance(job, Run):
        return results_of([job])[job.pk]
    assert isinstance(job, SizePlan)
    return _plan_result(job, job.result)


def results_of(runs: Iterable[Run]) -> dict[int, dict[str, Any]]:
    """Return the runs' results by id. A run of release 1.0 is judged by the library's insert length of today."""
    runs = [run for run in runs if run.succeeded]
    deferred = [run.pk for run in runs if "result" in run.get_deferred_fields()]
    fetched = dict(Run.objects.filter(pk__in=deferred).values_list("pk", "result"))
    results: dict[int, Any] = {run.pk: fetched.get(run.pk) or run.result for run in runs}
    # Later releases added keys, which an older result gets with their defaults.
    results = {pk: _DEFAULTS | result for pk, result in results.items()}
    if old := [run for run in runs if run.inserts is None]:
        partial = _partial_controls(old)
        results |= {run.pk: _restated(results[run.pk], partial[run.pk]) for run in old}
    return results


def show_results(runs: Iterable[Any]) -> None:
    """Give each run of a page's list its result, as the attribute `shown`."""
    results = results_of(runs := list(runs))
    for run in runs:
        run.shown = results.get(run.pk)


def _restated(stored: dict[str, Any], partial: dict[str, list[str]]) -> dict[str, Any]:
    # An exact repeat of such a run has sure counts already, but only as far as ambiguous bases go.
    if "non_binding" in stored and not partial:
        return stored
    result = solver.restate(stored | {"non_binding": {}}, partial)
    return asdict(replace(result, proof=stored["proof"]) if stored.get("doubtful") else result)


def _partial_controls(runs: list[Run]) -> dict[int, dict[str, list[str]]]:
    """For each run, its controls that are partial reads, with the probes that they bind."""
    found: dict[int, dict[str, list[str]]] = defaultdict(dict)
    for library in Library.objects.filter(pk__in={run.library_id for run in runs}):
        short = Control.objects.alias(length=Length("sequence")).filter(
            run__in=[run.pk for run in runs if run.library_id == library.pk],
            length__lt=library.inserts().threshold,
            clone__complete=False,
        )
        rows = list(short.values_list("run", "name", "fingerprint"))
        probes = dict(Run.objects.filter(pk__in={row[0] for row in rows}).values_list("pk", "probes"))
        for run, name, bits in rows:
            found[run][name] = [probe["name"] for probe in compress(probes[run], map(int, bits))]
    return found


def _plan_result(plan: SizePlan, stored: dict[str, Any]) -> dict[str, Any]:
    library = plan.library
    if plan.inserts is None and (library.clones.filter(ambiguous=True).exists() or library.inserts().partial.any()):
        caution = (
            "This older answer counted every clone without a site as non-binding. The library has partial reads or "
            "ambiguous bases, so it may promise too much. Ask again. It said: "
        )
        return stored | {"verdict": caution + stored["verdict"]}
    return stored


def expected_fingerprints(run: Run) -> dict[str, str]:
    """Return each control's 1, 0 or ? for each of the run's probes, in the order of filling."""
    doubtful = {name: set(probes) for name, probes in result_of(run)["doubtful"].items()}
    return {
        name: "".join(
            "?" if probe["name"] in doubtful.get(name, ()) else bit for probe, bit in zip(run.probes, bits, strict=True)
        )
        for name, bits in run.controls.values_list("name", "fingerprint")
    }
