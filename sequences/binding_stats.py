"""What a probe binds in a library, and where the probes bind in a clone."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import islice

from django.db import transaction

from sequences.doubt import doubtful_pairs
from sequences.matching import match
from sequences.models import Clone, Library, Probe, ProbeSet
from sequences.sites import Site, sites

_BATCH = 2000


@dataclass(frozen=True)
class Share:
    clones: int
    binding: int
    # No site, but the clone is a partial read, or has ambiguous bases that could make one.
    doubtful: int
    non_binding: int


@dataclass(frozen=True)
class ProbeSites:
    probe: int
    name: str
    # "binds", "doubtful" or "does not bind".
    verdict: str
    sites: list[Site]


def share(probe: Probe, library: Library) -> Share:
    return _share(probe.sequence, library, library.revision, library.created_at)


@lru_cache(maxsize=1000)
@transaction.atomic
def _share(probe: str, library: Library, revision: int, created_at: datetime) -> Share:
    threshold, clones, binding, doubtful = _threshold(library, revision, created_at), 0, 0, 0
    rows = library.clones.order_by().values_list("sequence", "complete").iterator(_BATCH)
    while batch := list(islice(rows, _BATCH)):
        matrix = match([sequence for sequence, _ in batch], [probe])
        partial = [len(sequence) < threshold and not complete for sequence, complete in batch]
        clones, binding = clones + len(batch), binding + int(matrix.binds.sum())
        doubtful += int(doubtful_pairs(matrix, partial).sum())
    return Share(clones, binding, doubtful, clones - binding - doubtful)


def is_partial(clone: Clone) -> bool:
    library = clone.library
    return not clone.complete and len(clone.sequence) < _threshold(library, library.revision, library.created_at)


@lru_cache(maxsize=1000)
def _threshold(library: Library, revision: int, created_at: datetime) -> int:
    """The last two tell one state of a library from every other, also across a restore."""
    return library.inserts().threshold


def sites_in(clone: Clone, probe_set: ProbeSet) -> list[ProbeSites]:
    """Of the probes in use. A near match is one end base from a site, and leaves the verdict alone."""
    probes, partial, found = list(probe_set.in_use()), is_partial(clone), []
    for probe, own in zip(probes, sites(clone.sequence, [probe.sequence for probe in probes]), strict=True):
        kinds = {site.kind for site in own}
        verdict = "binds" if "sure" in kinds else "doubtful" if partial or "ambiguous" in kinds else "does not bind"
        found.append(ProbeSites(probe.pk, probe.name, verdict, own))
    return found
