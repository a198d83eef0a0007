"""Which part of the gene each sequence covers, and how well a library covers the whole of it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from labkit.wording import count
from sequences.inserts import ALIKE, ONE_READ, POOR_READ, LibraryLengths
from sequences.matching import Bits, Ints
from sequences.placement.consensus import Consensus
from sequences.placement.gene_map import LAST_POSITION, Alignment, Pieces, has_unread_bases
from sequences.placement.learning import learn_gene_map

# The gene and the probes' places are learned from this many sequences, so that any page can afford to do it.
SAMPLE_SIZE = 2000
# Fewer sequences cannot show where a probe binds.
FEWEST_SEQUENCES = 20
# A library has a gene if this share of its sequences follows it in one segment, for this share of their length.
_REGULAR_SEQUENCES, _REGULAR_LENGTH = 0.4, 0.85
# A sequence is on the gene if this share of it aligns. So is a whole operon, which covers nearly all of the gene.
_ALIGNED_SHARE = 0.5
# What fewer than this share of the sequences cover is not the gene, but vector or the spacer beyond it.
_THIN = 0.05
# Inserts end at their PCR primer, so most sequences stop within this many bases of each other. Reads do not.
_COMMON_END = 40


def sample_rows(clones: int) -> list[int]:
    """Return the rows of a library that `Coverage` learns from. They are the same for every library of that size."""
    if clones <= SAMPLE_SIZE:
        return list(range(clones))
    # RandomState's numbers, unlike Generator's, stay the same in every version of NumPy.
    return sorted(np.random.RandomState(0).choice(clones, SAMPLE_SIZE, replace=False).tolist())


@dataclass(frozen=True)
class Stretches:
    """The stretches of the gene that some sequences cover. Those of one sequence are in order, and do not touch."""

    # For each sequence: whether it could be placed on the gene.
    on_gene: Bits
    # For each stretch: its sequence, and its first position and the one after its last.
    row: Ints
    start: Ints
    end: Ints

    @classmethod
    def of(cls, consensus: Consensus, alignment: Alignment, on_gene: Bits) -> Self:
        """Merge the segments of each sequence that overlap on the gene."""
        kept = on_gene[alignment.row]
        # With every sequence on an axis of its own, one sort and one running maximum serve them all.
        axis = alignment.row[kept] << 16
        start, end = (axis + np.clip(ends[kept], 0, LAST_POSITION) for ends in consensus.covered(alignment))
        order = np.argsort(start)
        start, end = start[order], np.maximum.accumulate(end[order])
        first = np.flatnonzero(start > np.append(-1, end[:-1])[: len(start)])
        last = np.append(first[1:], len(start))[: len(first)] - 1
        return cls(on_gene, start[first] >> 16, start[first] & 0xFFFF, end[last] & 0xFFFF)

    def depth(self) -> Ints:
        """Return how many sequences cover each position."""
        starting, ending = (np.bincount(ends, minlength=LAST_POSITION + 1) for ends in (self.start, self.end))
        return np.cumsum(starting - ending)

    def bases_within(self, start: int, end: int) -> Ints:
        """Return how many of these positions each sequence covers."""
        inside = np.clip(self.end, start, end) - np.clip(self.start, start, end)
        return np.bincount(self.row, inside, minlength=len(self.on_gene)).astype(np.int64)


class Coverage:
    """A library's gene, as a sample of its sequences shows it.

    If the library has no gene to place sequences on, `why_unplaced` says why, and every sequence is judged by its
    length, as `inserts` has it.
    """

    def __init__(self, sample: Sequence[str], lengths: LibraryLengths) -> None:
        """`sample` has the sequences of `sample_rows`, and `lengths` are those of the whole library."""
        self.sample, self.inserts = sample, lengths.judge()
        # The gene's first position, and the one after its last.
        self.start = self.end = 0
        self.why_unplaced = ""
        if lengths.complete:
            self.why_unplaced = "they were stated to be complete"
        elif len(sample) < FEWEST_SEQUENCES:
            self.why_unplaced = f"that takes at least {FEWEST_SEQUENCES} of them"
        elif not self._find_gene():
            self.why_unplaced = "they are not of one gene, or differ too much in length"
        elif self.inserts.may_be_reads and self.inserts.length < ALIKE * self.length:
            # Reads from both ends show together that the insert is longer than any one of them.
            self.inserts = lengths.judge(gene_length=self.length)

    @classmethod
    def of(cls, sequences: Sequence[str], lengths: LibraryLengths | None = None) -> Self:
        """Learn from a library that is in memory. Without `lengths`, nothing is stated about its inserts."""
        lengths = lengths or LibraryLengths([len(sequence) for sequence in sequences])
        return cls([sequences[row] for row in sample_rows(len(sequences))], lengths)

    def _find_gene(self) -> bool:
        """Learn the gene and its extent from the sample. Return False if too few sequences follow one gene."""
        self.gene_map = learn_gene_map(self.sample)
        self.alignment = alignment = self.gene_map.align(Pieces(self.sample))
        pieces = alignment.pieces
        longest_segment = np.zeros(len(pieces.row), dtype=np.int64)
        np.maximum.at(longest_segment, alignment.piece, alignment.end - alignment.start)
        followed = np.bincount(pieces.row, longest_segment)
        regular = np.count_nonzero(followed > _REGULAR_LENGTH * pieces.bases())
        if regular < max(FEWEST_SEQUENCES, _REGULAR_SEQUENCES * len(self.sample)):
            return False
        self._consensus = Consensus(alignment)
        depth = Stretches.of(self._consensus, alignment, followed > 0).depth()
        self.start, self.end = _extent(depth, max(2, _THIN * regular))
        if self.length < min(ONE_READ, ALIKE * self.inserts.length):
            # Most sequences are single reads, and the few that go on show the rest of the gene.
            self.start, self.end = _extent(depth, 2)
        self.stretches = self._stretches(alignment)
        self.depth = self.stretches.depth()
        ((length, times),) = Counter(map(len, self.sample)).most_common(1)
        self._usual_length = length if 2 * times > len(self.sample) else 0
        return True

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def may_be_reads(self) -> bool:
        """Whether the gene is only as long as one read, and nobody has said how long the insert is."""
        return not self.inserts.stated and POOR_READ <= self.length <= ONE_READ

    @property
    def shorter_than_stated(self) -> bool:
        """Whether the lab has stated an insert that goes on well beyond what the sequences show of the gene."""
        return self.inserts.stated and self.length < ALIKE * self.inserts.length

    @property
    def goes_on_unread(self) -> bool:
        """Whether the sequences look like single reads from one end, so that nobody has read the rest of the gene."""
        if not self.may_be_reads:
            return False
        at_the_ends = self.depth[[self.start + _COMMON_END, self.end - _COMMON_END]]
        return self.inserts.open_ended or bool(2 * at_the_ends.min() < self.stretches.on_gene.sum())

    def judge(self, sequences: Sequence[str], complete: Bits, stretches: Stretches) -> tuple[Bits, Bits]:
        """Return which sequences are judged by their place on the gene, and which others have only doubtful misses.

        The rest are whole inserts. `complete` marks those that were stated to be.
        """
        inserts, lengths = self.inserts, np.fromiter(map(len, sequences), np.int64, len(sequences))
        short = (lengths < inserts.threshold) & ~complete
        by_place = stretches.on_gene & ~complete & ~self._fill_the_gene(sequences, lengths, stretches)
        if self.shorter_than_stated:
            # Part of the insert lies beyond the gene as far as it is known, and any probe may bind there.
            by_place &= ~short
        elif inserts.stated and inserts.length < ALIKE * self.length:
            # The lab says that its inserts are shorter than the gene, so they need not cover it.
            by_place &= short
        if self.goes_on_unread:
            short |= (lengths <= ONE_READ) & ~complete
        return by_place, short & ~by_place

    def _fill_the_gene(self, sequences: Sequence[str], lengths: Ints, stretches: Stretches) -> Bits:
        """Return which sequences are whole by their length, however unlike the others their ends are.

        They have the very length that most of the library has, which is the gene's, and do not jut out of the gene.
        """
        if self.why_unplaced or self._usual_length < self.length or self.goes_on_unread:
            return np.zeros(len(sequences), dtype=bool)
        outside = stretches.bases_within(0, LAST_POSITION) - stretches.bases_within(self.start, self.end)
        all_read = ~np.fromiter(map(has_unread_bases, sequences), bool, len(sequences))
        return (lengths == self._usual_length) & all_read & (outside <= self._usual_length - self.length)

    def describe(self, on_gene: Bits) -> str:
        """Say how these sequences were judged. `on_gene` marks those that could be placed."""
        inserts = self.inserts
        if not inserts.threshold:
            return inserts.summary
        if self.why_unplaced:
            return (
                f"The sequences could not be placed on a gene, because {self.why_unplaced}. "
                f"So they were judged by their lengths alone. {inserts.summary}"
            )
        placed, unplaced = int(on_gene.sum()), int((~on_gene).sum())
        sentences = [
            f"{f'{placed:,} of the' if unplaced else 'All'} {count(len(on_gene), 'sequence')} could be placed on one "
            f"gene, of about {round(self.length, -1):,} bases."
        ]
        if unplaced:
            sentences.append(
                f"The other {'one was' if unplaced == 1 else f'{unplaced:,} were'} judged by length alone, and taken "
                f"for a partial read below {inserts.threshold:,} bases."
            )
        if self.shorter_than_stated:
            sentences.append(
                f"A whole insert has {inserts.length:,} bases, so part of it is unknown, and no sequence below "
                f"{inserts.threshold:,} bases can be a non-binding control."
            )
        elif self.may_be_reads:
            sentences.append(
                f"The sequences {'look like' if self.goes_on_unread else 'could be'} single reads from one end. If "
                "the insert is longer, state its length, because a probe may also bind where nobody has read."
            )
        return " ".join(sentences)

    def needs_telling(self, on_gene: Bits) -> bool:
        """Return whether `describe` says something that the user may have to act on."""
        if self.why_unplaced:
            return self.inserts.needs_telling
        return not on_gene.all() or self.may_be_reads or self.shorter_than_stated

    def place(self, sequences: Sequence[str]) -> Stretches:
        """Return what these sequences cover. Each is placed by itself, so any batch gives it the same stretches."""
        if self.why_unplaced or not sequences:
            nothing = np.zeros(0, dtype=np.int64)
            return Stretches(np.zeros(len(sequences), dtype=bool), nothing, nothing, nothing)
        return self._stretches(self.gene_map.align(Pieces(sequences)))

    def _stretches(self, alignment: Alignment) -> Stretches:
        sequences = alignment.pieces.sequences
        aligned = np.bincount(alignment.row, alignment.end - alignment.start, minlength=sequences)
        enough = np.minimum(_ALIGNED_SHARE * alignment.pieces.bases(), ALIKE * self.length)
        return Stretches.of(self._consensus, alignment, aligned > enough)


def _extent(depth: Ints, least: float) -> tuple[int, int]:
    covered = np.flatnonzero(depth >= least)
    return int(covered[0]), int(covered[-1]) + 1
