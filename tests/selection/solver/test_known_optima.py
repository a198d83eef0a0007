from dataclasses import asdict

import pytest

from selection.solver import Options, select
from tests.samples import EXPECTED, balances, data, instance_of

pytestmark = pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"{row['probes']}-{row['size']}")


def solve(row, algorithm):
    instance = instance_of(data(row["clones"]), data(row["probes"]))
    return asdict(select(instance, Options(row["size"], algorithm, seed=1, time_limit=600)))


def test_the_lp_values(row):
    assert solve(row, "rcm")["lp_bound"] == pytest.approx(row["min_lp"], abs=1e-4)
    assert solve(row, "rdm")["lp_bound"] == pytest.approx(row["size"] / 2 - row["min_lp"], abs=1e-4)
    assert solve(row, "rca")["lp_bound"] * len(row["best_sorted_balance"]) == pytest.approx(
        row["avg_lp_times_n"], abs=1e-4
    )


def test_the_optima_are_reached_and_proven(row):
    worst, average, leximin = results = [solve(row, name) for name in ("exact-min", "exact-avg", "balanced")]
    assert worst["c_min"] == row["best_c_min"]
    assert sum(balances(average)) == row["best_c_avg_times_n"]
    assert balances(leximin) == row["best_sorted_balance"]
    assert [result["proven_optimal"] for result in results] == [True] * 3
