"""Turns the rows of a table into records, for text files and workbooks alike."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from labkit.spreadsheets import unguard
from sequences.readers import titles
from sequences.readers.layout import Layout, cell_at, filled, find_layout, is_comment, is_sequence
from sequences.readers.records import Record
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context

HEAD_ROWS = 60

# A row's place in its file, and its cells, stripped.
Row = tuple[str, list[str]]


class DoubtfulCell(str):
    """Text that a spreadsheet has turned into a date or a number, so the original is lost."""

    __slots__ = ()


def read_table(
    name: str, rows: Iterable[Row], context: Context, layout: Layout | None = None, ragged: bool = False
) -> Iterator[Record]:
    """`rows` has no empty ones. In a `ragged` table, such as a sheet, a row may outrun the header."""
    rows = iter(rows)
    head = list(islice(rows, HEAD_ROWS))
    layout = layout or find_layout([cells for _, cells in head], context)
    if layout is None:
        raise NoTableError(name, context)
    if layout.doubt:
        raise UnreadableError(name, layout.doubt)
    if context.kind.needs_names and "name" not in layout.columns:
        raise UnreadableError(
            name, f"these {context.kind.noun}s have no names. Add a column titled “name”, or use FASTA."
        )
    report, columns, header = context.report, layout.columns, layout.header
    sequence = columns.get("sequence", -1)
    report.notice(f"{name}: {_describe(layout, max(len(cells) for _, cells in head[layout.start - bool(header) :]))}")
    for place, cells in head[: layout.start - bool(header)]:
        if (
            filled(cells) > 1
            and not cells[0].startswith("#")
            and is_sequence(cell_at(cells, sequence), context, shortest=5)
        ):
            report.problem(place, "this looks like a record, but stands above the header.")
        else:
            report.notice(f"{place}: skipped the title “{' '.join(filter(None, cells))[:80]}”.")

    signature = sorted(cell.lower() for cell in header if cell)
    width = len(header) or max(len(cells) for _, cells in head[layout.start :])
    backwards = titles.runs_backwards(cell_at(header, sequence))
    for place, cells in chain(head[layout.start :], rows):
        if header and filled(cells) == len(signature) and sorted(cell.lower() for cell in cells if cell) == signature:
            lowered = [cell.lower() for cell in cells]
            columns = {
                field: lowered.index(cell_at(header, at).lower()) if cell_at(header, at) else at
                for field, at in layout.columns.items()
            }
            report.notice(f"{place}: skipped a repeated header.")
        elif is_comment(cells, columns.get("sequence", 2), context):
            report.notice(f"{place}: skipped a comment.")
        elif not ragged and any(cells[width:]):
            report.problem(
                place, "this row has more cells than the header. Put quotes around any text that holds the separator."
            )
        elif record := _record(place, {field: cell_at(cells, at) for field, at in columns.items()}, backwards, context):
            yield record


class NoTableError(UnreadableError):
    def __init__(self, name: str, context: Context) -> None:
        if context.kind.clean_sequence:
            cause = (
                "no DNA sequences were found. "
                "Expected FASTA, GenBank, EMBL, FASTQ, or a table with a column titled “sequence”."
            )
        else:
            cause = "expected a table with the columns “clone”, “plate” and “well”."
        super().__init__(name, cause)


def _record(place: str, values: dict[str, str], backwards: bool, context: Context) -> Record | None:
    if not values.get("name") and not values.get("sequence"):
        context.report.cleaned("Skipped a row with no name and no sequence")
        return None
    for field, value in values.items():
        if isinstance(value, DoubtfulCell) and field != "description":
            cause = f"the spreadsheet has turned the {field} into a date, number or error ({value})."
            if field != "plate":
                context.report.problem(place, f"{cause} Format the column as text, and type it again.")
                return None
            context.report.warn(f"{place}: {cause}")
    values = {field: unguard(value) for field, value in values.items()}
    if "row" in values:
        values["well"] = f"{values.pop('row')} {values.pop('column')}"
    if backwards and not re.match(r"[53]\W", values["sequence"]):
        values["sequence"] = f"3'-{values['sequence']}-5'"
    return Record(place, values.pop("name", ""), **values)


def _describe(layout: Layout, width: int) -> str:
    def title(column: int) -> str:
        return f"“{cell_at(layout.header, column)[:40]}”" if cell_at(layout.header, column) else f"column {column + 1}"

    used = ", ".join(f"{title(at)} as the {field.replace('_', ' ')}" for field, at in layout.columns.items())
    ignored = [
        title(at)
        for at in range(width)
        if at not in layout.columns.values() and (cell_at(layout.header, at) or not layout.header)
    ]
    return f"used {used}{'; ignored ' + ', '.join(ignored) if ignored else ''}."
