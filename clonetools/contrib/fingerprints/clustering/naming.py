"""Finds the known clones that are nearest to each group."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from clonetools.contrib.fingerprints.tables import UNKNOWN, Digits
from labkit.progress import Progress

MOST_NAMES = 20
_BLOCK_CELLS = 4_000_000


@dataclass(frozen=True)
class Nearest:
    # Rows of the known clones.
    rows: list[int]
    ties: int
    distance: int | None


NONE = Nearest([], 0, None)


def find_nearest(groups: Digits, known: Digits, progress: Progress) -> Iterator[Nearest]:
    """Yield each group's nearest known clones, by the number of probes on which both are known and differ.

    A clone that is doubtful on most of a group's probes would be near to anything, so it does not count.
    """
    sure = (known != UNKNOWN).sum(axis=1)
    # Of tied clones, the best known come first.
    order = np.argsort(-sure, kind="stable")
    known, whole = known[order], int((sure == known.shape[1]).sum())
    opposite = np.hstack([known == 1, known == 0]).T.astype(np.float32)
    partial = (known[whole:] != UNKNOWN).T.astype(np.float32)
    step = max(1, _BLOCK_CELLS // len(known))
    for start in range(0, len(groups), step):
        progress("Naming the clusters", start / len(groups))
        block = groups[start : start + step]
        distances = np.hstack([block == 0, block == 1]).astype(np.float32) @ opposite
        called = (block != UNKNOWN).astype(np.float32)
        distances[:, whole:][2 * (called @ partial) < called.sum(axis=1, keepdims=True)] = np.inf
        distances[~called.any(axis=1)] = np.inf
        for row, least in zip(distances, distances.min(axis=1), strict=True):
            tied = np.flatnonzero(row == least)
            yield Nearest(order[tied[:MOST_NAMES]].tolist(), len(tied), int(least)) if least < np.inf else NONE
