"""Plates drawn as grids of names, one or several to a table, below or beside each other."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

from labkit.spreadsheets import unguard
from sequences.readers.records import Record
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context
from sequences.readers.tables import captions
from sequences.readers.tables.cells import Row, cell_at, distrust, filled, suspicion
from sequences.readers.tables.edges import Grid, grids_under, label_of, tops, with_corner
from sequences.readers.tables.headers import titled_columns
from sequences.readers.tables.table import Table, refuse_unsaved

_EMPTY_WELL = re.compile(r"(?i)[-–—./x0]+|\(?((empty|blank)( well)?|none|n/?a|ntc|water|h2o)\)?")


def starts(table: Table, context: Context) -> bool:
    if context.kind.clean_sequence or any(table.choices.columns.values()) or not (found := tops(table)):
        return False
    # A list may have a picture of its plate beside it.
    drawn = {at for grids in found.values() for grid in grids for at in grid.span}
    lists = (titled_columns(cells, context.kind.columns) for _, cells in table.head[: min(found) + 5])
    return not any({"name", "well"} <= roles.keys() and drawn.isdisjoint(roles.values()) for roles in lists)


def read(table: Table, context: Context) -> Iterator[Record]:
    found = tops(table)
    table.show("grid", start=min(found) + 1, titles=with_corner(table.head[min(found)], table).cells)
    several = sum(map(len, found.values())) > 1
    grids: list[Grid] = []
    plates: set[str] = set()
    # The rows since the last row of wells.
    between: list[Row] = []
    for row, (_, below) in pairwise(chain(table.rows(), [Row(0, [])])):
        for grid in grids:
            if grid.label(row.cells) and (plate := cell_at(row.cells, grid.plates)) not in ("", grid.plate):
                grid.plate, grid.seen = _checked(table, table.place(row), plate, plates), set()
        # Clones can be named 1, 2, 3, so a row of wells can look like a top edge.
        inside = [g for g in grids if (label := g.label(row.cells)) and label not in g.seen]
        row = row if inside else with_corner(row, table)
        if not inside and (under := grids_under(row.cells, below)):
            # The numbers may be repeated along the bottom.
            if grids and not (between or row.cells[under[0].labels] or under[0].label(below)):
                between = [Row(row.number, [])]
                continue
            for grid in (grid for grid in under if grid.plates < 0):
                plate = _plate(table, grid, row, _lines(grid, between, below, under), several or bool(grids), context)
                refuse_unsaved(table, [*between, row] if plate.startswith("=") else [])
                grid.plate = plate and _checked(table, table.place(row), plate, plates)
            _skip(table, between, grids := under)
            between = []
        elif inside:
            _check_spaces(table, row, inside)
            if any(grid.seen for grid in grids) and between:
                raise UnreadableError(table.place(between[0]), "this row is inside a plate, but has no row's letter.")
            yield from _wells(table, row, inside)
        elif any(grid.label(row.cells) for grid in grids):
            cause = "this plate already has such a row. Start each plate with its own row of numbers."
            raise UnreadableError(table.place(row), cause)
        else:
            _skip(table, between[:-10], grids)
            between = [*between[-10:], row]
    _skip(table, between, grids)


def _lines(grid: Grid, above: list[Row], first: list[str], grids: list[Grid]) -> list[str]:
    """What is written above a grid, nearest first, and left of its first row."""
    beside = grid.span.start - 1
    left = 0 if grid is grids[0] else grids[grids.index(grid) - 1].span.stop
    lines = [captions.line_of(cells[left : grid.span.stop]) for _, cells in reversed(above)]
    return [line for line in [*lines, cell_at(first, beside) * (beside >= left)] if line and line.count("\t") < 4]


def _plate(table: Table, grid: Grid, top: Row, lines: list[str], several: bool, context: Context) -> str:
    """Its name is in its corner, or in a title above it, or is that of its sheet or file."""
    corner = captions.in_corner(top.cells[grid.labels]) if grid.labels in grid.span else ""
    if plate := captions.stated([corner]) or (corner if captions.is_code(corner) else captions.stated(lines) or corner):
        return plate
    texts, sheet = captions.captions(lines), captions.sheet_name(table.sheet)
    if several and not texts:
        raise UnreadableError(table.place(top), "this plate has no name. Write one in its corner, or above it.")
    one_to_a_sheet = not several and any(map(tops, table.siblings()))
    codes = list(filter(captions.is_code, texts))
    if (
        sheet
        and not several
        and (one_to_a_sheet or captions.stated([sheet]) or (captions.is_code(sheet) and not codes))
    ):
        plate, sure = sheet, set(codes) <= {sheet}
    elif several or one_to_a_sheet or (codes and codes[0] == texts[0]):
        plate, sure = [*texts, table.sheet][0], len(texts) == 1 or codes == texts[:1] != []
    elif context.kind.needs_wells:
        plate, sure = [*texts, sheet or table.stem][0], table.in_archive and not texts and captions.is_code(table.stem)
    else:
        return ""
    if not sure:
        table.report.warn(
            f"{table.place(top)}: the plate is taken to be named “{plate}”. If it is not, write its name in its corner."
        )
    return plate


def _checked(table: Table, place: str, plate: str, earlier: set[str]) -> str:
    if warning := distrust(plate, "plate") or suspicion(plate, "plate"):
        table.report.warn(f"{place}: {warning}")
    if plate in earlier:
        table.report.warn(f"{place}: an earlier grid is named “{plate}” too, so both are taken for one plate.")
    earlier.add(plate)
    table.report.notice(f"{place}: read a grid as the plate “{plate}”.")
    return unguard(plate)


def _skip(table: Table, rows: list[Row], grids: list[Grid]) -> None:
    for row in rows:
        text = " ".join(filter(None, row.cells))
        if text and not any(grid.plate and grid.plate in text for grid in grids):
            tell = table.report.warn if filled(row.cells) > 1 or captions.stated([text]) else table.report.notice
            tell(f"{table.place(row)}: skipped “{text[:80]}”, which is in no plate's grid.")


def _check_spaces(table: Table, row: Row, grids: list[Grid]) -> None:
    if table.separator == "spaces" and len(row.cells) not in (1, grids[-1].span.stop):
        cause = "spaces do not show which of this row's wells are empty. Write - in each, or separate them with tabs."
        raise UnreadableError(table.place(row), cause)


def _wells(table: Table, row: Row, grids: list[Grid]) -> Iterator[Record]:
    for grid in grids:
        grid.seen.add(label := grid.label(row.cells))
        for at, across in enumerate(grid.across, grid.start):
            cell, place = cell_at(row.cells, at), f"{table.place(row)}, column {at + 1}"
            if cause := distrust(cell, "name"):
                table.report.problem(place, cause)
            elif _EMPTY_WELL.fullmatch(cell):
                # These could be names too.
                if not cell.lower().strip("x0") and not grid.warned:
                    grid.warned = True
                    table.report.warn(f"{place}: “{cell}” is taken for a well with no clone.")
                table.report.cleaned(f"Took “{cell}” for a well with no clone")
            elif cell:
                if warning := suspicion(cell, "name"):
                    table.report.warn(f"{place}: {warning}")
                yield Record(place, unguard(cell), plate=grid.plate, well=f"{label}{across}")
    labels, plates = {grid.label(row.cells) for grid in grids}, {grid.plate for grid in grids}
    for at, cell in enumerate(row.cells):
        if cell and cell not in plates and label_of(cell) not in labels and not any(at in grid.span for grid in grids):
            table.report.warn(
                f"{table.place(row)}, column {at + 1}: skipped “{cell[:80]}”, which is in no plate's grid."
            )
