"""Arranges a run's result by probe, and compares two runs."""

from dataclasses import dataclass
from typing import Any

from selection.models import Run
from selection.results import result_of

OBJECTIVES = {
    "c_min": "The worst probe’s smaller side (C_min)",
    "c_avg": "The average smaller side (C_avg)",
    "d_max": "The largest distance from half (D_max)",
    "d_avg": "The average distance from half (D_avg)",
}


@dataclass(frozen=True)
class ProbeRow:
    """How one probe fares with a run's controls."""

    name: str
    sequence: str
    binding: int
    # Only those that surely do not bind it.
    non_binding: int
    balance: int
    # How many of as many clones picked at random would bind it, on average.
    random: float
    limit: str
    doubtful: int
    # The non-binding controls that are one end base from a site. None if that was not looked for.
    near_misses: int | None


def probe_rows(run: Run, result: dict[str, Any] | None = None) -> list[ProbeRow]:
    """Return a row for each of a run's probes, the worst balanced first."""
    result, rows = result or result_of(run), []
    for probe in run.probes:
        name = probe["name"]
        binding, non_binding = result["degrees"][name], result["non_binding"][name]
        limit = result["limited_probes"].get(name, "")
        # The controls that a replacement keeps limit nearly every probe, which the warnings say once.
        if run.replaces_id and not any(text.startswith(limit) for text in result["warnings"]):
            limit = ""
        rows.append(
            ProbeRow(
                name,
                probe["sequence"],
                binding,
                non_binding,
                balance=min(binding, non_binding),
                random=run.size * result["library_degrees"][name] / result["candidates"],
                limit=limit,
                doubtful=run.size - binding - non_binding,
                near_misses=(result["near_misses"] or {}).get(name),
            )
        )
    return sorted(rows, key=lambda row: row.balance)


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
    # The worst probe's sure balance. The objectives are the paper's, which take a doubtful pair for non-binding.
    worst: Difference
    objectives: list[Difference]
    # Each probe's sure balance. A probe that only one run had has no change.
    probes: list[Difference]
    clones_out: list[str]
    clones_in: list[str]
    clones_kept: list[str]


def compare(first: Run, second: Run) -> Comparison:
    """Return what changes from the first run to the second."""

    def differences(one: dict[str, Any], other: dict[str, Any]) -> list[Difference]:
        return [
            Difference(
                key, one.get(key), other.get(key), other[key] - one[key] if key in one and key in other else None
            )
            for key in one | other
        ]

    results = [(run, result_of(run)) for run in (first, second)]
    worst, *objectives = differences(*({key: each[key] for key in ("sure_c_min", *OBJECTIVES)} for _, each in results))
    balances = [{row.name: row.balance for row in probe_rows(*each)} for each in results]
    # By identity, since a clone may have been renamed between the runs.
    before, after = (dict(run.controls.values_list("clone", "name")) for run in (first, second))
    return Comparison(
        first.pk,
        second.pk,
        worst,
        objectives,
        differences(*balances),
        clones_out=[name for clone, name in before.items() if clone not in after],
        clones_in=[name for clone, name in after.items() if clone not in before],
        clones_kept=[name for clone, name in after.items() if clone in before],
    )
