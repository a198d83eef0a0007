"""Simulated soils, whose clones are spread over several arrays. Their true counts are known."""

import csv
from collections import Counter
from dataclasses import dataclass

import numpy as np

import clonetools
from clonetools.contrib.fingerprints.simulation import Noise, simulate
from clonetools.contrib.fingerprints.tables import Fingerprints
from labkit.spreadsheets import csv_lines

CLEAN = Noise(contrast=20, signal_spread=0.05, brightness_spread=0.05, background=5)
EXAMPLE = Noise(contrast=7, signal_spread=0.2)
WELLS = [f"{row}{column:02}" for row in "ABCDEFGH" for column in range(1, 13)]


@dataclass
class Soils:
    """The clones are named by plate and well. Each plate is of one sample, and each array has plates of each group."""

    # For each array, its clones' true fingerprints.
    arrays: list[dict[str, str]]
    # Each plate's sample and group.
    plates: dict[str, tuple[str, str]]
    # The fingerprint that is four times as common in the group “treated”.
    planted: str

    @property
    def clones(self):
        return {name: row for array in self.arrays for name, row in array.items()}

    @property
    def sheet(self):
        return "".join(csv_lines([("plate", "sample", "group"), *((p, *rest) for p, rest in self.plates.items())]))

    def true_counts(self):
        """By fingerprint and sample."""
        return Counter((row, self.plates[name.split("_")[0]][0]) for name, row in self.clones.items())


def simulated_soils(kinds, arrays=2, plates=4, samples=4, seed=0, planted=4):
    """`kinds` are the fingerprints, of which the nth is 1/n as common as the first. `plates` are on each array."""
    rng, shares = np.random.default_rng(seed), 1 / np.arange(1, len(kinds) + 1)
    shares /= shares.sum()
    treated = shares * (1 - 4 * shares[planted]) / (1 - shares[planted])
    treated[planted] = 4 * shares[planted]
    soils = Soils([{} for _ in range(arrays)], {}, kinds[planted])
    for number in range(arrays * plates):
        plate, group = f"P{number + 1}", ("control", "treated")[number % 2]
        soils.plates[plate] = f"simulated soil {number % samples + 1}", group
        drawn = rng.choice(len(kinds), len(WELLS), p=treated if group == "treated" else shares)
        soils.arrays[number // plates] |= {f"{plate}_{well}": kinds[at] for well, at in zip(WELLS, drawn, strict=True)}
    return soils


def found_counts(result):
    """A study's counts by fingerprint and sample, like `Soils.true_counts`."""
    pairs = zip(result.clusters, result.abundances, strict=True)
    return Counter({(one.fingerprint, sample): n for one, own in pairs for sample, n in own.counts.items()})


def sure_fingerprints(clones, probes):
    """Each fingerprint that a library's clone surely has, with that clone's name."""
    found = clonetools.matrix(clones, probes)
    rows = Fingerprints.from_bits(found.clones, found.probes, found.binds, found.doubtful).clones
    return {row: name for name, row in rows.items() if "N" not in row}


def scan_arrays(service, soils, noise, library=1, probe_set=1):
    """Give each array an experiment with its own controls, and an analysis of simulated signals. Return those."""
    analyses = []
    for seed, clones in enumerate(soils.arrays, 1):
        experiment = service.post("experiments/", name=f"Membrane {seed}", library=library, probe_set=probe_set)["id"]
        run = service.ended(service.post("runs/", experiment=experiment, size=48, seed=seed, algorithm="rcm"))["id"]
        (_, *probes), *rows = csv.reader(
            service.request("GET", f"runs/{run}/export/?as=fingerprints").text.splitlines()
        )
        truth = Fingerprints(probes, {name: "".join(digits) for name, *digits in rows} | clones)
        signals = simulate(truth, seed, noise, reference="reference")
        rows = ([name, *row] for name, row in zip(signals.clones, signals.values.tolist(), strict=True))
        file = "simulated.csv", "".join(csv_lines([["clone", *signals.probes], *rows]))
        settings = {"experiment": experiment, "run": run, "simulated": True, "reference": "reference"}
        analysis = service.request("POST", "analyses/", data=settings, files={"file": file}).json()
        analyses.append(service.ended(analysis, "analyses"))
    return analyses
