"""Checks called fingerprints against the sequences of the same clones, and chooses the clone to sequence next."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from clonetools.contrib.fingerprints.tables import UNKNOWN, Fingerprints, places

# One or two wrong calls are common. Another clone differs on at least so many probes, and over this share of them.
FEWEST_DIFFERENCES, _LEAST_SHARE = 3, 0.1


@dataclass(frozen=True)
class Contradiction:
    """A clone whose sequence does not fit its called fingerprint, which suggests that a wrong well was picked."""

    clone: str
    # The probes on which the call and the sequence are both sure, and those of them on which they differ.
    compared: int
    differing: list[str]


@dataclass(frozen=True)
class ProbeAccuracy:
    """One probe's calls for the agreeing clones whose sequence surely has a site, or surely has none."""

    probe: str
    right: int
    # Called 1 without a site, called 0 with one, and called N.
    false_ones: int
    false_zeros: int
    unknown: int

    @property
    def compared(self) -> int:
        return self.right + self.false_ones + self.false_zeros

    @property
    def share_right(self) -> float | None:
        return self.right / self.compared if self.compared else None


@dataclass(frozen=True)
class SequenceCheck:
    """The clones that have both a called fingerprint and a sequence, by whether the two agree."""

    agreeing: list[str]
    contradictions: list[Contradiction]
    # Those with too few sure probes for a contradiction to show.
    unchecked: list[str]
    probes: list[ProbeAccuracy]

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "SequenceCheck":
        """Rebuild the check from what `dataclasses.asdict` made of it."""
        contradictions = [Contradiction(**row) for row in stored["contradictions"]]
        probes = [ProbeAccuracy(**row) for row in stored["probes"]]
        return cls(stored["agreeing"], contradictions, stored["unchecked"], probes)

    @cached_property
    def clones(self) -> frozenset[str]:
        """Every clone that has a sequence."""
        return frozenset([*self.agreeing, *self.unchecked, *(one.clone for one in self.contradictions)])

    @cached_property
    def _agreeing(self) -> frozenset[str]:
        return frozenset(self.agreeing)

    @property
    def total(self) -> ProbeAccuracy:
        fields = "right", "false_ones", "false_zeros", "unknown"
        return ProbeAccuracy("All probes", *(sum(getattr(one, name) for one in self.probes) for name in fields))

    def sequenced_among(self, members: Iterable[str]) -> list[str]:
        """Return the members whose sequence stands for their cluster, since it agrees with their fingerprint."""
        return [name for name in members if name in self._agreeing] if self.agreeing else []


def check_sequences(called: Fingerprints, known: Fingerprints) -> SequenceCheck:
    """Compare each called clone with the known clone of the same name. An N or a doubtful pair is no difference."""
    # Few of a hundred thousand clones are known, and this is far quicker than matching them all.
    folded = {name.casefold() for name in known.clones}
    names = [name for name in called.clones if name.casefold() in folded] if folded else []
    found = zip(places(list(known.clones), names), known.clones.values(), strict=True)
    sequenced = {names[row]: text for row, text in sorted(pair for pair in found if pair[0] >= 0)}
    calls = Fingerprints(called.probes, {name: called.clones[name] for name in sequenced}).digits()
    truth = Fingerprints(known.probes, sequenced).digits()
    truth = np.pad(truth, ((0, 0), (0, 1)), constant_values=UNKNOWN)[:, places(called.probes, known.probes)]

    sure = (calls != UNKNOWN) & (truth != UNKNOWN)
    differs = sure & (calls != truth)
    compared, differing = sure.sum(axis=1), differs.sum(axis=1)
    contradicts = (differing >= FEWEST_DIFFERENCES) & (differing > _LEAST_SHARE * compared)
    unchecked = compared < FEWEST_DIFFERENCES
    agrees = ~contradicts & ~unchecked
    kinds = sure & ~differs, differs & (calls == 1), differs & (calls == 0), (calls == UNKNOWN) & (truth != UNKNOWN)
    totals = np.array([kind[agrees].sum(axis=0) for kind in kinds]).T.tolist()
    return SequenceCheck(
        agreeing=list(compress(sequenced, agrees)),
        contradictions=[
            Contradiction(name, int(compared[row]), list(compress(called.probes, differs[row])))
            for row, name in compress(enumerate(sequenced), contradicts)
        ],
        unchecked=list(compress(sequenced, unchecked)),
        probes=[ProbeAccuracy(probe, *numbers) for probe, numbers in zip(called.probes, totals, strict=True)],
    )


def clone_to_sequence(
    members: Iterable[str], ambiguous: Collection[str], called: Fingerprints, check: SequenceCheck
) -> str:
    """Return the unsequenced member with the fewest Ns, preferring those that fit no other cluster; or else ""."""

    def weakness(name: str) -> tuple[bool, int]:
        return name in ambiguous, called.clones[name].count("N") + called.clones[name].count("?")

    return min((name for name in members if name not in check.clones), key=weakness, default="")
