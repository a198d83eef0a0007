"""Where the probes' sites lie in one clone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sequences.alphabet import BASES, reverse_complement

_MASKS = np.zeros(256, dtype=np.uint8)
_MASKS[[ord(code) for code in BASES]] = [sum(1 << "ACGT".index(base) for base in bases) for bases in BASES.values()]


@dataclass(frozen=True)
class Site:
    # Its first and last base in the clone as written, counted from 1.
    start: int
    end: int
    # "+" if the clone holds the probe, "-" if it holds the reverse complement.
    strand: str
    # "sure", "ambiguous" or "near".
    kind: str


def sites(clone: str, probes: Sequence[str], near: str | None = "end", most: int = 50) -> list[list[Site]]:
    """Each probe's sites, from left to right.

    A run of N fits everywhere, so overlapping ambiguous sites are given as one stretch. Only the
    first `most` sites of each kind and strand are given.
    """
    masks = _MASKS[np.frombuffer(clone.encode("ascii"), dtype=np.uint8)]
    certain = np.where(masks & (masks - 1), 0, masks)
    found = []
    for probe in probes:
        # A probe that is its own reverse complement has each site once.
        strands = {reverse_complement(probe): "-", probe: "+"} if len(probe) <= len(clone) else {}
        own = [
            Site(start + 1, last + len(probe), sign, kind)
            for strand, sign in strands.items()
            for kind, starts, lasts in _starts(masks, certain, strand, near)
            for start, last in zip(starts[:most].tolist(), lasts[:most].tolist(), strict=True)
        ]
        found.append(sorted(own, key=lambda site: (site.start, site.strand)))
    return found


def _starts(
    masks: np.ndarray, certain: np.ndarray, strand: str, near: str | None
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """For each kind, where each stretch's first and last site start."""
    places = len(masks) - len(strand) + 1
    possible, fits, loose = np.ones(places, dtype=bool), np.zeros(places, dtype=np.int32), np.zeros(places, dtype=bool)
    for at, code in enumerate(strand):
        wanted = _MASKS[ord(code)]
        possible &= masks[at : at + places] & wanted > 0
        fit = certain[at : at + places] & wanted > 0
        fits += fit
        if near == "any" or (near == "end" and at in (0, len(strand) - 1)):
            loose |= ~fit
    sure = np.flatnonzero(fits == len(strand))
    yield "sure", sure, sure
    ambiguous = np.flatnonzero(possible & (fits < len(strand)))
    apart = np.diff(ambiguous, prepend=-len(strand)) >= len(strand)
    yield "ambiguous", ambiguous[apart], ambiguous[np.roll(apart, -1)]
    close = np.flatnonzero(loose & ~possible & (fits == len(strand) - 1))
    yield "near", close, close
