"""Where each control comes from, and where it goes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db.models import F
from django.db.models.lookups import Exact

from selection import arrays
from selection.models import Run
from selection.plates import Layout, freezer_order, natural

# In nL. The smallest drop that an Echo makes, and more than any source well holds.
LEAST_VOLUME, MOST_VOLUME = 2.5, 1_000_000


@dataclass(frozen=True)
class ExportOptions:
    """The lab's choices for an export."""

    # Those of a `Layout`. They take the place of what is recorded.
    layout: Mapping[str, Any] = field(default_factory=dict)
    changed_only: bool = False
    volume: float = 100
    skip_missing: bool = False
    exact_names: bool = False
    doubtful: bool = False


@dataclass(frozen=True)
class Pick:
    clone_id: int
    name: str
    description: str
    source_plate: str
    source_well: str
    destination_plate: str
    destination_well: str
    unavailable: bool
    withdrawn: bool
    # Whether its well holds something else on the array before, or nothing.
    changed: bool
    # The run that replaced it on this array.
    failed_in: int | None
    remarks: str

    @property
    def note(self) -> str:
        return f"{self.remarks} {'' if self.placed else 'No known position.'}".strip()

    @property
    def placed(self) -> bool:
        return bool(self.source_plate and self.source_well)


@dataclass(frozen=True)
class PickList:
    layout: Layout
    # What the records say, if anything. `layout` differs from it only where the lab asked for that.
    recorded: Layout | None
    before: arrays.PreviousArray | None
    # In freezer order: all of them, and those that were asked for.
    picks: list[Pick]
    listed: list[Pick]

    @property
    def unplaced(self) -> list[str]:
        return [pick.name for pick in self.picks if not pick.placed]

    @property
    def unavailable(self) -> list[str]:
        return [pick.name for pick in self.picks if pick.unavailable]

    @property
    def failed(self) -> list[str]:
        return [pick.name for pick in self.picks if pick.failed_in]

    @property
    def changed(self) -> list[Pick]:
        return [pick for pick in self.picks if pick.changed]

    @property
    def changed_wells(self) -> list[str]:
        several = len({pick.destination_plate for pick in self.picks}) > 1
        return sorted(
            (f"{pick.destination_plate} " * several + pick.destination_well for pick in self.changed), key=natural
        )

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


def pick_list(run: Run, options: ExportOptions) -> PickList:
    """The sources are today's, since that is where the tubes are now."""
    lineage = arrays.RunLineage(run)
    recorded = lineage.layout()
    layout = (recorded or Layout()).but(**options.layout)
    places, failures, found = layout.places(run.size), lineage.failures(), []
    # Nobody wants the changed wells of an empty plate, so there another name is only a label, such as a barcode.
    before = lineage.before(layout, renamed=options.changed_only)
    former = {spot.clone_id for spot in before.spots.values()} if before else set()
    controls = run.controls.select_related("clone").defer("sequence", "clone__sequence")
    for control in controls.annotate(same_sequence=Exact(F("sequence"), F("clone__sequence"))):
        clone, place = control.clone, places[control.slot]
        held = before.spots.get(place) if before else None
        changed = not held or held.clone_id != clone.pk
        notes = list(_since(control))
        if run.replaces_id and clone.pk not in former and held and held.clone_id in failures:
            notes.insert(0, "Replaces a failed control.")
        if clone.pk in failures:
            notes.append(f"Reported as failed on this array: see run {failures[clone.pk]}.")
        found.append(
            Pick(
                clone.pk,
                control.name,
                control.description,
                clone.plate,
                clone.well,
                *place,
                unavailable=bool(clone.unavailable_reason or clone.withdrawn),
                withdrawn=clone.withdrawn,
                changed=changed,
                failed_in=failures.get(clone.pk),
                remarks=" ".join(notes),
            )
        )
    found.sort(key=lambda pick: freezer_order(pick.source_plate, pick.source_well, pick.name))
    return PickList(
        layout, recorded, before, found, [pick for pick in found if pick.changed or not options.changed_only]
    )


def _since(control: Any) -> Iterator[str]:
    """What has happened to its clone since the run."""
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
        yield f"Now unavailable: {clone.unavailable_reason}"
