"""PHYLIP. A file does not say which of its four forms it has, so each is tried against its first line."""

import re
from collections.abc import Iterator
from itertools import chain, product

from sequences.readers.formats.alignments import Handle, check_width, is_title, lines_of, place
from sequences.readers.records import Record
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context
from sequences.readers.text import Text

Rows = list[tuple[str, str]]

_HEADER = re.compile(r"\s*([1-9][0-9]{0,8})\s+([1-9][0-9]{0,8})(\s+[ISis])?\s*")
# Biopython refuses dots. No text holds a NUL.
_DOT = "\0"


def starts(text: Text, at: int, context: Context) -> bool:
    return not at and bool(_HEADER.fullmatch(text.head[0][1])) and not is_title(text, at, context)


def read(text: Text, first: int, context: Context) -> Iterator[Record]:
    header, *lines = (line.replace(".", _DOT) for _, line in lines_of(text, first, context))
    height, width = map(int, header.split()[:2])
    check_width(width, text, context)
    readings: list[Rows] = []
    for interleaved, strict in product([True, False], repeat=2) if height <= len(lines) else ():
        if (rows := _reading(lines, height, width, interleaved, strict)) and rows not in readings:
            readings.append(rows)
    # A wrong reading takes part of a name for bases.
    readings = [rows for rows in readings if not any(re.search(r"[\d_]", bases) for _, bases in rows)] or readings
    if len(readings) != 1:
        cause = (
            "this PHYLIP file can be read in two ways, with other names and bases. Export it as FASTA."
            if readings
            else f"this PHYLIP file is cut off or broken: it does not hold {height:,} sequences of {width:,} columns."
        )
        raise UnreadableError(text.place(first), cause)
    for number, (name, bases) in enumerate(readings[0], 1):
        yield Record(place(text, number), name.replace(_DOT, "."), bases.replace(_DOT, "."))


def _reading(lines: list[str], height: int, width: int, interleaved: bool, strict: bool) -> Rows | None:
    """A strict name is ten characters, and any other ends at a space. None if the lines do not fit."""
    from Bio.AlignIO.PhylipIO import PhylipIterator, SequentialPhylipIterator  # Slow to import.

    parser = (PhylipIterator if interleaved else SequentialPhylipIterator)(Handle(chain([f"{height} {width}"], lines)))
    if not strict:
        parser._split_id = _split_at_a_space
    try:
        rows = [(row.id, str(row.seq)) for row in next(parser)]
    except ValueError:
        return None
    # Biopython passes over whatever follows the last sequence.
    used = sum(len(name.replace(" ", "")) + len(bases) for name, bases in rows)
    fits = all(name and len(bases) == width for name, bases in rows)
    return rows if fits and used == sum(len(line) - line.count(" ") for line in lines) else None


def _split_at_a_space(line: str) -> tuple[str, str]:
    name, _, bases = line.strip().partition(" ")
    return name, bases.replace(" ", "")
