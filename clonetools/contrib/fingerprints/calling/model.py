"""The statistical model of an array's signals, and the test for spots that failed.

A signal is the level of its probe's binding or non-binding side, plus its spot's brightness, plus noise with heavy
tails. Arrays with a first axis of two hold the non-binding side, then the binding side. A "level" is a signal on the
array's `Scale`.
"""

from dataclasses import dataclass

import numpy as np

from clonetools.contrib.fingerprints.calling.robust_stats import log_student, mean, median
from clonetools.contrib.fingerprints.tables import Floats
from sequences.matching import Bits

# With fewer probes, a blank spot cannot be told from a clone that binds little.
ENOUGH_PROBES = 8
# With fewer probes, a spot's brightness cannot be told from its fingerprint, and counts as noise.
_PROBES_FOR_BRIGHTNESS = 3
# The share of spots that may be far brighter or dimmer than the rest.
_ODD_SPOTS = 0.01
_BRIGHTNESS_STEPS = 81
_BLOCK = 10_000

# The thresholds of `SignalModel.failed`. None is derived from theory or from real OFRG signals, of which there were
# none. They are round values, kept because together they catch the blank spots of `benchmarks.calls` (simulated
# arrays, and real signals of another kind of array) and accuse few good ones. Run that benchmark after changing one.
# Each comment gives the reasoning behind the value's size.

# Shares of a spot's probes. The margins let one or two stray signals among 30 to 50 probes pass.
_DARK_MAX_LIT = 0.1
_SATURATED_MIN_LIT = 0.95
_BINDS_NONE = 0.05
_BINDS_ALL = 0.95
# Noise puts some signals of a blank spot on the non-binding side, so this is looser than `_BINDS_ALL`.
_BINDS_MOST = 0.8
# How far a spot's median signal is below the non-binding level, in standard deviations. Of good spots that bind
# nothing, a normal distribution puts at most 16% below the first, which is only a hint, and 0.6% below the second.
_DIM_DEVIATIONS = 1.0
_BLANK_DEVIATIONS = 2.5
# A spot's misfit is its signals' median distance from the nearer side, in standard deviations. Normal noise gives 0.67.
# The more other evidence there is against a spot, the less misfit it takes: it is dark and dim, or faint, or neither.
_DIM_MISFIT = 1.1
_FAINT_MISFIT = 1.3
_MAX_MISFIT = 2.5
# A brightness is odd beyond this many of its standard deviations, plus this share of the gap between the sides. The
# share keeps an array of very even spots from failing one for a small difference.
_ODD_BRIGHTNESS_DEVIATIONS = 4
_ODD_BRIGHTNESS_GAP_SHARE = 0.25
# The sides meet on a spot if their gap there is below both this multiple of their summed spreads, where normal noise
# would put 7% of the signals on the wrong side, and this share of the gap on a usual spot.
_MEETING_SPREADS = 1.5
_MEETING_GAP_SHARE = 0.5


