"""Aligns two stretches of one clone where they overlap, and says whether they agree there."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sequences.assembly.bases import Masks, decode, is_plain, other_strand
from sequences.assembly.trimming import POOR_QUALITY, Scores

Positions = NDArray[np.int64]

# In a column of an overlap, for a stretch that has no base there.
NO_BASE = -1

# Two stretches are aligned only where they share a word of this length, which is many times as fast as aligning all.
_WORD = 12
# How far the alignment may drift, by indels, from where the shared words put it.
_DRIFT = 30
_MATCH, _MISMATCH, _GAP = 2, -3, -4
# Agreeing over 20 bases is no chance. Disagreement counts only where the stretches are alike over twice that, because
# a vector's cloning site holds short repeats.
_SCORE_TO_AGREE, _SCORE_TO_BE_RELATED = 20 * _MATCH, 40 * _MATCH
# A shorter overlap counts too if it differs as two rRNA genes do. Unrelated sequences differ at three bases in four.
_FEWEST_TELLING_DIFFERENCES, _RELATED_SHARE = 6, 0.35
# Reads of one clone differ at so many good bases at most: this number, or this share of those compared.
_TOLERATED_DIFFERENCES, _TOLERATED_SHARE = 3, 0.01
# On top of that comes this multiple of the errors that their qualities predict.
_ERROR_ALLOWANCE = 2
# Without qualities, only the middle of a read is compared, and even there poor bases pass for good ones.
_CONFIDENT_WITHOUT_QUALITIES = 30
_TOLERATED_SHARE_WITHOUT_QUALITIES = 0.04


@dataclass(frozen=True)
class Stretch:
    """Consecutive bases of a clone, from one read or from several that were merged."""

    masks: Masks
    scores: Scores
    # False if the scores of any of its reads are only assumed.
    has_qualities: bool

    def __len__(self) -> int:
        return len(self.masks)

    def turned(self) -> "Stretch":
        """Return it as read from the other strand."""
        return Stretch(other_strand(self.masks), self.scores[::-1], self.has_qualities)


@dataclass(frozen=True)
class Overlap:
    """The columns that two stretches share. Each array has a position in its stretch, or NO_BASE, for each column."""

    first: Positions
    second: Positions
    # The columns that the aligner matched. Those outside are only laid side by side, up to the end of a stretch.
    aligned: slice
    score: float
    # The columns where both are confident, and those of them where they differ.
    compared: int
    differences: int
    agrees: bool

    def __len__(self) -> int:
        return len(self.first)

    @property
    def conflicts(self) -> bool:
        """Whether the two cover the same part of the gene, and differ there more than reads of one clone do."""
        alike_throughout = _FEWEST_TELLING_DIFFERENCES <= self.differences <= _RELATED_SHARE * self.compared
        return not self.agrees and (self.score >= _SCORE_TO_BE_RELATED or alike_throughout)


def find_overlap(first: Stretch, second: Stretch) -> Overlap | None:
    """Align the two as they are turned, or return None if they share nothing."""
    if (shift := _likely_shift(first.masks, second.masks)) is None:
        return None
    first_start, second_start = max(0, shift - _DRIFT), max(0, -shift - _DRIFT)
    alignments = _aligner().align(
        decode(first.masks[first_start : len(second) + shift + _DRIFT]),
        decode(second.masks[second_start : len(first) - shift + _DRIFT]),
    )
    if alignments.score < _SCORE_TO_AGREE:
        return None
    in_first, in_second = next(alignments).indices
    in_first = np.where(in_first < 0, NO_BASE, in_first + first_start)
    in_second = np.where(in_second < 0, NO_BASE, in_second + second_start)
    before = np.arange(-min(in_first[0], in_second[0]), 0)
    after = np.arange(1, min(len(first) - in_first[-1], len(second) - in_second[-1]))
    columns = [np.concatenate((side[0] + before, side, side[-1] + after)) for side in (in_first, in_second)]
    aligned = slice(len(before), len(before) + len(in_first))

    (first_masks, first_scores), (second_masks, second_scores) = map(
        in_columns, (first, second), columns, columns[::-1]
    )
    has_qualities = first.has_qualities and second.has_qualities
    poorer = np.minimum(first_scores, second_scores)
    confident = poorer >= (POOR_QUALITY if has_qualities else _CONFIDENT_WITHOUT_QUALITIES)
    differs = confident & ((first_masks & second_masks) == 0)
    if not has_qualities:
        # Where a real read decays, most of its errors are indels. Two clones differ mostly by substitutions.
        differs &= (first_masks != 0) & (second_masks != 0)
    # An indel close to an end is not aligned, and makes all the bases beyond it differ. It is one difference.
    differences = int(differs[aligned].sum()) + sum(
        int(end.sum()) if len(end) > _WORD else int(end.any())
        for end in (differs[: aligned.start], differs[aligned.stop :])
    )
    compared = int(confident.sum())
    share = _TOLERATED_SHARE if has_qualities else _TOLERATED_SHARE_WITHOUT_QUALITIES
    tolerated = max(min(_TOLERATED_DIFFERENCES, len(in_first) // 20), share * compared)
    agrees = bool(differences <= tolerated + _ERROR_ALLOWANCE * (10 ** (poorer[confident] / -10)).sum())
    return Overlap(columns[0], columns[1], aligned, alignments.score, compared, differences, agrees)


def are_related(first: Stretch, second: Stretch) -> bool:
    """Return whether the two cover some of the same gene, on either strand."""
    overlaps = (find_overlap(first, each) for each in (second, second.turned()))
    return any(overlap and overlap.score >= _SCORE_TO_BE_RELATED for overlap in overlaps)


def in_columns(stretch: Stretch, positions: Positions, others: Positions) -> tuple[Masks, Scores]:
    """Return the stretch's bases and scores by column. Where it has no base, the mask is 0.

    `others` are the positions of the stretch that it is aligned with. Where one has a base and the other none, the
    question is how long a run such as AAAA is, and a read is only as sure of that as of the run's poorest base.
    """
    absent = positions == NO_BASE
    previous = np.maximum.accumulate(positions)
    following = np.minimum(previous + absent, len(stretch) - 1)
    run_starts = np.flatnonzero(np.diff(stretch.masks, prepend=0))
    poorest = np.repeat(np.minimum.reduceat(stretch.scores, run_starts), np.diff(run_starts, append=len(stretch)))
    indel = absent | (others == NO_BASE)
    masks = np.where(absent, 0, stretch.masks[previous]).astype(np.uint8)
    return masks, np.where(indel, np.minimum(poorest[previous], poorest[following]), stretch.scores[previous])


def _likely_shift(first: Masks, second: Masks) -> int | None:
    """Return where the second starts in the first, by the words that they share."""
    (first_words, first_at), (second_words, second_at) = _words(first), _words(second)
    _, in_first, in_second = np.intersect1d(first_words, second_words, return_indices=True)
    if len(in_first) < 2:
        return None
    shifts = np.sort(first_at[in_first] - second_at[in_second])
    neighbours = np.searchsorted(shifts, shifts + _DRIFT // 2) - np.searchsorted(shifts, shifts - _DRIFT // 2)
    return int(shifts[np.argmax(neighbours)])


def _words(masks: Masks) -> tuple[Positions, Positions]:
    """Return each word that has no ambiguous base, as a number, and where it starts."""
    if len(masks) < _WORD:
        return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
    starts = np.flatnonzero(np.convolve(is_plain(masks), np.ones(_WORD, dtype=np.int64), "valid") == _WORD)
    return np.convolve(masks, 16 ** np.arange(_WORD), "valid")[starts], starts


@cache
def _aligner() -> Any:
    from Bio.Align import PairwiseAligner  # Slow to import.

    return PairwiseAligner(mode="local", match_score=_MATCH, mismatch_score=_MISMATCH, gap_score=_GAP, wildcard="N")
