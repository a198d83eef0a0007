"""The controls, as tables and as FASTA."""

from labkit.downloads import Download, Rows, as_csv, as_xlsx
from selection.exports.picks import Bench, picks
from selection.models import Run
from sequences.exports import as_fasta
from sequences.readers import Record


def _pick_list(run: Run, bench: Bench) -> Rows:
    yield "Clone", "Source Plate", "Source Well", "Destination Plate", "Destination Well", "Note"
    for pick in picks(run, bench):
        yield pick.name, pick.source_plate, pick.source_well, pick.destination_plate, pick.destination_well, pick.note


def pick_list_csv(run: Run, bench: Bench) -> Download:
    return as_csv(_pick_list(run, bench), for_excel=True)


def pick_list_xlsx(run: Run, bench: Bench) -> Download:
    return as_xlsx("Pick list", _pick_list(run, bench))


def controls_fasta(run: Run, bench: Bench) -> Download:
    return as_fasta([Record("", c.name, c.sequence, c.description, c.plate, c.well) for c in run.controls.all()])


def fingerprints(run: Run, bench: Bench) -> Download:
    rows = [[name, *map(int, bits)] for name, bits in run.controls.values_list("name", "fingerprint")]
    return as_csv([["clone", *(probe["name"] for probe in run.probes)], *rows], for_excel=True)
