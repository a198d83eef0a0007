"""Stockholm, as Rfam, Infernal and HMMER write it. Its dots are always gaps."""

from collections import Counter
from collections.abc import Iterator

from sequences.readers.formats.alignments import Handle, check_width, lines_of, parsing, place
from sequences.readers.records import Record
from sequences.readers.source import Context
from sequences.readers.text import Text

_HEADER = "# STOCKHOLM"


def starts(text: Text, at: int, context: Context) -> bool:
    return text.head[at][1].startswith(_HEADER)


def read(text: Text, first: int, context: Context) -> Iterator[Record]:
    from Bio.AlignIO.StockholmIO import StockholmIterator  # Slow to import.

    with parsing(text.source.name, "Stockholm"):
        rows = [row for alignment in StockholmIterator(Handle(_needed(text, first, context))) for row in alignment]
    for number, row in enumerate(rows, 1):
        yield Record(place(text, number), row.id, str(row.seq), "" if row.description == row.id else row.description)


def _needed(text: Text, first: int, context: Context) -> Iterator[str]:
    """Without the annotation, in which Biopython finds faults that do not matter here."""
    last = "//"
    columns: Counter[str] = Counter()
    for _, line in lines_of(text, first, context):
        if line.startswith(_HEADER):
            if last != "//":
                break
            yield (last := f"{_HEADER} 1.0")
        elif not (line := line.lstrip()).startswith("#"):
            name, _, bases = line.partition(" ")
            columns[name] += len(bases.strip())
            check_width(columns[name], text, context)
            yield (last := line)
        elif line.split()[:3:2] == ["#=GS", "DE"]:
            yield line
    if last != "//":
        raise ValueError("an alignment does not end with //")
