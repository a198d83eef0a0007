"""The sequences' lengths as a histogram, with those that count as partial apart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sequences.inserts import Inserts

_MOST_BARS = 50


@dataclass(frozen=True)
class Bar:
    shortest: int
    longest: int
    whole: int
    partial: int


@dataclass(frozen=True)
class Lengths:
    summary: str
    clones: int
    partial: int
    # Of a whole insert.
    insert_length: int
    # A shorter sequence is partial, unless it was declared complete. 0 if all were.
    threshold: int
    # From 0 bases, and all equally wide, but the last also has whatever is longer.
    bars: list[Bar]


def describe_lengths(lengths: Sequence[int], inserts: Inserts, start: int = 0) -> Lengths:
    """`inserts` judges these lengths. Those before `start` are left out of the picture."""
    bases, partial = np.asarray(lengths[start:], dtype=np.int64), inserts.partial[start:]
    bars = []
    if len(bases):
        # One whole operon must not squeeze all the others into a corner.
        top = max(min(int(bases.max()), 2 * inserts.length), inserts.length) + 1
        scale = 10 ** math.floor(math.log10(max(top / _MOST_BARS, 1)))
        width = next(step * scale for step in (1, 2, 5, 10) if step * scale * _MOST_BARS >= top)
        number = 5 * math.ceil(top / width / 5)
        places = np.minimum(bases // width, number - 1)
        counts = (np.bincount(places[side], minlength=number).tolist() for side in (~partial, partial))
        ends = [*range(width - 1, (number - 1) * width, width), max(number * width - 1, int(bases.max()))]
        bars = [Bar(at * width, *bar) for at, bar in enumerate(zip(ends, *counts, strict=True))]
    return Lengths(inserts.summary, len(bases), int(partial.sum()), inserts.length, inserts.threshold, bars)
