"""Each probe's threshold and band of N, and the calls that follow from them."""

from dataclasses import dataclass

import numpy as np

from fingerprints.calling.model import Model
from fingerprints.tables import UNKNOWN, Digits, Floats


@dataclass(frozen=True)
class Bands:
    """0 up to `low`, 1 from `high`, N between. An end is infinite if no signal gives that call."""

    low: Floats
    thresholds: Floats
    high: Floats


def find_bands(model: Model, confidence: float) -> Bands:
    start, end = model.centres[0] - 2 * model.spreads[0], model.centres[1] + 2 * model.spreads[1]
    levels = np.linspace(start, end, 1001)
    odds = model.log_odds(levels, np.zeros(len(levels)))
    # Heavy tails make the odds turn back far out, but a stronger signal is never less likely to be binding.
    odds[500:], odds[500::-1] = np.maximum.accumulate(odds[500:]), np.minimum.accumulate(odds[500::-1])
    needed = np.log(confidence / (1 - confidence))
    low = np.where((odds <= -needed) & model.working, levels, -np.inf).max(axis=0)
    high = np.where((odds >= needed) & model.working, levels, np.inf).min(axis=0)
    return Bands(low, levels[np.abs(odds).argmin(axis=0), np.arange(len(low))], high)


def make_calls(model: Model, bands: Bands, evened: Floats, brightness_errors: Floats) -> Digits:
    # A spot of uncertain brightness must clear the band by more.
    margin = np.maximum(2 * brightness_errors[:, None] - model.spreads.mean(axis=0), 0)
    calls = np.full(evened.shape, UNKNOWN, np.int8)
    calls[evened + margin <= bands.low] = 0
    calls[evened - margin >= bands.high] = 1
    return calls
