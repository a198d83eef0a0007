"""The list of clones to sequence again."""

from labkit.downloads import Download, as_csv
from sequences.assembly.results import OUTCOME_LABELS
from sequences.models import CloneAssembly, Import

_READS_TO_ORDER = {
    "forward": "Forward",
    "reverse": "Reverse",
    "both": "Forward and reverse",
    "other end": "From the other end",
    "middle": "Across the gap, with an inner primer or longer reads",
}


def sequence_again(job: Import) -> Download:
    """Return a table of an import's clones that were not read whole, with what to order and where each is kept."""
    rows: list[list[object]] = [["Clone", "Read to order", "Outcome", "Why", "Plate", "Well"]]
    wanted = job.assemblies.exclude(sequence_again="").defer("raw_reads").problems_first()
    clones = job.library.clones.filter(name__in=wanted.values("name")) if job.library else None
    positions = {name: place for name, *place in clones.values_list("name", "plate", "well")} if clones else {}
    for each in wanted:
        order, outcome = _READS_TO_ORDER[each.sequence_again], OUTCOME_LABELS[each.outcome]
        rows.append([each.name, order, outcome, _why(each), *positions.get(each.name, ["", ""])])
    return as_csv(rows, for_excel=True)


def _why(assembly: CloneAssembly) -> str:
    return " ".join(
        [*assembly.notes, *(f"{read['name']}: {read['reason']}" for read in assembly.reads if read["reason"])]
    )
