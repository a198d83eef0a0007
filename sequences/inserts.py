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
ONE_READ = 1100
# What a poor read covers, and a good one.
POOR_READ, _GOOD_READ = 500, 900
# Among reads, this share of long sequences that are alike is enough to show the insert.
_FEW_WHOLE = 0.02
# Whole inserts of one gene lie this close to each other.
ALIKE = 0.9
# Even where lengths vary by nature, a sequence below this share of a whole insert is partial.
_LEAST_SHARE = 2 / 3


@dataclass(frozen=True)
class Inserts:
    """How long a whole insert is, and which sequences are too short to be one."""

    # Of a whole insert, in bases. 0 if there is nothing to infer it from.
    length: int
    stated: bool
    # A shorter sequence is partial, unless it was declared complete. 0 if all were.
    threshold: int
    partial: Bits
    summary: str
    # Whether most clones were read from one end only, and nothing shows where their inserts stop.
    open_ended: bool = False

    @property
    def may_be_reads(self) -> bool:
        """Whether even the longer sequences could be single reads, and nobody has said what they are."""
        return self.threshold > 0 and not self.stated and self.length <= ONE_READ

    @property
    def needs_telling(self) -> bool:
        """Whether some clones are partial, or all may be."""
        return bool(self.partial.any()) or (self.may_be_reads and self.length >= POOR_READ)


@dataclass(frozen=True)
class LibraryLengths:
    """The lengths of a library's sequences, and what the lab has stated about its inserts."""

    lengths: Sequence[int] | Lengths
    # The length of a whole insert.
    stated: int | None = None
    # `complete` declares every sequence a whole insert, and `whole` some.
    complete: bool = False
    whole: Sequence[bool] | Bits | None = None
    # How many of the clones assembly has made of reads from one end only.
    single_reads: int = 0

    def judge(self, gene_length: int = 0) -> Inserts:
        """Find the partial reads. Without a stated length or `gene_length`, the insert's length is inferred."""
        stated, known = self.stated, self.stated or gene_length
        if stated is not None and stated < 1:
            raise ValueError(f"The insert length must be at least 1, not {stated}.")
        bases = np.asarray(self.lengths, dtype=np.int64)
        if not len(bases):
            return Inserts(stated or 0, bool(stated), 0, np.zeros(0, dtype=bool), "There are no sequences yet.")
        length, margin = (known, known * (1 - ALIKE)) if known else _infer(np.sort(bases))
        open_ended = 2 * self.single_reads > len(bases) and length <= ONE_READ and not (stated or self.complete)
        threshold = 0 if self.complete else ONE_READ + 1 if open_ended else _threshold(length, margin)
        partial = bases < threshold
        if self.whole is not None:
            partial &= ~np.asarray(self.whole, dtype=bool)
        if self.complete:
            summary = "Every sequence is taken for a whole insert, as stated."
        elif open_ended:
            summary = (
                f"{self.single_reads:,} of {count(len(bases), 'clone')} had a good read from one end only, so the "
                "length of a whole insert is unknown, and they count as partial. Add the reads from the other end. If "
                "one read covers the insert, give the PCR primers, or say that the sequences are complete."
            )
        else:
            summary = _summary(bases, length, bool(stated), threshold, int(partial.sum()))
        return Inserts(length, bool(stated), threshold, partial, summary, open_ended)


def judge_lengths(
    lengths: Sequence[int] | Lengths,
    stated: int | None = None,
    complete: bool = False,
    whole: Sequence[bool] | Bits | None = None,
) -> Inserts:
    """Find the partial reads by their lengths alone. The arguments are those of `LibraryLengths`."""
    return LibraryLengths(lengths, stated, complete, whole).judge()


def _infer(ascending: Lengths) -> tuple[int, float]:
    """The length of a whole insert, and how far below it a whole one may lie."""
    # So many of the longest may be chimeras or whole operons.
    strays = max(len(ascending) // 10, len(ascending) >= 5)
    assembled = ascending[ascending > ONE_READ]
    if len(assembled) > strays:
        return _peak(_alike(ascending, _upper_quartile(assembled)))
    alike = _alike(ascending, ascending[-1 - strays])
    length, margin = _peak(alike)
    if length > _GOOD_READ:
        return length, margin
    # With no gap below the longer ones, the lengths are those of reads, or vary by nature.
    if 2 * np.count_nonzero((ascending >= length * _LEAST_SHARE) & (ascending < length * ALIKE)) >= len(alike):
        whole = _alike(assembled, _upper_quartile(assembled)) if len(assembled) else assembled
        if len(whole) >= max(3, len(ascending) * _FEW_WHOLE, len(assembled) / 2):
            return _peak(whole)
        length = round(_quantile(ascending[ascending >= length / 2], 0.5))
    # One read covers such an insert, so a sequence that is a little shorter is more likely whole.
    return length, length


def _upper_quartile(ascending: Lengths) -> int:
    return int(ascending[-1 - max(len(ascending) // 4, len(ascending) >= 3)])


def _alike(lengths: Lengths, length: int) -> Lengths:
    return lengths[(lengths >= length * ALIKE) & (lengths <= length / ALIKE)]


def _peak(alike: Lengths) -> tuple[int, float]:
    # Partial reads blur the lower half, so the upper half gives the spread: this is four deviations.
    middle, upper = _quantile(alike, 0.5), _quantile(alike, 0.75)
    return round(middle), max(6 * (upper - middle), 0.05 * middle)


def _quantile(ascending: Lengths, share: float) -> float:
    """NumPy's own imports masked arrays, which slows the command's start."""
    return float(np.interp(share * (len(ascending) - 1), np.arange(len(ascending)), ascending))


def _threshold(length: int, margin: float) -> int:
    # If one read cannot cover the insert, whatever is as short as one read is taken for one.
    short = min(ONE_READ, length * ALIKE) if length > ONE_READ else length - margin
    return math.ceil(max(short, length * _LEAST_SHARE))


def _summary(bases: Lengths, length: int, stated: bool, threshold: int, partial: int) -> str:
    """Say how long a whole insert is, and how many clones are partial reads."""
    source = f"{length:,} bases, as stated" if stated else f"about {length:,} bases"
    if partial:
        verb = "is a partial read" if partial == 1 else "are partial reads"
        found = f"{partial:,} of {count(len(bases), 'clone')} {verb}"
        summary = f"A whole insert has {source}. {found}, with fewer than {threshold:,} bases."
    else:
        summary = f"A whole insert has {source}, and no sequence is much shorter."
    if stated:
        return summary + (" No sequence is that long: check the length." if bases.max() < threshold else "")
    if length <= ONE_READ:
        summary += " If even the longer sequences are single reads of a longer insert, state its length."
    if partial and length <= ONE_READ:
        summary += " If the lengths vary by nature, as in ITS, say that the sequences are complete."
    return summary
