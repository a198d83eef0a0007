"""Finds the scale on which the controls' noise is most even: logarithmic, linear, or in between."""

from dataclasses import dataclass

import numpy as np

from clonetools.contrib.fingerprints.calling.model import ENOUGH_PROBES
from clonetools.contrib.fingerprints.calling.robust_stats import mean, median
from clonetools.contrib.fingerprints.tables import Digits, Floats

# As shares of a probe's strong signals.
_KNEES = 2.0 ** np.arange(-8, 2)


@dataclass(frozen=True)
class Scale:
    """A transform from signals to levels: linear, or asinh(signal / knee).

    asinh is a logarithm above the knee and linear below it, so zero and negative signals do no harm.
    """

    # For each probe. On a linear scale it is just a unit.
    knees: Floats
    linear: bool = False

    def apply(self, signals: Floats) -> Floats:
        return signals / self.knees if self.linear else np.arcsinh(signals / self.knees)

    def undo(self, levels: Floats, probe: int) -> Floats:
        return self.knees[probe] * (levels if self.linear else np.sinh(np.clip(levels, -100, 100)))

    def log_slope(self, signals: Floats) -> Floats:
        return -np.log(np.hypot(self.knees, 0 * signals if self.linear else signals))


def choose_scale(signals: Floats, expected: Digits) -> Scale:
    """Return the scale under which the controls' signals are likeliest, as Box and Cox choose a power."""
    sides = np.stack([expected == 0, expected == 1]) & np.isfinite(signals)
    sure, sizes = sides.any(axis=0), np.abs(signals)
    strong = np.maximum(*(median(sizes, side, 0) for side in sides))
    typical = float(median(strong, strong > 0)) or 1.0
    strong = np.where(strong > 0, strong, typical)
    # Signals that were cut off at zero would make the steepest scale the likeliest.
    sizes = np.where(sizes > 0, sizes, median(sizes, sides[0] & (sizes > 0), 0))
    sizes = np.where(sizes > 0, sizes, strong)
    telling = sure & ((signals != median(signals, sure, 0)) & sure).any(axis=0)

    def likelihood(scale: Scale) -> float:
        levels = scale.apply(signals)
        rest = levels - np.where(sides[1], median(levels, sides[1], 0), median(levels, sides[0], 0))
        if np.isfinite(signals).any(axis=0).sum() >= ENOUGH_PROBES:
            rest -= median(rest, telling, 1)[:, None]
        spreads = (mean(np.abs(rest), telling, 0) + mean(np.abs(rest), telling) / 4) + 1e-9
        return float(mean(scale.log_slope(sizes) - np.log(spreads), telling))

    scales = [Scale(np.full(len(strong), typical), linear=True), *(Scale(strong * knee) for knee in _KNEES)]
    return max(scales, key=likelihood)
