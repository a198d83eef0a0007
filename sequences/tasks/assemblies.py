"""An import's Sanger reads: what the library already has of them, and the record of what became of each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import islice

from labkit.progress import Progress
from labkit.text import natural_key
from sequences.assembly.pipeline import AssembledDelivery
from sequences.assembly.primers import PrimerPair
from sequences.assembly.reads import AssemblyOptions, Read, StoredReads
from sequences.assembly.results import ReadOutcome
from sequences.merge import digest
from sequences.models import CloneAssembly, Import, Library
from sequences.models.assemblies import sequence_digest
from sequences.readers.deliveries import Delivery


def start_delivery(job: Import, progress: Progress) -> Delivery:
    """Return what gathers this import's reads, and completes its library's clones with them."""
    stored = StoredReads(_ReadsByClone(job.library), _earlier_primers(job.library)) if job.library else None
    return Delivery(AssemblyOptions.from_json(job.assembly_options), stored, progress)


class _ReadsByClone(Mapping[str, Sequence[Read]]):
    """The reads of a library's clones, by name. A clone's are loaded only if a delivery names it."""

    def __init__(self, library: Library) -> None:
        current = CloneAssembly.objects.filter(clone__library=library, clone__withdrawn=False).current()
        self._ids = dict(current.values_list("clone__name", "id"))

    def __getitem__(self, name: str) -> Sequence[Read]:
        return CloneAssembly.objects.get(pk=self._ids[name]).load_reads()

    def __contains__(self, name: object) -> bool:
        return name in self._ids

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids)

    def __len__(self) -> int:
        return len(self._ids)


def _earlier_primers(library: Library) -> PrimerPair | None:
    """Return the PCR primers that were last given for this library."""
    imports = library.imports.filter(dry_run=False, status=Import.Status.SUCCEEDED, undone=None)
    options = imports.filter(assembly_options__has_key="primers").values_list("assembly_options", flat=True).first()
    return AssemblyOptions.from_json(options).primers if options else None


def record_assemblies(job: Import, assembled: AssembledDelivery, stored_in: Library | None) -> None:
    """Record each clone and its reads. Call it after the clones were stored, with their library if they were."""
    rows = stored_in.clones.values_list("name", sequence_digest("sequence"), "id") if stored_in else ()
    ids = {(name, sha256): pk for name, sha256, pk in rows}
    assemblies = _assemblies(job, assembled, ids)
    while batch := list(islice(assemblies, 500)):
        CloneAssembly.objects.bulk_create(batch)


def _assemblies(job: Import, assembled: AssembledDelivery, ids: dict[tuple[str, str], int]) -> Iterator[CloneAssembly]:
    """Yield a row for each assembled clone, which records what became of its reads."""
    # An archive lists its files in any order.
    for clone in sorted(assembled.assembly.clones, key=lambda clone: natural_key(clone.name)):
        row = CloneAssembly(
            job=job,
            name=clone.name,
            outcome=clone.outcome,
            length=len(clone.sequence),
            digest=digest(clone.sequence),
            overlap=clone.overlap,
            notes=clone.notes,
            sequence_again=clone.sequence_again,
            reads=[asdict(read) for read in clone.reads],
        )
        # A finished sequence came from no read.
        if clone.name in assembled.reads and (pk := ids.get((row.name, row.digest))):
            reads = zip(assembled.reads[clone.name], clone.reads, strict=True)
            row.clone_id = pk
            row.store_reads([read for read, summary in reads if summary.outcome == ReadOutcome.USED])
        yield row
