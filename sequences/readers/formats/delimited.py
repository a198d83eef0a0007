"""CSV, TSV and their kin."""

from collections.abc import Iterator

from sequences.readers.records import Record
from sequences.readers.source import Context
from sequences.readers.tables import lists
from sequences.readers.tables.headers import titled_columns
from sequences.readers.tables.separators import MARKS, split
from sequences.readers.text import Text


def starts(text: Text, at: int, context: Context) -> bool:
    line = text.head[at][1][:10_000]
    return any(
        len(columns := titled_columns(line.split(mark), context.kind.columns)) > 1 and "sequence" in columns
        for mark in MARKS.values()
        if mark in line
    )


def read(text: Text, first: int, context: Context) -> Iterator[Record]:
    return lists.read(split(text, context, lambda table: lists.fit(table, context)), context)
