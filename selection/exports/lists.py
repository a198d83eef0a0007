"""The controls, as tables and as FASTA; and an experiment's whole matrix."""

import numpy as np

from labkit.downloads import Download, Rows, as_csv, as_xlsx
from labkit.exceptions import RefusedError
from selection.exports.picks import ExportOptions, pick_list
from selection.models import Experiment, Run
from selection.regrading import expected_fingerprints_today
from selection.tasks.snapshots import snapshot_of
from sequences.exports import as_fasta
from sequences.readers import Record


def _rows(run: Run, options: ExportOptions) -> Rows:
    yield "Clone", "Source Plate", "Source Well", "Destination Plate", "Destination Well", "Note"
    picks = pick_list(run, options)
    for pick in picks.listed:
        source, destination = (pick.source_plate, pick.source_well), (pick.destination_plate, pick.destination_well)
        yield pick.name, *source, *destination, picks.note(pick)


def _listed(run: Run, options: ExportOptions) -> set[str]:
    return {pick.name for pick in pick_list(run, options).listed}


def pick_list_csv(run: Run, options: ExportOptions) -> Download:
    return as_csv(_rows(run, options), for_excel=True)


def pick_list_xlsx(run: Run, options: ExportOptions) -> Download:
    return as_xlsx("Pick list", _rows(run, options))


def controls_fasta(run: Run, options: ExportOptions) -> Download:
    controls = run.controls.filter(name__in=_listed(run, options))
    return as_fasta([Record("", c.name, c.sequence, c.description, c.plate, c.well) for c in controls])


def fingerprints(run: Run, options: ExportOptions) -> Download:
    marks = (
        expected_fingerprints_today(run) if options.doubtful else dict(run.controls.values_list("name", "fingerprint"))
    )
    listed = _listed(run, options)
    rows = [[name, *fingerprint] for name, fingerprint in marks.items() if name in listed]
    return as_csv([["clone", *(probe["name"] for probe in run.probes)], *rows], for_excel=True)


def matrix(experiment: Experiment, near: str = "") -> Download:
    """Every clone against every probe in use, as they are today."""
    for collection in (experiment.library, experiment.probe_set):
        if collection.status != collection.Status.READY:
            raise RefusedError(collection.why_unusable())
    instance = snapshot_of(experiment, near).instance_of_all_probes()
    marks = np.where(instance.doubtful(near), "?", np.where(instance.matrix.binds, "1", "0"))

    def rows() -> Rows:
        yield "clone", *instance.probes
        for name, row in zip(instance.clones, marks, strict=True):
            yield name, *row.tolist()

    return as_csv(rows(), for_excel=True)
