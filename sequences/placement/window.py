"""The stretch of the gene that nearly all sequences cover, in which they can be compared whatever their ends."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sequences.matching import Bits, Ints
from sequences.placement.coverage import Coverage, Stretches
from sequences.placement.gene_map import WORD, Alignment, Pieces

# The window's ends are tried at so many of the sequences' starts, and as many of their ends.
_TRIED_ENDS = 200
# A window's worth is its length, times this power of the share of the sequences that cover it. With 3, a tenth of the
# sequences is given up only for more than a third more length.
_WEIGHT_OF_SEQUENCES = 3
_BATCH = 700


@dataclass(frozen=True)
class Window:
    """A stretch of the gene, by its first position and the one after its last."""

    coverage: Coverage
    start: int
    end: int
    # For each sequence: whether it covers all of the window.
    covered_by: Bits

    def split(self, sequences: Sequence[str], overlap: int) -> Iterator[tuple[str, str]]:
        """Yield each sequence's bases inside the window, and those outside it with `overlap` of the inner ones.

        A sequence that is not on the gene counts as inside.
        """
        for first in range(0, len(sequences), _BATCH):
            batch = sequences[first : first + _BATCH]
            starts, ends = self._bounds(self.coverage.gene_map.align(Pieces(batch)))
            for sequence, start, end in zip(batch, starts.tolist(), ends.tolist(), strict=True):
                before = sequence[: start + overlap] if start > 0 else ""
                after = sequence[max(end - overlap, 0) :] if end < len(sequence) else ""
                yield sequence[max(start, 0) : end], f"{before} {after}"

    def _bounds(self, alignment: Alignment) -> tuple[Ints, Ints]:
        """Return where the window starts and ends in each sequence, as its outermost anchors inside the window say."""
        pieces, signed = alignment.pieces, alignment.anchor + alignment.shift
        low, high = np.where(signed > 0, self.start, -self.end), np.where(signed > 0, self.end, -self.start)
        inside = np.flatnonzero((signed >= low) & (signed + WORD <= high))
        piece = pieces.piece_at(alignment.anchor[inside])
        rows, in_sequence = pieces.row[piece], alignment.anchor[inside] - pieces.start[piece] + pieces.offset[piece]
        first, last = np.diff(rows, prepend=-1) != 0, np.diff(rows, append=-1) != 0
        starts, ends = np.zeros(pieces.sequences, np.int64), np.full(pieces.sequences, np.iinfo(np.int32).max)
        starts[rows[first]] = (in_sequence - (signed - low)[inside])[first]
        ends[rows[last]] = (in_sequence + (high - signed)[inside])[last]
        return starts, ends


def common_window(coverage: Coverage, batches: Sequence[Stretches], wanted: Bits) -> Window | None:
    """Return the best window for the `wanted` sequences of these batches, or None if they all cover the same."""
    firsts = np.cumsum([0, *(len(batch.on_gene) for batch in batches)])
    row = np.concatenate([batch.row + first for batch, first in zip(batches, firsts, strict=False)])
    start, end = (np.concatenate([getattr(batch, side) for batch in batches])[wanted[row]] for side in ("start", "end"))
    row = row[wanted[row]]
    if not len(row) or (np.ptp(start) == np.ptp(end) == 0):
        return None
    shares = np.linspace(0, 1, _TRIED_ENDS)
    starts, ends = (np.unique(np.quantile(side, shares, method="nearest")) for side in (start, end))
    # How many stretches start at or before each tried start, and end at or after each tried end.
    covering = np.zeros((len(starts), len(ends)))
    np.add.at(covering, (np.searchsorted(starts, start), np.searchsorted(ends, end, side="right") - 1), 1)
    covering = covering.cumsum(axis=0)[:, ::-1].cumsum(axis=1)[:, ::-1]
    worth = covering**_WEIGHT_OF_SEQUENCES * (ends - starts[:, None])
    best_start, best_end = np.unravel_index(worth.argmax(), worth.shape)
    covered_by = np.zeros(len(wanted), dtype=bool)
    covered_by[row[(start <= starts[best_start]) & (end >= ends[best_end])]] = True
    return Window(coverage, int(starts[best_start]), int(ends[best_end]), covered_by)
