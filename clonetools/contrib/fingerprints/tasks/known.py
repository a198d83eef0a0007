"""The fingerprints that clones of known sequence should have, with a run's probes."""

from clonetools.contrib.fingerprints.tables import Fingerprints
from labkit.progress import Progress, silent
from labkit.transactions import consistent_read
from selection.models import Run
from selection.regrading import expected_fingerprints_today
from sequences.doubt import doubtful_pairs, match_library
from sequences.models import Library


def controls_of(run: Run) -> Fingerprints:
    """Return the expected fingerprints of the run's controls."""
    return Fingerprints([probe["name"] for probe in run.probes], expected_fingerprints_today(run))


def fingerprints_of(library: Library, run: Run, progress: Progress = silent) -> tuple[Fingerprints, int]:
    """Return the fingerprints of the library's clones as they are now, and its revision.

    The probes are as they were on the array.
    """
    names, sequences = ([probe[key] for probe in run.probes] for key in ("name", "sequence"))
    with consistent_read():
        library = Library.objects.get(pk=library.pk)
        clones = list(library.clones.values_list("name", flat=True))
        matrix = match_library(library.coverage(), library.sequences(), sequences, run.near, progress).matrix
    return Fingerprints.from_bits(clones, names, matrix.binds, doubtful_pairs(matrix, near=run.near)), library.revision
