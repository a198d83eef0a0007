"""Where each control comes from, and where it goes."""

from dataclasses import dataclass

from django.db.models import F
from django.db.models.lookups import Exact

from selection.models import Control, Run
from selection.plates import destination, freezer_order

# In nL. The smallest drop that an Echo makes, and more than any source well holds.
LEAST_VOLUME, MOST_VOLUME = 2.5, 1_000_000


@dataclass(frozen=True)
class Bench:
    """The lab's choices for an export."""

    plate: int = 96
    destination: str = "Controls"
    volume: float = 100
    skip_missing: bool = False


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
    note: str

    @property
    def placed(self) -> bool:
        return bool(self.source_plate and self.source_well)


def picks(run: Run, bench: Bench) -> list[Pick]:
    """In freezer order. The sources are today's, since that is where the tubes are now."""
    found, several = [], run.size > bench.plate
    kept = set(Control.objects.filter(run=run.replaces_id).values_list("clone", flat=True) if run.replaces_id else ())
    controls = run.controls.select_related("clone").defer("sequence", "clone__sequence")
    for control in controls.annotate(same_sequence=Exact(F("sequence"), F("clone__sequence"))):
        clone, notes = control.clone, []
        if run.replaces_id and clone.pk not in kept:
            notes.append("Replaces a failed control.")
        if not (clone.plate and clone.well):
            notes.append("No known position.")
        if control.well and (control.plate, control.well) != (clone.plate, clone.well):
            notes.append(f"Was in {control.plate} {control.well} at the time of the run.")
        if clone.name != control.name:
            notes.append(f"Now named {clone.name}.")
        if not control.same_sequence:
            notes.append("Its sequence has been edited since, so it may bind other probes.")
        if clone.unavailable_reason:
            notes.append(f"Now unavailable: {clone.unavailable_reason}")
        number, well = destination(control.slot, bench.plate)
        plate = f"{bench.destination} {number}" if several else bench.destination
        found.append(
            Pick(
                clone.pk,
                control.name,
                control.description,
                clone.plate,
                clone.well,
                plate,
                well,
                bool(clone.unavailable_reason),
                " ".join(notes),
            )
        )
    return sorted(found, key=lambda pick: freezer_order(pick.source_plate, pick.source_well, pick.name))
