"""Where on the gene each probe binds, and so which sequences may hide a site in what they do not cover."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sequences.matching import Bits, Ints, find_sites
from sequences.placement.coverage import Coverage, Stretches

# A miss is doubtful if more than this share of the clones has a site in what the sequence does not cover.
MOST_RISK = 0.005
# A stretch that few sequences cover may hold a place that none of them shows. This is the share of the clones that a
# probe is assumed to bind in a whole gene's length that nobody has read. Each sequence without a site lowers it.
_UNSEEN_SHARE = 0.125
# Where the rest of the gene is unread, a probe that binds fewer of the sequences probably has its place there.
_RARE = 0.05
# Sites that are no further apart than this are one place.
_ONE_PLACE = 25
# The share of the gene that is "near" each of its ends.
_END = 0.15


@dataclass(frozen=True)
class Place:
    """A stretch of the gene in which a probe's sites occur. The gene's first base is 1."""

    start: int
    end: int
    # Of the sequences that cover it, the share that has a site there.
    share: float


class ProbePlaces:
    """For each probe and position, the share of the sequences covering it in which a site starts there."""

    def __init__(self, coverage: Coverage, probes: Sequence[str]) -> None:
        self._coverage = coverage
        self._lengths = [len(probe) for probe in probes]
        if coverage.why_unplaced:
            return
        covered = np.flatnonzero(coverage.depth)
        # The arrays have only the positions that some sequence covers, from this one on.
        self._first = int(covered[0])
        self._depth = coverage.depth[self._first : covered[-1] + 1]
        found = find_sites(coverage.sample, probes)
        self._shares = [self._shares_of(*sites, len(probe)) for probe, sites in zip(probes, found, strict=True)]
        self._unseen = np.zeros(len(self._depth))
        gene = slice(max(coverage.start - self._first, 0), coverage.end - self._first)
        self._unseen[gene] = _UNSEEN_SHARE / coverage.length / (self._depth[gene] + 1)
        self._elsewhere = [coverage.goes_on_unread and shares.sum() < _RARE for shares in self._shares]

    def _shares_of(self, rows: Ints, starts: Ints, length: int) -> NDArray[np.float64]:
        """Return, for each position, the share of the sequences covering it in which one of these sites starts."""
        coverage, alignment = self._coverage, self._coverage.alignment
        placed = coverage.stretches.on_gene[rows]
        in_text = alignment.pieces.in_text(rows[placed], starts[placed])
        segments = alignment.segment_at(in_text)
        signed = alignment.signed_positions(in_text[segments >= 0], segments[segments >= 0])
        positions = np.where(signed < 0, -signed - length, signed)
        # A stray site in vector or spacer says nothing about the other clones, unless the probe binds mainly there.
        inside = (positions + length // 2 >= coverage.start) & (positions + length // 2 < coverage.end)
        if 2 * inside.sum() > len(positions):
            positions = positions[inside]
        size = len(self._depth)
        sites = np.bincount(np.clip(positions - self._first, 0, size - 1), minlength=size)
        covering = np.minimum(self._depth, self._depth[np.minimum(np.arange(size) + length - 1, size - 1)])
        return sites / np.maximum(covering, np.maximum(sites, 1))

    def unread(self, stretches: Stretches) -> Bits:
        """Return, for each placed sequence and each probe, whether the probe may bind where it was not read."""
        unread = np.zeros((len(stretches.on_gene), len(self._lengths)), dtype=bool)
        if not len(stretches.row):
            return unread
        size = len(self._depth)
        start, end = np.clip(stretches.start - self._first, 0, size), stretches.end - self._first
        for column, (shares, length) in enumerate(zip(self._shares, self._lengths, strict=True)):
            risk_before = np.append(0, np.cumsum(shares + self._unseen))
            ruled_out = risk_before[np.clip(end - length + 1, start, size)] - risk_before[start]
            risk = risk_before[-1] - np.bincount(stretches.row, ruled_out, minlength=len(unread))
            unread[:, column] = stretches.on_gene & ((risk > MOST_RISK) | self._elsewhere[column])
        return unread

    def places(self, column: int) -> list[Place]:
        """Return a probe's places, from 5' to 3'. Those that bind too few sequences to matter are left out."""
        if self._coverage.why_unplaced:
            return []
        shares, offset = self._shares[column], self._first - self._coverage.start
        sites = np.flatnonzero(shares)
        groups = np.split(sites, np.flatnonzero(np.diff(sites) > _ONE_PLACE) + 1)
        return [
            Place(
                int(group[0]) + offset + 1, int(group[-1]) + offset + self._lengths[column], min(1.0, round(share, 3))
            )
            for group in groups
            if (share := float(shares[group].sum())) > MOST_RISK
        ]

    def region(self, column: int) -> str:
        """Return where the place lies that leaves the most doubt: "5' end", "3' end" or "middle". Empty if unknown."""
        coverage = self._coverage
        if not (places := self.places(column)) or self._elsewhere[column]:
            return ""

        def doubt(place: Place) -> float:
            depth = coverage.depth[coverage.start + place.start - 1 : coverage.start + place.end].min()
            return place.share * (1 + coverage.stretches.on_gene.sum() - depth)

        worst = max(places, key=doubt)
        along = (worst.start + worst.end) / 2 / coverage.length
        return "5' end" if along < _END else "3' end" if along > 1 - _END else "middle"
