"""Simulated signals, for the example, the tests and the benchmarks. Label them as simulated wherever they show."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from clonetools.contrib.fingerprints.tables import UNKNOWN, Fingerprints, Signals

SATURATED = 65_535


@dataclass(frozen=True)
class Noise:
    """How noisy a simulated array is. Spreads are standard deviations of natural logarithms."""

    # How many times brighter a binding spot is, on a typical probe.
    contrast: float = 5.0
    signal_spread: float = 0.25
    brightness_spread: float = 0.2
    # The standard deviation of what is left after subtracting the background. A non-binding spot has about 400.
    background: float = 30.0
    # The freedom of Student's t: 3 gives many outliers.
    tails: float = 30.0
    flagged: float = 0.0


def simulate(
    truth: Fingerprints,
    seed: int,
    noise: Noise = Noise(),
    failed: Collection[str] = (),
    reference: str | None = None,
) -> Signals:
    """Simulate an array's signals from its clones' true fingerprints.

    A doubtful pair gets any signal between the two sides. The clones in `failed` show only background. `reference` adds
    a probe of that name, which binds every clone.
    """
    rng = np.random.default_rng(seed)
    digits, probes = truth.digits(), list(truth.probes)
    binding = np.where(digits == UNKNOWN, rng.random(digits.shape), digits)
    if reference:
        binding, probes = np.c_[binding, np.ones(len(binding))], [*probes, reference]
    logs = rng.normal(np.log(400), 0.4, len(probes))
    logs = logs + binding * np.log(noise.contrast) * rng.uniform(0.7, 1.3, len(probes))
    logs += noise.signal_spread * rng.lognormal(0, 0.2, len(probes)) * rng.standard_t(noise.tails, logs.shape)
    logs += rng.normal(0, noise.brightness_spread, (len(logs), 1))
    logs[[clone in failed for clone in truth.clones]] = np.log(40)
    values = np.minimum(np.exp(logs) + rng.normal(0, noise.background, logs.shape), SATURATED).round()
    values[rng.random(values.shape) < noise.flagged] = np.nan
    return Signals(list(truth.clones), probes, values)


def draw_unknown_clones(library: Fingerprints, number: int, kinds: int, seed: int) -> Fingerprints:
    """Draw `number` clones from `kinds` of the library's, some common and most rare, as in a real community."""
    rng = np.random.default_rng(seed)
    chosen = rng.permutation(list(library.clones.values()))[:kinds].tolist()
    shares = 1 / np.arange(1, len(chosen) + 1)
    drawn = rng.choice(len(chosen), number, p=shares / shares.sum())
    names = (f"simulated-{at + 1:0{len(str(number))}}" for at in range(number))
    return Fingerprints(library.probes, {name: chosen[kind] for name, kind in zip(names, drawn, strict=True)})
