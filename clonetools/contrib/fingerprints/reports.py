"""What an analysis says of itself in short. Both are stored as JSON, so fields may be added but never changed."""

from dataclasses import dataclass
from typing import Any

from clonetools.contrib.fingerprints.calling import Calls
from clonetools.contrib.fingerprints.clustering import Clusters
from clonetools.contrib.fingerprints.tables import Fingerprints, Signals, places
from sequences.readers import Report


@dataclass(frozen=True)
class SignalsReport:
    """How the files were read, and how they fit the array."""

    samples: int
    controls: int
    missing_controls: list[str]
    # All that the signals have, and those of them that the run lacks, such as a reference probe.
    probes: list[str]
    other_probes: list[str]
    missing_probes: list[str]
    # Those that GenePix results offer.
    channels: list[str]
    # The rest is as in an import's report.
    notices: list[str]
    warnings: list[str]
    problems: list[str]
    problem_count: int
    asks: str
    tables: list[dict[str, Any]]

    @classmethod
    def of(
        cls, report: Report, channels: list[str], signals: Signals | None, controls: Fingerprints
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
            notices=report.notices,
            warnings=report.warnings,
            problems=report.problems,
            problem_count=report.problem_count,
            asks=report.asks,
            tables=report.tables,
        )


@dataclass(frozen=True)
class AnalysisSummary:
    verdict: str
    reliable: bool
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
            suspect_controls=calls.suspect_controls,
            flagged_probes=calls.flagged_probes,
            samples=len(calls.fingerprints),
            unknown_share=calls.unknown_share,
            clusters=len(clusters.clusters),
            clusters_verdict=clusters.verdict,
            warnings=[*calls.warnings, *clusters.warnings],
        )
