"""The reports of analyses, spot maps and studies. They are stored as JSON, so fields may be added but never changed."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from clonetools.contrib.fingerprints.calling import Calls
from clonetools.contrib.fingerprints.clustering import Clusters
from clonetools.contrib.fingerprints.spots import SpotLabel
from clonetools.contrib.fingerprints.tables import Fingerprints, Signals, places
from sequences.readers import Report

_REFERENCE = re.compile(r"(?i)ref|univ")


def likely_reference(probes: Iterable[str]) -> str:
    """Return the first of these probes whose name says that it is a reference, or nothing."""
    return next(filter(_REFERENCE.search, probes), "")


@dataclass(frozen=True)
class ScanCheck:
    """One probe's scan in an upload, checked against the controls."""

    probe: str
    source: str
    # “good”, “failed” or “unchecked”; and for a failed one, why.
    state: str
    reason: str
    # The id of the scan that it takes the place of.
    supersedes: int | None


@dataclass(frozen=True)
class SignalsReport:
    """How the files were read, and how they fit the array."""

    # The numbers of unknown clones and of controls.
    samples: int
    controls: int
    missing_controls: list[str]
    # All that the signals have, and those of them that the run lacks, such as a reference probe.
    probes: list[str]
    other_probes: list[str]
    missing_probes: list[str]
    # Those that the files offer.
    channels: list[str]
    # The scans in the files, and the number of earlier scans that are used with them.
    new_scans: list[ScanCheck]
    kept_scans: int
    # The rest is as in an import's report.
    notices: list[str]
    warnings: list[str]
    problems: list[str]
    problem_count: int
    asks: str
    tables: list[dict[str, Any]]

    @classmethod
    def of(
        cls,
        report: Report,
        channels: list[str],
        signals: Signals | None,
        controls: Fingerprints,
        new_scans: list[ScanCheck],
        kept_scans: int,
    ) -> "SignalsReport":
        clones, probes = (signals.clones, list(signals.probes)) if signals else ([], [])
        rows, columns = places(list(controls.clones), clones), places(controls.probes, probes)
        found = sum(row >= 0 for row in rows)
        return cls(
            samples=len(clones) - found,
            controls=found,
            missing_controls=[name for name, row in zip(controls.clones, rows, strict=True) if signals and row < 0],
            probes=probes,
            other_probes=[name for at, name in enumerate(probes) if at not in columns],
            missing_probes=[name for name, at in zip(controls.probes, columns, strict=True) if signals and at < 0],
            channels=channels,
            new_scans=new_scans,
            kept_scans=kept_scans,
            **_reading_fields(report),
        )


@dataclass(frozen=True)
class AnalysisSummary:
    """An analysis's result in short, for lists and for the experiment's page."""

    verdict: str
    reliable: bool
    unfinished: bool
    suspect_controls: dict[str, str]
    flagged_probes: dict[str, str]
    samples: int
    unknown_share: float
    clusters: int
    clusters_verdict: str
    warnings: list[str]

    @classmethod
    def of(cls, calls: Calls, clusters: Clusters) -> "AnalysisSummary":
        return cls(
            verdict=calls.verdict,
            reliable=calls.reliable,
            unfinished=calls.unfinished,
            suspect_controls=calls.suspect_controls,
            flagged_probes=calls.flagged_probes,
            samples=len(calls.fingerprints),
            unknown_share=calls.unknown_share,
            clusters=len(clusters.clusters),
            clusters_verdict=clusters.verdict,
            warnings=[*calls.warnings, *clusters.warnings],
        )


@dataclass(frozen=True)
class SpotMapReport:
    """How a spot map was read, and what it holds."""

    spots: int
    # The spots that hold no clone.
    empty_spots: int
    unknown_clones: int
    controls: int
    missing_controls: list[str]
    # The clones that have more than one spot.
    replicated_clones: int
    # The rest is as in an import's report.
    notices: list[str]
    warnings: list[str]
    problems: list[str]
    problem_count: int
    asks: str
    tables: list[dict[str, Any]]

    @classmethod
    def of(cls, report: Report, named: Sequence[SpotLabel], controls: Sequence[str]) -> "SpotMapReport":
        times = Counter(label.name for label in named)
        empty, found = times.pop("", 0), sum(name in times for name in controls)
        return cls(
            spots=len(named),
            empty_spots=empty,
            unknown_clones=len(times) - found,
            controls=found,
            missing_controls=[name for name in controls if named and name not in times],
            replicated_clones=sum(number > 1 for number in times.values()),
            **_reading_fields(report),
        )


@dataclass(frozen=True)
class SampleSheetReport:
    """How a study's sample sheet was read. The fields are as in an import's report."""

    notices: list[str]
    warnings: list[str]
    problems: list[str]
    problem_count: int
    asks: str
    tables: list[dict[str, Any]]

    @classmethod
    def of(cls, report: Report) -> "SampleSheetReport":
        return cls(**_reading_fields(report))


def _reading_fields(report: Report) -> dict[str, Any]:
    return {
        name: getattr(report, name) for name in ("notices", "warnings", "problems", "problem_count", "asks", "tables")
    }
