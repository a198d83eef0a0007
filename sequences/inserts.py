"""Which sequences cover only a part of their clone's insert, judged by their lengths alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labkit.wording import count
from sequences.matching import Bits

Lengths = NDArray[np.int64]

# The longest that one Sanger read gets.
_ONE_READ = 1100
# What a poor read covers, and a good one.
_POOR_READ, _GOOD_READ = 500, 900
# Among reads, this share of long sequences that are alike is enough to show the insert.
_FEW_WHOLE = 0.02
# Whole inserts of one gene lie this close to each other.
_ALIKE = 0.9
# Even where lengths vary by nature, a sequence below this share of a whole insert is partial.
_LEAST_SHARE = 2 / 3


@dataclass(frozen=True)
class Inserts:
    # Of a whole insert, in bases. 0 if there is nothing to infer it from.
    length: int
    stated: bool
    # A shorter sequence is partial, unless it was declared complete. 0 if all were.
    threshold: int
    partial: Bits
    summary: str

    @property
    def needs_telling(self) -> bool:
        """Some clones are partial, or all may be: nobody has said what these read-sized sequences are."""
        unsaid = self.threshold > 0 and not self.stated
        return bool(self.partial.any()) or (unsaid and _POOR_READ <= self.length <= _ONE_READ)


def judge_lengths(
    lengths: Sequence[int] | Lengths,
    stated: int | None = None,
    complete: bool = False,
    whole: Sequence[bool] | Bits | None = None,
) -> Inserts:
    """`stated` is a whole insert's length. `complete` declares every clone whole, and `whole` some."""
    if stated is not None and stated < 1:
        raise ValueError(f"The insert length must be at least 1, not {stated}.")
    bases = np.asarray(lengths, dtype=np.int64)
    if not len(bases):
        return Inserts(stated or 0, bool(stated), 0, np.zeros(0, dtype=bool), "There are no sequences yet.")
    length, margin = (stated, stated * (1 - _ALIKE)) if stated else _infer(np.sort(bases))
    threshold = 0 if complete else _threshold(length, margin)
    partial = bases < threshold
    if whole is not None:
        partial &= ~np.asarray(whole, dtype=bool)
    if complete:
        summary = "Every sequence is taken for a whole insert, as stated."
    else:
        summary = _summary(bases, length, bool(stated), threshold, int(partial.sum()))
    return Inserts(length, bool(stated), threshold, partial, summary)


def _infer(ascending: Lengths) -> tuple[int, float]:
    """The length of a whole insert, and how far below it a whole one may lie."""
    # So many of the longest may be chimeras or whole operons.
    strays = max(len(ascending) // 10, len(ascending) >= 5)
    assembled = ascending[ascending > _ONE_READ]
    if len(assembled) > strays:
        return _peak(_alike(ascending, _upper_quartile(assembled)))
    alike = _alike(ascending, ascending[-1 - strays])
    length, margin = _peak(alike)
    if length > _GOOD_READ:
        return length, margin
    # With no gap below the longer ones, the lengths are those of reads, or vary by nature.
    if 2 * np.count_nonzero((ascending >= length * _LEAST_SHARE) & (ascending < length * _ALIKE)) >= len(alike):
        whole = _alike(assembled, _upper_quartile(assembled)) if len(assembled) else assembled
        if len(whole) >= max(3, len(ascending) * _FEW_WHOLE, len(assembled) / 2):
            return _peak(whole)
        length = round(_quantile(ascending[ascending >= length / 2], 0.5))
    # One read covers such an insert, so a sequence that is a little shorter is more likely whole.
    return length, length


def _upper_quartile(ascending: Lengths) -> int:
    return int(ascending[-1 - max(len(ascending) // 4, len(ascending) >= 3)])


def _alike(lengths: Lengths, length: int) -> Lengths:
    return lengths[(lengths >= length * _ALIKE) & (lengths <= length / _ALIKE)]


def _peak(alike: Lengths) -> tuple[int, float]:
    # Partial reads blur the lower half, so the upper half gives the spread: this is four deviations.
    middle, upper = _quantile(alike, 0.5), _quantile(alike, 0.75)
    return round(middle), max(6 * (upper - middle), 0.05 * middle)


def _quantile(ascending: Lengths, share: float) -> float:
    """NumPy's own imports masked arrays, which slows the command's start."""
    return float(np.interp(share * (len(ascending) - 1), np.arange(len(ascending)), ascending))


def _threshold(length: int, margin: float) -> int:
    # If one read cannot cover the insert, whatever is as short as one read is taken for one.
    short = min(_ONE_READ, length * _ALIKE) if length > _ONE_READ else length - margin
    return math.ceil(max(short, length * _LEAST_SHARE))


def _summary(bases: Lengths, length: int, stated: bool, threshold: int, partial: int) -> str:
    source = f"{length:,} bases, as stated" if stated else f"about {length:,} bases, judging by the lengths"
    found = f"{partial:,} of {count(len(bases), 'clone')} {'counts' if partial == 1 else 'count'}"
    summary = (
        f"A whole insert has {source}. {found if partial else 'No clone counts'} as partial, "
        f"with fewer than {threshold:,} bases."
    )
    if stated:
        return summary + (" No sequence is that long: check the length." if bases.max() < threshold else "")
    if length <= _ONE_READ:
        summary += " If even the longer sequences are single reads of a longer insert, state its length."
    if partial and length <= _ONE_READ:
        summary += " If the lengths vary by nature, as in ITS, say that the sequences are complete."
    return summary
