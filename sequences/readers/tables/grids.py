"""Plates drawn as grids of names, one or several to a table, below or beside each other."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from labkit.spreadsheets import unguard
from sequences.readers.records import Record
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context
from sequences.readers.tables.cells import Row, cell_at, distrust, filled, suspicion
from sequences.readers.tables.plates import UNNAMED_SHEET
from sequences.readers.tables.table import Table
from sequences.readers.tables.titles import simplified
from sequences.readers.wells import ROWS

_NUMBERS = [str(number) for number in range(1, 25)]
_NO_NAME = {"", "row", "rows", "well", "wells", "col", "column", "rowcol", "rowcolumn", "plate", "x", "unnamed0"}
_KEY = re.compile(r"(plate|box|array)( ?(name|id|label|barcode|no\.?|number))?\s*[:=\t]\s*(?P<name>.+)", re.IGNORECASE)
_PLATE_LIKE = re.compile(r"(?i)(plate|box|array).{0,3}\d|^\S*\d\S*$")
_EMPTY_WELL = re.compile(r"(?i)[-–—./x0]+|\(?(empty|blank|none|n/?a|ntc|water|h2o)\)?")


@dataclass
class _Grid:
    # The column of the rows' labels.
    corner: int
    # The labels along the top: numbers, or letters if the plate is drawn upright.
    across: list[str]
    plate: str = ""
    seen: set[str] = field(default_factory=set)
    warned: bool = False

    @property
    def span(self) -> range:
        return range(self.corner, self.corner + len(self.across) + 1)

    def label(self, cells: list[str]) -> str:
        label = _label(cell_at(cells, self.corner))
        return label if label in (_NUMBERS if self.across[0] == "A" else list(ROWS)) else ""


def _label(cell: str) -> str:
    return re.sub(r"^(ROW|COL|COLUMN|X(?=\d))? ?0*|\.0$", "", cell[:20].upper())


def _grids(cells: list[str]) -> list[_Grid]:
    """The grids whose top edge this row is."""
    labels, grids = [_label(cell) for cell in cells], []
    for at, label in enumerate(labels):
        if at and label in ("1", "A"):
            axis = _NUMBERS if label == "1" else list(ROWS)
            length = next((n for n, wanted in enumerate(axis) if cell_at(labels, at + n) != wanted), len(axis))
            across = axis[:length]
            # Unused columns may have been deleted.
            while (label := cell_at(labels, at + len(across))) in axis[axis.index(across[-1]) + 1 :]:
                across.append(label)
            if length >= 3 or (length == 2 and across[0] == "1" and at == 1 and not any(cells[3:])):
                grids.append(_Grid(at - 1, across))
    return grids


def _with_corner(row: Row, table: Table) -> Row:
    """R leaves the corner out, and in text that is lined up with spaces it cannot be seen."""
    short = not table.sheet and [_label(cell) for cell in row.cells[:4]] == _NUMBERS[: max(3, len(row.cells[:4]))]
    return Row(row.number, ["", *row.cells]) if short else row


def _tops(table: Table) -> list[int]:
    rows = [cells for _, cells in table.head]
    return [
        at
        for at, cells in enumerate(_with_corner(row, table).cells for row in table.head[:-1])
        if any(grid.label(rows[at + 1]) and not grid.label(cells) for grid in _grids(cells))
    ]


def starts(table: Table, context: Context) -> bool:
    return not context.kind.clean_sequence and not any(table.choices.columns.values()) and bool(_tops(table))


def read(table: Table, context: Context) -> Iterator[Record]:
    tops = _tops(table)
    top = _with_corner(table.head[tops[0]], table).cells
    table.show("grid", start=tops[0] + 1, titles=top)
    several = len(tops) > 1 or len(_grids(top)) > 1
    grids: list[_Grid] = []
    # The rows since the last row of wells.
    between: list[Row] = []
    for row in table.rows():
        # Clones can be named 1, 2, 3, so a row of wells can look like a top edge.
        inside = [g for g in grids if (label := g.label(row.cells)) and label not in g.seen]
        row = row if inside else _with_corner(row, table)
        if not inside and (found := _grids(row.cells)):
            grids = found
            for grid in grids:
                grid.plate = _plate(table, grid, row, between, several, context)
            _skip(table, between, grids)
            between = []
        elif inside:
            _check_spaces(table, row, inside)
            if any(grid.seen for grid in grids) and between:
                raise UnreadableError(table.place(between[0]), "this row is inside a plate, but has no row's letter.")
            yield from _wells(table, row, inside, context)
        elif any(grid.label(row.cells) for grid in grids):
            cause = "this plate already has such a row. Start each plate with its own row of numbers."
            raise UnreadableError(table.place(row), cause)
        else:
            _skip(table, between[:-10], grids)
            between = [*between[-10:], row]
    _skip(table, between, grids)


def _plate(table: Table, grid: _Grid, top: Row, above: list[Row], several: bool, context: Context) -> str:
    """Its name is in its corner, or in a title above it, or is that of its sheet or file."""
    place = table.place(top)
    texts = ["\t".join(cell for cell in cells[grid.corner : grid.span.stop] if cell) for _, cells in reversed(above)]
    texts = [text for text in texts if text and text.count("\t") < 4]
    corner = top.cells[grid.corner]
    keyed = [found["name"].partition("\t")[0] for text in [corner, *texts] if (found := _KEY.fullmatch(text))]
    texts = [text.partition("\t")[0] for text in texts]
    sheet = "" if UNNAMED_SHEET.fullmatch(table.sheet) else table.sheet
    if not keyed and (simplified(corner) not in _NO_NAME or re.search(r"[^\W\x00-\x7f]", corner)):
        keyed = [corner]
    if sure := keyed or [text for text in texts if _PLATE_LIKE.search(text)] or (texts if several else []):
        plate = sure[0]
    elif several:
        raise UnreadableError(place, "this plate has no name. Write one in its corner, or above it.")
    elif len(table.sheets) > 1 or (sheet and _PLATE_LIKE.search(sheet)):
        plate = table.sheet
    elif context.kind.needs_wells:
        plate = [*texts, sheet or table.stem][0]
        table.report.warn(
            f"{place}: the plate is taken to be named “{plate}”. If it is not, write its name in its corner."
        )
    else:
        return ""
    if warning := distrust(plate, "plate") or suspicion(plate, "plate"):
        table.report.warn(f"{place}: {warning}")
    table.report.notice(f"{place}: read a grid as the plate “{plate}”.")
    return unguard(plate)


def _skip(table: Table, rows: list[Row], grids: list[_Grid]) -> None:
    for row in rows:
        text = " ".join(filter(None, row.cells))
        if not any(grid.plate and grid.plate in text for grid in grids):
            tell = table.report.warn if filled(row.cells) > 1 else table.report.notice
            tell(f"{table.place(row)}: skipped “{text[:80]}”, which is in no plate's grid.")


def _check_spaces(table: Table, row: Row, grids: list[_Grid]) -> None:
    if table.separator == "spaces" and len(row.cells) not in (1, grids[-1].span.stop):
        cause = "spaces do not show which of this row's wells are empty. Write - in each, or separate them with tabs."
        raise UnreadableError(table.place(row), cause)


def _wells(table: Table, row: Row, grids: list[_Grid], context: Context) -> Iterator[Record]:
    for grid in grids:
        grid.seen.add(label := grid.label(row.cells))
        for at, across in enumerate(grid.across, grid.corner + 1):
            cell, place = cell_at(row.cells, at), f"{table.place(row)}, column {at + 1}"
            if cause := distrust(cell, "name"):
                table.report.problem(place, cause)
            elif _EMPTY_WELL.fullmatch(cell):
                # These could be names too.
                if cell.lower() in ("x", "0") and not grid.warned:
                    grid.warned = True
                    table.report.warn(f"{place}: “{cell}” is taken for a well with no clone.")
                table.report.cleaned(f"Took “{cell}” for a well with no clone")
            elif cell:
                if warning := suspicion(cell, "name"):
                    table.report.warn(f"{place}: {warning}")
                yield Record(place, unguard(cell), plate=grid.plate, well=f"{label}{across}")
    labels = {grid.label(row.cells) for grid in grids}
    for at, cell in enumerate(row.cells):
        if cell and _label(cell) not in labels and not any(at in grid.span for grid in grids):
            table.report.warn(
                f"{table.place(row)}, column {at + 1}: skipped “{cell[:80]}”, which is in no plate's grid."
            )
