"""The public functions `design` and `score`."""

from collections.abc import Callable

from clonetools.contrib.probe_design import designer
from clonetools.contrib.probe_design.designer.request import DEFAULT_AT_LEAST, DEFAULT_LENGTH, DEFAULT_TIME_LIMIT
from clonetools.interface.arguments import real, seeded, whole
from clonetools.interface.matrices import Near
from clonetools.interface.messages import refusals
from clonetools.interface.records import (
    Primers,
    Sequences,
    both,
    clones_of,
    in_use_and_retired,
    lengths_of,
    note_coverage,
    read_options,
)
from labkit.clock import never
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
) -> designer.DesignResult:
    """Design the probes that leave the fewest pairs of clones alike. They are computed, and untried at the bench.

    Args:
        clones, insert_length, complete, separate_reads, primers, near, progress: As for `matrix`.
        count: How many probes the set is to have, with those that are kept.
        length: The bases of each new probe, from 6 to 25.
        at_least: How many clones each new probe must bind, and how many it must surely not bind.
        keep: Probes that the lab has already, in any form that `matrix` takes.
        improve: Replace those of the kept probes that fall short of `at_least`.
        min_gc, max_gc: Bounds on a new probe's share of G and C, in per cent.
        min_tm, max_tm: Bounds on its melting temperature, in °C.
        max_run: The longest run of one base that it may have.
        seed: The same seed gives the same probes. By default a new one is drawn, and the result says which.
        time_limit: After so many seconds, the best probes so far are returned.
        stop: Asked often during the search. Once it returns true, the best probes so far are returned.

    Returns:
        A design whose attributes are the keys of `design --json`, such as `probes`, `pairs_left` and `verdict`.

    Raises:
        Error: The input cannot be read, or the library has too few probes that meet the request.

    Example:
        >>> clones = {"c1": "AAAACCCCGG", "c2": "AAAACCCCTG"}
        >>> clonetools.design(clones, count=1, length=6, at_least=1).pairs_left
        0
    """
    with refusals():
        limits = {"min_gc": min_gc, "max_gc": max_gc, "min_tm": min_tm, "max_tm": max_tm}
        in_use, retired = ([], []) if keep is None else in_use_and_retired(keep, progress)
        options = designer.DesignOptions(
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
) -> designer.ScoreResult:
    """Measure how well any probes tell the clones apart, and whether the library can calibrate each of them.

    Args:
        at_least: How many clones a probe must bind, and how many it must surely not bind, to be calibrated.
        The others: As for `matrix`.

    Returns:
        A score whose attributes are the keys of `score --json`, such as `probes`, `pairs_left` and `verdict`.

    Raises:
        Error: The input cannot be read, or has no two clones to tell apart.

    Example:
        >>> clonetools.score({"c1": "TTGGATCCAA", "c2": "TTGGTTCCAA"}, {"p": "GGATCC"}, at_least=1).pairs_left
        0
    """
    with refusals():
        at_least = whole("at_least", at_least)
        library, oligos = both(clones, probes, progress, read_options(separate_reads, primers))
        judged = _library(library, insert_length, complete)
        return designer.score(judged, _oligos(oligos), at_least, progress, near or "")


def _library(clones: list[Record], insert_length: int | None, complete: bool) -> designer.Clones:
    lengths = lengths_of(clones, insert_length, complete)
    placed = designer.Clones.of(
        [clone.sequence for clone in clones],
        lengths.stated,
        lengths.complete,
        whole=[clone.complete for clone in clones],
        available=[not clone.unavailable_reason for clone in clones],
        names=[clone.name for clone in clones],
    )
    note_coverage(placed.coverage, placed.on_gene)
    return placed


def _oligos(probes: list[Record]) -> list[designer.Oligo]:
    return [designer.Oligo(probe.name, probe.sequence) for probe in probes]
