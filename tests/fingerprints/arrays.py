"""Simulated arrays, whose true fingerprints are known."""

from dataclasses import dataclass

import numpy as np

from fingerprints.calling import call
from fingerprints.simulation import Noise, simulate
from fingerprints.tables import Fingerprints, Signals


@dataclass
class Simulated:
    """The rows of `signals` are the controls c0…, then the samples s0…."""

    truth: Fingerprints
    controls: Fingerprints
    signals: Signals

    def call(self, **options):
        return call(self.signals, self.controls, **options)

    def shares(self, calls):
        """Of the calls that are wrong, and that are N."""
        made = Fingerprints(calls.probes, calls.fingerprints).digits()
        true = Fingerprints(calls.probes, {name: self.truth.clones[name] for name in calls.fingerprints}).digits()
        return (made == 1 - true).mean(), (made == -1).mean()


def simulated(seed=0, controls=24, samples=60, probes=30, reference=None, **noise):
    rng = np.random.default_rng(seed)
    balanced = rng.permuted(np.tile(np.arange(controls)[:, None] % 2, probes), axis=0)
    binds = np.vstack([balanced, rng.integers(2, size=(samples, probes))]) == 1
    names = [f"c{at}" for at in range(controls)] + [f"s{at}" for at in range(samples)]
    truth = Fingerprints.from_bits(names, [f"p{at}" for at in range(probes)], binds, np.zeros_like(binds))
    expected = Fingerprints(truth.probes, dict(list(truth.clones.items())[:controls]))
    return Simulated(truth, expected, simulate(truth, seed, Noise(**noise), reference=reference))
