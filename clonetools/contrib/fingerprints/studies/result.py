"""What comparing samples gives. It is stored as JSON, so fields may be added but never changed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from clonetools.contrib.fingerprints.clustering import Clusters
from clonetools.contrib.fingerprints.clustering.sequencing import SequenceCheck
from clonetools.contrib.fingerprints.spots import Well


@dataclass(frozen=True)
class Sample:
    """A soil or other source of clones, and what the arrays show of it."""

    name: str
    group: str
    # Its values in the sample sheet's further columns.
    details: dict[str, str]
    # How many of its clones are on each array.
    arrays: dict[str, int]
    clones: int
    # Its clones that have a call. Its counts add up to this.
    counted: int
    clusters: int
    # The number and the share of its calls that are N.
    unknown: int
    unknown_share: float
    # Its counted clones that would fit another cluster too.
    ambiguous: int


@dataclass(frozen=True)
class Abundance:
    """How common one cluster is. Samples and groups in which it does not occur are left out."""

    cluster: str
    # Its clones in each sample.
    counts: dict[str, int]
    # For each group, the mean of its shares of the group's samples.
    shares: dict[str, float]
    # The highest group's share less the lowest's. None without two groups.
    difference: float | None
    # That of its nearest known clone.
    description: str


@dataclass(frozen=True, kw_only=True)
class StudyResult(Clusters):
    """The clusters of several arrays, with their counts in each sample."""

    samples: list[Sample]
    # Those that are compared. If the sheet has no groups, each sample is one.
    groups: list[str]
    # In the order of `clusters`.
    abundances: list[Abundance]
    # Each sample's clones, and the clones that have no sample. Those are clustered, but not counted.
    members: dict[str, list[str]]
    unassigned: list[str]
    # The plate and well of each clone for which they are known.
    wells: dict[str, Well]
    sequences: SequenceCheck


@dataclass(frozen=True)
class StudySummary:
    """A study's result without its clusters and clones, for lists and for its page."""

    verdict: str
    warnings: list[str]
    probes: list[str]
    samples: list[Sample]
    groups: list[str]
    fewest_possible: int
    # The numbers of clusters, of clones, and of the clones that have no sample or no known well.
    clusters: int
    clones: int
    unassigned: int
    without_well: int

    @classmethod
    def of(cls, result: StudyResult) -> "StudySummary":
        clones = sum(len(one.clones) for one in result.clusters)
        same = "verdict", "warnings", "probes", "samples", "groups", "fewest_possible"
        return cls(
            clusters=len(result.clusters),
            clones=clones,
            unassigned=len(result.unassigned),
            without_well=clones - len(result.wells),
            **{name: getattr(result, name) for name in same},
        )

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "StudySummary":
        """Rebuild the summary from what `dataclasses.asdict` made of it."""
        fields: dict[str, Any] = {**stored, "samples": [Sample(**row) for row in stored["samples"]]}
        return cls(**fields)

    @property
    def default_sort(self) -> str:
        return "-difference" if len(self.groups) > 1 else "-size"
