"""Simulated arrays, whose true fingerprints are known."""

from dataclasses import dataclass

import numpy as np

from clonetools.contrib.fingerprints.calling import call
from clonetools.contrib.fingerprints.simulation import Noise, simulate
from clonetools.contrib.fingerprints.tables import Fingerprints, Signals
from clonetools.contrib.fingerprints.tasks.known import controls_of
from labkit.spreadsheets import csv_lines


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


def signals_for(run, samples=None, failed=(), **wells):
    """For a run's controls, with a reference probe. `wells` gives controls the fingerprint that they really have."""
    controls = controls_of(run)
    truth = Fingerprints(controls.probes, {**controls.clones, **wells, **(samples or {})})
    return simulate(truth, 0, Noise(contrast=10, signal_spread=0.1, background=10), failed, "reference")


def as_table(signals):
    rows = ([name, *row] for name, row in zip(signals.clones, signals.values.tolist(), strict=True))
    return "".join(csv_lines([["clone", *signals.probes], *rows]))


def position(spot):
    """The block, row and column of a spot, on an array with blocks of 4 × 6."""
    return spot // 24 + 1, spot % 24 // 6 + 1, spot % 6 + 1


def as_spot_map(signals):
    rows = ([*position(spot), name] for spot, name in enumerate(signals.clones))
    return "".join(csv_lines([["Block", "Row", "Column", "Clone"], *rows]))


def by_position(signals):
    """A file for each probe, by its name, that has no clone's name."""
    return {
        f"{probe}.csv": "".join(
            csv_lines([["Block", "Row", "Column", "Signal"], *([*position(at), v] for at, v in enumerate(column))])
        )
        for probe, column in zip(signals.probes, signals.values.T.tolist(), strict=True)
    }


def as_genepix(signals):
    """By file name. The signals are in the channel 635, and 532 is even."""
    titles = ["Block", "Name", "ID", "F635 Median", "B635 Median", "F532 Median", "B532 Median", "Flags"]
    files = {}
    for probe, column in zip(signals.probes, signals.values.T, strict=True):
        spots = (
            [1, name, "x", int(value) + 50, 50, 900, 40, 0] for name, value in zip(signals.clones, column, strict=True)
        )
        lines = [["ATF", "1.0"], [1, 8], ['"Type=GenePix Results 3"'], titles, *spots]
        files[f"{probe}.gpr"] = "".join("\t".join(map(str, line)) + "\r\n" for line in lines)
    return files


def random_library(clones=60, probes=20):
    """As FASTA and a list of probes. Each clone has about half of the probes' sites, on a gene that all share."""
    rng = np.random.default_rng(0)
    words = ["".join(rng.choice(list("CGT"), 12)) for _ in range(probes)]
    shared = ["".join(bases) for bases in np.random.default_rng(1).choice(list("ACGT"), (probes + 1, 30))]

    def site(word):
        return word if rng.random() < 0.5 else f"{word[:4]}AAAA{word[8:]}"

    sequences = (shared[0] + "".join(map(str.__add__, map(site, words), shared[1:])) for _ in range(clones))
    return (
        "".join(f">c{at}\n{sequence}\n" for at, sequence in enumerate(sequences)),
        "name,sequence\n" + "".join(f"p{at},{word}\n" for at, word in enumerate(words)),
    )
