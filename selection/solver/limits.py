"""Finds the probes that no choice of controls can balance, with the cause and the cure for each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labkit.wording import count, listing
from selection.solver.pairs import Pairs, tally
from selection.solver.search_space import Ints
from selection.solver.verdicts import Remedy, next_grade

# So many limited probes get a warning each. The rest share one.
_FEW = 5
# What can take a clone from one side of a probe: its words for one clone and for several, and the cure.
_LOSSES = {
    "unread": (
        "was not read where the probe may bind",
        "were not read where the probe may bind",
        "Sequence the partial reads to their ends.",
    ),
    "ambiguous": (
        "has ambiguous bases that could hide a site",
        "have ambiguous bases that could hide a site",
        "Sequence the clones with ambiguous bases again.",
    ),
    "unknown": ("is marked doubtful", "are marked doubtful", "Settle the cells that are marked doubtful."),
    "near": (
        "is only one base from a site",
        "are only one base from a site",
        "Add clones that differ more from the probe.",
    ),
    "unavailable": ("is unavailable", "are unavailable", "Restore or replace the unavailable clones."),
    "reference": (
        "does not bind the reference probe",
        "do not bind the reference probe",
        "Use a reference probe that binds more of the clones.",
    ),
    "position": ("has no freezer position", "have no freezer position", "Add the clones' freezer positions."),
    "excluded": ("was excluded", "were excluded", "Exclude fewer clones."),
}
_FEWER_INCLUDED = "Include fewer clones, or ask for more controls."
# How a cure begins that only another probe or other clones can bring.
_REPLACE = "Replace the probe, or "
# The share of the library that must stop short of a probe's place for that to be named as its trouble.
_MANY_UNREAD = 0.2
# More cures than this no longer read as the next thing to do.
_MOST_CURES = 2
# How the warnings about many probes at once begin.
SHARED_WARNINGS = ("No choice can balance ", "The clones that had to be included leave no room to balance ")


@dataclass(frozen=True)
class _Limit:
    """Why one probe cannot be balanced, as a sentence without its full stop, and what would help."""

    reason: str
    cures: list[str]
    # True if the reason itself says how few controls the probe can have.
    gives_the_cap: bool = False

    @property
    def warning(self) -> str:
        return f"{self.reason}." if self.gives_the_cap else f"{self.reason}, so no choice can balance it."


def _main_cures(stuck: list[_Limit]) -> list[str]:
    """Return the first few cures for these probes, with all advice to replace one of them in a single sentence."""
    cures = [cure for limit in stuck for cure in limit.cures]
    if len(replacements := [cure for cure in cures if cure.startswith(_REPLACE)]) > 1:
        instead = (
            "add other clones to the library"
            if any("add clones" in cure for cure in replacements)
            else "sequence the clones in full"
        )
        cures = [f"Replace these probes, or {instead}." if cure in replacements else cure for cure in cures]
    return list(dict.fromkeys(cures))[:_MOST_CURES]


class ProbeLimits:
    """The best that each probe could get from the allowed clones, if no other probe mattered."""

    def __init__(self, pairs: Pairs, size: int) -> None:
        self._pairs, self._half = pairs, max(1, size // 2)
        self.binding, self.non_binding = pairs.sides(pairs.allowed)
        self._supply = np.minimum(self.binding, self.non_binding)
        self._caps = self._supply
        if pairs.required.any():
            fixed, places = pairs.sides(pairs.required), size - int(pairs.required.sum())
            self._caps = np.minimum(self._supply, np.minimum(np.minimum(*fixed) + places, (sum(fixed) + places) // 2))
        worst_first = np.argsort(self._caps, kind="stable")[: np.count_nonzero(self._caps < self._half)].tolist()
        self._limits = {column: self.explain(column) for column in worst_first}
        names = pairs.instance.probes
        self.reasons = {names[column]: limit.reason for column, limit in self._limits.items()}
        # Those that can have no control at all on one side.
        self.hopeless = [names[column] for column in worst_first if not self._caps[column]]

    def warnings(self) -> list[str]:
        """Return the worst few in full, and the rest by name. No hopeless probe goes unnamed."""
        # When a control is replaced, the others are included, and that alone limits nearly every probe.
        crowded = [
            self._pairs.instance.probes[column]
            for column, limit in self._limits.items()
            if limit.cures == [_FEWER_INCLUDED] and self._caps[column]
        ]
        own = [probe for probe in self.reasons if probe not in crowded]
        told, rest = (own, []) if len(own) <= _FEW + 1 else (own[:_FEW], own[_FEW:])
        limits = dict(zip(self.reasons, self._limits.values(), strict=True))
        warnings = [limits[probe].warning for probe in told]
        if rest:
            names = listing(rest, max(20, len(self.hopeless) - _FEW))
            warnings.append(f"{SHARED_WARNINGS[0]}{count(len(rest), 'other probe')} either: {names}.")
        if crowded:
            warnings.append(f"{SHARED_WARNINGS[1]}{listing(crowded)}.")
        return warnings

    def remedy(self, balances: Ints, of_the_choice: Remedy | None) -> Remedy:
        """Return what keeps the grade down and what would lift it. `of_the_choice` is a fault of the search itself."""
        needed = next_grade(int(balances.min()))
        stuck = [limit for column, limit in self._limits.items() if self._caps[column] < needed]
        causes, cures = [f"{limit.reason}." for limit in stuck[:1]], _main_cures(stuck)
        if others := stuck[1:]:
            causes.append(f"{count(len(others), 'other probe')} {'falls' if len(others) == 1 else 'fall'} short too.")
        if len(stuck) < np.count_nonzero(balances < needed):
            choice = of_the_choice or Remedy(
                f"This many controls cannot give every probe {needed} on each side.", "Ask for more controls."
            )
            causes, cures = causes or [choice.cause], [*cures, choice.action]
        return Remedy(" ".join(causes), " ".join(dict.fromkeys(cures)))

    def explain(self, column: int) -> _Limit:
        """Return why this probe's rarer side has no more clones than it does."""
        probe, cap = self._pairs.instance.probes[column], int(self._caps[column])
        side = int(self.non_binding[column] < self.binding[column])
        if cap < self._supply[column]:
            room = f"room for only {count(cap, 'control')}" if cap else "no room for a control"
            return _Limit(f"The clones that had to be included leave {probe} {room} on one side", [_FEWER_INCLUDED])
        losses = {cause: int(lost[side][column]) for cause, lost in self._losses.items() if lost[side][column]}
        if limit := self._out_of_reach(column, side, losses):
            return limit
        found = cap + sum(losses.values())
        more_clones = f"{_REPLACE}add clones that it {'does not bind' if side else 'binds'}."
        cures = [more_clones] * (found < self._half) + [_LOSSES[cause][2] for cause in losses]
        if not losses:
            some, none = (f"all but {found:,}", "all") if side else (f"only {found:,}", "none")
            return _Limit(
                f"{probe} binds {some if found else none} of these {len(self._pairs.allowed):,} clones", cures
            )
        kind, which = ("non-binding control", "without") if side else ("binding control", "with")
        controls = f"only {count(cap, kind)}" if cap else f"no {kind}"
        if found == 1:
            why = f"the one clone {which} its site {_LOSSES[next(iter(losses))][0]}"
        else:
            lost = " and ".join(f"{number:,} {_LOSSES[cause][number > 1]}" for cause, number in losses.items())
            why = f"of the {found:,} clones {which} its site, {lost}"
        return _Limit(f"{probe} can have {controls}: {why}", cures, gives_the_cap=True)

    def _out_of_reach(self, column: int, side: int, losses: dict[str, int]) -> _Limit | None:
        """Return the limit of a probe whose main trouble is that few sequences cover the place where it binds."""
        probe, clones = self._pairs.instance.probes[column], len(self._pairs.allowed)
        region, unread = self._pairs.instance.regions.get(probe), int(self._losses["unread"][1][column])
        binding = int(self._pairs.binds[:, column].sum())
        # Too few binding clones are its doing only if most of the library stops short.
        to_blame = max(losses, key=losses.__getitem__, default="") == "unread" if side else 2 * unread > clones
        # If nearly all sequences reach the place, sequencing the few others would hardly help.
        if not (region and to_blame and unread >= _MANY_UNREAD * clones):
            return None
        where, part = ("in a part of the gene", "part") if region == "middle" else (f"near the {region},", "end")
        rarer = clones - binding - int(self._pairs.doubtful[:, column].sum()) if side else binding
        few = f"{f'only {rarer:,}' if rarer else 'none'} of those"
        verb = ("lack" if side else "have") if rarer > 1 else ("lacks" if side else "has")
        return _Limit(
            f"{probe} binds {where} which only {clones - unread:,} of these {clones:,} sequences reach, "
            f"and {few} {verb} its site",
            [f"{_REPLACE}sequence that {part}."],
        )

    @cached_property
    def _losses(self) -> dict[str, tuple[Ints, Ints]]:
        """For each cause, how many binding clones it takes from each probe, and how many without a site."""
        pairs, matrix = self._pairs, self._pairs.instance.matrix
        rows = np.flatnonzero(pairs.doubtful.any(axis=1))
        left, losses = pairs.doubtful[rows], {}
        unread = pairs.partial[:, None] if matrix.unread is None else matrix.unread
        doubts = (unread, matrix.uncertain, matrix.unknown, matrix.near(pairs.near))
        for cause, marked in zip(("unread", "ambiguous", "unknown", "near"), doubts, strict=True):
            if marked is not None:
                losses[cause] = np.zeros_like(self.binding), tally(left & marked[rows])
                left &= ~marked[rows]
        barred = ~pairs.allowed
        for cause, clones in (
            ("unavailable", pairs.instance.mask(pairs.instance.unavailable)),
            ("reference", pairs.instance.missing_the_reference()),
            ("position", pairs.lacking_position),
            ("excluded", barred),
        ):
            losses[cause] = pairs.sides(barred & clones)
            barred = barred & ~clones
        return losses
