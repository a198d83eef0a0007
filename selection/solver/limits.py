"""The probes that no choice can balance, and the true cause for each."""

from functools import cached_property
from itertools import compress

import numpy as np

from labkit.wording import count, listing
from selection.solver.pairs import Pairs, tally
from selection.solver.space import Ints
from selection.solver.verdicts import next_grade

_FEW = 5
_LIBRARY, _INCLUDED = "library", "included"
# What takes a clone from one side of a probe: its words for one clone and for several, and the cure.
_LOSSES = {
    "partial": ("is a partial read", "are partial reads", "Sequence the partial reads to their ends."),
    "ambiguous": (
        "has ambiguous bases that could hide a site",
        "have ambiguous bases that could hide a site",
        "Read the clones with ambiguous bases again.",
    ),
    "unknown": ("is marked doubtful", "are marked doubtful", "Settle the pairs that are marked doubtful."),
    "near": ("is a near match", "are near matches", "Add clones that are further from a site."),
    "unavailable": ("is unavailable", "are unavailable", "Restore or replace the unavailable clones."),
    "position": ("has no freezer position", "have no freezer position", "Add the clones' freezer positions."),
    "excluded": ("was excluded", "were excluded", "Exclude fewer clones."),
}
_CURES = {cause: words[2] for cause, words in _LOSSES.items()} | {
    _LIBRARY: "Add clones for the thin side to the library, or use another probe.",
    _INCLUDED: "Include fewer clones, or ask for more controls.",
}


class Limits:
    def __init__(self, pairs: Pairs, size: int) -> None:
        self._pairs, self._half = pairs, max(1, size // 2)
        self.binding, self.non_binding = pairs.sides(pairs.allowed)
        self._supply = np.minimum(self.binding, self.non_binding)
        # The best sure balance of each probe, if no other probe mattered.
        self._caps = self._supply
        if pairs.required.any():
            fixed, places = pairs.sides(pairs.required), size - int(pairs.required.sum())
            self._caps = np.minimum(self._supply, np.minimum(np.minimum(*fixed) + places, (sum(fixed) + places) // 2))
        self._causes: dict[str, list[str]] = {}
        # Worst first.
        self.reasons: dict[str, str] = {}
        self.hopeless: list[str] = []
        for column in np.argsort(self._caps, kind="stable")[: np.count_nonzero(self._caps < self._half)].tolist():
            probe = pairs.instance.probes[column]
            self._causes[probe], self.reasons[probe] = self._explain(probe, column)
            self.hopeless += [] if self._caps[column] else [probe]

    def warnings(self) -> list[str]:
        """The worst few in full, and the rest by name. No hopeless probe goes unnamed."""
        # When a control is replaced, the others are included, and that alone limits nearly every probe.
        hopeless = set(self.hopeless)
        crowded = [probe for probe, causes in self._causes.items() if causes == [_INCLUDED] and probe not in hopeless]
        own = [probe for probe in self.reasons if probe not in crowded]
        told, rest = (own, []) if len(own) <= _FEW + 1 else (own[:_FEW], own[_FEW:])
        warnings = [f"{self.reasons[probe]}, so no choice can balance it." for probe in told]
        if rest:
            names = listing(rest, max(20, len(hopeless) - _FEW))
            warnings.append(f"No choice can balance {count(len(rest), 'other probe')} either: {names}.")
        if crowded:
            warnings.append(f"The clones that had to be included leave no room to balance {listing(crowded)}.")
        return warnings

    def remedy(self, balances: Ints, of_the_choice: str) -> str:
        """What would lift the grade: the cure of the thin probes' limits, a better choice, or a larger one."""
        needed = next_grade(int(balances.min()))
        limited = set(compress(self._pairs.instance.probes, self._caps < needed))
        stuck = [probe for probe in self._causes if probe in limited]
        cures = [_CURES[cause] for probe in stuck for cause in self._causes[probe]]
        if len(stuck) < np.count_nonzero(balances < needed):
            cures += [of_the_choice or "Ask for more controls."]
        return " ".join(dict.fromkeys(cures))

    def _explain(self, probe: str, column: int) -> tuple[list[str], str]:
        if (cap := int(self._caps[column])) < self._supply[column]:
            room = f"room for only {count(cap, 'control')}" if cap else "no room for a control"
            return [_INCLUDED], f"The clones that had to be included leave {probe} {room} on its thin side"
        side = int(self.non_binding[column] < self.binding[column])
        losses = {cause: int(lost[side][column]) for cause, lost in self._losses.items() if lost[side][column]}
        found, clones = cap + sum(losses.values()), f"of these {len(self._pairs.allowed):,} clones"
        scarce = found < self._half
        if side:
            reason = f"binds all {f'but {found:,} ' if found else ''}" if scarce else f"has no site in {found:,} "
        else:
            reason = f"binds {f'only {found:,}' if found else 'none'} " if scarce else f"binds {found:,} "
        reason = f"{probe} {reason}{clones}"
        if losses:
            lost = " and ".join(f"{number:,} {_LOSSES[cause][number > 1]}" for cause, number in losses.items())
            reason += f", {'and' if scarce else 'but'} of those {lost}, which leaves {cap or 'none'}"
        return [_LIBRARY] * scarce + list(losses), reason

    @cached_property
    def _losses(self) -> dict[str, tuple[Ints, Ints]]:
        """For each cause, how many binding clones it takes from each probe, and how many without a site."""
        pairs, matrix = self._pairs, self._pairs.instance.matrix
        rows = np.flatnonzero(pairs.doubtful.any(axis=1))
        left, losses = pairs.doubtful[rows], {}
        doubts = (pairs.partial[:, None], matrix.uncertain, matrix.unknown, matrix.near(pairs.near))
        for cause, marked in zip(("partial", "ambiguous", "unknown", "near"), doubts, strict=True):
            if marked is not None:
                losses[cause] = np.zeros_like(self.binding), tally(left & marked[rows])
                left &= ~marked[rows]
        unavailable = pairs.instance.mask(pairs.instance.unavailable)
        losses["unavailable"] = pairs.sides(~pairs.allowed & unavailable)
        losses["position"] = pairs.sides(pairs.lacking_position & ~unavailable)
        losses["excluded"] = pairs.sides(~pairs.allowed & ~unavailable & ~pairs.lacking_position)
        return losses
