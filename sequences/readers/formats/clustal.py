"""Clustal, which MUSCLE, Kalign, MAFFT and T-Coffee write too."""

import re
from collections.abc import Iterator

from sequences.readers.formats.alignments import Handle, check_width, is_title, lines_of, parsing, place
from sequences.readers.records import Record
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context
from sequences.readers.text import Text

_WRITERS = "clustal|muscle|kalign|probcons|msaprobs|t-?coffee|mafft|biopython"
_HEADER = re.compile(rf"CLUSTAL[WXO]?\b|(?i:({_WRITERS})\b.*\salignment)")
_ROW = re.compile(r"(\S+) +([^\s\d]+)(?: +\d+)?")
# Kalign keeps a FASTA header whole. One space could as well part two groups of bases.
_WORDY_ROW = re.compile(r"(\S.{0,998}?(?:\S(?=  )|[^\sACGTUNacgtun.?-])) +([^\s\d]+)(?: +\d+)?")
# Biopython ends a name at a space. No text holds a NUL.
_SPACE = "\0"


def starts(text: Text, at: int, context: Context) -> bool:
    if not _HEADER.match(text.head[at][1].lstrip()[:200]) or is_title(text, at, context):
        return False
    return not any("," in line.split()[-1] or ";" in line.split()[-1] for _, line in text.head[at + 1 : at + 2])


def read(text: Text, first: int, context: Context) -> Iterator[Record]:
    from Bio.AlignIO.ClustalIO import ClustalIterator  # Slow to import.

    with parsing(text.source.name, "Clustal"):
        rows = [row for alignment in ClustalIterator(Handle(_regular(text, first, context))) for row in alignment]
    # As in FASTA, the first word is the name, unless only the rest tells the rows apart.
    whole = len({row.id.partition(_SPACE)[0] for row in rows}) < len(rows)
    for number, row in enumerate(rows, 1):
        header = row.id.replace(_SPACE, " ")
        name, description = (header, "") if whole else header.partition(" ")[::2]
        yield Record(place(text, number), name, str(row.seq), description)


def _regular(text: Text, first: int, context: Context) -> Iterator[str]:
    """Biopython knows few headers, and wants the counts and the stars exactly as Clustal W writes them."""
    last, columns = 0, 0
    for number, line in lines_of(text, first, context):
        if not line.strip(" *:."):
            continue
        if number == first or (not (row := _ROW.fullmatch(line.lstrip())) and _HEADER.match(line)):
            yield from ["", "CLUSTAL"][number == first :]
            last = 0
        elif row := row or _WORDY_ROW.fullmatch(line.lstrip()):
            if number > last + 1:
                check_width(columns := columns + len(row[2]), text, context)
                yield ""
            yield f"{row[1].replace(' ', _SPACE):<1001} {row[2]}"
            last = number
        else:
            raise UnreadableError(text.place(number), "in Clustal, each line is a name, and bases with no spaces.")
