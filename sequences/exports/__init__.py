"""What a library or a probe set can be downloaded as."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import attrgetter

from labkit.downloads import Download, as_csv
from sequences.models import Collection, Library
from sequences.readers import Record
from sequences.readers.formats import fasta


def as_fasta(records: Iterable[Record]) -> Download:
    return Download("fasta", "text/plain; charset=utf-8", map(fasta.write, records))


def _records(collection: Collection) -> Iterator[Record]:
    all_complete = {"complete": True} if isinstance(collection, Library) and collection.complete else {}
    for row in collection.members.values(*_fields(collection)).iterator(chunk_size=500):
        yield Record("", **row | all_complete)


def _fields(collection: Collection) -> list[str]:
    """The last has a column only where it says something."""
    fields = ["name", "sequence", "description"]
    if isinstance(collection, Library):
        complete = collection.complete or collection.clones.filter(complete=True).exists()
        return [*fields, "plate", "well", "unavailable_reason", *["complete"] * complete]
    return fields + ["retired_reason"] * collection.members.exclude(retired_reason="").exists()


def _table(collection: Collection) -> Iterator[Sequence[str]]:
    yield (fields := _fields(collection))
    for record in _records(collection):
        yield ["yes" if value is True else value or "" for value in attrgetter(*fields)(record)]


# Each imports again unchanged.
COLLECTION_FORMATS: dict[str, Callable[[Collection], Download]] = {
    "csv": lambda collection: as_csv(_table(collection)),
    "fasta": lambda collection: as_fasta(_records(collection)),
}
