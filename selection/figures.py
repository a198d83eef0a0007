"""A stored result, arranged for pages, plots and comparisons."""

from dataclasses import dataclass
from typing import Any

from selection.actions import require_result
from selection.models import Run, SolverJob

OBJECTIVES = {
    "c_min": "The worst probe’s thin side (C_min)",
    "c_avg": "The average thin side (C_avg)",
    "d_max": "The largest distance from half (D_max)",
    "d_avg": "The average distance from half (D_avg)",
}


@dataclass(frozen=True)
class ProbeRow:
    name: str
    sequence: str
    binding: int
    non_binding: int
    balance: int
    # How many of as many clones picked at random would bind it, on average.
    random: float
    limit: str


def result_of(job: SolverJob) -> dict[str, Any]:
    require_result(job)
    assert job.result is not None
    result: dict[str, Any] = job.result
    return result


def probe_rows(run: Run) -> list[ProbeRow]:
    """Worst first."""
    result, rows = result_of(run), []
    for probe in run.probes:
        name = probe["name"]
        degree, random = result["degrees"][name], run.size * result["library_degrees"][name] / result["candidates"]
        limit = result["limited_probes"].get(name, "")
        rows.append(
            ProbeRow(name, probe["sequence"], degree, run.size - degree, min(degree, run.size - degree), random, limit)
        )
    return sorted(rows, key=lambda row: row.balance)


def limits(rows: list[ProbeRow]) -> list[str]:
    """Why the library cannot balance some probes, worst first."""
    return [row.limit for row in rows if row.limit]


@dataclass(frozen=True)
class Difference:
    name: str
    first: float | None
    second: float | None
    change: float | None


@dataclass(frozen=True)
class Comparison:
    first: int
    second: int
    objectives: list[Difference]
    # Each probe's balance. A probe that only one run had has no change.
    probes: list[Difference]
    clones_out: list[str]
    clones_in: list[str]
    clones_kept: list[str]


def compare(first: Run, second: Run) -> Comparison:
    def differences(one: dict[str, Any], other: dict[str, Any]) -> list[Difference]:
        return [
            Difference(
                key, one.get(key), other.get(key), other[key] - one[key] if key in one and key in other else None
            )
            for key in one | other
        ]

    objectives = [{key: result_of(run)[key] for key in OBJECTIVES} for run in (first, second)]
    balances = [{row.name: row.balance for row in probe_rows(run)} for run in (first, second)]
    # By identity, since a clone may have been renamed between the runs.
    before, after = (dict(run.controls.values_list("clone", "name")) for run in (first, second))
    return Comparison(
        first.pk,
        second.pk,
        differences(*objectives),
        differences(*balances),
        clones_out=[name for clone, name in before.items() if clone not in after],
        clones_in=[name for clone, name in after.items() if clone not in before],
        clones_kept=[name for clone, name in after.items() if clone in before],
    )
