"""An array as it was built: which control is in which well, what it held before, and what has failed on it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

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
class Array:
    adoption: Adoption
    run: Run
    # None if it was not recorded. The spots' wells are then only those of a pick list's defaults.
    layout: Layout | None
    spots: list[Spot]


def array_of(experiment: Experiment) -> Array | None:
    """The controls that are on it now."""
    if not (adoption := experiment.adoptions.filter(is_current=True).select_related("run", "adopted_by").first()):
        return None
    layout = layout_of(adoption.run)
    return Array(adoption, adoption.run, layout, spots(adoption.run, layout or Layout()))


def spots(run: Run, layout: Layout) -> list[Spot]:
    """In the order of filling."""
    places = layout.places(run.size)
    return [Spot(clone, name, *places[slot]) for clone, name, slot in run.controls.values_list("clone", "name", "slot")]


def lineage(run: Run) -> Iterator[int]:
    """The run, then those that it repeats or replaces, back to the one that was chosen afresh."""
    links = Run.objects.filter(experiment=run.experiment_id).values_list("pk", "repeat_of", "replaces")
    parents, pk = {pk: repeated or replaced for pk, repeated, replaced in links}, run.pk
    while pk:
        yield pk
        pk = parents[pk]


def layout_of(run: Run) -> Layout | None:
    """Its own; else that of the run whose wells it keeps; else, until it is adopted, that of the array."""
    records = LayoutRecord.objects.filter(run__experiment=run.experiment_id, adoption__withdrawal=None)
    known = {record.run_id: record.layout for record in records.order_by("id")}
    standing = _standing(run)
    if layout := next((known[pk] for pk in lineage(run) if pk in known), None):
        return layout
    if standing and run.pk not in standing and standing[0] in known:
        return replace(known[standing[0]], wells=())
    return None


def _standing(run: Run) -> list[int]:
    """The runs that were adopted for its array and not withdrawn, the latest first."""
    return list(Adoption.objects.filter(experiment=run.experiment_id, withdrawal=None).values_list("run", flat=True))


@dataclass(frozen=True)
class Before:
    """The array that a run changes."""

    run: Run
    adopted: bool
    spots: dict[Place, Spot]


def before(run: Run, layout: Layout) -> Before | None:
    """The array as adopted before this run; failing that, the run that its replacements began with.

    `layout` stands in for one that was not recorded.
    """
    standing = _standing(run)
    earlier = [pk for pk in standing[standing.index(run.pk) if run.pk in standing else 0 :] if pk != run.pk]
    if not earlier and not run.replaces_id:
        return None
    former = Run.objects.only("size", "experiment").get(pk=earlier[0] if earlier else [*lineage(run)][-1])
    laid = layout_of(former) or (layout if former.size == run.size else replace(layout, wells=()))
    return Before(former, bool(earlier), {(spot.plate, spot.well): spot for spot in spots(former, laid)})


def failures(experiment_id: int) -> dict[int, int]:
    """The clones that were replaced on this array, each with the latest run that replaced it."""
    runs = Run.objects.filter(experiment=experiment_id, status__in=[*Run.ACTIVE, Run.Status.SUCCEEDED])
    replacing = list(runs.exclude(replaces=None).order_by("id").values_list("pk", "replaces", "failed"))
    involved = Control.objects.filter(run__in={pk for row in replacing for pk in row[:2]})
    controls: dict[int, dict[int, str]] = defaultdict(dict)
    for pk, clone, name in involved.values_list("run", "clone", "name") if replacing else ():
        controls[pk][clone] = name
    return {
        clone: pk
        for pk, replaced, failed in replacing
        for clone, name in controls[replaced].items()
        if (clone not in controls[pk] if controls[pk] else name in failed)
    }
