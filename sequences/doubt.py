"""Which pairs without a site may bind all the same."""

from collections.abc import Sequence

import numpy as np

from sequences.matching import Bits, Matrix


def doubtful_pairs(matrix: Matrix, partial: Sequence[bool] | Bits | None = None, near: str | None = "") -> Bits:
    """`partial` marks the clones that are partial reads. `near` is "end" or "any", or empty for neither."""
    doubtful = matrix.uncertain.copy()
    if matrix.unknown is not None:
        doubtful |= matrix.unknown
    if near:
        if (close := matrix.near(near)) is None:
            raise ValueError(f"This matrix has no near matches of the kind “{near}”.")
        doubtful |= close
    if partial is not None:
        doubtful[np.asarray(partial, dtype=bool)] = True
    doubtful &= ~matrix.binds
    return doubtful
