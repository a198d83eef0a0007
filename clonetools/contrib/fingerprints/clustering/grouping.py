"""Finds few groups. The fewest is NP-hard: it is the colouring of the graph of conflicts."""

from itertools import islice

import numpy as np
from numpy.typing import NDArray

from clonetools.contrib.fingerprints.clustering.group_index import GroupIndex, Pattern, members, patterns_of
from clonetools.contrib.fingerprints.tables import UNKNOWN, Digits
from labkit.progress import Progress
from sequences.matching import Bits

# A group's number for each fingerprint.
Labels = NDArray[np.intp]

_STAGE = "Clustering the fingerprints"
_MOST_CHOICES = 16
# The search for fewer groups places this many fingerprints at most. A time limit would make it unrepeatable.
_SEARCH_STEPS = 100_000
_MOST_ROUNDS = 100


def group(digits: Digits, progress: Progress) -> tuple[Labels, Bits, int]:
    """Group the rows. Return each row's group, the rows that fit another too, and a lower bound on the groups."""
    distinct, rows, copies = _distinct(digits)
    patterns, probes = patterns_of(distinct), digits.shape[1]
    labels, bound = _forced_first(patterns, probes, progress)
    labels = _search(patterns, probes, labels, bound, progress)
    progress(_STAGE, 0.8)
    labels, ambiguous = _settle(distinct, patterns, copies, labels)
    return labels[rows], ambiguous[rows], bound


def resolve(digits: Digits, labels: Labels) -> Digits:
    """Return each group's fingerprint, which is N only where all its members' are."""
    order = np.argsort(labels, kind="stable")
    return np.maximum.reduceat(digits[order], np.flatnonzero(np.diff(labels[order], prepend=-1)))


def _distinct(digits: Digits) -> tuple[Digits, Labels, Labels]:
    """Return the distinct fingerprints, each row's index among them, and how often each occurs.

    Those with the fewest Ns come first, and then the commonest, so that the rows' order does not matter.
    """
    texts = np.ascontiguousarray(digits).view(f"V{digits.shape[1]}").ravel()
    _, first, rows, copies = np.unique(texts, return_index=True, return_inverse=True, return_counts=True)
    order = np.lexsort((-copies, (digits[first] == UNKNOWN).sum(axis=1)))
    return digits[first[order]], np.argsort(order)[rows], copies[order]


def _forced_first(patterns: list[Pattern], probes: int, progress: Progress) -> tuple[Labels, int]:
    """Make a first grouping, and return it with a lower bound on the number of groups.

    A fingerprint that fits several groups waits, since a wrong choice would resolve their Ns wrongly.
    """
    groups, labels, waiting = GroupIndex(probes), np.empty(len(patterns), np.intp), []
    for at, pattern in enumerate(patterns):
        if not at % 5000:
            progress(_STAGE, 0.4 * at / len(patterns))
        if groups.fitting(pattern):
            waiting.append(at)
        else:
            labels[at] = groups.add(pattern)
    bound = len(groups)
    for last in (False, False, True):
        progress(_STAGE, 0.4)
        turn, waiting = waiting, []
        for at in turn:
            pattern, fitting = patterns[at], groups.fitting(patterns[at])
            if fitting & (fitting - 1) and not last:
                waiting.append(at)
            else:
                choices = [(groups.news(pattern, one), one) for one in islice(members(fitting), _MOST_CHOICES)]
                labels[at] = groups.add(pattern, min(choices)[1] if choices else None)
    return labels, bound


def _search(patterns: list[Pattern], probes: int, labels: Labels, bound: int, progress: Progress) -> Labels:
    """Look for fewer groups by Culberson's iterated greedy: regrouping group by group never needs more."""
    rng, best = np.random.default_rng(0), labels
    rounds = min(_MOST_ROUNDS, _SEARCH_STEPS // len(patterns))
    for done in range(rounds):
        if best.max() + 1 == bound:
            break
        progress(_STAGE, 0.5 + 0.3 * done / rounds)
        sizes, groups = np.bincount(labels), GroupIndex(probes)
        places = rng.permutation(len(sizes)) if done % 2 else np.argsort(np.argsort(sizes, kind="stable"))
        order, labels = np.argsort(places[labels], kind="stable"), np.empty_like(labels)
        labels[order] = [groups.add_to_first(patterns[at]) for at in order]
        if labels.max() < best.max():
            best = labels
    return best


def _settle(digits: Digits, patterns: list[Pattern], copies: Labels, labels: Labels) -> tuple[Labels, Bits]:
    """Moves each fingerprint to the largest group that it fits, which is the likeliest to be its own."""
    probes = digits.shape[1]
    while True:
        resolved = patterns_of(resolve(digits, labels))
        groups = GroupIndex(probes, resolved)
        ambiguous = np.array([groups.fitting(pattern).bit_count() > 1 for pattern in patterns])
        if not ambiguous.any():
            return labels, ambiguous
        # Only the fingerprints that have no choice say how large a group is.
        order = np.argsort(-np.bincount(labels, copies * ~ambiguous), kind="stable")
        groups, moved = GroupIndex(probes, (resolved[at] for at in order)), np.argsort(order)[labels]
        moved[ambiguous] = [groups.add_to_first(patterns[at]) for at in np.flatnonzero(ambiguous)]
        labels = np.unique(moved, return_inverse=True)[1]
        # The moves have changed what is known of each group, so two may now agree.
        merged = GroupIndex(probes)
        labels = np.array([merged.add_to_first(one) for one in patterns_of(resolve(digits, labels))])[labels]
        if len(merged) == len(resolved):
            return labels, np.array([merged.fitting(pattern).bit_count() > 1 for pattern in patterns])
