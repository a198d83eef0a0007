"""Decides how far a sequence surely covers the gene, by comparing its ends with the library's commonest bases.

Anchors alone cannot say. Beyond the outer ones there may be vector, or the poor end of a read. And a record that stops
inside a long insertion has anchors up to its end, if a relative with the same insertion taught them to the map.
"""

import numpy as np

from sequences.matching import Bits, Ints
from sequences.placement.gene_map import LAST_POSITION, WORD, Alignment

# Bases resemble the gene if no more than these few, and this share, differ from it. Unrelated bases differ in 3 of 4.
_FREE_DIFFERENCES, _DIFFERING_SHARE = 2, 0.25
# An anchor is typical if no more of its bases differ from the consensus. One unrelated word in 2,500 passes.
_TYPICAL_DIFFERENCES = 3
# A position is well known if it has this share of the votes of the best known one.
_WELL_KNOWN = 0.05
# So many of a segment's outer anchors are searched for a typical one. They span at least 320 bases.
_OUTER_ANCHORS = 80
_UNKNOWN = 5


class Consensus:
    """The commonest base at each position of the gene, among the anchors of an alignment."""

    def __init__(self, alignment: Alignment) -> None:
        counts, starts = np.zeros((LAST_POSITION + WORD, 4), dtype=np.int64), alignment.anchor + alignment.shift
        for base in range(WORD):
            signed, digits = starts + base, alignment.pieces.digits[alignment.anchor + base] & 3
            # Position p on the forward strand is -p - 1 on the reverse, where its base is the complement.
            votes = np.where(signed < 0, 4 * (-signed - 1) + 3 - digits, 4 * signed + digits)
            counts += np.bincount(votes, minlength=counts.size).reshape(-1, 4)
        totals = counts.sum(axis=1)
        self._bases = _on_both_strands(counts, totals > 0)
        self._well_known_bases = _on_both_strands(counts, totals > _WELL_KNOWN * totals.max())

    def covered(self, alignment: Alignment) -> tuple[Ints, Ints]:
        """Return where the stretch starts and ends that each segment surely covers of the gene.

        That is from one typical anchor to another, and on to either end if the bases there resemble the gene.
        """
        first = self._outermost_typical(alignment, alignment.first, 1)
        last = np.maximum(first, self._outermost_typical(alignment, alignment.last, -1))
        start, end = alignment.anchor[first], np.minimum(alignment.anchor[last] + WORD, alignment.end)
        to_start, to_end = (
            self._resemble(alignment, alignment.start, start),
            self._resemble(alignment, end, alignment.end),
        )
        one = np.where(to_start, alignment.start + alignment.shift[alignment.first], start + alignment.shift[first])
        other = np.where(to_end, alignment.end + alignment.shift[alignment.last], end + alignment.shift[last])
        return np.minimum(abs(one), abs(other)), np.maximum(abs(one), abs(other))

    def _outermost_typical(self, alignment: Alignment, outer: Ints, inwards: int) -> Ints:
        """Return each segment's first typical anchor from this end, or else the last one that was searched."""
        found = outer.copy()
        others = np.flatnonzero(~self._typical(alignment, outer))
        tried = outer[others, None] + inwards * np.arange(_OUTER_ANCHORS)
        tried = np.clip(tried, alignment.first[others, None], alignment.last[others, None])
        typical = self._typical(alignment, tried)
        typical[:, -1] = True
        found[others] = tried[np.arange(len(others)), typical.argmax(axis=1)]
        return found

    def _typical(self, alignment: Alignment, anchors: Ints) -> Bits:
        places = alignment.anchor[anchors][..., None] + np.arange(WORD)
        differ = alignment.pieces.digits[places] != self._well_known_bases[places + alignment.shift[anchors][..., None]]
        return np.asarray(differ.sum(axis=-1) <= _TYPICAL_DIFFERENCES)

    def _resemble(self, alignment: Alignment, starts: Ints, ends: Ints) -> Bits:
        """Return which of these parts of the text, one for each segment, are like the consensus."""
        lengths = np.maximum(ends - starts, 0)
        segment = np.arange(len(lengths)).repeat(lengths)
        places = np.arange(len(segment)) + (starts - np.cumsum(lengths) + lengths)[segment]
        positions = alignment.signed_positions(places, segment)
        differ = alignment.pieces.digits[places] != self._bases[positions]

        def few_differ(among: Bits) -> Bits:
            bases, differing = (np.bincount(segment, each, minlength=len(lengths)) for each in (among, among & differ))
            return differing <= _FREE_DIFFERENCES + _DIFFERING_SHARE * bases

        # Where few sequences reach, the consensus may be this one's own bases, which must not outweigh the rest.
        return few_differ(np.ones_like(differ)) & few_differ(self._well_known_bases[positions] != _UNKNOWN)


def _on_both_strands(counts: Ints, known: Bits) -> np.ndarray:
    """Return the commonest base at each known position, as a digit. A negative index reads the reverse strand."""
    bases, positions = np.full(4 * LAST_POSITION, _UNKNOWN, dtype=np.uint8), np.flatnonzero(known)
    bases[positions] = counts[positions].argmax(axis=1)
    bases[-positions - 1] = 3 - bases[positions]
    return bases
