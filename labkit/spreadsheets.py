"""Writes CSV in which text stays text, and undoes that on the way back in."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

# A spreadsheet runs a cell that starts with one of the first four. Our reader skips # as a comment.
_FORMULA = re.compile(r"'*[=+\-@#]")
_FORCED_TEXT = re.compile(r'="([^"]*)"')


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    """Undo `guard`, and Excel's `="text"` form."""
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    return forced[1] if (forced := _FORCED_TEXT.fullmatch(text)) else text


def csv_lines(rows: Iterable[Sequence[object]], end: str = "\r\n") -> Iterator[str]:
    """Yield each row as a line of CSV, with its text guarded."""
    line = io.StringIO()
    writer = csv.writer(line, lineterminator=end)
    for row in rows:
        writer.writerow([guard(cell) if isinstance(cell, str) else cell for cell in row])
        yield line.getvalue()
        line.seek(0)
        line.truncate()
