"""Controls that were not chosen for this experiment: a list of clones, or those of another array."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import IO, Any, cast

from django.contrib.auth.models import User
from django.core.files import File
from django.db import transaction

from labkit.clock import check_time_limit
from labkit.exceptions import RefusedError, RequestError
from labkit.jobs import queue
from labkit.text import natural_key
from labkit.wording import listing
from selection import solver
from selection.actions.runs import require_inputs
from selection.arrays import RunLineage, named_failures
from selection.models import Experiment, Run
from selection.plates import FILL_CHOICES, LAYOUT_CHOICES, Layout, smallest_plate
from sequences.matching import check_near
from sequences.readers import Choices, ReadError, Record, read_controls
from sequences.readers.report import printable

# Unlike an import, this file is read while its sender waits.
LARGEST_FILE = 2**23
_Recorded = tuple[list[str], Layout | None, list[str]]


@transaction.atomic
def record(
    user: User,
    experiment: Experiment,
    file: File | None = None,
    from_run: Run | None = None,
    choices: Choices | None = None,
    **values: Any,
) -> Run:
    """Queue a run that scores these controls. `values` are a `Layout`'s choices, and the run's own fields."""
    given = {key: values.pop(key) for key in LAYOUT_CHOICES if key in values}
    run = Run(
        created_by=user,
        experiment=experiment,
        library=experiment.library,
        probe_set=experiment.probe_set,
        algorithm=solver.RECORDED,
        reuses=from_run,
        **values,
    )
    require_inputs(run)
    check_time_limit(run.time_limit)
    check_near(run.near)
    if file is not None and not from_run:
        run.file_name = printable(file.name or "upload")
        run.include, layout, run.notices = _listed(run, file, choices, given)
    elif from_run and file is None:
        run.include, layout, run.notices = _reused(run, from_run, given)
    else:
        raise RequestError("file", "Give either a list of the controls, or the run that has them.")
    if run.date and experiment.date not in (None, run.date):
        run.notices.append(f"This array was built on {run.date}, but its experiment's date was {experiment.date}.")
    run.size = len(run.include)
    queue.submit(run)
    if layout:
        run.layouts.create(given_by=user, **asdict(layout))
    return run


def _reused(run: Run, source: Run, given: dict[str, Any]) -> _Recorded:
    """Return the controls of another run, for use on this run's array."""
    source.require_result()
    if source.library_id != run.library_id:
        raise RequestError(
            "from_run", f"{source} has clones of “{source.library}”, and this experiment's library is “{run.library}”."
        )
    clones = [control.clone for control in source.controls.select_related("clone")]
    if gone := [clone.name for clone in clones if clone.withdrawn]:
        raise RefusedError(f"{source} has clones whose import has been undone: {listing(gone)}. Replace them first.")
    lineage, notices = RunLineage(source), []
    layout = lineage.layout()
    failed = named_failures({clone.pk: clone.name for clone in clones}, lineage.failures())
    # On its own array, every run is told that anyway.
    if failed and source.experiment_id != run.experiment_id:
        notices.append(f"These failed on the array that they come from, and were replaced there: {failed}.")
    if not layout:
        notices.append(f"No layout is recorded for run {source.pk}, so only the order of its controls was kept.")
    return [clone.name for clone in clones], (layout or Layout()).with_choices(**given) if given else layout, notices


def _listed(run: Run, file: File, choices: Choices | None, given: dict[str, Any]) -> _Recorded:
    """Return the controls that an uploaded list names, as clones of the run's library."""
    if file.size > LARGEST_FILE:
        raise RequestError("file", f"This is {file.size:,} bytes. A list of controls has at most {LARGEST_FILE:,}.")
    try:
        reading = read_controls(cast(IO[bytes], file), run.file_name, choices=choices)
    except ReadError as error:
        raise RequestError("file", str(error)) from error
    records, notices = reading.records, [*reading.report.warnings, *reading.report.notices]
    clones = run.library.clones.filter(name__in=[each.name for each in records])
    freezer = {name: (plate, well) for name, plate, well in clones.values_list("name", "plate", "well")}
    if unknown := [f"{each.name} ({each.place})" for each in records if each.name not in freezer]:
        raise RequestError("file", f"Not in the library “{run.library}”: {listing(unknown, 30)}.")
    if len(freezer) < 2:
        raise RequestError("file", "An array needs at least 2 controls, and this list has 1.")
    if all(each.well and (each.plate, each.well) == freezer[each.name] for each in records):
        notices.append("These wells are also the clones' places in the freezer. Check that they are the array's.")
    if records[0].well:
        records = sorted(records, key=lambda each: (natural_key(each.plate), each.plate, each.well))
    layout = _layout(records, given)
    if layout and "plate" not in given and layout.plate == 96:
        notices.append("The plate's format was not given, and was taken to be 96 wells.")
    well_counts = Counter(each.name for each in records)
    if repeated := [f"{name} ({wells})" for name, wells in well_counts.items() if wells > 1]:
        notices.append(f"Each control is scored once, though these are in more than one well: {listing(repeated)}.")
    return list(well_counts), layout, notices


def _layout(records: Sequence[Record], given: dict[str, Any]) -> Layout | None:
    """Return the layout that a list's plates and wells give, if it gives one."""
    plates = list(dict.fromkeys(each.plate for each in records))
    if "" in plates and len(plates) > 1:
        bare = next(each for each in records if not each.plate)
        raise RequestError("file", f"{bare.place} ({bare.name}): this control has no plate, and others do.")
    name = plates[0] or Layout.destination
    if not records[0].well:
        if len(plates) > 1:
            raise RequestError("file", f"The controls are on several plates ({listing(plates)}), so each needs a well.")
        return Layout(name).with_choices(**given) if given or plates[0] else None
    if clash := given.keys() & set(FILL_CHOICES):
        raise RequestError(min(clash), "The list gives each control its well, so leave this out.")
    slots: dict[str, int] = {}
    first_wells, other_wells = [], []
    for each in records:
        place = (each.plate or name, each.well)
        if each.name in slots:
            other_wells.append((slots[each.name], place))
        else:
            slots[each.name] = len(slots)
            first_wells.append(place)
    plate = smallest_plate(each.well for each in records)
    return Layout(name, plate, wells=tuple(first_wells), replicate_wells=tuple(other_wells)).with_choices(**given)
