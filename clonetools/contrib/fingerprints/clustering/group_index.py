"""Growing groups of fingerprints, with an index that finds all those that a fingerprint fits."""

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import compress
from operator import or_

import numpy as np

from clonetools.contrib.fingerprints.tables import Digits

# Two bytes for each probe: whether its call is 0, and whether it is 1.
Pattern = bytes


def patterns_of(digits: Digits) -> list[Pattern]:
    return [row.tobytes() for row in np.stack([digits == 0, digits == 1], axis=2)]


def members(groups: int) -> Iterator[int]:
    """Yield the numbers in a set of groups, lowest first."""
    while groups:
        lowest = groups & -groups
        yield lowest.bit_length() - 1
        groups ^= lowest


class GroupIndex:
    """Groups of fingerprints, indexed to find all those that another fingerprint fits.

    A set of groups is an integer with a bit for each, so a search takes one OR for each call, and none for an N.
    """

    def __init__(self, probes: int, patterns: Iterable[Pattern] = ()) -> None:
        # Each group's calls so far, as a pattern read as an integer.
        self._calls: list[int] = []
        # For each place in a pattern, the groups that have the opposite call.
        self._against = [0] * (2 * probes)
        for pattern in patterns:
            self.add(pattern)

    def __len__(self) -> int:
        return len(self._calls)

    def fitting(self, pattern: Pattern) -> int:
        """Return the set of groups that the pattern does not contradict."""
        return reduce(or_, compress(self._against, pattern), 0) ^ ((1 << len(self._calls)) - 1)

    def news(self, pattern: Pattern, group: int) -> int:
        """Return how many of the group's Ns the pattern would resolve."""
        return (int.from_bytes(pattern) & ~self._calls[group]).bit_count()

    def add(self, pattern: Pattern, group: int | None = None) -> int:
        """Add the pattern to a group that it fits, or else to a new one, and return the group's number."""
        if group is None:
            group = len(self._calls)
            self._calls.append(0)
        if new := int.from_bytes(pattern) & ~self._calls[group]:
            self._calls[group] |= new
            bit = 1 << group
            for place in compress(range(len(pattern)), new.to_bytes(len(pattern))):
                self._against[place ^ 1] |= bit
        return group

    def add_to_first(self, pattern: Pattern) -> int:
        return self.add(pattern, next(members(self.fitting(pattern)), None))
