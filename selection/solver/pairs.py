"""What one request makes of each clone and each pair."""

from dataclasses import dataclass

import numpy as np

from selection.solver.request import Instance, Restrictions
from selection.solver.space import Ints
from sequences.matching import Bits


@dataclass(frozen=True)
class Pairs:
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

    def sides(self, clones: Bits | Ints) -> tuple[Ints, Ints]:
        """How many of these clones bind each probe, and how many surely do not."""
        binds = self.binds[clones]
        binding = tally(binds)
        return binding, len(binds) - binding - tally(self.doubtful[clones])


def tally(pairs: Bits) -> Ints:
    """The ones in each column. Narrow sums are several times as fast."""
    return pairs.sum(axis=0, dtype=np.int32).astype(np.int64)
