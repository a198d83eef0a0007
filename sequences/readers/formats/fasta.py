"""FASTA, and its close relative PIR.

Biopython's FASTA parsers are not used: they give no line numbers, and drop or refuse what precedes a record.
"""

import io
import re
from collections.abc import Iterator
from urllib.parse import quote, unquote

from sequences.readers.formats.alignments import refuse_broken_format
from sequences.readers.formats.plain_text import skip_title
from sequences.readers.report import UnreadableError, excerpt
from sequences.readers.tables.cell_types import is_sequence
from sequences.readers.text import TextFile, too_long_message
from sequences.readers.types import ReadContext, Record

# What a header cannot otherwise hold is written like NCBI's source modifiers.
_MODIFIER = re.compile(
    r" ?\[(name|plate|well|unavailable_reason|retired_reason|description|complete(?==yes]))=([^\[\]]*)\]$"
)
_ANNOTATIONS = re.compile(r"mask|struct|#=GC.*", re.IGNORECASE)
_COMMENT = re.compile(r"^[ \t]*[;#].*", re.MULTILINE)
# Indented, or stuck to the last line of a file that had no final line end.
_STRAY_HEADER = re.compile(r"^([A-Za-z0-9 \t.~-]*)>", re.MULTILINE)

_PIR_HEADER = re.compile(r">(P1|F1|D[1LC]|R[LC]|N[13]|XX);")
_BASES_PER_LINE = 70
# A description that is this many bases is the start of the sequence.
_FEWEST_PIR_BASES = 10


def starts(text: TextFile, at: int, context: ReadContext) -> bool:
    return text.head[at][1].lstrip().startswith(">")


def read(text: TextFile, first: int, context: ReadContext) -> Iterator[Record]:
    skip_title(text, first, context)
    in_annotation = False
    for line, piece in _record_texts(text, first, context):
        header, _, body = piece.partition("\n")
        # A line of a structure drawn with < and > is no header.
        if in_annotation and not any(map(str.isalnum, piece)):
            continue
        if ";" in body or "#" in body:
            body = _COMMENT.sub("", body)
        # NCBI joins the headers of equal sequences with Ctrl-A.
        if "\x01" in header:
            header = header.partition("\x01")[0]
            context.report.cleaned("Kept the first of several headers for one sequence")
        record = _record(text.place(line), header, body)
        in_annotation = (
            bool(_ANNOTATIONS.fullmatch(record.name))
            and bool(body.strip())
            and not re.search("[ACGTUN]{4}|^[ACGTURYSWKMBDHVN\\s]+$", body, re.IGNORECASE)
        )
        if in_annotation:
            context.report.notice(f"{record.place}: skipped the alignment's “{record.name}” record.")
        else:
            yield record


def _record_texts(text: TextFile, first: int, context: ReadContext) -> Iterator[tuple[int, str]]:
    """Yield the line on which each record starts, and its text without the “>”."""
    line, pending = 0, ""
    for block in text.blocks():
        if not line:
            # The title goes, and the first header may be indented.
            line, block = first, block.split("\n", first - 1)[-1].lstrip()[1:]
        *complete, pending = (pending + block).split("\n>")
        for piece in complete:
            if ">" in piece:
                yield from _split_stray_headers(line, piece)
            else:
                yield line, piece
            line += piece.count("\n") + 1
        if len(pending) > context.limits.record_characters:
            *whole, (line, pending) = _split_stray_headers(line, pending)
            yield from whole
            if len(pending) > context.limits.record_characters:
                header = excerpt(pending).partition("\n")[0]
                raise UnreadableError(f"{text.place(line)} ({header})", too_long_message(context))
    yield from _split_stray_headers(line, pending)


def _split_stray_headers(line: int, piece: str) -> Iterator[tuple[int, str]]:
    """Split a record's text at any header that is indented, or stuck to the end of the bases before it."""
    start, body = 0, piece.find("\n")
    while body >= 0 and piece.find(">", body) >= 0 and (stray := _STRAY_HEADER.search(piece, body)):
        yield line, piece[start : stray.end(1)]
        line += piece.count("\n", start, stray.end())
        start = stray.end()
        body = piece.find("\n", start)
    yield line, piece[start:]


def _record(place: str, header: str, body: str) -> Record:
    """Make a record from a header and its bases, with any fields such as [plate=P1] that `write` has added."""
    fields: dict[str, str] = {}
    header = header.strip()
    while header.endswith("]") and (found := _MODIFIER.search(header)) and found[1] not in fields:
        fields[found[1]] = unquote(found[2])
        header = header[: found.start()]
    name, description = [*header.split(maxsplit=1), "", ""][:2]
    if not fields:
        return Record(place, name, body, description)
    complete = bool(fields.pop("complete", ""))
    return Record(place, sequence=body, complete=complete, **{"name": name, "description": description, **fields})


def write(record: Record) -> str:
    """Return a record as FASTA that `read` turns into the same record."""
    word = record.name.replace(" ", "_")
    plain = not _MODIFIER.search(record.description)
    fields = {
        "description": "" if plain else record.description,
        "name": "" if word == record.name and "[" not in word else record.name,
        "plate": record.plate,
        "well": record.well,
        "unavailable_reason": record.unavailable_reason,
        "retired_reason": record.retired_reason,
        "complete": "yes" if record.complete else "",
    }
    words = [word.replace("[", "_"), record.description if plain else ""]
    words += [f"[{field}={re.sub(r'[][%]', lambda c: quote(c[0]), value)}]" for field, value in fields.items() if value]
    lines = [record.sequence[at : at + _BASES_PER_LINE] for at in range(0, len(record.sequence), _BASES_PER_LINE)]
    return "\n".join([">" + " ".join(filter(None, words)), *lines, ""])


def starts_pir(text: TextFile, at: int, context: ReadContext) -> bool:
    """Return whether PIR starts here. A FASTA record can be named “P1;size=5”, so the bases must also end in a star."""
    line = text.head[at][1]
    return bool(_PIR_HEADER.match(line)) and text.opening.partition(line)[2].partition("\n>")[0].rstrip().endswith("*")


def read_pir(text: TextFile, first: int, context: ReadContext) -> Iterator[Record]:
    """Read PIR, or NBRF: like FASTA, but with a line of description, and a star after the bases."""
    from Bio.SeqIO.PirIO import PirIterator  # Slow to import.

    skip_title(text, first, context)
    for line, piece in _record_texts(text, first, context):
        place = text.place(line)
        # Biopython would take them for the description.
        if is_sequence([*piece.split("\n", 2), ""][1].rstrip("* "), context, shortest=_FEWEST_PIR_BASES):
            raise UnreadableError(place, "in PIR, a description or an empty line must stand before the bases.")
        with refuse_broken_format(place, "PIR"):
            record = next(PirIterator(io.StringIO(f">{piece}")), None) if piece.rstrip().endswith("*") else None
            if record is None:
                raise ValueError("this record does not end with bases and a *")
        yield Record(place, record.id, str(record.seq), record.description)
