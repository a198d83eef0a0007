"""From signals to fingerprints, and from fingerprints to clusters."""

from collections.abc import Sequence

from clonetools.contrib.fingerprints import calling, clustering
from clonetools.contrib.fingerprints.readers import read_signals
from clonetools.contrib.fingerprints.tables import Fingerprints
from clonetools.interface.arguments import real, text
from clonetools.interface.files import File, Openable, read_files
from clonetools.interface.messages import refusals
from clonetools.interface.pairs import Matrix, Table, matrix_of, table_file
from labkit.progress import Progress, silent


def call(
    signals: Table | Sequence[Openable | File],
    controls: Table | Matrix,
    *,
    reference: str | None = None,
    channel: str | None = None,
    confidence: float = calling.DEFAULT_CONFIDENCE,
    progress: Progress = silent,
) -> calling.Calls:
    """Call each sample's fingerprint, by the thresholds that the controls set.

    `signals` is a table of clones × probes, a long table, or GenePix results: a list of files, or an archive.
    `controls` is the controls' matrix of 1, 0 and ?. Signals are divided by those of the `reference` probe. `channel`
    picks one of GenePix's two. A call is N below the `confidence`.
    """
    with refusals():
        calling.check_confidence(confidence := real("confidence", confidence))
        expected = _fingerprints(controls, "controls", progress)
        tables = signals if isinstance(signals, list | tuple) else [signals]
        files = [table_file(table, "signals", missing="") for table in tables]
        reading = read_files(read_signals, files, progress, channel=str(channel or ""), controls=expected.clones)
        reference = None if reference is None else text("reference", reference)
        return calling.call(reading.signals, expected, reference, confidence, progress)


def cluster(
    fingerprints: Table | Matrix | calling.Calls, *, known: Table | Matrix | None = None, progress: Progress = silent
) -> clustering.Clusters:
    """Group the fingerprints that agree wherever both are known, into as few clusters as can be found.

    Args:
        fingerprints: What `call` returned, or a matrix of 1, 0 and N with a row for each clone.
        known: A matrix of sequenced clones, such as `matrix` returns. Each cluster is named after the nearest of them.
        progress: Called with the name of a stage and the fraction of it that is done.

    Returns:
        The `clusters`, largest first, each with its `clones`, `fingerprint` and `nearest` known clones; a lower bound
        on their number as `fewest_possible`; and a `verdict` and `warnings`.

    Raises:
        Error: If a table cannot be read, or the two do not share their probes.

    Example:
        result = clonetools.cluster(calls, known=clonetools.matrix("library.fasta", "probes.csv"))
        sizes = {cluster.id: len(cluster.clones) for cluster in result.clusters}
    """
    with refusals():
        if isinstance(fingerprints, calling.Calls):
            samples = Fingerprints(fingerprints.probes, fingerprints.fingerprints)
        else:
            samples = _fingerprints(fingerprints, "fingerprints", progress)
        named = None if known is None else _fingerprints(known, "known clones", progress)
        return clustering.cluster(samples, named, progress)


def _fingerprints(given: Table | Matrix, name: str, progress: Progress) -> Fingerprints:
    table = matrix_of(given, name, progress)
    return Fingerprints.from_bits(table.clones, table.probes, table.binds, table.doubtful)
