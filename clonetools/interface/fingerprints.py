"""From signals to fingerprints, and from fingerprints to clusters."""

import os
from collections.abc import Sequence
from typing import Any, TypeAlias, overload

from clonetools.contrib.fingerprints import calling, clustering, studies
from clonetools.contrib.fingerprints.readers import read_sample_sheet, read_signals, read_spot_map
from clonetools.contrib.fingerprints.tables import Fingerprints
from clonetools.interface.arguments import real, text
from clonetools.interface.files import File, Openable, as_file, read_file, read_files
from clonetools.interface.matrices import Matrix, Table, matrix_of, table_file
from clonetools.interface.messages import Error, refusals
from labkit.progress import Progress, silent
from sequences.readers.report import printable

Called: TypeAlias = Table | Matrix | calling.Calls


def call(
    signals: Table | Sequence[Openable | File],
    controls: Table | Matrix,
    *,
    spots: Table | None = None,
    reference: str | None = None,
    channel: str | None = None,
    confidence: float = calling.DEFAULT_CONFIDENCE,
    progress: Progress = silent,
) -> calling.Calls:
    """Call the fingerprints of an array's unknown clones, by the thresholds that its controls set.

    Args:
        signals: A table of clones by probes, a table with a row for each spot, or GenePix results. Give several files
            as a list or as an archive.
        controls: The controls' matrix of 1, 0 and ?, such as a run's Fingerprints download.
        spots: A spot map, which says which clone is at each position: a table or a GenePix .gal. The signals then
            need only the position.
        reference: A probe that binds every clone. Each spot's signals are divided by its signal.
        channel: The channel that shows the probes, such as "635", if the files have several.
        confidence: How likely a call must be, from 0.5 to 0.9999. A less likely one is N.
        progress: Called with the name of a stage and the fraction of it that is done.

    Returns:
        The `fingerprints`, as a string of 1, 0 and N for each clone in the order of `probes`; the `suspect_controls`
        and `flagged_probes`, each with the reason; and a `verdict` and `warnings`.

    Raises:
        Error: If a file cannot be read, or the signals do not fit the controls or the map.

    Example:
        calls = clonetools.call(["P01.csv", "P02.csv"], "controls.csv", spots="membrane.gal")
        print(calls.verdict, calls.fingerprints["clone-17"])
    """
    with refusals():
        calling.check_confidence(confidence := real("confidence", confidence))
        reference = None if reference is None else text("reference", reference)
        expected = _fingerprints(controls, "controls", progress)
        spot_map = None
        if spots is not None:
            spot_map = read_file(read_spot_map, table_file(spots, "spots", missing=""), progress).spots
        tables = signals if isinstance(signals, list | tuple) else [signals]
        reading = read_files(
            read_signals,
            [table_file(table, "signals", missing="") for table in tables],
            progress,
            channel=str(channel or ""),
            controls=expected,
            reference=reference or "",
            spot_map=spot_map,
        )
        return calling.call(reading.signals, expected, reference, confidence, progress)


@overload
def cluster(
    fingerprints: Called | Sequence[Called],
    *,
    samples: None = None,
    known: Table | Matrix | None = None,
    progress: Progress = silent,
) -> clustering.Clusters: ...


@overload
def cluster(
    fingerprints: Called | Sequence[Called],
    *,
    samples: Table,
    known: Table | Matrix | None = None,
    progress: Progress = silent,
) -> studies.StudyResult: ...


def cluster(
    fingerprints: Called | Sequence[Called],
    *,
    samples: Table | None = None,
    known: Table | Matrix | None = None,
    progress: Progress = silent,
) -> clustering.Clusters:
    """Group the fingerprints that agree wherever both are known, into as few clusters as can be found.

    Args:
        fingerprints: What `call` returned, or a matrix of 1, 0 and N with a row for each clone. Give several arrays
            as a list. Their probes are matched by name.
        samples: A sample sheet, with the columns `clone` or `plate`, `sample`, and optionally `group` and more.
        known: A matrix of sequenced clones, such as `matrix` returns. Each cluster is named after the nearest of them.
            One that has an unknown clone's name is taken for that clone's sequence, and checked against its calls.
        progress: Called with the name of a stage and the fraction of it that is done.

    Returns:
        The `clusters`, largest first, each with its `clones`, `fingerprint` and `nearest` known clones; a lower bound
        on their number as `fewest_possible`; and a `verdict` and `warnings`. With a sample sheet, also the `samples`,
        each cluster's counts as `abundances`, the `unassigned` clones, and the check of the `sequences`.

    Raises:
        Error: If a table cannot be read, the tables do not share their probes, or two arrays share a clone's name.

    Example:
        result = clonetools.cluster([calls, "array-2.csv"], samples="samples.csv", known="known.csv")
        counts = {one.cluster: one.counts for one in result.abundances}
    """
    with refusals():
        arrays = _arrays(fingerprints if isinstance(fingerprints, list | tuple) else [fingerprints], progress)
        named = None if known is None else _fingerprints(known, "known clones", progress)
        if samples is None:
            return clustering.cluster(studies.join(arrays), named, progress)
        return studies.compare_samples(arrays, _sample_sheet(samples, progress), named, progress=progress)


def _sample_sheet(table: Any, progress: Progress) -> studies.SampleSheet:
    # A DataFrame's index may be its plates or its samples.
    if hasattr(table, "reset_index") and table.index.name not in (None, *table.columns):
        table = table.reset_index()
    return read_file(read_sample_sheet, table_file(table, "sample sheet", missing=""), progress).sheet


def _arrays(tables: Sequence[Any], progress: Progress) -> list[studies.CalledArray]:
    """Read each array, and name it after its file or else its place in the list."""
    if not tables:
        raise Error("The list of fingerprints is empty.")
    arrays = []
    for number, table in enumerate(tables, 1):
        source = file.source if (file := as_file(table)) else None
        name = printable(os.fsdecode(source)) if isinstance(source, str | os.PathLike) else f"array {number}"
        if isinstance(table, calling.Calls):
            arrays.append(studies.CalledArray(name, Fingerprints(table.probes, table.fingerprints)))
        else:
            arrays.append(studies.CalledArray(name, _fingerprints(table, "fingerprints", progress)))
    return arrays


def _fingerprints(given: Table | Matrix, name: str, progress: Progress) -> Fingerprints:
    table = matrix_of(given, name, progress)
    return Fingerprints.from_bits(table.clones, table.probes, table.binds, table.doubtful)
