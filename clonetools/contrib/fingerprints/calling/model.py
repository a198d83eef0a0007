"""What signals look like: the level of the probe's side, plus the spot's brightness, plus noise with heavy tails.

Arrays with a first axis of two hold the non-binding side, then the binding side. Levels are signals on a `Scale`.
"""

from dataclasses import dataclass

import numpy as np

from clonetools.contrib.fingerprints.calling.robust_stats import log_student, mean, median
from clonetools.contrib.fingerprints.tables import Floats
from sequences.matching import Bits

# With fewer, a blank spot cannot be told from a clone that binds little.
ENOUGH_PROBES = 8
# With fewer, a spot's brightness cannot be told from its fingerprint, and counts as noise.
_PROBES_FOR_BRIGHTNESS = 3
# The share of spots that may be far brighter or dimmer than the rest.
_ODD_SPOTS = 0.01
_BRIGHTNESS_STEPS = 81
_BLOCK = 10_000


@dataclass(frozen=True)
class SignalModel:
    # Side × probe.
    centres: Floats
    spreads: Floats
    freedom: Floats
    # Side × probe: how likely a sample is to be there.
    shares: Floats
    # Brightness may move the non-binding side less, which is partly background.
    pull: Floats
    usual_brightness: float
    brightness_spread: float
    # The probes that separate their controls.
    working: Bits

    @property
    def gaps(self) -> Floats:
        return self.centres[1] - self.centres[0]

    @property
    def gap(self) -> float:
        """Of a typical probe."""
        return float(median(self.gaps, self.working))

    @property
    def tells_brightness(self) -> bool:
        return bool(self.working.sum() >= _PROBES_FOR_BRIGHTNESS)

    @property
    def reach(self) -> Floats:
        """Side × 1 × probe: a signal that is farther from a centre is no noise, but saturated or otherwise wild."""
        return np.maximum(6 * self.spreads, np.abs(self.gaps) / 4)[:, None]

    def distances(self, levels: Floats, brightness: Floats) -> Floats:
        """Side × clone × probe."""
        return levels - self.centres[:, None] - self.pull[:, None, None] * brightness[:, None]

    def contrasts(self, brightness: Floats) -> Floats:
        """Clone × probe: the gaps on these spots. Where non-binding is just background, a dim spot has less."""
        return np.maximum(self.gaps + (self.pull[1] - self.pull[0]) * brightness[:, None], 1e-9)

    def log_densities(self, distances: Floats) -> Floats:
        return log_student(distances, self.spreads[:, None], self.freedom[:, None])

    def log_odds(self, levels: Floats, brightness: Floats) -> Floats:
        """Of binding, for a sample."""
        sides = self.log_densities(self.distances(levels, brightness)) + np.log(self.shares)[:, None]
        return sides[1] - sides[0]

    def evened(self, levels: Floats, brightness: Floats) -> Floats:
        """What the levels would be on a spot of the controls' usual brightness."""
        low, high = self.centres[:, None] + self.pull[:, None, None] * brightness[:, None]
        between = np.clip((levels - low) / np.maximum(high - low, 1e-9), 0, 1)
        return levels - brightness[:, None] * (self.pull[0] + between * (self.pull[1] - self.pull[0]))

    def brightness(self, levels: Floats) -> tuple[Floats, Floats]:
        """Each spot's brightness and its standard error, without knowing its fingerprint.

        A dim spot that binds much can resemble a bright one that binds little, so every brightness is tried.
        """
        if not self.tells_brightness:
            return np.zeros(len(levels)), np.zeros(len(levels))
        reach = max(1.5 * self.gap, 4 * self.brightness_spread, 1e-6)
        offsets = np.linspace(-reach, reach, _BRIGHTNESS_STEPS)
        usual = np.exp(-((offsets / max(self.brightness_spread, reach / 200)) ** 2) / 2)
        scores = np.tile(np.log(usual / usual.sum() + _ODD_SPOTS / len(offsets)), (len(levels), 1)).astype(np.float32)
        tried = self.usual_brightness + offsets
        for probe in np.flatnonzero(self.working):
            centres, spreads, freedom, shares = (
                values[:, probe, None, None] for values in (self.centres, self.spreads, self.freedom, self.shares)
            )
            # Rounding leaves few different levels to work out, however many spots there are.
            step = spreads.min() / 8
            rounded, places = np.unique(np.round(levels[:, probe] / step) * step, return_inverse=True)
            distances = rounded[:, None] - centres - self.pull[:, None, None] * tried
            density = (shares * np.exp(log_student(distances, spreads, freedom))).sum(axis=0)
            table = np.nan_to_num(np.log(density + 1e-3 / reach)).astype(np.float32)
            for start in range(0, len(levels), _BLOCK):
                scores[start : start + _BLOCK] += table[places[start : start + _BLOCK]]
        weights = np.exp(scores - scores.max(axis=1, keepdims=True))
        weights /= weights.sum(axis=1, keepdims=True)
        best = weights @ offsets
        return self.usual_brightness + best, np.sqrt(np.maximum(weights @ offsets**2 - best**2, 0))

    def failed(self, levels: Floats, brightness: Floats, faint: Bits) -> Bits:
        """The spots that show no fingerprint. `faint` ones are known to have next to no signal."""
        seen = np.isfinite(levels) & self.working
        distances = self.distances(levels, brightness) / self.spreads[:, None]
        binds = (np.abs(distances[1]) < np.abs(distances[0])) & seen
        misfit = median(np.abs(distances).min(axis=0), seen, 1)
        ones = mean(binds.astype(float), seen, 1)
        # A blank spot is darker than a non-binding one, or fits badly, or passes for a dim one that binds everything.
        noise = np.hypot(self.spreads[0], self.pull[0] * self.brightness_spread)
        below = median((self.centres[0] + self.pull[0] * self.usual_brightness - levels) / noise, seen, 1)
        lit = mean((levels > self.centres.mean(axis=0)).astype(float), seen, 1)
        dark, odd = lit <= 0.1, 4 * self.brightness_spread + self.gap / 4
        dim = (below > 1) | (brightness < self.usual_brightness - odd)
        blank = dark & (((below > 2.5) & (ones <= 0.05)) | (dim & ((misfit > 1.1) | (ones >= 0.8))))
        # An even signal of odd strength may be a dim spot that binds everything, or a bright one that binds nothing.
        even = (ones <= 0.05) | (ones >= 0.95)
        blank |= even & (np.abs(brightness - self.usual_brightness) > odd)
        # Mere background may also pass for a spot so dim that its two sides meet.
        contrasts = self.contrasts(brightness)
        blank |= median((contrasts < np.minimum(1.5 * self.spreads.sum(axis=0), self.gaps / 2)) * 1.0, seen, 1) > 0
        # On a spot that shows both sides, a signal beyond its own side, such as a saturated one, fits well enough.
        between = median(np.maximum(np.minimum(distances[0], -distances[1]), 0), seen, 1)
        unfit = np.where(dark | (lit >= 0.95), misfit, between) > 2.5
        return (seen.sum(axis=1) >= ENOUGH_PROBES) & (blank | unfit) | faint & (even | (misfit > 1.3))
