"""An array as it was built: which control is in which well, what it held before, and what has failed on it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from labkit.wording import listing
from selection.models import Adoption, ClearedFailure, Control, Experiment, LayoutRecord, Run, Withdrawal
from selection.plates import Layout, Place
from sequences.models import Clone

# Clones that were reported as failed: each clone's id, with the id of the run that replaced it.
Failures = dict[int, int]


@dataclass(frozen=True)
class Spot:
    """One well of an array, and the control in it."""

    clone_id: int
    # As the run knew it.
    name: str
    plate: str
    well: str


@dataclass(frozen=True)
class AdoptedArray:
    adoption: Adoption
    run: Run
    # None if it was not recorded. The spots' wells are then only those of a pick list's defaults.
    layout: Layout | None
    spots: list[Spot]


@dataclass(frozen=True)
class PreviousArray:
    """The array that a run changes, against which its wells count as changed."""

    run_id: int
    adopted: bool
    spots: dict[Place, Spot]


def array_of(experiment: Experiment) -> AdoptedArray | None:
    """Return what is on the experiment's array now, or None if no run is adopted."""
    if not (adoption := experiment.adoptions.filter(is_current=True).select_related("run", "adopted_by").first()):
        return None
    layout = layout_of(adoption.run)
    return AdoptedArray(adoption, adoption.run, layout, spots(adoption.run, layout or Layout()))


def spots(run: Run, layout: Layout) -> list[Spot]:
    """Return a spot for each well that this layout fills. A control in replicate wells has several."""
    wells = layout.wells_by_slot(run.size)
    controls = run.controls.values_list("clone", "name", "slot")
    return [Spot(clone, name, *place) for clone, name, slot in controls for place in wells[slot]]


def layout_of(run: Run) -> Layout | None:
    """Return the layout that is recorded for a run, or that it inherits. None if there is none."""
    return RunLineage(run).layout()


def on_the_same_plate(adoption: Adoption) -> list[Adoption]:
    """Return the other adoptions of this one's physical plate, oldest first.

    They are those that were not withdrawn, have the same layout, and whose runs keep each other's wells.
    """
    lineage, layout = RunLineage(adoption.run), adoption.layout
    ancestors = set(lineage.ancestry())
    others = adoption.experiment.adoptions.filter(withdrawal=None).exclude(pk=adoption.pk).order_by("id")
    return [each for each in others if ancestors & set(lineage.ancestry(each.run_id)) and each.layout == layout]


def named_failures(names: Mapping[int, str], failures: Mapping[int, int]) -> str:
    """List in words which of these clones failed, each with the run that replaced it. `names` is by clone id."""
    return listing([f"{name} (by run {failures[pk]})" for pk, name in names.items() if pk in failures], 100)


