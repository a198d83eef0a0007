"""Each probe's threshold and band of N, and the calls that follow from them."""

from dataclasses import dataclass

import numpy as np

from clonetools.contrib.fingerprints.calling.model import SignalModel
from clonetools.contrib.fingerprints.tables import UNKNOWN, Digits, Floats


@dataclass(frozen=True)
class Bands:
    """Each probe's cut-offs: 0 up to `low`, 1 from `high`, N between. An end is infinite if no level gives its call."""

    low: Floats
    thresholds: Floats
    high: Floats
    # The log odds that a call takes.
    needed: float


def find_bands(model: SignalModel, confidence: float) -> Bands:
    """Find the levels at which each probe's calls reach the confidence."""
    start, end = model.centres[0] - 2 * model.spreads[0], model.centres[1] + 2 * model.spreads[1]
    levels = np.linspace(start, end, 1001)
    odds = model.log_odds(levels, np.zeros(len(levels)))
    # Heavy tails make the odds turn back far out, but a stronger signal is never less likely to be binding.
    odds[500:], odds[500::-1] = np.maximum.accumulate(odds[500:]), np.minimum.accumulate(odds[500::-1])
    needed = np.log(confidence / (1 - confidence))
    low = np.where((odds <= -needed) & model.working, levels, -np.inf).max(axis=0)
    high = np.where((odds >= needed) & model.working, levels, np.inf).min(axis=0)
    # Midway between two tight sides, a signal is like neither, whichever is the less unlikely.
    reach = np.maximum(model.gaps / 3, 4 * model.spreads)
    low, high = np.minimum(low, model.centres[0] + reach[0]), np.maximum(high, model.centres[1] - reach[1])
    thresholds = levels[np.abs(odds).argmin(axis=0), np.arange(len(low))]
    return Bands(low, thresholds, high, needed)


def make_calls(model: SignalModel, bands: Bands, evened: Floats, brightness: Floats, errors: Floats) -> Digits:
    """Call each of the `evened` levels. `errors` are the standard errors of the spots' `brightness`."""
    # A spot of uncertain brightness must clear the band by more.
    margin = np.maximum(2 * errors[:, None] - model.spreads.mean(axis=0), 0)
    # So must one with little contrast, since evening it out has stretched its noise.
    stretch = np.maximum(model.gaps / model.contrasts(brightness), 1)
    margin += (stretch**2 - 1) * bands.needed * model.spreads.mean(axis=0) ** 2 / np.maximum(model.gaps, 1e-9)
    calls = np.full(evened.shape, UNKNOWN, np.int8)
    calls[evened + margin <= bands.low] = 0
    calls[evened - margin >= bands.high] = 1
    return calls
