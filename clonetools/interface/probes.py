"""Designing probes, and scoring them."""

from collections.abc import Callable

import numpy as np

from clonetools.contrib.probe_design import designer
from clonetools.contrib.probe_design.designer.budget import never
from clonetools.contrib.probe_design.designer.request import DEFAULT_AT_LEAST, DEFAULT_LENGTH, DEFAULT_TIME_LIMIT
from clonetools.interface.arguments import real, seeded, whole
from clonetools.interface.messages import refusals
from clonetools.interface.pairs import Near
from clonetools.interface.records import (
    Primers,
    Sequences,
    both,
    clones_of,
    in_use_and_retired,
    inserts_of,
    read_options,
)
from labkit.progress import Progress, silent
from sequences.readers import Record


def design(
    clones: Sequences,
    *,
    count: int,
    length: int = DEFAULT_LENGTH,
    at_least: int = DEFAULT_AT_LEAST,
    keep: "Sequences | None" = None,
    improve: bool = False,
    min_gc: float | None = None,
    max_gc: float | None = None,
    min_tm: float | None = None,
    max_tm: float | None = None,
    max_run: int | None = None,
    insert_length: int | None = None,
    complete: bool = False,
    separate_reads: bool = False,
    primers: Primers = None,
    near: Near = None,
    seed: int | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress = silent,
    stop: Callable[[], bool] = never,
) -> designer.Design:
    """Design `count` probes of `length` bases that leave the fewest pairs of clones with the same fingerprint.

    Each binds `at_least` clones, and surely misses as many. The probes to `keep` count towards `count`; with
    `improve`, those of them that fall short of `at_least` are replaced. The GC share is bounded in per cent, the
    melting temperature in °C, and `max_run` is the longest run of one base. Once `stop()` is true, or after
    `time_limit` seconds, the best so far is returned. The probes are computed, and untried at the bench.
    """
    with refusals():
        limits = {"min_gc": min_gc, "max_gc": max_gc, "min_tm": min_tm, "max_tm": max_tm}
        in_use, retired = ([], []) if keep is None else in_use_and_retired(keep, progress)
        options = designer.Options(
            count=whole("count", count),
            length=whole("length", length),
            at_least=whole("at_least", at_least),
            near=near or "",
            bounds=designer.Bounds(
                max_run=None if max_run is None else whole("max_run", max_run),
                **{name: real(name, limit) for name, limit in limits.items() if limit is not None},
            ),
            keep=_oligos(in_use),
            avoid=_oligos(retired),
            improve=bool(improve),
            time_limit=real("time_limit", time_limit),
            **seeded(seed),
        )
        designer.check_options(options)
        library = clones_of(clones, progress, read_options(separate_reads, primers))
        return designer.design(_library(library, insert_length, complete), options, progress, stop)


def score(
    clones: Sequences,
    probes: Sequences,
    *,
    at_least: int = DEFAULT_AT_LEAST,
    insert_length: int | None = None,
    complete: bool = False,
    separate_reads: bool = False,
    primers: Primers = None,
    near: Near = None,
    progress: Progress = silent,
) -> designer.Score:
    """Measure any probes as `design` does its own: the pairs of clones that they leave, and which can be calibrated."""
    with refusals():
        at_least = whole("at_least", at_least)
        library, oligos = both(clones, probes, progress, read_options(separate_reads, primers))
        judged = _library(library, insert_length, complete)
        return designer.score(judged, _oligos(oligos), at_least, progress, near or "")


def _library(clones: list[Record], insert_length: int | None, complete: bool) -> designer.Clones:
    available = np.array([not clone.unavailable_reason for clone in clones])
    return designer.Clones([c.sequence for c in clones], inserts_of(clones, insert_length, complete), available)


def _oligos(probes: list[Record]) -> list[designer.Oligo]:
    return [designer.Oligo(probe.name, probe.sequence) for probe in probes]
