"""The baseline for probe design: add the word that splits the most pairs, again and again. Shares no code with it."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import sparse

_COMPLEMENT = str.maketrans("ACGT", "TGCA")


def _other_strand(bases: str) -> str:
    return bases.translate(_COMPLEMENT)[::-1]


def greedy(clones: Sequence[str], count: int, length: int = 10, at_least: int = 10) -> list[str]:
    holders = defaultdict(list)
    for row, clone in enumerate(clones):
        both = (clone, _other_strand(clone))
        for word in {strand[at : at + length] for strand in both for at in range(len(clone) - length + 1)}:
            holders[word].append(row)
    words = sorted(
        word
        for word, rows in holders.items()
        if at_least <= len(rows) <= len(clones) - at_least and not word.strip("ACGT") and word <= _other_strand(word)
    )
    ends = np.cumsum([0, *(len(holders[word]) for word in words)])
    binds = sparse.csc_array((np.ones(ends[-1], int), np.concatenate([holders[word] for word in words]), ends)).tocsr()
    binds.resize(len(clones), len(words))
    groups, chosen = np.zeros(len(clones), int), []
    for _ in range(count):
        inside = (sparse.csr_array((np.ones(len(clones), int), (groups, np.arange(len(clones))))) @ binds).tocoo()
        splits = np.bincount(inside.col, inside.data * (np.bincount(groups)[inside.row] - inside.data), len(words))
        chosen.append(words[splits.argmax()])
        groups *= 2
        groups[holders[chosen[-1]]] += 1
        groups = np.unique(groups, return_inverse=True)[1]
    return chosen


def pairs_left(clones: Sequence[str], probes: Sequence[str]) -> int:
    strands = [(probe, _other_strand(probe)) for probe in probes]
    prints = Counter(tuple(one in clone or other in clone for one, other in strands) for clone in clones)
    return sum(size * (size - 1) // 2 for size in prints.values())