@dataclass(frozen=True)
class SignalModel:
    """The fitted levels and noise of each probe's two sides."""

    # Side × probe: the centre, spread and degrees of freedom of a Student's t distribution.
    centres: Floats
    spreads: Floats
    freedom: Floats
    # Side × probe: the share of the unknown clones that are on that side.
    shares: Floats
    # For each side, how far a spot's brightness moves it. The non-binding side is partly background, and may move less.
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
        """The distance between the sides of a typical working probe."""
        return float(median(self.gaps, self.working))

    @property
    def tells_brightness(self) -> bool:
        return bool(self.working.sum() >= _PROBES_FOR_BRIGHTNESS)

    @property
    def reach(self) -> Floats:
        """Side × 1 × probe: the farthest that noise takes a signal from its centre. Beyond that it is an outlier."""
        return np.maximum(6 * self.spreads, np.abs(self.gaps) / 4)[:, None]

    def distances(self, levels: Floats, brightness: Floats) -> Floats:
        """Return each level's distance from each side's centre on its spot, as side × clone × probe."""
        return levels - self.centres[:, None] - self.pull[:, None, None] * brightness[:, None]

    def contrasts(self, brightness: Floats) -> Floats:
        """Return the gap between the sides on each spot, as clone × probe. A dim spot may have a smaller one."""
        return np.maximum(self.gaps + (self.pull[1] - self.pull[0]) * brightness[:, None], 1e-9)

    def log_densities(self, distances: Floats) -> Floats:
        return log_student(distances, self.spreads[:, None], self.freedom[:, None])

    def log_odds(self, levels: Floats, brightness: Floats) -> Floats:
        """Return the log odds that an unknown clone binds, as clone × probe."""
        sides = self.log_densities(self.distances(levels, brightness)) + np.log(self.shares)[:, None]
        return sides[1] - sides[0]

    def evened(self, levels: Floats, brightness: Floats) -> Floats:
        """Return what the levels would be on a spot of the controls' usual brightness."""
        low, high = self.centres[:, None] + self.pull[:, None, None] * brightness[:, None]
        between = np.clip((levels - low) / np.maximum(high - low, 1e-9), 0, 1)
        return levels - brightness[:, None] * (self.pull[0] + between * (self.pull[1] - self.pull[0]))

    def brightness(self, levels: Floats) -> tuple[Floats, Floats]:
        """Estimate each spot's brightness and its standard error, without knowing its fingerprint.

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
        """Return which spots show no fingerprint. `faint` marks those already known to have next to no signal."""
        seen = np.isfinite(levels) & self.working
        distances = self.distances(levels, brightness) / self.spreads[:, None]
        binds = (np.abs(distances[1]) < np.abs(distances[0])) & seen
        misfit = median(np.abs(distances).min(axis=0), seen, 1)
        ones = mean(binds.astype(float), seen, 1)
        noise = np.hypot(self.spreads[0], self.pull[0] * self.brightness_spread)
        below = median((self.centres[0] + self.pull[0] * self.usual_brightness - levels) / noise, seen, 1)
        lit = mean((levels > self.centres.mean(axis=0)).astype(float), seen, 1)
        odd = _ODD_BRIGHTNESS_DEVIATIONS * self.brightness_spread + _ODD_BRIGHTNESS_GAP_SHARE * self.gap

        # A blank spot is darker than a non-binding one, or fits badly, or passes for a dim one that binds everything.
        dark = lit <= _DARK_MAX_LIT
        dim = (below > _DIM_DEVIATIONS) | (brightness < self.usual_brightness - odd)
        darker_than_non_binding = (below > _BLANK_DEVIATIONS) & (ones <= _BINDS_NONE)
        blank = dark & (darker_than_non_binding | (dim & ((misfit > _DIM_MISFIT) | (ones >= _BINDS_MOST))))
        # An even signal of odd strength may be a dim spot that binds everything, or a bright one that binds nothing.
        even = (ones <= _BINDS_NONE) | (ones >= _BINDS_ALL)
        blank |= even & (np.abs(brightness - self.usual_brightness) > odd)
        # Mere background may also pass for a spot so dim that its two sides meet.
        least_contrast = np.minimum(_MEETING_SPREADS * self.spreads.sum(axis=0), _MEETING_GAP_SHARE * self.gaps)
        blank |= median((self.contrasts(brightness) < least_contrast) * 1.0, seen, 1) > 0
        # On a spot that shows both sides, a signal beyond its own side, such as a saturated one, fits well enough.
        between = median(np.maximum(np.minimum(distances[0], -distances[1]), 0), seen, 1)
        unfit = np.where(dark | (lit >= _SATURATED_MIN_LIT), misfit, between) > _MAX_MISFIT
        return (seen.sum(axis=1) >= ENOUGH_PROBES) & (blank | unfit) | faint & (even | (misfit > _FAINT_MISFIT))
