"""What it costs to call signals by position, against the same signals by name, and how the cost grows."""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import row, table
from clonetools.contrib.fingerprints.simulation import simulate
from clonetools.contrib.fingerprints.tables import Fingerprints, digits_as_text
from labkit.spreadsheets import csv_lines

PROBES, CONTROLS, TURNS = 40, 48, 3
# Prints the CPU time of the call alone, without that of starting Python and importing, and the peak memory.
_CALL = """
import glob, resource, sys, time, warnings, zlib
from clonetools import call
warnings.simplefilter("ignore")
start = time.process_time()
calls = call(sorted(glob.glob(sys.argv[1] + "/*.csv")), "controls.csv", spots=sys.argv[2] or None)
seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(seconds, peak / 1024, zlib.crc32(repr(sorted(calls.fingerprints.items())).encode()))
"""


def write_array(folder: Path, spots: int) -> None:
    """Write simulated scans twice, by name and by position in blocks of 16 × 24, with their map and controls."""
    rng = np.random.default_rng(0)
    names, probes = [f"clone-{at}" for at in range(spots)], [f"P{at:02}" for at in range(PROBES)]
    digits = digits_as_text(rng.integers(2, size=(spots, PROBES), dtype=np.int8))
    truth = Fingerprints(probes, dict(zip(names, digits, strict=True)))
    controls = Fingerprints(probes, {name: truth.clones[name] for name in rng.choice(names, CONTROLS, replace=False)})
    positions = [(at // 384 + 1, at % 384 // 24 + 1, at % 24 + 1) for at in range(spots)]

    def write(name: str, titles: str, *columns: list[tuple[object, ...]]) -> None:
        (path := folder / name).parent.mkdir(exist_ok=True)
        rows = (sum(cells, ()) for cells in zip(*columns, strict=True))
        path.write_text("".join(csv_lines([titles.split(), *rows])))

    (folder / "controls.csv").write_text("".join(csv_lines(controls.rows())))
    write("map.csv", "Block Row Column Clone", list(positions), list(zip(names)))
    for probe, signals in zip(probes, simulate(truth, 0).values.T.astype(int).tolist(), strict=True):
        write(f"names/{probe}.csv", "Name Signal", list(zip(names)), list(zip(signals)))
        write(f"positions/{probe}.csv", "Block Row Column Signal", list(positions), list(zip(signals)))


def measure(folder: Path, scans: str, spot_map: str) -> list[float]:
    command = [sys.executable, "-c", _CALL, scans, spot_map]
    return list(map(float, subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout.split()))


def main() -> None:
    table("Spots", "By name (s)", "By position (s)", "× by name", "× the row above", "MiB", "Same calls")
    smaller = 0.0
    for spots in (9_600, 96_000):
        with tempfile.TemporaryDirectory() as scratch:
            write_array(folder := Path(scratch), spots)
            turns = [(measure(folder, "names", ""), measure(folder, "positions", "map.csv")) for _ in range(TURNS)]
        by_name, by_position = (statistics.median(turn[side][0] for turn in turns) for side in (0, 1))
        named, placed = turns[0]
        growth = by_position / smaller if smaller else ""
        same = "yes" if named[2] == placed[2] else "NO"
        row(f"{spots:,}", by_name, by_position, by_position / by_name, growth, round(placed[1]), same)
        smaller = by_position


if __name__ == "__main__":
    main()
