"""Counts the pairs of clones that no probe surely tells apart.

A probe tells two clones apart only if one binds it and the other surely does not. So a doubtful cell agrees with
anything, "alike" is no longer transitive, and the clones that have such cells must be compared with all the others.
"""

import numpy as np
from numpy.typing import NDArray

from clonetools.contrib.probe_design.designer.groups import pairs_left_in_turn
from sequences.matching import Bits

# So many words of 64 clones are compared at a time.
_BATCH_WORDS = 1 << 19


def pairs_left_by_probe(binds: Bits, doubtful: Bits) -> list[int]:
    """Return how many pairs are left alike by the first probe, by the first two, and so on."""
    has_doubt = doubtful.any(axis=1)
    among_the_sure = pairs_left_in_turn(binds[~has_doubt])
    if not has_doubt.any():
        return among_the_sure
    # 0 is a sure miss, 1 a site and 2 a doubtful cell.
    cells = binds + 2 * doubtful.view(np.uint8)
    parts = [_agreeing(cells[~has_doubt]), _agreeing(cells[has_doubt])]
    agreeing = np.concatenate(parts, axis=2)
    # A pair of two clones with doubt is met from both of its sides, so the other pairs count twice too.
    word_weights = np.repeat([2, 1], [part.shape[2] for part in parts])
    patterns, copies = np.unique(cells[has_doubt], axis=0, return_counts=True)
    twice = np.zeros(binds.shape[1], dtype=np.int64)
    step = max(1, _BATCH_WORDS // len(word_weights))
    for first in range(0, len(patterns), step):
        # One entry for each pattern and word in which some clone still agrees with that pattern.
        pattern, word = np.indices((len(patterns[first : first + step]), len(word_weights))).reshape(2, -1)
        pattern += first
        alike, weights = np.full(len(word), ~np.uint64(0)), copies[pattern] * word_weights[word]
        for probe, own in enumerate(agreeing):
            alike &= own[patterns[pattern, probe], word]
            left = np.flatnonzero(alike)
            pattern, word, alike, weights = pattern[left], word[left], alike[left], weights[left]
            twice[probe] += weights @ np.bitwise_count(alike)
    return (among_the_sure + (twice - int(has_doubt.sum())) // 2).tolist()


def _agreeing(cells: NDArray[np.uint8]) -> NDArray[np.uint64]:
    """Return, for each probe and each value of a cell, the clones that agree with it, 64 to a word."""
    # Sorted, the clones of a word are alike, and so drop out together.
    columns = cells[np.lexsort(cells.T[::-1])].T
    agrees = np.stack([columns != 1, columns != 0, np.ones_like(columns, dtype=bool)], axis=1)
    padded = np.pad(agrees, [(0, 0), (0, 0), (0, -len(cells) % 64)])
    return np.ascontiguousarray(np.packbits(padded, axis=2)).view(np.uint64)
