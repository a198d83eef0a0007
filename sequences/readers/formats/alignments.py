"""The alignment formats Clustal, PHYLIP and Stockholm, and what they share with NEXUS.

Their rows are interleaved, so each file is held whole in memory.
"""

import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, product, repeat

from sequences.readers.formats.plain_text import skip_title
from sequences.readers.report import UnreadableError
from sequences.readers.tables.headers import titled_columns
from sequences.readers.text import LINE_SAMPLE, TextFile
from sequences.readers.types import ReadContext, Record

_LARGEST_ALIGNMENT = 2**27
# What Python needs to hold a line, beside its characters.
_BYTES_PER_LINE = 40

_CLUSTAL_WRITERS = "clustal|muscle|kalign|probcons|msaprobs|t-?coffee|mafft|biopython"
_CLUSTAL_HEADER = re.compile(rf"CLUSTAL[WXO]?\b|(?i:({_CLUSTAL_WRITERS})\b.*\salignment)")
_CLUSTAL_ROW = re.compile(r"(\S+) +([^\s\d]+)(?: +\d+)?")
# Kalign keeps a FASTA header whole. One space could as well part two groups of bases.
_CLUSTAL_ROW_WITH_SPACES = re.compile(r"(\S.{0,998}?(?:\S(?=  )|[^\sACGTUNacgtun.?-])) +([^\s\d]+)(?: +\d+)?")
# Biopython ends a name at a space. No text holds a NUL.
_SPACE = "\0"

NamedRows = list[tuple[str, str]]

_PHYLIP_HEADER = re.compile(r"\s*([1-9][0-9]{0,8})\s+([1-9][0-9]{0,8})(\s+[ISis])?\s*")
_STRICT_NAME = 10

_STOCKHOLM_HEADER = "# STOCKHOLM"
_READS_AT_THE_END = 10
# However low the limit on a clone's bases is set, an alignment may have this many columns.
_COLUMNS_ALWAYS_ALLOWED = 200_000
_LONGEST_HEADER = _LONGEST_DETAIL = 200


class _LineStream(io.TextIOBase):
    """Presents lines as the open file that Biopython reads from."""

    def __init__(self, lines: Iterable[str]) -> None:
        # Biopython may look at the end a few times, but would wait there for ever for a first row of Clustal.
        self._lines = chain((f"{line}\n" for line in lines), repeat("", _READS_AT_THE_END))

    def read(self, size: int | None = -1, /) -> str:
        return ""

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        if (line := next(self._lines, None)) is None:
            raise ValueError("it ends where sequences should start")
        return line


def alignment_lines(text: TextFile, first: int, context: ReadContext) -> Iterator[tuple[int, str]]:
    """Yield an alignment's numbered lines from `first` on, and refuse one that is too large to hold in memory."""
    skip_title(text, first, context)
    room = _LARGEST_ALIGNMENT
    for number, line in text.lines():
        if (room := room - len(line) - _BYTES_PER_LINE) < 0:
            cause = (
                f"an alignment in this format is limited to about {_LARGEST_ALIGNMENT >> 20} MiB. Export it as FASTA."
            )
            raise UnreadableError(text.source.name, cause)
        if number >= first:
            yield number, line.replace("\t", " ").rstrip()


def _is_only_a_title(text: TextFile, at: int, context: ReadContext) -> bool:
    """Return whether a line that looks like the start of an alignment is just a title above FASTA or a table."""
    below = text.head[at + 1][1] if at + 1 < len(text.head) else ""
    words = below[:LINE_SAMPLE].replace(",", " ").replace(";", " ").split()
    return "sequence" in titled_columns(words, context.kind.columns) or any(s.startswith(">") for _, s in text.head)


def _check_width(columns: int, text: TextFile, context: ReadContext) -> None:
    """Refuse an alignment with too many columns. Biopython would take hours over a genome's."""
    if columns > (most := max(2 * context.limits.clone_bases, _COLUMNS_ALWAYS_ALLOWED)):
        raise UnreadableError(text.source.name, f"this alignment has more than {most:,} columns. Export it as FASTA.")


def sequence_place(text: TextFile, number: int) -> str:
    """Say where a sequence is by its number, since an alignment spreads it over many lines."""
    return f"{text.source.name}, sequence {number}"


