"""The pick list: where each control is in the freezer, and which wells of the array it goes in."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db.models import F
from django.db.models.lookups import Exact

from labkit.text import natural_key
from labkit.wording import sentence
from selection import arrays
from selection.models import Run
from selection.plates import Layout, freezer_order

# In nL. The smallest drop that an Echo makes, and more than any source well holds.
LEAST_VOLUME, MOST_VOLUME = 2.5, 1_000_000


@dataclass(frozen=True)
class ExportOptions:
    """What the user chose for one download."""

    # A `Layout`'s choices, which override the recorded ones.
    layout: Mapping[str, Any] = field(default_factory=dict)
    changed_only: bool = False
    volume: float = 100
    skip_missing: bool = False
    exact_names: bool = False
    doubtful: bool = False


@dataclass(frozen=True)
class Pick:
    """One transfer of a control into one well. A control in replicate wells has a pick for each."""

    clone_id: int
    name: str
    description: str
    source_plate: str
    source_well: str
    destination_plate: str
    destination_well: str
    unavailable: bool
    withdrawn: bool
    # Whether its well held another control on the previous array, or none.
    changed: bool
    # The run that replaced it on this array, if it was reported as failed.
    failed_in: int | None
    remarks: str

    @property
    def has_position(self) -> bool:
        return bool(self.source_plate and self.source_well)


@dataclass(frozen=True)
class PickList:
    layout: Layout
    # What the records say, if anything. `layout` differs from it only where the user asked for that.
    recorded: Layout | None
    # Whether the run, or one whose wells it keeps, was adopted with no layout. The real wells are then unknown.
    wells_assumed: bool
    before: arrays.PreviousArray | None
    # In freezer order: all of them, and those that the user asked for.
    picks: list[Pick]
    listed: list[Pick]

    def note(self, pick: Pick) -> str:
        """Return the text for the Note column of a downloaded list, which has no other place for a caution."""
        notes = [pick.remarks] if pick.remarks else []
        if not pick.has_position:
            notes.append("No known position.")
        if self.wells_assumed:
            source = "a default" if self.layout == Layout() else "as chosen for this list"
            notes.append(f"The array's layout was not recorded, so the destination is only {source}.")
        return " ".join(notes)

    @property
    def names(self) -> list[str]:
        return _names(self.picks)

    @property
    def without_position(self) -> list[str]:
        return _names(pick for pick in self.picks if not pick.has_position)

    @property
    def unavailable(self) -> list[str]:
        return _names(pick for pick in self.picks if pick.unavailable)

    @property
    def failed(self) -> list[str]:
        return _names(pick for pick in self.picks if pick.failed_in)

    @property
    def has_replicates(self) -> bool:
        return len(self.picks) > len(self.names)

    @property
    def changed(self) -> list[Pick]:
        return [pick for pick in self.picks if pick.changed]

    @property
    def changed_wells(self) -> list[str]:
        several = len({pick.destination_plate for pick in self.picks}) > 1
        wells = (f"{pick.destination_plate} " * several + pick.destination_well for pick in self.changed)
        return sorted(wells, key=natural_key)

    @property
    def is_update(self) -> bool:
        """Whether some wells stay as they were, so that it helps to mark the others."""
        return not all(pick.changed for pick in self.picks)

    @property
    def emptied(self) -> list[str]:
        """The wells of these plates that held a control before, and have none now."""
        filled = {(pick.destination_plate, pick.destination_well) for pick in self.picks}
        plates = {plate for plate, _ in filled}
        held = self.before.spots if self.before else {}
        return [f"{plate} {well}" for plate, well in held if plate in plates and (plate, well) not in filled]


def _names(picks: Iterable[Pick]) -> list[str]:
    return list(dict.fromkeys(pick.name for pick in picks))


def pick_list(run: Run, options: ExportOptions) -> PickList:
    """Return a run's pick list. The freezer positions are today's, since that is where the tubes are now."""
    lineage = arrays.RunLineage(run)
    recorded, failures = lineage.layout(), lineage.failures()
    layout = (recorded or Layout()).with_choices(**options.layout)
    wells = layout.wells_by_slot(run.size)
    # Nobody wants the changed wells of an empty plate, so there another name is only a label, such as a barcode.
    before = lineage.previous_array(layout, renamed=options.changed_only)
    held_before = {place: spot.clone_id for place, spot in before.spots.items()} if before else {}
    former_clones = set(held_before.values())
    controls = run.controls.select_related("clone").defer("sequence", "clone__sequence")
    picks = []
    for control in controls.annotate(same_sequence=Exact(F("sequence"), F("clone__sequence"))):
        clone = control.clone
        notes = list(_changes_since_run(control))
        if clone.pk in failures:
            notes.append(f"Reported as failed on this array: see run {failures[clone.pk]}.")
        for place in wells[control.slot]:
            replaces = run.replaces_id and clone.pk not in former_clones and held_before.get(place) in failures
            picks.append(
                Pick(
                    clone.pk,
                    control.name,
                    control.description,
                    clone.plate,
                    clone.well,
                    *place,
                    unavailable=bool(clone.unavailable_reason or clone.withdrawn),
                    withdrawn=clone.withdrawn,
                    changed=held_before.get(place) != clone.pk,
                    failed_in=failures.get(clone.pk),
                    remarks=" ".join(["Replaces a failed control.", *notes] if replaces else notes),
                )
            )
    picks.sort(key=lambda pick: freezer_order(pick.source_plate, pick.source_well, pick.name))
    listed = [pick for pick in picks if pick.changed or not options.changed_only]
    return PickList(layout, recorded, lineage.adopted_without_layout(), before, picks, listed)


def _changes_since_run(control: Any) -> Iterator[str]:
    """Yield a sentence for each thing that has happened to a control's clone since the run."""
    clone = control.clone
    if control.well and (control.plate, control.well) != (clone.plate, clone.well):
        yield f"Was in {control.plate} {control.well} at the time of the run."
    if clone.name != control.name:
        yield f"Now named {clone.name}."
    if not control.same_sequence:
        yield "Its sequence has been edited since, so it may bind other probes."
    if clone.withdrawn:
        yield "No longer in the library: its import was undone."
    if clone.unavailable_reason:
        yield sentence(f"Now unavailable: {clone.unavailable_reason}")
