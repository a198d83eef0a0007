"""What the benchmarks share."""

import argparse
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

# A child's peak memory starts at its parent's, so the parent must be small.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, code, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss, os.waitstatus_to_exitcode(code), file=sys.stderr)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float
    output: bytes


def process(command: Sequence[object], status: int = 0, times: int = 1) -> Cost:
    """A whole process's median time, and its peak memory."""
    costs = []
    for _ in range(times):
        done = subprocess.run([sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)], capture_output=True)
        taken, peak, code = map(float, done.stderr.splitlines()[-1].split())
        assert code == status, done.stderr
        costs.append(Cost(taken, peak / 1024, done.stdout))
    return sorted(costs, key=lambda cost: cost.seconds)[times // 2]


def seconds(action: Callable[[], object], times: int = 1) -> float:
    """The median."""
    taken = []
    for _ in range(times):
        start = time.perf_counter()
        action()
        taken.append(time.perf_counter() - start)
    return statistics.median(taken)


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def table(*titles: str) -> None:
    print()
    row(*titles)
    print("|---" * len(titles) + "|")


def data_folder(description: str | None) -> Path:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder of libraries that docs/figures.md describes")
    return parser.parse_args().data.absolute()
