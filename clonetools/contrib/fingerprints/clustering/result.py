"""What clustering gives. It is stored as JSON, so fields may be added but never changed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from labkit.wording import count


@dataclass(frozen=True)
class Cluster:
    """Clones whose fingerprints agree wherever both are known."""

    # Numbered from the largest.
    id: str
    clones: list[str]
    # N only where none of its clones has a call.
    fingerprint: str
    # The clone with the fewest Ns, among those that fit no other cluster if there are any. Empty if the
    # cluster has a `sequenced` member, or none that is still to be sequenced.
    to_sequence: str
    # The clones whose Ns let them fit another cluster too.
    ambiguous: list[str]
    # The first few of the `ties` known clones that differ on `distance` probes, which is the fewest.
    nearest: list[str]
    ties: int
    distance: int | None
    # Its members that are among the known clones, with a sequence that agrees with their called fingerprint.
    sequenced: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        if self.distance is None:
            return ""
        name = self.nearest[0] + (f" or {count(self.ties - 1, 'other')}" if self.ties > 1 else "")
        return f"near {name}" if self.distance else name


@dataclass(frozen=True)
class Clusters:
    """The clusters of a set of fingerprints, largest first."""

    probes: list[str]
    clusters: list[Cluster]
    # So many of the fingerprints all conflict with each other, so no grouping has fewer clusters.
    fewest_possible: int
    verdict: str
    warnings: list[str]
    # The clones that have only Ns. They fit the largest cluster, but are no evidence of its size.
    blank: list[str] = field(default_factory=list)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Clusters":
        """Rebuild the result from what `dataclasses.asdict` made of it."""
        fields: dict[str, Any] = {**stored, "clusters": [Cluster(**row) for row in stored["clusters"]]}
        return cls(**fields)
