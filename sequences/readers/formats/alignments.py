"""What the formats of alignments share. Their rows are interleaved, so each file is held whole."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, repeat

from sequences.readers.formats.preamble import skip_title
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context
from sequences.readers.tables.headers import titled_columns
from sequences.readers.text import Text

_LARGEST = 2**27
# What Python needs to hold a line, beside its characters.
_PER_LINE = 40


class Handle(io.TextIOBase):
    """Lines, as a file for Biopython."""

    def __init__(self, lines: Iterable[str]) -> None:
        # Biopython may look at the end a few times, but would wait there for ever for a first row of Clustal.
        self._lines = chain((f"{line}\n" for line in lines), repeat("", 10))

    def read(self, size: int | None = -1, /) -> str:
        return ""

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        if (line := next(self._lines, None)) is None:
            raise ValueError("it ends where sequences should start")
        return line


def lines_of(text: Text, first: int, context: Context) -> Iterator[tuple[int, str]]:
    skip_title(text, first, context)
    room = _LARGEST
    for number, line in text.lines():
        if (room := room - len(line) - _PER_LINE) < 0:
            cause = f"an alignment in this format can have about {_LARGEST >> 20} MiB. Export it as FASTA."
            raise UnreadableError(text.source.name, cause)
        if number >= first:
            yield number, line.replace("\t", " ").rstrip()


def is_title(text: Text, at: int, context: Context) -> bool:
    """Whether a line that looks like the start of an alignment only stands above FASTA or a table."""
    below = text.head[at + 1][1] if at + 1 < len(text.head) else ""
    words = below[:1000].replace(",", " ").replace(";", " ").split()
    return "sequence" in titled_columns(words, context.kind.columns) or any(s.startswith(">") for _, s in text.head)


def check_width(columns: int, text: Text, context: Context) -> None:
    """Biopython copies a row for each piece that it adds, which takes hours for a genome."""
    if columns > (most := 2 * max(context.limits.clone_bases, 100_000)):
        raise UnreadableError(text.source.name, f"this alignment has more than {most:,} columns. Export it as FASTA.")


def place(text: Text, number: int) -> str:
    return f"{text.source.name}, sequence {number}"


@contextmanager
def parsing(name: str, form: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (ValueError, LookupError, AssertionError) as error:
        detail = " ".join(str(error).split())[:200] if isinstance(error, ValueError) else ""
        cause = f"this {form} file is cut off or broken: {detail or 'its rows do not line up'}"
        raise UnreadableError(name, cause.rstrip(".") + ".") from error
