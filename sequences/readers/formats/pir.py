"""PIR, or NBRF: like FASTA, but with a line of description, and a star after the bases."""

import io
import re
from collections.abc import Iterator

from sequences.readers.formats.alignments import parsing
from sequences.readers.formats.fasta import pieces
from sequences.readers.formats.preamble import skip_title
from sequences.readers.records import Record
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context
from sequences.readers.tables.looks import is_sequence
from sequences.readers.text import Text

_HEADER = re.compile(r">(P1|F1|D[1LC]|R[LC]|N[13]|XX);")


def starts(text: Text, at: int, context: Context) -> bool:
    """A FASTA record can be named “P1;size=5”."""
    line = text.head[at][1]
    return bool(_HEADER.match(line)) and text.opening.partition(line)[2].partition("\n>")[0].rstrip().endswith("*")


def read(text: Text, first: int, context: Context) -> Iterator[Record]:
    from Bio.SeqIO.PirIO import PirIterator  # Slow to import.

    skip_title(text, first, context)
    for line, piece in pieces(text, first, context):
        place = text.place(line)
        # Biopython would take them for the description.
        if is_sequence([*piece.split("\n", 2), ""][1].rstrip("* "), context, shortest=10):
            raise UnreadableError(place, "in PIR, a description or an empty line must stand before the bases.")
        with parsing(place, "PIR"):
            record = next(PirIterator(io.StringIO(f">{piece}")), None) if piece.rstrip().endswith("*") else None
            if record is None:
                raise ValueError("this record does not end with bases and a *")
        yield Record(place, record.id, str(record.seq), record.description)
