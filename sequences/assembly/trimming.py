"""Finds the good stretch of a read, and decides whether the read failed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labkit.wording import count
from sequences.assembly.bases import encode, is_plain
from sequences.assembly.reads import Read

Scores = NDArray[np.int16]

# What a trace shows at a base: too little signal to tell, one peak, or a second one over a third as tall.
WEAK_PEAK, SINGLE_PEAK, DOUBLE_PEAK = 0, 1, 2
# A base below this Phred score is poor, and becomes ambiguous unless another read confirms it.
POOR_QUALITY = 20
# A read with fewer good bases has failed. Vector alone can give nearly as many.
FEWEST_GOOD_BASES = 100
# The bases to one point of a read's picture.
PROFILE_STEP = 25
# Stored as a read's reason, and looked for there.
MIXED_TRACE = "It is a mixed trace, with double peaks. The well may hold more than one clone."

# Mott's trimming keeps the stretch in which the chances of error fall furthest below this one, which is Q17's.
# Q20's cuts off real sites, and the poor bases that this one keeps become ambiguous anyway.
_ERROR_CUTOFF = 0.02
# Without a cap, one uncalled base would outweigh a hundred good ones, and cut a read in two.
_LARGEST_ERROR = 0.1
# Real reads of one template have double peaks at up to 6% of their good bases.
_MIXED_IN_GOOD_STRETCH = 0.12
# A mixed trace is clean until its templates differ by an indel, so the bases that should be a read's best are checked
# too. Poor reads of one template have double peaks at up to 16% of those, and mixed ones at 30% or more.
_BEST_BASES = slice(60, 500)
_MIXED_IN_BEST_BASES = 0.25
# A base caller writes a double peak as a two-base code such as R.
_MIXED_CODES = 0.05
# What stands in for the qualities of a read that has none: Sanger reads are poor for their first bases, good up
# to about 800, and then decay.
_ASSUMED_POSITIONS, _ASSUMED_QUALITIES = (0, 60, 750, 1100), (20, 40, 40, 20)


@dataclass(frozen=True)
class TrimmedRead:
    """A read with its good stretch, from `start` up to `end`."""

    read: Read
    start: int
    end: int
    # Why it cannot be used. Empty if it can.
    failure: str

    @property
    def good_length(self) -> int:
        return self.end - self.start


def trim(read: Read) -> TrimmedRead:
    """Trim a read by its qualities. One without qualities loses only the ends that are rich in Ns."""
    if read.damage:
        return TrimmedRead(read, 0, 0, read.damage)
    errors = np.minimum(10 ** (scores_of(read) / -10), _LARGEST_ERROR)
    if read.qualities is None:
        errors = np.where(is_plain(encode(read.bases)), 0, _LARGEST_ERROR)
    start, end = best_stretch(_ERROR_CUTOFF - errors)
    return TrimmedRead(read, start, end, _failure(read, start, end))


def scores_of(read: Read) -> Scores:
    """Return the read's Phred scores, or those of a typical read if it has none. An N scores 0."""
    if read.qualities is None:
        scores = np.interp(np.arange(len(read.bases)), _ASSUMED_POSITIONS, _ASSUMED_QUALITIES).astype(np.int16)
    else:
        scores = np.frombuffer(read.qualities, dtype=np.uint8).astype(np.int16)
    scores[np.frombuffer(read.bases.encode(), dtype=np.uint8) == ord("N")] = 0
    return scores


def best_stretch(gains: NDArray[np.floating] | NDArray[np.integer]) -> tuple[int, int]:
    """Return the start and end of the stretch with the largest sum."""
    totals = np.concatenate(([0], np.cumsum(gains)))
    end = int(np.argmax(totals - np.minimum.accumulate(totals)))
    return int(np.argmin(totals[: end + 1])), end


def quality_profile(read: Read) -> list[int]:
    """Return the mean Phred score of each `PROFILE_STEP` bases."""
    if not read.qualities:
        return []
    starts = np.arange(0, len(read.qualities), PROFILE_STEP)
    sums = np.add.reduceat(np.frombuffer(read.qualities, dtype=np.uint8).astype(np.int32), starts)
    return list((sums // np.diff(starts, append=len(read.qualities))).tolist())


def _failure(read: Read, start: int, end: int) -> str:
    if _is_mixed(read, start, end):
        return MIXED_TRACE
    if read.qualities and not any(read.qualities):
        return "It has no usable qualities: every base scores 0."
    if (good := int((scores_of(read)[start:end] >= POOR_QUALITY).sum())) < FEWEST_GOOD_BASES:
        found = f"only {count(good, 'good base')}" if good else "no good bases"
        return f"It has {found}, and a read needs {FEWEST_GOOD_BASES}."
    return ""


def _is_mixed(read: Read, start: int, end: int) -> bool:
    """Return whether a read's codes or peaks show more than one template."""
    good = read.bases[start:end]
    if len(good) >= FEWEST_GOOD_BASES and sum(map(good.count, "RYSWKM")) > _MIXED_CODES * len(good):
        return True
    if read.peaks is None:
        return False
    for peaks, most in (
        (read.peaks[start:end], _MIXED_IN_GOOD_STRETCH),
        (read.peaks[_BEST_BASES], _MIXED_IN_BEST_BASES),
    ):
        strong = len(peaks) - peaks.count(WEAK_PEAK)
        if strong >= FEWEST_GOOD_BASES and peaks.count(DOUBLE_PEAK) > most * strong:
            return True
    return False
