"""What a library or a probe set can be downloaded as."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from django.db.models import QuerySet

from labkit.downloads import Download, as_csv
from sequences.models import Clone, Collection, Library, Probe, ProbeSet
from sequences.readers import Record
from sequences.readers.formats import fasta


def as_fasta(records: Iterable[Record]) -> Download:
    return Download("fasta", "text/plain; charset=utf-8", map(fasta.write, records))


def _members(collection: Collection) -> QuerySet[Clone] | QuerySet[Probe]:
    assert isinstance(collection, Library | ProbeSet)
    return collection.clones.all() if isinstance(collection, Library) else collection.probes.all()


def _fields(collection: Collection) -> list[str]:
    extra = ["plate", "well", "unavailable_reason"] if isinstance(collection, Library) else []
    return ["name", "sequence", "description", *extra]


def _table(collection: Collection) -> Iterator[Sequence[str]]:
    yield (fields := _fields(collection))
    yield from _members(collection).values_list(*fields).iterator(chunk_size=500)


def _records(collection: Collection) -> Iterator[Record]:
    return (Record("", **row) for row in _members(collection).values(*_fields(collection)).iterator(chunk_size=500))


# Each imports again unchanged.
COLLECTION_FORMATS: dict[str, Callable[[Collection], Download]] = {
    "csv": lambda collection: as_csv(_table(collection)),
    "fasta": lambda collection: as_fasta(_records(collection)),
}
