"""Finds where sequences lie on a gene, from the 12-base words that they share with it.

A *piece* is a part of a sequence between unread gaps. An *anchor* is a word of a piece that the map knows, and that
its neighbours agree with. A *segment* is a run of anchors: a normal piece has one, and a chimera or a sequence with an
intron has several.

A position on the gene is *signed*: it is negative on the reverse strand. So on both strands it grows along the
sequence, and a segment's anchors share one *shift*, the signed position less the place in the text.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sequences.matching import Bits, Ints

WORD = 12
# Positions are 16-bit. The first sequence starts at ORIGIN, which leaves the gene room to grow both ways.
ORIGIN, LAST_POSITION = 11_000, 32_000
# A site gets a position if it is within this many bases of an anchor, which is a variable region's length.
_REACH = 100
# Only every fourth word is looked up, because four bases pack into a byte.
_STRIDE = 4
# Related rRNA genes differ by insertions of up to this many bases. A larger jump starts a new segment.
_LARGEST_INDEL = 60
# Chance gives single hits, and a short repeat a few in a row. Each pass drops the runs with fewer hits than this, so
# that the true runs on either side of them join.
_FEWEST_HITS = (2, 4, 7)
# Ns at an end were not read, and nor was a run of ten or more. Fewer are ambiguous bases.
# `blank_unread` leaves spaces in their place.
_UNREAD = re.compile("^N+|N{10,}|N+$| +")
_DIGITS = bytes("ACGT".index(chr(byte)) if chr(byte) in "ACGT" else 4 for byte in range(256))


def has_unread_bases(sequence: str) -> bool:
    """Return whether `_UNREAD` matches. On a whole library this is many times as fast as the pattern."""
    return " " in sequence or ("N" in sequence and ("N" in (sequence[0], sequence[-1]) or "N" * 10 in sequence))


def blank_unread(sequence: str) -> str:
    """Return the sequence with a space for each unread base. As Ns those fit every probe, and as spaces none."""
    return _UNREAD.sub(lambda gap: " " * len(gap[0]), sequence) if has_unread_bases(sequence) else sequence


class Pieces:
    """The read parts of some sequences, joined into one text so that NumPy can work on all of them at once."""

    def __init__(self, sequences: Sequence[str]) -> None:
        texts, rows, offsets = [], [], []
        for row, sequence in enumerate(sequences):
            start = 0
            for gap in _UNREAD.finditer(sequence) if has_unread_bases(sequence) else ():
                texts.append(sequence[start : gap.start()])
                rows.append(row)
                offsets.append(start)
                start = gap.end()
            texts.append(sequence[start:])
            rows.append(row)
            offsets.append(start)
        self.sequences = len(sequences)
        # For each piece: its sequence, its start in that sequence, and its start and end in the text.
        self.row, self.offset = np.array(rows, dtype=np.int64), np.array(offsets, dtype=np.int64)
        lengths = np.fromiter(map(len, texts), np.int64, len(texts))
        widths = (lengths // _STRIDE + 1) * _STRIDE + WORD
        self.start = np.cumsum(widths) - widths
        self.end = self.start + lengths
        padded = "".join([text.ljust(width) for text, width in zip(texts, widths.tolist(), strict=True)])
        # 0 to 3 for A, C, G and T, and 4 for anything else.
        self.digits = np.frombuffer(padded.encode("ascii").translate(_DIGITS), np.uint8)

    def bases(self) -> Ints:
        """Return how many bases of each sequence were read."""
        return np.bincount(self.row, self.end - self.start, minlength=self.sequences).astype(np.int64)

    def piece_at(self, places: Ints) -> Ints:
        """Return the piece that holds each of these places in the text."""
        return np.searchsorted(self.start, places, side="right") - 1

    def in_text(self, rows: Ints, starts: Ints) -> Ints:
        """Return the place in the text of base `starts[i]` of sequence `rows[i]`, which must have been read."""
        piece = np.searchsorted((self.row << 32) + self.offset, (rows << 32) + starts, side="right") - 1
        return self.start[piece] + starts - self.offset[piece]

    def every_fourth_word(self) -> NDArray[np.uint32]:
        """Return the words as numbers. An ambiguous base counts as A, which can only make a word go unrecognized."""
        # The product moves four 2-bit digits into the top byte.
        packed = ((self.digits.view("<u4") & np.uint32(0x03030303)) * np.uint32(0x40100401)) >> np.uint32(24)
        return (packed[:-2] << np.uint32(16)) | (packed[1:-1] << np.uint32(8)) | packed[2:]


@dataclass(frozen=True)
class Alignment:
    """The anchors and the segments of some pieces, each in the order of the text."""

    pieces: Pieces
    # For each anchor: its place in the text, and its shift.
    anchor: Ints
    shift: Ints
    # For each segment: its piece, its first and last anchor, and the part of the text that it accounts for.
    piece: Ints
    first: Ints
    last: Ints
    start: Ints
    end: Ints

    @property
    def row(self) -> Ints:
        """Each segment's sequence."""
        return self.pieces.row[self.piece]

    def segment_at(self, places: Ints) -> Ints:
        """Return the segment that accounts for each of these places in the text, or -1 where none does."""
        segment = np.searchsorted(self.start, places, side="right") - 1
        return np.where((segment >= 0) & (places < np.append(self.end, 0)[segment]), segment, -1)

    def signed_positions(self, places: Ints, segments: Ints) -> Ints:
        """Return the signed position of each place in the text, judged by the nearest anchor of its segment."""
        after = np.clip(np.searchsorted(self.anchor, places), self.first[segments], self.last[segments])
        before = np.maximum(after - 1, self.first[segments])
        nearest = np.where(places - self.anchor[before] <= self.anchor[after] - places, before, after)
        return places + self.shift[nearest]


