"""What a probe binds in a stored library, and where the probes bind in a stored clone."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from django.db import transaction

from sequences.doubt import doubtful_pairs, match_library
from sequences.models import Clone, Library, Probe, ProbeSet
from sequences.placement import CoverageProfile, coverage_profile
from sequences.placement.gene_map import blank_unread
from sequences.sites import Site, sites


@dataclass(frozen=True)
class BindingCounts:
    """How many of a library's clones bind one probe."""

    clones: int
    binding: int
    # No site, but one could lie in bases that are ambiguous or were not read.
    doubtful: int
    non_binding: int


@dataclass(frozen=True)
class ProbeSites:
    """One probe's sites in one clone."""

    probe: int
    name: str
    # "binds", "doubtful" or "does not bind".
    verdict: str
    sites: list[Site]


def binding_counts(probe: Probe, library: Library) -> BindingCounts:
    return _binding_counts(probe.sequence, *library.cache_key)


@lru_cache(maxsize=1000)
@transaction.atomic
def _binding_counts(probe: str, library: Library, revision: int, created_at: datetime) -> BindingCounts:
    matrix = match_library(library.cached_coverage(), library.sequences(), [probe]).matrix
    clones, binding, doubtful = len(matrix.binds), int(matrix.binds.sum()), int(doubtful_pairs(matrix).sum())
    return BindingCounts(clones, binding, doubtful, clones - binding - doubtful)


def profile_of(library: Library, probe_set: ProbeSet | None = None) -> CoverageProfile:
    """Return how the library covers its gene, with the places of the probes that are in use."""
    probes = dict(probe_set.in_use().values_list("name", "sequence")) if probe_set else {}
    return coverage_profile(library.cached_coverage(), probes)


def is_partial(clone: Clone) -> bool:
    """Return whether the clone's sequence is much shorter than a whole insert of its library."""
    return not clone.complete and len(clone.sequence) < clone.library.cached_coverage().inserts.threshold


def sites_in(clone: Clone, probe_set: ProbeSet) -> list[ProbeSites]:
    """Return the sites of the probes in use. A near match is one end base from a site, and leaves the verdict alone."""
    probes = list(probe_set.in_use())
    sequences = [probe.sequence for probe in probes]
    matrix = match_library(clone.library.cached_coverage(), [(clone.sequence, clone.complete)], sequences).matrix
    # A run of unread Ns would otherwise be listed as an ambiguous site of every probe.
    found = sites(blank_unread(clone.sequence), sequences)
    return [
        ProbeSites(probe.pk, probe.name, "binds" if binds else "doubtful" if doubtful else "does not bind", own)
        for probe, own, binds, doubtful in zip(probes, found, matrix.binds[0], doubtful_pairs(matrix)[0], strict=True)
    ]
