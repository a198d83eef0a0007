"""CSV, TSV and their kin. The separator is the one that gives the most convincing table."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from sequences.readers.layout import Layout, find_layout, titled_columns
from sequences.readers.records import Record
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context
from sequences.readers.tables import HEAD_ROWS, NoTableError, Row, read_table
from sequences.readers.text import Text

_SEPARATORS = "\t,;|"
# For text typed by hand: columns lined up, a name and then the rest, or every word a cell.
_SPACINGS = {"lined up": (r"\s{2,}|\t", 0), "name first": (r"\s+", 1), "words": (r"\s+", 0)}
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*$', re.IGNORECASE)


def starts(text: Text, at: int, context: Context) -> bool:
    line = text.head[at][1][:10_000]
    return any(
        len(columns := titled_columns(line.split(separator), context)) > 1 and "sequence" in columns
        for separator in _SEPARATORS
    )


def read(text: Text, first: int, context: Context) -> Iterator[Record]:
    csv.field_size_limit(max(csv.field_size_limit(), context.limits.record_characters))
    declared = _DECLARATION.match(text.head[0][1].strip(" "))
    skipped = text.head[0][0] if declared else 0
    best: tuple[Layout, str] | None = None
    for separator in [declared[1]] if declared and declared[1] not in ' "' else [*_SEPARATORS, *_SPACINGS]:
        head: list[list[str]] = []
        # An error here is the wrong separator, or comes again when the rows are read.
        with suppress(UnreadableError):
            for _, cells in _rows(text, text.head[bool(declared) :], separator):
                head.append(cells)
                if len(head) == HEAD_ROWS:
                    break
        layout = find_layout(head, context)
        if layout and (layout.header or separator != "words") and (not best or layout.score > best[0].score):
            best = layout, separator
    if not best:
        raise NoTableError(text.source.name, context)
    lines = ((number, line) for number, line in text.lines() if number > skipped)
    return read_table(text.source.name, _rows(text, lines, best[1]), context, best[0])


def _rows(text: Text, lines: Iterable[tuple[int, str]], separator: str) -> Iterator[Row]:
    if separator in _SPACINGS:
        pattern, most = _SPACINGS[separator]
        for number, line in lines:
            yield text.place(number), re.split(pattern, line.strip(), maxsplit=most)
        return
    padding = re.compile(rf'(?<!")" +(?={re.escape(separator)}|$)')
    numbers: list[int] = []

    def feed() -> Iterator[str]:
        for number, line in lines:
            # Quotes mean nothing in a comment.
            comment = not numbers and line.startswith("# ")
            numbers.append(number)
            yield (line.replace('"', "") if comment else padding.sub('"', line)) + "\n"

    try:
        for cells in csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True):
            if any(cells := [cell.strip() for cell in cells]):
                yield text.place(numbers[0]), cells
            numbers.clear()
    except csv.Error as error:
        raise UnreadableError(
            text.place(numbers[0]), f"a quote is not closed properly, or a cell is too long ({error})."
        ) from error
