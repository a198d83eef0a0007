"""Statistics of tables with holes and outliers."""

import numpy as np
from scipy.special import gammaln

from clonetools.contrib.fingerprints.tables import Floats
from sequences.matching import Bits

# A normal distribution's standard deviation, in median absolute deviations.
MAD = 1.4826


def median(values: Floats, chosen: Bits, axis: int | None = None, upper: Floats | float = 0.5) -> Floats:
    """Return the median of the chosen values, or 0 where there are none. Several times faster than nanmedian.

    `upper` is the weight of the higher of two middle values.
    """
    ordered = np.where(chosen, values, np.inf)
    ordered = np.sort(ordered.ravel() if axis is None else np.moveaxis(ordered, axis, 0), axis=0)
    number = np.asarray(np.isfinite(ordered).sum(axis=0))
    if not len(ordered):
        return np.zeros(number.shape)
    low, high = (np.take_along_axis(ordered, at[None], 0)[0] for at in ((number - 1) // 2, number // 2))
    return np.where(number > 0, low, 0) * (1 - upper) + np.where(number > 0, high, 0) * upper


def mean(values: Floats, weights: Floats | Bits, axis: int | tuple[int, ...] | None = None) -> Floats:
    """Return the weighted mean, or 0 where nothing has weight."""
    return (np.nan_to_num(values) * weights).sum(axis=axis) / np.maximum(weights.sum(axis=axis), 1e-12)


def log_student(distance: Floats, spread: Floats | float, freedom: Floats | float) -> Floats:
    """The log density of Student's t."""
    constant = gammaln((freedom + 1) / 2) - gammaln(freedom / 2) - np.log(np.pi * freedom * spread**2) / 2
    return constant - (freedom + 1) / 2 * np.log1p(distance**2 / (freedom * spread**2))
