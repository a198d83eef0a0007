"""Checks the sequences that are in a library today against the calls. They come back weeks after the calling."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from clonetools.contrib.fingerprints.clustering import Cluster
from clonetools.contrib.fingerprints.clustering.sequencing import SequenceCheck, check_sequences, clone_to_sequence
from clonetools.contrib.fingerprints.models import Analysis, Study
from clonetools.contrib.fingerprints.tables import Fingerprints, places
from labkit.transactions import consistent_read
from selection.models import Run
from sequences.doubt import doubtful_pairs, match_library
from sequences.models import Library


@dataclass(frozen=True)
class ReturnedSequences:
    check: SequenceCheck
    # The sequenced members of each cluster that has any, by its number.
    members: dict[int, list[str]]


def returned_sequences(study: Study) -> ReturnedSequences:
    """Check each of the study's clones that is in its library against its called fingerprint."""
    study.stored_summary()
    return _checked(study.pk, study.finished_at, study.library.revision)


# The other arguments only tell this state of the library and this study from any other, also across a restore.
@lru_cache(maxsize=20)
def _checked(pk: int, *_: object) -> ReturnedSequences:
    with consistent_read():
        study = Study.objects.light().get(pk=pk)
        if study.library.revision == study.library_revision:
            sequenced = study.clusters.exclude(sequenced=[]).values_list("number", "sequenced")
            return ReturnedSequences(SequenceCheck.from_json(study.sequences or {}), dict(sequenced))
        called, run = study.called_fingerprints(), study.used_analyses().only("run", "experiment")[0].run
        names = dict(study.library.clones.values_list("pk", "name"))
        rows = places(list(names.values()), list(called.clones))
        returned = {pk: names[pk] for pk, row in zip(names, rows, strict=True) if row >= 0}
        check = check_sequences(called, _expected_fingerprints(study.library, returned, run))
    clusters = study.clusters.values_list("number", "clones") if check.agreeing else ()
    members = ((number, check.sequenced_among(clones)) for number, clones in clusters)
    return ReturnedSequences(check, {number: names for number, names in members if names})


def next_to_sequence(analysis: Analysis, clusters: Sequence[Cluster]) -> list[tuple[list[str], str]]:
    """Return each of these clusters' sequenced members as the library is today, and the clone to sequence if none."""
    library, members = analysis.library or analysis.run.library, [name for one in clusters for name in one.clones]
    names = dict(library.clones.filter(name__in=members).values_list("pk", "name"))
    if not names and all(one.to_sequence for one in clusters):
        return [([], one.to_sequence) for one in clusters]
    calls = analysis.stored_calls(with_fingerprints=True)
    called = Fingerprints(calls.probes, calls.fingerprints)
    check = check_sequences(called, _expected_fingerprints(library, names, analysis.run))
    return [
        (check.sequenced_among(one.clones), clone_to_sequence(one.clones, set(one.ambiguous), called, check))
        for one in clusters
    ]


def _expected_fingerprints(library: Library, names: Mapping[int, str], run: Run) -> Fingerprints:
    """Match only these clones, by their ids, since a page is waiting. What a sequence does not cover is doubtful."""
    probes = {probe["name"]: probe["sequence"] for probe in run.probes}
    if not (rows := list(library.clones.filter(pk__in=names).values_list("pk", "sequence", "complete"))):
        return Fingerprints(list(probes), {})
    matrix = match_library(library.cached_coverage(), (row[1:] for row in rows), list(probes.values()), run.near).matrix
    doubtful = doubtful_pairs(matrix, near=run.near)
    return Fingerprints.from_bits([names[row[0]] for row in rows], list(probes), matrix.binds, doubtful)
