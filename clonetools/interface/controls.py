"""The public functions `select` and `sizes`."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import compress

import numpy as np

from clonetools.interface.arguments import real, seeded, several, text, whole
from clonetools.interface.matrices import Matrix, Near, Table, match_records, matrix_of
from clonetools.interface.messages import Error, refusals
from clonetools.interface.records import Primers, Sequences, both, coverage_of, read_options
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
    reference: str | None = None,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    exclude_uncertain: bool = False,
    repeats: int = DEFAULT_REPEATS,
    seed: int | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress = silent,
) -> solver.Result:
    """Choose control clones, so that each probe has as many as it can both that bind it and that surely do not.

    Args:
        clones, probes, insert_length, complete, separate_reads, primers, near, progress: As for `matrix`.
        size: How many controls to choose.
        algorithm: One of those in docs/algorithms.md. The default, "reliable", is best for the worst probe first.
        matrix: A table of 1, 0 and ?, in place of `clones` and `probes`: a file, a `Matrix`, a DataFrame or dicts.
        reference: The name of a probe that binds every clone. It is not balanced, and every control must bind it,
            unless it has no site in any clone, as with a vector primer.
        include: The names of clones that must be chosen.
        exclude: The names of clones that must not be chosen.
        exclude_uncertain: Leave out the clones whose ambiguous bases could hide a site.
        repeats: How many random roundings to take the best of.
        seed: The same seed gives the same clones. By default a new one is drawn, and the result says which.
        time_limit: After so many seconds of solving, the best choice so far is returned.

    Returns:
        A result whose attributes are the keys of `select --json`, such as `selected`, `grade` and `advice`.

    Raises:
        Error: The input cannot be read, or the request cannot be met.

    Example:
        >>> table = {"c1": {"p": 1, "q": 0}, "c2": {"p": 1, "q": 1}, "c3": {"p": 0, "q": 1}}
        >>> clonetools.select(matrix=table, size=2).selected
        ['c1', 'c3']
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
        instance = instance.with_reference(text("reference", reference or ""))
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
    reference: str | None = None,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    exclude_uncertain: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress = silent,
) -> solver.SizePlan:
    """Find how many controls an array needs.

    Args:
        at_least: How many controls each probe is to have that bind it, and how many that surely do not.
        sizes: The numbers of controls to put in the result's table. By default these run from 8 to 192.
        The others: As for `select`.

    Returns:
        A plan with the `smallest_size` that is enough, a `verdict`, and a `table` of what each size can give.

    Raises:
        Error: The input cannot be read, or the request cannot be met.

    Example:
        >>> table = {"c1": {"p": 1, "q": 0}, "c2": {"p": 1, "q": 1}, "c3": {"p": 0, "q": 1}}
        >>> clonetools.sizes(matrix=table, at_least=1).smallest_size
        2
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
        instance = instance.with_reference(text("reference", reference or ""))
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
    """Return the solver's input. `searched` is the kind of near match to look for, which may be more than `near`."""
    matching.check_near(near)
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
    coverage = coverage_of(library, insert_length, complete)
    found = match_records(library, oligos, coverage, searched, progress)
    names, probe_names = [clone.name for clone in library], [probe.name for probe in oligos]
    return solver.Instance(
        names,
        probe_names,
        found.matrix,
        unavailable=frozenset(clone.name for clone in library if clone.unavailable_reason),
        partial=frozenset(compress(names, coverage.inserts.partial)),
        placed=frozenset(clone.name for clone in library if clone.plate and clone.well),
        regions=dict(zip(probe_names, found.regions, strict=True)),
        coverage=found.summary,
    )


def _restrictions(
    instance: solver.Instance, include: Iterable[str], exclude: Iterable[str], exclude_uncertain: bool
) -> solver.Restrictions:
    known = set(instance.clones)
    wanted, barred = (split_names(map(str, several(names)), known) for names in (include, exclude))
    return solver.Restrictions(wanted, barred, bool(exclude_uncertain))
