"""A library's coverage of its gene, and its probes' places, as plain data for a picture."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sequences.matching import match
from sequences.placement.coverage import Coverage
from sequences.placement.places import Place, ProbePlaces

_STEP = 5


@dataclass(frozen=True)
class ProbeOnGene:
    name: str
    places: list[Place]
    # The placed sequences that have a site, or cover all of those places. A verdict counts the same ones.
    reach: int


@dataclass(frozen=True)
class CoverageProfile:
    """The counts are of the sample that the gene was learned from, which is all of a small library."""

    summary: str
    sampled: int
    placed: int
    # 0 if the sequences could not be placed on a gene.
    gene_length: int
    # How many sequences cover every `step`-th base, from the first.
    depth: list[int]
    step: int
    probes: list[ProbeOnGene]


def coverage_profile(coverage: Coverage, probes: Mapping[str, str]) -> CoverageProfile:
    """Return the profile, with the places of these probes, which are sequences by name."""
    sampled = len(coverage.sample)
    if coverage.why_unplaced:
        return CoverageProfile(coverage.describe(np.zeros(sampled, dtype=bool)), sampled, 0, 0, [], _STEP, [])
    on_gene, places = coverage.stretches.on_gene, ProbePlaces(coverage, list(probes.values()))
    placed, summary = int(on_gene.sum()), coverage.describe(on_gene)
    if sampled < len(coverage.inserts.partial):
        summary = f"This is a sample of the library. {summary}"
    unread = places.unread(coverage.stretches) & ~match(coverage.sample, list(probes.values())).binds
    reach = (placed - unread.sum(axis=0)).tolist()
    found = [ProbeOnGene(name, places.places(column), reach[column]) for column, name in enumerate(probes)]
    depth = coverage.depth[coverage.start : coverage.end : _STEP].tolist()
    return CoverageProfile(summary, sampled, placed, coverage.length, depth, _STEP, found)
