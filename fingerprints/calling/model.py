"""What signals look like: the level of the probe's side, plus the spot's brightness, plus noise with heavy tails.

Arrays with a first axis of two hold the non-binding side, then the binding side. Levels are signals on a `Scale`.
"""

from dataclasses import dataclass

import numpy as np

from fingerprints.calling.robust import log_student, mean, median
from fingerprints.tables import Floats
from sequences.matching import Bits

# With fewer, a blank spot cannot be told from a clone that binds little.
ENOUGH_PROBES = 8
# The share of spots that may be far brighter or dimmer than the rest.
_ODD_SPOTS = 0.01
_BRIGHTNESS_STEPS = 81
_BLOCK = 10_000


@dataclass(frozen=True)
class Model:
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

    def distances(self, levels: Floats, brightness: Floats) -> Floats:
        """Side × clone × probe."""
        return levels - self.centres[:, None] - self.pull[:, None, None] * brightness[:, None]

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
        dark = mean((levels > self.centres.mean(axis=0)).astype(float), seen, 1) <= 0.1
        dim = (below > 1) | (brightness < self.usual_brightness - 4 * self.brightness_spread - self.gap / 4)
        blank = dark & (((below > 2.5) & (ones <= 0.05)) | (dim & ((misfit > 1.1) | (ones >= 0.8))))
        enough = seen.sum(axis=1) >= ENOUGH_PROBES
        return enough & (blank | (misfit > 2.5)) | faint & ((ones <= 0.05) | (ones >= 0.95) | (misfit > 1.3))
