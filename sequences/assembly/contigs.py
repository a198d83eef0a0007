"""Merges the reads of one clone by quality, into as few contigs as their overlaps allow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sequences.assembly.bases import ANY_BASE, Masks, decode, encode, is_plain
from sequences.assembly.overlaps import Overlap, Stretch, find_overlap, in_columns
from sequences.assembly.trimming import POOR_QUALITY, Scores, TrimmedRead, scores_of

_HIGHEST_QUALITY = 90
# Where two reads disagree, one is believed only if its Phred score is higher by this much.
_DECISIVE_LEAD = 20
# Unaligned ends up to this long are merged base by base. Of longer ones, only the better read is used.
_SHORT_END = 8
# A read without qualities may run this far past the start of its mate. Further on, it may be noise.
_LONGEST_READ_THROUGH = 60


@dataclass(frozen=True)
class Contig:
    """Reads that overlap and agree, merged."""

    stretch: Stretch
    # Each read, and whether the contig holds its reverse complement.
    reads: tuple[tuple[TrimmedRead, bool], ...]
    overlap: int = 0

    @classmethod
    def of(cls, trimmed: TrimmedRead) -> "Contig":
        read, good = trimmed.read, slice(trimmed.start, trimmed.end)
        stretch = Stretch(encode(read.bases[good]), scores_of(read)[good], read.qualities is not None)
        return cls(stretch, ((trimmed, False),))

    def turned(self) -> "Contig":
        """Return it as read from the other strand."""
        return Contig(self.stretch.turned(), tuple((read, not turned) for read, turned in self.reads), self.overlap)

    def sequence(self) -> str:
        """Return its bases, with N for each poor one."""
        masks = self.stretch.masks
        poor = (self.stretch.scores < POOR_QUALITY) & is_plain(masks)
        return decode(np.where(poor, ANY_BASE, masks).astype(np.uint8))


@dataclass(frozen=True)
class Conflict:
    """Two contigs that cover the same part of the gene, and disagree there."""

    first: Contig
    second: Contig
    overlap: Overlap
    opposite_strands: bool


def merge_reads(reads: Sequence[TrimmedRead]) -> tuple[list[Contig], Conflict | None]:
    """Merge the reads that overlap and agree, on either strand. Stop at the first two that conflict."""
    contigs: list[Contig] = []
    # The longest go first, as they are the likeliest to link the others.
    for read in sorted(reads, key=lambda read: -read.good_length):
        growing, apart = Contig.of(read), []
        for contig in contigs:
            found = _best_overlap(contig, growing)
            if found and found[1].agrees:
                growing = _merge(contig, *found[:2])
            elif found:
                return contigs, Conflict(contig, *found)
            else:
                apart.append(contig)
        contigs = [*apart, growing]
    return contigs, None


def _best_overlap(first: Contig, second: Contig) -> tuple[Contig, Overlap, bool] | None:
    """Return the second, turned to fit the first; their overlap; and whether it had to be turned."""
    found = [
        (candidate, overlap, candidate is not second)
        for candidate in (second, second.turned())
        if (overlap := find_overlap(first.stretch, candidate.stretch)) and (overlap.agrees or overlap.conflicts)
    ]
    return max(found, key=lambda each: each[1].score, default=None)


def _merge(first: Contig, second: Contig, overlap: Overlap) -> Contig:
    """Join two overlapping contigs into one."""
    has_qualities = first.stretch.has_qualities and second.stretch.has_qualities
    pieces = [
        *_overhangs(first, second, overlap, at_start=True),
        _consensus(first.stretch, second.stretch, overlap),
        *_overhangs(first, second, overlap, at_start=False),
    ]
    masks, scores = (np.concatenate(part) for part in zip(*pieces, strict=True))
    overlapping = min(len(masks), first.overlap + second.overlap + overlap.aligned.stop - overlap.aligned.start)
    return Contig(Stretch(masks, scores, has_qualities), first.reads + second.reads, overlapping)


def _overhangs(first: Contig, second: Contig, overlap: Overlap, at_start: bool) -> Iterator[tuple[Masks, Scores]]:
    """Yield what either contig has beyond one end of the overlap."""
    for contig, other, positions in ((first, second, overlap.first), (second, first, overlap.second)):
        beyond = slice(0, positions[0]) if at_start else slice(positions[-1] + 1, None)
        masks = contig.stretch.masks[beyond]
        # A read's tail lies at the contig's end, or at its start if the read was turned.
        is_tail = all(turned == at_start for _, turned in contig.reads)
        passes_mate = is_tail and any(turned != at_start for _, turned in other.reads)
        if contig.stretch.has_qualities or not passes_mate or len(masks) <= _LONGEST_READ_THROUGH:
            yield masks, contig.stretch.scores[beyond]


def _consensus(first: Stretch, second: Stretch, overlap: Overlap) -> tuple[Masks, Scores]:
    """Return the bases and the qualities of an overlap. A clearly better base wins a disagreement."""
    first_masks, first_scores = in_columns(first, overlap.first, overlap.second)
    second_masks, second_scores = in_columns(second, overlap.second, overlap.first)
    lead = first_scores - second_scores
    better = np.where(lead >= 0, first_masks, second_masks)
    common = first_masks & second_masks
    # Assumed qualities settle nothing between two bases.
    settled = (np.abs(lead) >= _DECISIVE_LEAD) & (first.has_qualities and second.has_qualities)
    both_poor = np.maximum(first_scores, second_scores) < POOR_QUALITY
    indel = (first_masks == 0) | (second_masks == 0)
    # No code means “perhaps no base”. So an unsettled indel goes by the likelier read, and its base is N.
    masks = np.select(
        [first_masks == second_masks, settled | (better == 0), both_poor | indel, common != 0],
        [first_masks, better, np.uint8(ANY_BASE), common],
        first_masks | second_masks,
    ).astype(np.uint8)
    scores = np.select(
        [first_masks == second_masks, common != 0, indel],
        [
            np.minimum(first_scores + second_scores, _HIGHEST_QUALITY),
            np.where(first_masks == common, first_scores, second_scores),
            np.maximum(first_scores, second_scores),
        ],
        np.abs(lead),
    ).astype(np.int16)
    for end in (slice(0, overlap.aligned.start), slice(overlap.aligned.stop, len(overlap))):
        if end.stop - end.start > _SHORT_END:
            use_first = lead[end].sum() >= 0
            masks[end] = (first_masks if use_first else second_masks)[end]
            scores[end] = (first_scores if use_first else second_scores)[end]
    return masks[masks != 0], scores[masks != 0]