class RunLineage:
    """How a run is related to the other runs and the adoptions of its experiment.

    A run's layout and its array's failed clones are not stored with the run. They follow from the runs that it
    repeats or replaces, and from what was adopted, withdrawn and cleared. An adoption *stands* unless it was
    withdrawn. Each query is made once, so make a new lineage after any change.
    """

    def __init__(self, run: Run, as_if_withdrawn: Adoption | None = None) -> None:
        """With `as_if_withdrawn`, `failures` foretells what withdrawing that adoption would leave."""
        self._as_if_withdrawn = as_if_withdrawn
        self._pk, self._experiment = run.pk, run.experiment_id
        rows = Run.objects.filter(experiment=self._experiment).order_by("id")
        fields = ("id", "status", "repeat_of_id", "replaces_id", "failed")
        self._runs = {row.id: row for row in rows.values_list(*fields, named=True)}

    def ancestry(self, start: int | None = None) -> Iterator[int]:
        """Yield the id of this run (or of `start`), then of each run that it repeats or replaces, back to the first."""
        pk: int | None = start or self._pk
        while pk:
            yield pk
            pk = self._runs[pk].repeat_of_id or self._runs[pk].replaces_id

    def layout(self, pk: int | None = None) -> Layout | None:
        """Return the layout of this run (or of run `pk`), or else that of the nearest ancestor that has one.

        Failing that, a run that was never adopted starts from the layout of the array as it is now.
        """
        known, standing = self._layouts, self._standing_runs
        if layout := next((known[each] for each in self.ancestry(pk) if each in known), None):
            return layout
        if standing and (pk or self._pk) not in standing and standing[0] in known:
            return known[standing[0]].filled_in_order()
        return None

    def adopted_without_layout(self) -> bool:
        """Return whether this run, or one whose wells it keeps, went on the array with no layout recorded."""
        return not self.layout() and any(pk in self._standing_runs for pk in self.ancestry())

    def previous_array(self, layout: Layout, renamed: bool = False) -> PreviousArray | None:
        """Return the array as adopted before this run, or else the run that its replacements began with.

        `layout` is this run's, and stands in if the previous one was not recorded. With `renamed`, a different plate
        name in it is only a new label for the same plate.
        """
        if not (pk := self._previous_run) or not (held := self._controls[pk]):
            return None
        fits = len(held) == len(layout.wells)
        former = self.layout(pk) or (layout if fits else layout.filled_in_order())
        if renamed and former.destination == (self.layout() or layout).destination:
            former = former.with_choices(destination=layout.destination)
        wells = zip(held.items(), former.wells_by_slot(len(held)), strict=True)
        found = {place: Spot(*control, *place) for control, places in wells for place in places}
        return PreviousArray(pk, pk in self._standing_runs, found)

    def failures(self) -> Failures:
        """Return the clones that count as failed on this array.

        Replacing a control reports it as failed. The report ends when someone clears it, or withdraws the adoption
        of the replacement. It also ends when a later replacement keeps the control, unless the array has lost it.
        """
        found: Failures = {}
        for pk in self._replacements:
            if pk not in self._withdrawn_runs:
                kept = self._controls[pk]
                found = {clone: run for clone, run in found.items() if clone not in kept} | self._reports_of(pk)
        return found | self.lost_from_array()

    def lost_from_array(self) -> Failures:
        """Return the failed clones that were taken off the array on the way to the run that is adopted now."""
        if not self._standing_runs:
            return {}
        current = self._standing_runs[0]
        held = self._controls[current]
        runs = [pk for pk in self.ancestry(current) if pk in self._replacements]
        return {clone: pk for pk in runs for clone in self._reports_of(pk) if clone not in held}

    def runs_reporting(self, clone: int) -> list[int]:
        """Return every replacement that reported this clone as failed, unless that report was cleared."""
        return [pk for pk in self._replacements if clone in self._reports_of(pk)]

    def no_longer_failed(self) -> set[int]:
        """Return the clones whose reports of failure have all been cleared or withdrawn."""
        withdrawn = {clone for pk in self._withdrawn_runs & self._replacements.keys() for clone in self._reports_of(pk)}
        return (withdrawn | {clone for _, clone in self._cleared}) - self.failures().keys()

    def _reports_of(self, replacement: int) -> Failures:
        """Return the controls that a replacement took out, without those whose failure was cleared."""
        kept, failed = self._controls[replacement], self._runs[replacement].failed
        # Release 1.0 did not record `failed`, and a run that is under way has no controls yet.
        return {
            clone: replacement
            for clone, name in self._controls[self._replacements[replacement]].items()
            if (clone not in kept if kept else name in failed) and (replacement, clone) not in self._cleared
        }

    @cached_property
    def _layouts(self) -> dict[int, Layout]:
        """The latest layout of each run that has one of its own."""
        records = LayoutRecord.objects.filter(run__experiment=self._experiment, adoption__withdrawal=None)
        return {record.run_id: record.layout for record in records.order_by("id")}

    @cached_property
    def _standing_runs(self) -> list[int]:
        """The runs whose adoptions stand, the latest first."""
        adoptions = Adoption.objects.filter(experiment=self._experiment, withdrawal=None)
        if self._as_if_withdrawn:
            adoptions = adoptions.exclude(pk=self._as_if_withdrawn.pk)
        return list(adoptions.values_list("run", flat=True))

    @cached_property
    def _withdrawn_runs(self) -> set[int]:
        """The runs whose reports of failure ended with a withdrawal. None of them leads to an adoption that stands."""
        withdrawals = Withdrawal.objects.filter(adoption__experiment=self._experiment).order_by("id")
        choices = list(withdrawals.values_list("adoption__run", "keep_failures"))
        if self._as_if_withdrawn:
            choices.append((self._as_if_withdrawn.run_id, False))
        # Where several withdrawals concern one run, the latest decides.
        kept = {ancestor: keep_failures for run, keep_failures in choices for ancestor in self.ancestry(run)}
        standing = {ancestor for run in self._standing_runs for ancestor in self.ancestry(run)}
        return {pk for pk, keep_failures in kept.items() if not keep_failures} - standing

    @cached_property
    def _cleared(self) -> set[tuple[int, int]]:
        """The reports of failure that were cleared, each as a replacement and a clone."""
        return set(ClearedFailure.objects.filter(run__experiment=self._experiment).values_list("run", "clone"))

    @cached_property
    def _previous_run(self) -> int | None:
        standing = self._standing_runs
        since = standing.index(self._pk) if self._pk in standing else 0
        earlier = [pk for pk in standing[since:] if pk != self._pk]
        if earlier or not self._runs[self._pk].replaces_id:
            return next(iter(earlier), None)
        return next(pk for pk in self.ancestry() if not self._runs[pk].replaces_id)

    @cached_property
    def _replacements(self) -> dict[int, int]:
        """Each replacement, with the run that it replaces. A repeat counts only if its original has no result."""
        live = {pk: run for pk, run in self._runs.items() if run.status in (*Run.ACTIVE, Run.Status.SUCCEEDED)}
        return {pk: run.replaces_id for pk, run in live.items() if run.replaces_id and run.repeat_of_id not in live}

    @cached_property
    def _controls(self) -> dict[int, dict[int, str]]:
        """The controls of each run that matters here, as clone ids with names, by slot."""
        runs = {self._previous_run or self._pk, *self._standing_runs[:1]}
        runs |= {*self._replacements, *self._replacements.values()}
        found: dict[int, dict[int, str]] = defaultdict(dict)
        for pk, clone, name in Control.objects.filter(run__in=runs).values_list("run", "clone", "name"):
            found[pk][clone] = name
        return found


@dataclass(frozen=True)
class FailedClone:
    clone: int
    # Today's.
    name: str
    # The replacement that reported it.
    run: int


def failed_clones(experiment: Experiment) -> list[FailedClone]:
    """Return the clones that count as failed on an experiment's array, in the library's order."""
    run = experiment.runs.only("experiment").first()
    failures = RunLineage(run).failures() if run else {}
    names = Clone.everything.filter(pk__in=failures).order_by("id").values_list("id", "name")
    return [FailedClone(pk, name, failures[pk]) for pk, name in names]
