"""The time to reach and prove each known optimum, and `balanced` against the plain program."""

import json
import statistics
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import data_folder, row, seconds, table
from benchmarks.plain_leximin import plain_leximin
from selection.solver import Instance, Options, select
from tests.samples import balances, instance_of

OPTIMA: dict[str, tuple[str, Callable[[list[int]], object]]] = {
    "exact-min": ("best_c_min", min),
    "exact-avg": ("best_c_avg_times_n", sum),
    "balanced": ("best_sorted_balance", list),
}


def proof_time(instance: Instance, known: dict[str, Any], algorithm: str, seed: int) -> float:
    def solve() -> None:
        result = asdict(select(instance, Options(known["size"], algorithm, seed=seed, time_limit=60)))
        key, score = OPTIMA[algorithm]
        assert result["proven_optimal"], (known, algorithm, seed)
        assert key not in known or score(balances(result)) == known[key], (known, algorithm, seed)

    return seconds(solve)


def baseline_time(instance: Instance, known: dict[str, Any]) -> float:
    def solve() -> None:
        binds = instance.matrix.binds
        assert plain_leximin(binds, np.zeros_like(binds), known["size"]) == known["best_sorted_balance"]

    return seconds(solve)


def main(data: Path) -> None:
    table("Clones × probes, size", *(f"`{name}` s" for name in OPTIMA), "Plain program s", "Ratio")
    ours = plain = 0.0
    for known in json.loads((data / "expected.json").read_text()):
        if "best_c_avg_times_n" not in known:
            continue
        instance = instance_of(data / known["clones"], data / known["probes"])
        times = [statistics.mean(proof_time(instance, known, name, seed) for seed in (1, 2, 3)) for name in OPTIMA]
        compared: list[object] = ["", ""]
        if len(instance.clones) == 500:
            baseline = baseline_time(instance, known)
            ours, plain, compared = ours + times[-1], plain + baseline, [baseline, baseline / times[-1]]
        row(f"{known['clones'].split('.')[0]} × {known['probes'].split('.')[0]}, {known['size']}", *times, *compared)
    row("All rows of 500 clones", "", "", ours, plain, plain / ours)


if __name__ == "__main__":
    main(data_folder(__doc__))
