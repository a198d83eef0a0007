"""An array as it was built: which control is in which well, what it held before, and what has failed on it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from labkit.wording import listing
from selection.models import Adoption, Control, Experiment, LayoutRecord, Run
from selection.plates import Layout, Place


@dataclass(frozen=True)
class Spot:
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
    """The array that a run changes."""

    run_id: int
    adopted: bool
    spots: dict[Place, Spot]


def array_of(experiment: Experiment) -> AdoptedArray | None:
    """The controls that are on it now."""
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
    return RunLineage(run).layout()


def on_the_same_plate(adoption: Adoption) -> list[Adoption]:
    """The other standing adoptions, oldest first, whose runs keep each other's wells and that have its layout."""
    lineage, layout = RunLineage(adoption.run), adoption.layout
    others = adoption.experiment.adoptions.filter(withdrawal=None).exclude(pk=adoption.pk).order_by("id")
    return [
        each
        for each in others
        if not set(lineage.ancestry()).isdisjoint(lineage.ancestry(each.run_id)) and each.layout == layout
    ]


def named_failures(names: Mapping[int, str], failures: Mapping[int, int]) -> str:
    """Those of these clones that failed, each with the run that replaced it."""
    return listing([f"{name} (by run {failures[pk]})" for pk, name in names.items() if pk in failures], 100)


class RunLineage:
    """A run among the other runs and the adoptions of its experiment."""

    def __init__(self, run: Run) -> None:
        self._pk, self._experiment = run.pk, run.experiment_id
        rows = Run.objects.filter(experiment=self._experiment).order_by("id")
        fields = ("id", "status", "repeat_of_id", "replaces_id", "failed")
        self._runs = {row.id: row for row in rows.values_list(*fields, named=True)}

    def ancestry(self, start: int | None = None) -> Iterator[int]:
        """The run, then those that it repeats or replaces, back to the one that began it."""
        pk: int | None = start or self._pk
        while pk:
            yield pk
            pk = self._runs[pk].repeat_of_id or self._runs[pk].replaces_id

    def layout(self, pk: int | None = None) -> Layout | None:
        """Its own; else that of the run whose wells it keeps; else, until it is adopted, that of the array."""
        known, standing = self._layouts, self._standing
        if layout := next((known[each] for each in self.ancestry(pk) if each in known), None):
            return layout
        if standing and (pk or self._pk) not in standing and standing[0] in known:
            return known[standing[0]].filled_in_order()
        return None

    def adopted_without_layout(self) -> bool:
        """Return whether this run, or one whose wells it keeps, went on the array with no layout recorded."""
        return not self.layout() and any(pk in self._standing for pk in self.ancestry())

    def previous_array(self, layout: Layout, renamed: bool = False) -> PreviousArray | None:
        """The array as adopted before this run; failing that, the run that its replacements began with.

        `layout` stands in for one that was not recorded. If `renamed`, its plate is this run's, under another name.
        """
        if not (pk := self._former) or not (held := self._controls[pk]):
            return None
        fits = len(held) == len(layout.wells)
        former = self.layout(pk) or (layout if fits else layout.filled_in_order())
        if renamed and former.destination == (self.layout() or layout).destination:
            former = former.with_choices(destination=layout.destination)
        wells = zip(held.items(), former.wells_by_slot(len(held)), strict=True)
        found = {place: Spot(*control, *place) for control, places in wells for place in places}
        return PreviousArray(pk, pk in self._standing, found)

    def failures(self) -> dict[int, int]:
        """The clones that were reported as failed on this array, each with the run that replaced it.

        A later replacement that keeps one takes that back, unless the array was built without it.
        """
        found: dict[int, int] = {}
        for pk in self._replacements:
            kept = self._controls[pk]
            found = {clone: run for clone, run in found.items() if clone not in kept} | self._dropped(pk)
        return found | self.removed()

    def removed(self) -> dict[int, int]:
        """Those of `failures` that the array, as it is adopted now, has lost."""
        if not self._standing:
            return {}
        runs = [pk for pk in self.ancestry(self._standing[0]) if pk in self._replacements]
        held = self._controls[self._standing[0]]
        return {clone: pk for pk in runs for clone in self._dropped(pk) if clone not in held}

    def _dropped(self, pk: int) -> dict[int, int]:
        """Release 1.0 did not record what failed, and a run that is under way has no controls yet."""
        kept, failed = self._controls[pk], self._runs[pk].failed
        former = self._controls[self._replacements[pk]].items()
        return {clone: pk for clone, name in former if (clone not in kept if kept else name in failed)}

    @cached_property
    def _layouts(self) -> dict[int, Layout]:
        records = LayoutRecord.objects.filter(run__experiment=self._experiment, adoption__withdrawal=None)
        return {record.run_id: record.layout for record in records.order_by("id")}

    @cached_property
    def _standing(self) -> list[int]:
        """The runs that were adopted and not withdrawn, the latest first."""
        return list(Adoption.objects.filter(experiment=self._experiment, withdrawal=None).values_list("run", flat=True))

    @cached_property
    def _former(self) -> int | None:
        since = self._standing.index(self._pk) if self._pk in self._standing else 0
        earlier = [pk for pk in self._standing[since:] if pk != self._pk]
        if earlier or not self._runs[self._pk].replaces_id:
            return next(iter(earlier), None)
        return next(pk for pk in self.ancestry() if not self._runs[pk].replaces_id)

    @cached_property
    def _replacements(self) -> dict[int, int]:
        """Each with the run that it replaces. A repeat says nothing new, unless what it repeats came to nothing."""
        live = {pk: run for pk, run in self._runs.items() if run.status in (*Run.ACTIVE, Run.Status.SUCCEEDED)}
        return {pk: run.replaces_id for pk, run in live.items() if run.replaces_id and run.repeat_of_id not in live}

    @cached_property
    def _controls(self) -> dict[int, dict[int, str]]:
        """For the runs that matter here: their clones' ids and names, in the order of filling."""
        runs = {self._former or self._pk, *self._standing[:1], *self._replacements, *self._replacements.values()}
        found: dict[int, dict[int, str]] = defaultdict(dict)
        for pk, clone, name in Control.objects.filter(run__in=runs).values_list("run", "clone", "name"):
            found[pk][clone] = name
        return found
