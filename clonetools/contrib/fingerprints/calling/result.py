"""The result of calling. It is stored as JSON, so fields may be added but never changed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class PlotData:
    """The data of one probe's plot, whose size does not grow with the array. Signals are evened for brightness."""

    # The axis is logarithmic above this signal, or linear throughout if it is None.
    knee: float | None
    # One for each of the result's controls, or None where it has no signal.
    controls: list[float | None]
    # A histogram of the unknown clones, whose outer bins also hold what lies beyond them.
    edges: list[float]
    samples: list[int]


@dataclass(frozen=True)
class ProbeResult:
    """One probe's threshold, and how well it separates the controls."""

    name: str
    # Empty, or why the probe gives no calls: “missing”, “too few controls”, “inverted” or “not separating”.
    flag: str
    reason: str
    # The trusted controls that have a signal, and are sure to bind or not to.
    binding: int
    non_binding: int
    # A call is 0 up to `low` and 1 from `high`. None if there is no such signal.
    threshold: float | None
    low: float | None
    high: float | None
    # The distance between the controls' two sides, in standard deviations.
    separation: float | None
    # The share of the trusted controls that the others put on the wrong side.
    leave_one_out_error: float | None
    # The unknown clones' calls.
    ones: int
    zeros: int
    unknown: int
    picture: PlotData


@dataclass(frozen=True)
class ControlResult:
    """How one control compares with its expected fingerprint."""

    name: str
    # 1, 0 or ? for each probe; and 1, 0 or N, as it would be called if it were unknown.
    expected: str
    observed: str
    # The probes on which both are known, and those of them on which they differ.
    compared: int
    differing: list[str]
    # Empty, or why it was left out: “failed spot”, “another clone”, “swapped” or “missing”.
    # The reason says that in words, or that too few probes have been scanned to judge the control.
    fault: str
    reason: str
    swapped_with: str | None


@dataclass(frozen=True)
class Calls:
    """The called fingerprints of an array, with the checks of its controls and probes."""

    confidence: float
    reference: str | None
    probes: list[str]
    # The unknown clones: every clone with signals that is not a control.
    fingerprints: dict[str, str]
    suspect_controls: dict[str, str]
    flagged_probes: dict[str, str]
    # Unknown clones that show no fingerprint, and so are all N.
    failed_samples: list[str]
    missing_controls: list[str]
    missing_probes: list[str]
    # The share of the unknown clones' calls that are N.
    unknown_share: float
    probe_results: list[ProbeResult]
    control_results: list[ControlResult]
    verdict: str
    # False if so many controls or probes failed, or are still missing, that the calls should not be relied on.
    reliable: bool
    warnings: list[str]
    # True if some probes have no signals yet.
    unfinished: bool = False

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Calls":
        """Rebuild the result from what `dataclasses.asdict` made of it."""
        probes = [ProbeResult(**row | {"picture": PlotData(**row["picture"])}) for row in stored["probe_results"]]
        controls = [ControlResult(**row) for row in stored["control_results"]]
        fields: dict[str, Any] = {**stored, "probe_results": probes, "control_results": controls}
        # A database may have sorted the keys.
        for field, rows in (("suspect_controls", controls), ("flagged_probes", probes)):
            fields[field] = {row.name: stored[field][row.name] for row in rows if row.name in stored[field]}
        return cls(**fields)
