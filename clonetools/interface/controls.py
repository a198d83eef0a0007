"""Choosing controls, and how many."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from clonetools.interface.arguments import real, seeded, several, text, whole
from clonetools.interface.messages import Error, refusals
from clonetools.interface.pairs import Matrix, Near, Table, check_near, matrix_of
from clonetools.interface.records import Primers, Sequences, both, inserts_of, read_options
from labkit.progress import Progress, silent
from selection import solver
from selection.solver.request import DEFAULT_ALGORITHM, DEFAULT_REPEATS, DEFAULT_TIME_LIMIT, split_names
from sequences import matching
from sequences.assembly.reads import AssemblyOptions


def select(
    clones: "Sequences | None" = None,
    probes: "Sequences | None" = None,
    *,
    size: int,
    algorithm: str = DEFAULT_ALGORITHM,
    matrix: Table | Matrix | None = None,
    insert_length: int | None = None,
    complete: bool = False,
    separate_reads: bool = False,
    primers: Primers = None,
    near: Near = None,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    exclude_uncertain: bool = False,
    repeats: int = DEFAULT_REPEATS,
    seed: int | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress = silent,
) -> solver.Result:
    """Choose `size` control clones, so that each probe has as many as it can on its thinner side.

    Give `clones` and `probes`, or a `matrix` of 1, 0 and ? in their place. `include` and `exclude` name clones that
    must and must not be chosen. After `time_limit` seconds, the best so far is returned. `clonetools.matrix`
    explains `insert_length`, `complete` and `near`. The result's attributes are the keys of `select --json`.
    """
    with refusals():
        options = solver.Options(
            size=whole("size", size),
            algorithm=text("algorithm", algorithm),
            repeats=whole("repeats", repeats),
            time_limit=real("time_limit", time_limit),
            near=near or "",
            **seeded(seed),
        )
        solver.check_options(options)
        # Each probe's figures count the controls that are one end base from a site.
        reads = read_options(separate_reads, primers)
        instance = _instance(clones, probes, reads, matrix, insert_length, complete, near, near or "end", progress)
        restrictions = _restrictions(instance, include, exclude, exclude_uncertain)
        return solver.select(instance, replace(options, restrictions=restrictions), progress)


def sizes(
    clones: "Sequences | None" = None,
    probes: "Sequences | None" = None,
    *,
    at_least: int,
    sizes: Iterable[int] = (),
    matrix: Table | Matrix | None = None,
    insert_length: int | None = None,
    complete: bool = False,
    separate_reads: bool = False,
    primers: Primers = None,
    near: Near = None,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    exclude_uncertain: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress = silent,
) -> solver.SizePlan:
    """Find how many controls give every probe `at_least` sure ones on each side.

    The result's `table` has the best worst balance at each of `sizes`. The other arguments are as for `select`.
    """
    with refusals():
        question = solver.SizeQuestion(
            at_least=whole("at_least", at_least),
            sizes=[whole("A size", size) for size in several(sizes)],
            time_limit=real("time_limit", time_limit),
            near=near or "",
        )
        reads = read_options(separate_reads, primers)
        instance = _instance(clones, probes, reads, matrix, insert_length, complete, near, near, progress)
        restrictions = _restrictions(instance, include, exclude, exclude_uncertain)
        return solver.plan_sizes(instance, replace(question, restrictions=restrictions), progress)


def _instance(
    clones: "Sequences | None",
    probes: "Sequences | None",
    reads: AssemblyOptions,
    matrix: Table | Matrix | None,
    insert_length: int | None,
    complete: bool,
    near: Near,
    searched: Near,
    progress: Progress,
) -> solver.Instance:
    check_near(near)
    if matrix is not None:
        if clones is not None or probes is not None:
            raise Error("A matrix takes the place of the clones and the probes. Give one or the other.")
        if insert_length is not None or complete or near:
            raise Error("The insert's length, complete sequences and near matches need sequences, not a matrix.")
        if reads.as_json():
            raise Error("Primers and separate reads are about Sanger reads, not a matrix.")
        table = matrix_of(matrix, "matrix", progress)
        pairs = matching.Matrix(table.binds, np.zeros_like(table.binds), unknown=table.doubtful)
        return solver.Instance(table.clones, table.probes, pairs)
    if clones is None or probes is None:
        raise Error("Give both the clones and the probes, or a matrix in their place.")
    library, oligos = both(clones, probes, progress, reads)
    partial = inserts_of(library, insert_length, complete).partial
    return solver.Instance(
        [clone.name for clone in library],
        [probe.name for probe in oligos],
        matching.match([c.sequence for c in library], [p.sequence for p in oligos], progress, searched),
        unavailable=frozenset(clone.name for clone in library if clone.unavailable_reason),
        partial=frozenset(clone.name for clone, short in zip(library, partial.tolist(), strict=True) if short),
        placed=frozenset(clone.name for clone in library if clone.plate and clone.well),
    )


def _restrictions(
    instance: solver.Instance, include: Iterable[str], exclude: Iterable[str], exclude_uncertain: bool
) -> solver.Restrictions:
    known = set(instance.clones)
    wanted, barred = (split_names(map(str, several(names)), known) for names in (include, exclude))
    return solver.Restrictions(wanted, barred, bool(exclude_uncertain))