class GeneMap:
    """The signed position of each word that is known to be part of a gene."""

    def __init__(self) -> None:
        self.positions = np.zeros(4**WORD, dtype=np.int16)

    def align(self, pieces: Pieces) -> Alignment:
        """Find the anchors and the segments of these pieces."""
        found = self.positions[pieces.every_fourth_word()]
        # In a run of one or two bases every word is the same, and says nothing about a position.
        hits = np.flatnonzero((found[:-1] != 0) & (found[:-1] != found[1:]))
        anchor = hits * _STRIDE
        shift = found[hits] - anchor
        keep = _in_long_runs(anchor, shift, pieces)
        anchor, shift = anchor[keep], shift[keep]
        first, last = _runs(anchor, shift, pieces)

        piece = pieces.piece_at(anchor[first])
        start = np.maximum(anchor[first] - _REACH, pieces.start[piece])
        end = np.minimum(anchor[last] + WORD + _REACH, pieces.end[piece])
        # Two segments of one piece share the bases between them.
        between = (anchor[last[:-1]] + WORD + anchor[first[1:]]) // 2
        neighbours = piece[:-1] == piece[1:]
        end[:-1] = np.where(neighbours, np.minimum(end[:-1], between), end[:-1])
        start[1:] = np.where(neighbours, np.maximum(start[1:], between), start[1:])
        return Alignment(pieces, anchor, shift, piece, first, last, start, end)


def _runs(anchor: Ints, shift: Ints, pieces: Pieces) -> tuple[Ints, Ints]:
    """Return the first and the last hit of each run of hits that lie in one piece and agree on their shift."""
    starts_run = np.ones(len(anchor) + 1, dtype=bool)
    starts_run[1:-1] = np.abs(np.diff(shift)) > _LARGEST_INDEL
    starts_run[np.searchsorted(anchor, pieces.start)] = True
    bounds = np.flatnonzero(starts_run)
    return bounds[:-1], bounds[1:] - 1


def _in_long_runs(anchor: Ints, shift: Ints, pieces: Pieces) -> Bits:
    """Return which hits are anchors. After the first step this works on whole runs, which are far fewer."""
    first, last = _runs(anchor, shift, pieces)
    hits, piece = last - first + 1, pieces.piece_at(anchor[first])
    kept, hits_when_joined = np.arange(len(first)), hits
    for fewest in _FEWEST_HITS:
        kept = kept[hits_when_joined >= fewest]
        apart = np.ones(len(kept), dtype=bool)
        apart[1:] = np.abs(shift[first[kept[1:]]] - shift[last[kept[:-1]]]) > _LARGEST_INDEL
        apart[1:] |= piece[kept[1:]] != piece[kept[:-1]]
        joined = np.cumsum(apart) - 1
        hits_when_joined = np.bincount(joined, hits[kept]).astype(np.int64)[joined]
    is_kept = np.zeros(len(first), dtype=bool)
    is_kept[kept] = True
    return np.repeat(is_kept, hits)