@contextmanager
def refuse_broken_format(name: str, form: str) -> Iterator[None]:
    """Turn a parser's errors into a refusal of the file `name`. `form` is the format's name."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (ValueError, LookupError, AssertionError) as error:
        detail = " ".join(str(error).split())[:_LONGEST_DETAIL] if isinstance(error, ValueError) else ""
        cause = f"this {form} file is cut off or broken: {detail or 'its rows do not line up'}"
        raise UnreadableError(name, cause.rstrip(".") + ".") from error


def starts_clustal(text: TextFile, at: int, context: ReadContext) -> bool:
    if not _CLUSTAL_HEADER.match(text.head[at][1].lstrip()[:_LONGEST_HEADER]) or _is_only_a_title(text, at, context):
        return False
    return not any("," in line.split()[-1] or ";" in line.split()[-1] for _, line in text.head[at + 1 : at + 2])


def read_clustal(text: TextFile, first: int, context: ReadContext) -> Iterator[Record]:
    """Read Clustal, which MUSCLE, Kalign, MAFFT and T-Coffee write too."""
    from Bio.AlignIO.ClustalIO import ClustalIterator  # Slow to import.

    with refuse_broken_format(text.source.name, "Clustal"):
        rows = [
            row
            for alignment in ClustalIterator(_LineStream(_standard_clustal_lines(text, first, context)))
            for row in alignment
        ]
    # As in FASTA, the first word is the name, unless only the rest tells the rows apart.
    whole = len({row.id.partition(_SPACE)[0] for row in rows}) < len(rows)
    for number, row in enumerate(rows, 1):
        header = row.id.replace(_SPACE, " ")
        name, description = (header, "") if whole else header.partition(" ")[::2]
        yield Record(sequence_place(text, number), name, str(row.seq), description)


def _standard_clustal_lines(text: TextFile, first: int, context: ReadContext) -> Iterator[str]:
    """Rewrite the lines as Clustal W writes them, since Biopython accepts few other headers and layouts."""
    last, columns = 0, 0
    for number, line in alignment_lines(text, first, context):
        if not line.strip(" *:."):
            continue
        if number == first or (not (row := _CLUSTAL_ROW.fullmatch(line.lstrip())) and _CLUSTAL_HEADER.match(line)):
            yield from ["", "CLUSTAL"][number == first :]
            last = 0
        elif row := row or _CLUSTAL_ROW_WITH_SPACES.fullmatch(line.lstrip()):
            if number > last + 1:
                _check_width(columns := columns + len(row[2]), text, context)
                yield ""
            yield f"{row[1].replace(' ', _SPACE):<1001} {row[2]}"
            last = number
        else:
            raise UnreadableError(
                text.place(number),
                "this line does not fit the Clustal format, "
                "in which each line is a name and then bases with no spaces.",
            )


def starts_phylip(text: TextFile, at: int, context: ReadContext) -> bool:
    return not at and bool(_PHYLIP_HEADER.fullmatch(text.head[0][1])) and not _is_only_a_title(text, at, context)


def read_phylip(text: TextFile, first: int, context: ReadContext) -> Iterator[Record]:
    """Read PHYLIP. A file does not say which of four forms it has, so each is tried against its first line's counts."""
    header, *lines = (line for _, line in alignment_lines(text, first, context))
    height, width = map(int, header.split()[:2])
    _check_width(width, text, context)
    readings: list[NamedRows] = []
    for interleaved, strict in product([True, False], repeat=2) if height <= len(lines) else ():
        if (rows := _try_phylip_form(lines, height, width, interleaved, strict)) and rows not in readings:
            readings.append(rows)
    # A wrong reading takes part of a name for bases.
    readings = [rows for rows in readings if not any(re.search(r"[\d_]", bases) for _, bases in rows)] or readings
    if len(readings) != 1:
        cause = (
            "this PHYLIP file can be read in two ways, which give different names and bases. Export it as FASTA."
            if readings
            else f"this PHYLIP file is cut off or broken: it does not hold {height:,} sequences of {width:,} columns."
        )
        raise UnreadableError(text.place(first), cause)
    for number, (name, bases) in enumerate(readings[0], 1):
        yield Record(sequence_place(text, number), name, bases)


def _try_phylip_form(lines: list[str], height: int, width: int, interleaved: bool, strict: bool) -> NamedRows | None:
    """Read the lines as one of PHYLIP's four forms, or return None if they do not give `height` rows of `width`.

    A strict name is ten characters, and any other ends at a space. Biopython reads only three of the forms.
    """
    rows: list[tuple[str, list[str]]] = []
    missing = 0
    for at, line in enumerate(lines):
        if at < height if interleaved else missing <= 0:
            name, line = (line[:_STRICT_NAME], line[_STRICT_NAME:]) if strict else line.strip().partition(" ")[::2]
            rows.append((name.strip(), []))
            missing = width
        rows[at % height if interleaved else -1][1].append(bases := line.replace(" ", ""))
        missing -= len(bases)
    joined = [(name, "".join(pieces)) for name, pieces in rows]
    return joined if len(joined) == height and all(name and len(bases) == width for name, bases in joined) else None


def starts_stockholm(text: TextFile, at: int, context: ReadContext) -> bool:
    return text.head[at][1].startswith(_STOCKHOLM_HEADER)


def read_stockholm(text: TextFile, first: int, context: ReadContext) -> Iterator[Record]:
    """Read Stockholm, as Rfam, Infernal and HMMER write it. Its dots are always gaps."""
    from Bio.AlignIO.StockholmIO import StockholmIterator  # Slow to import.

    with refuse_broken_format(text.source.name, "Stockholm"):
        rows = [
            row
            for alignment in StockholmIterator(_LineStream(_stockholm_sequence_lines(text, first, context)))
            for row in alignment
        ]
    for number, row in enumerate(rows, 1):
        yield Record(
            sequence_place(text, number), row.id, str(row.seq), "" if row.description == row.id else row.description
        )


def _stockholm_sequence_lines(text: TextFile, first: int, context: ReadContext) -> Iterator[str]:
    """Yield the lines without their annotation, in which Biopython finds faults that do not matter here."""
    last = "//"
    columns: Counter[str] = Counter()
    for _, line in alignment_lines(text, first, context):
        if line.startswith(_STOCKHOLM_HEADER):
            if last != "//":
                break
            yield (last := f"{_STOCKHOLM_HEADER} 1.0")
        elif not (line := line.lstrip()).startswith("#"):
            name, _, bases = line.partition(" ")
            columns[name] += len(bases.strip())
            _check_width(columns[name], text, context)
            yield (last := line)
        elif line.split()[:3:2] == ["#=GS", "DE"]:
            yield line
    if last != "//":
        raise ValueError("an alignment does not end with //")
