"""The time and memory that calling and clustering take as the array grows, and the number of clusters."""

import argparse
import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.measure import process, row, table
from clonetools.contrib.fingerprints.calling import call
from clonetools.contrib.fingerprints.clustering import cluster
from clonetools.contrib.fingerprints.simulation import Noise, draw_unknown_clones, simulate
from clonetools.contrib.fingerprints.tables import Fingerprints, Signals
from labkit.spreadsheets import csv_lines
from sequences.matching import match
from sequences.readers import read_clones, read_probes

# So little noise that the Ns are the flagged spots, and no call is wrong.
CLEAR = Noise(contrast=10, signal_spread=0.1, background=10, flagged=0.06)
# The samples, the library's clones that they are drawn from, the noise, and the share of samples that are nearly all N.
CASES = {
    "10,000 of 300 clones": (10_000, 300, CLEAR, 0.0),
    "10,000 of 5,000 clones": (10_000, 5000, CLEAR, 0.0),
    "The same, 1% nearly all N": (10_000, 5000, CLEAR, 0.01),
    "The same, with wrong calls": (10_000, 5000, Noise(flagged=0.02), 0.0),
    "100,000 of 5,000 clones": (100_000, 5000, CLEAR, 0.0),
    "10,000 unrelated": (10_000, 0, CLEAR, 0.0),
    "100,000 unrelated": (100_000, 0, CLEAR, 0.0),
}


def library(folder: Path) -> Fingerprints:
    with open(folder / "bacteria-5000.fasta.gz", "rb") as first, open(folder / "bacteria-40.csv", "rb") as second:
        clones, probes = read_clones(first, "clones").records, read_probes(second, "probes").records
    binds = match([clone.sequence for clone in clones], [probe.sequence for probe in probes]).binds
    return Fingerprints.from_bits([c.name for c in clones], [p.name for p in probes], binds, np.zeros_like(binds))


def simulated(folder: Path, case: str) -> tuple[Signals, Fingerprints, Fingerprints, int]:
    """The signals, the controls, the known clones, and the number of true fingerprints."""
    number, kinds, noise, blank = CASES[case]
    rng, known = np.random.default_rng(0), library(folder)

    def unrelated(prefix: str, size: int) -> dict[str, str]:
        return {f"{prefix}{at}": f"{bits:040b}" for at, bits in enumerate(rng.integers(2**40, size=size).tolist())}

    controls = Fingerprints(known.probes, unrelated("control-", 48))
    truth = draw_unknown_clones(known, number, kinds, 0).clones if kinds else unrelated("sample-", number)
    signals = simulate(Fingerprints(known.probes, {**truth, **controls.clones}), 0, noise)
    signals.values[: int(number * blank), 2:] = np.nan
    return signals, controls, known, len(set(truth.values()))


def measure(folder: Path, case: str) -> dict[str, float]:
    signals, controls, known, true = simulated(folder, case)
    start = time.perf_counter()
    calls = call(signals, controls)
    called = time.perf_counter()
    clusters = cluster(Fingerprints(calls.probes, calls.fingerprints), known)
    return {
        "calling": called - start,
        "clustering": time.perf_counter() - called,
        "unknown": calls.unknown_share,
        "true": true,
        "clusters": len(clusters.clusters),
        "bound": clusters.fewest_possible,
    }


def commands(folder: Path, case: str) -> None:
    """Whole processes, which also start Python and read and write the files."""
    signals, controls, known, _ = simulated(folder, case)
    cells = np.where(np.isnan(signals.values), None, signals.values.astype(object)).tolist()
    wide = [["clone", *signals.probes], *([name, *one] for name, one in zip(signals.clones, cells, strict=True))]
    with tempfile.TemporaryDirectory() as scratch:
        paths = {name: Path(scratch, f"{name}.csv") for name in ("signals", "controls", "known", "fingerprints")}
        for name, rows in (("signals", wide), ("controls", controls.rows()), ("known", known.rows())):
            paths[name].write_text("".join(csv_lines(rows)))
        command = sys.executable, "-m", "clonetools"
        called = process([*command, "call", paths["signals"], paths["controls"]])
        paths["fingerprints"].write_bytes(called.output)
        clustered = process([*command, "cluster", paths["fingerprints"], "--known", paths["known"]])
    row(case, called.seconds, clustered.seconds, round(max(called.mebibytes, clustered.mebibytes)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of libraries that docs/figures.md describes")
    parser.add_argument("--case", choices=CASES, help="measure only this, in this process")
    options = parser.parse_args()
    if options.case:
        print(json.dumps(measure(options.data, options.case)))
        return
    titles = "N", "True fingerprints", "Clusters", "Lower bound", "Calling (s)", "Clustering (s)", "× the first", "MiB"
    table("Simulated clones", *titles)
    first = 0.0
    for case in CASES:
        cost = process([sys.executable, "-m", "benchmarks.clusters", options.data, "--case", case])
        found = json.loads(cost.output)
        seconds = found["calling"], found["clustering"]
        first = first or sum(seconds)
        numbers = (f"{found[key]:,}" for key in ("true", "clusters", "bound"))
        row(case, f"{found['unknown']:.1%}", *numbers, *seconds, sum(seconds) / first, round(cost.mebibytes))
    table("From a wide table", "`call` (s)", "`cluster` (s)", "MiB")
    for case in ("10,000 of 5,000 clones", "100,000 of 5,000 clones"):
        commands(options.data, case)


if __name__ == "__main__":
    main()
