"""Applies a request to a matrix: which pairs are doubtful, and which clones must or may be chosen."""

from dataclasses import dataclass

import numpy as np

from labkit.exceptions import RequestError
from labkit.wording import count
from selection.solver.request import Instance, Restrictions, check_size
from selection.solver.search_space import Ints
from sequences.matching import Bits


@dataclass(frozen=True)
class Pairs:
    """An instance as one request sees it: its doubtful pairs, and the clones that must and may be chosen."""

    instance: Instance
    near: str
    doubtful: Bits
    # These have one entry for each clone.
    partial: Bits
    required: Bits
    allowed: Bits
    # Not allowed, because they have no freezer position.
    lacking_position: Bits

    @classmethod
    def of(cls, instance: Instance, restrictions: Restrictions, near: str) -> "Pairs":
        partial = instance.mask(instance.partial)
        return cls(
            instance,
            near,
            instance.doubtful(near),
            partial,
            *restrictions.masks(instance),
            restrictions.lacking_position(instance),
        )

    @property
    def binds(self) -> Bits:
        return self.instance.matrix.binds

    def check_size(self, size: int, option: str = "size") -> None:
        """Refuse a number of controls that the allowed clones cannot give."""
        reference, allowed = self.instance.reference, int(self.allowed.sum())
        if reference and size > allowed and (missing := int(self.instance.missing_the_reference().sum())):
            raise RequestError(
                option,
                f"Every control must bind the reference probe {reference.name}, which has no site in "
                f"{count(missing, 'clone')}. That leaves {allowed:,} to choose from, and the size is {size}.",
            )
        check_size(size, int(self.required.sum()), allowed, option)

    def sides(self, clones: Bits | Ints) -> tuple[Ints, Ints]:
        """Return how many of these clones bind each probe, and how many surely do not."""
        binds = self.binds[clones]
        binding = tally(binds)
        return binding, len(binds) - binding - tally(self.doubtful[clones])


def tally(pairs: Bits) -> Ints:
    """Count the ones in each column. Narrow sums are several times as fast."""
    return pairs.sum(axis=0, dtype=np.int32).astype(np.int64)
