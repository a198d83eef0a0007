"""The fingerprints that clones of known sequence should have, with a run's probes."""

from itertools import islice

from clonetools.contrib.fingerprints.tables import Fingerprints
from labkit.progress import Progress, silent
from labkit.transactions import consistent_read
from selection.models import Run
from selection.results import expected_fingerprints
from sequences.doubt import doubtful_pairs
from sequences.matching import match
from sequences.models import Library

_BATCH = 2000


def controls_of(run: Run) -> Fingerprints:
    return Fingerprints([probe["name"] for probe in run.probes], expected_fingerprints(run))


def fingerprints_of(library: Library, run: Run, progress: Progress = silent) -> tuple[Fingerprints, int]:
    """Of its clones as they are now, with its revision. The probes are as they were on the array."""
    names, sequences = ([probe[key] for probe in run.probes] for key in ("name", "sequence"))
    known: dict[str, str] = {}
    with consistent_read():
        library = Library.objects.get(pk=library.pk)
        partial, rows = library.inserts().partial, library.clones.values_list("name", "sequence").iterator(_BATCH)
        while batch := dict(islice(rows, _BATCH)):
            progress("Matching probes to the known clones", len(known) / len(partial))
            matrix = match(list(batch.values()), sequences, near=run.near)
            doubtful = doubtful_pairs(matrix, partial[len(known) : len(known) + len(batch)], run.near)
            known |= Fingerprints.from_bits(list(batch), names, matrix.binds, doubtful).clones
    return Fingerprints(names, known), library.revision
