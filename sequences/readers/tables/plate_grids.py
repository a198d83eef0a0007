"""Reads plates that are drawn as grids: finds them by the labels on their edges, names them, and reads the wells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, pairwise

from labkit.spreadsheets import unguard
from sequences.readers.report import UnreadableError, excerpt
from sequences.readers.tables import (
    Row,
    Table,
    cell_at,
    column_aliases,
    conversion_warning,
    count_filled,
    lost_value_message,
    refuse_unsaved,
)
from sequences.readers.tables.column_aliases import NAMES, simplify_title
from sequences.readers.tables.headers import titled_columns
from sequences.readers.types import ReadContext, Record
from sequences.readers.wells import ROWS

# Room for 40 plates of 384 wells side by side.
_MOST_COLUMNS = 1_100
_NUMBERS = [str(number) for number in range(1, 25)]

_EMPTY_WELL = re.compile(r"(?i)[-–—./x0]+|\(?((empty|blank)( well)?|none|n/?a|ntc|water|h2o)\)?")

_UNNAMED_SHEET = re.compile(r"(Sheet|Tabelle|Feuil(le)?|Hoja|Foglio|Blad|Planilha|Ark|Лист) ?\d*", re.IGNORECASE)
_AXES = re.compile(r"((row|col|column|well|position|letter|plate|map|layout|unnamed0)s?)*|x|rc")
_PLATE_KEY = re.compile(
    r"(?i)((plate|box|array|rack)( ?(name|id|label|barcode|no\.?|number))?|barcode)\s*[:=\t]\s*([^\t]+)"
)
_NUMBERED_PLATE = re.compile(r"(?i)(plate|box|array).{0,3}\d|^(plate|box|array) [A-Z]$")
# A plate's size, a freezer's temperature, or a remark such as “Date:”.
_NO_NAME = re.compile(r"(?i)\W*(96|384)\W*wells?( plates?)?\W*|-\d\d ?°?C?|.*:")
_LONGEST_EDGE_LABEL = 20
# How far above a grid its name is sought, and how far below its top a list's header may stand beside it.
_TITLE_ROWS, _ROWS_BESIDE_TOP = 10, 5


@dataclass
class PlateGrid:
    """Where one plate's grid lies in a table, and which of its rows have been read."""

    # The column of its first wells.
    start: int
    # The labels along the top: numbers, or letters if the plate is drawn upright.
    across: list[str]
    # The column of the rows' labels, which grids beside each other may share.
    labels: int
    # The column that names each row's plate, if there is one.
    plates: int = -1
    plate: str = ""
    seen: set[str] = field(default_factory=set)
    warned: bool = False

    @property
    def span(self) -> range:
        """The columns that belong to this grid, with its row labels if they stand right beside it."""
        return range(self.start - (self.labels == self.start - 1), self.start + len(self.across))

    def label(self, cells: list[str]) -> str:
        """Return a row's label on this grid, such as "B", or "" if the row is not one of the grid's."""
        label = _edge_label(cell_at(cells, self.labels))
        return label if label in (_NUMBERS if self.across[0] == "A" else list(ROWS)) else ""


def _edge_label(cell: str) -> str:
    """Reduce a label such as “Row a”, “Col 01” or R's “X1” to its letter or number."""
    return re.sub(r"^(ROW|COL|COLUMN|X(?=\d))? ?0*|\.0$", "", cell[:_LONGEST_EDGE_LABEL].upper())


def _grids_under(cells: list[str], below: list[str]) -> list[PlateGrid]:
    """Return the grids whose top edge this row is."""
    labels, grids = [cell and _edge_label(cell) for cell in cells[:_MOST_COLUMNS]], list[PlateGrid]()
    for at, label in enumerate(labels):
        if not at or (label != "A" and label not in _NUMBERS) or (grids and at in grids[-1].span):
            continue
        axis = list(ROWS) if label == "A" else _NUMBERS[int(label) - 1 :]
        length = next((n for n, wanted in enumerate(axis) if cell_at(labels, at + n) != wanted), len(axis))
        across = axis[:length]
        # Unused columns may have been deleted.
        while (later := cell_at(labels, at + len(across))) in axis[axis.index(across[-1]) + 1 :]:
            across.append(later)
        grid = PlateGrid(at, across, at - 1)
        if grids and (at - 1 in grids[-1].span or not cell_at(below, at - 1)):
            grid.labels = grids[-1].labels
        elif column_aliases.simplify_title(cell_at(cells, at - 2)) in column_aliases.POSITIONS["plate"] and cell_at(
            below, at - 2
        ):
            grid.plates = at - 2
        # Clones can be named 4, 5, 6 too.
        if label not in ("1", "A") and (grid.label(cells) or not grid.label(below)):
            continue
        if length >= 3 or (length == 2 and label == "1" and at == 1 and not any(cells[3:])):
            grids.append(grid)
    return grids


def _with_corner(row: Row, table: Table) -> Row:
    """Put an empty cell before a top edge that has none. R leaves it out, and spaces cannot show it."""
    short = not table.sheet and [_edge_label(cell) for cell in row.cells[:4]] == _NUMBERS[: max(3, len(row.cells[:4]))]
    return Row(row.number, ["", *row.cells]) if short else row


def _top_edges(table: Table) -> dict[int, list[PlateGrid]]:
    """Return the grids in the table's head, by the row that is their top edge."""
    found = {}
    for at, (row, (_, below)) in enumerate(pairwise(table.head)):
        grids = _grids_under(cells := _with_corner(row, table).cells, below)
        if any(grid.label(below) and not grid.label(cells) for grid in grids):
            found[at] = grids
    return found


def has_grids(table: Table, context: ReadContext) -> bool:
    """Return whether to read a table as plates that are drawn as grids, and not as a list."""
    if context.kind.clean_sequence or any(table.choices.columns.values()) or not (found := _top_edges(table)):
        return False
    # A list may have a picture of its plate beside it.
    drawn = {at for grids in found.values() for grid in grids for at in grid.span}
    lists = (titled_columns(cells, context.kind.columns) for _, cells in table.head[: min(found) + _ROWS_BESIDE_TOP])
    return not any({"name", "well"} <= roles.keys() and drawn.isdisjoint(roles.values()) for roles in lists)


def read(table: Table, context: ReadContext, with_empty: bool = False) -> Iterator[Record]:
    """Yield a record for each filled well of each grid, whether the grids stand below or beside each other.

    `with_empty` adds one with no name for each well that is marked as holding no clone.
    """
    found = _top_edges(table)
    table.show("grid", start=min(found) + 1, titles=_with_corner(table.head[min(found)], table).cells)
    several = sum(map(len, found.values())) > 1
    grids: list[PlateGrid] = []
    plates: set[str] = set()
    # The rows since the last row of wells.
    between: list[Row] = []
    for row, (_, below) in pairwise(chain(table.rows(), [Row(0, [])])):
        for grid in grids:
            if grid.label(row.cells) and (plate := cell_at(row.cells, grid.plates)) not in ("", grid.plate):
                grid.plate, grid.seen = _checked_plate_name(table, table.place(row), plate, plates), set()
        # Clones can be named 1, 2, 3, so a row of wells can look like a top edge.
        inside = [g for g in grids if (label := g.label(row.cells)) and label not in g.seen]
        row = row if inside else _with_corner(row, table)
        if not inside and (under := _grids_under(row.cells, below)):
            # The numbers may be repeated along the bottom.
            if grids and not (between or row.cells[under[0].labels] or under[0].label(below)):
                between = [Row(row.number, [])]
                continue
            for grid in (grid for grid in under if grid.plates < 0):
                plate = _plate_name(
                    table, grid, row, _lines_around(grid, between, below, under), several or bool(grids), context
                )
                refuse_unsaved(table, [*between, row] if plate.startswith("=") else [])
                grid.plate = plate and _checked_plate_name(table, table.place(row), plate, plates)
            _report_skipped(table, between, grids := under)
            between = []
        elif inside:
            _check_spaces(table, row, inside)
            if any(grid.seen for grid in grids) and between:
                raise UnreadableError(
                    table.place(between[0]),
                    "this row is inside a plate's grid, but has no row letter. Add the letter, or move the row out.",
                )
            yield from (record for record in _well_records(table, row, inside) if record.name or with_empty)
        elif any(grid.label(row.cells) for grid in grids):
            cause = "this plate already has a row with this label. Start each plate with its own row of numbers."
            raise UnreadableError(table.place(row), cause)
        else:
            _report_skipped(table, between[:-_TITLE_ROWS], grids)
            between = [*between[-_TITLE_ROWS:], row]
    _report_skipped(table, between, grids)


def _lines_around(grid: PlateGrid, above: list[Row], first: list[str], grids: list[PlateGrid]) -> list[str]:
    """Return the texts that could name a grid: those above it, nearest first, and any left of its first row."""
    beside = grid.span.start - 1
    left = 0 if grid is grids[0] else grids[grids.index(grid) - 1].span.stop
    lines = [join_cells(cells[left : grid.span.stop]) for _, cells in reversed(above)]
    return [line for line in [*lines, cell_at(first, beside) * (beside >= left)] if line and line.count("\t") < 4]


def _plate_name(table: Table, grid: PlateGrid, top: Row, lines: list[str], several: bool, context: ReadContext) -> str:
    """Return a grid's name, from its corner, a title above it, its sheet or its file. Warns if that is a guess."""
    corner = _name_in_corner(top.cells[grid.labels]) if grid.labels in grid.span else ""
    if plate := stated_plate([corner]) or (corner if is_plate_code(corner) else stated_plate(lines) or corner):
        return plate
    texts, sheet = _possible_names(lines), given_sheet_name(table.sheet)
    if several and not texts:
        raise UnreadableError(
            table.place(top), "this plate has no name. Write one in the grid's top left corner, or above the grid."
        )
    one_to_a_sheet = not several and any(map(_top_edges, table.siblings()))
    codes = list(filter(is_plate_code, texts))
    if sheet and not several and (one_to_a_sheet or stated_plate([sheet]) or (is_plate_code(sheet) and not codes)):
        plate, sure = sheet, set(codes) <= {sheet}
    elif several or one_to_a_sheet or (codes and codes[0] == texts[0]):
        plate, sure = [*texts, table.sheet][0], len(texts) == 1 or codes == texts[:1] != []
    elif context.kind.needs_wells:
        plate, sure = [*texts, sheet or table.stem][0], table.in_archive and not texts and is_plate_code(table.stem)
    else:
        return ""
    if not sure:
        table.report.warn(
            f"{table.place(top)}: the plate's name is guessed to be “{plate}”. "
            "If that is wrong, write its name in the grid's top left corner."
        )
    return plate


def _checked_plate_name(table: Table, place: str, plate: str, earlier: set[str]) -> str:
    """Report that a grid is read as this plate, warn if the name is suspect or used before, and return it."""
    if warning := lost_value_message(plate, "plate") or conversion_warning(plate, "plate"):
        table.report.warn(f"{place}: {warning}")
    if plate in earlier:
        table.report.warn(f"{place}: an earlier grid is named “{plate}” too, so both are read as one plate.")
    earlier.add(plate)
    table.report.notice(f"{place}: read a grid as the plate “{plate}”.")
    return unguard(plate)


def _report_skipped(table: Table, rows: list[Row], grids: list[PlateGrid]) -> None:
    """Report the rows that belong to no grid."""
    for row in rows:
        text = " ".join(filter(None, row.cells))
        if text and not any(grid.plate and grid.plate in text for grid in grids):
            tell = table.report.warn if count_filled(row.cells) > 1 or stated_plate([text]) else table.report.notice
            tell(f"{table.place(row)}: skipped “{excerpt(text)}”, which is outside the plates' grids.")


def _check_spaces(table: Table, row: Row, grids: list[PlateGrid]) -> None:
    """Refuse a row with empty wells in text that is split at spaces, which cannot show where they are."""
    if table.separator == "spaces" and len(row.cells) not in (1, grids[-1].span.stop):
        cause = "spaces do not show which of this row's wells are empty. Write - in each, or separate them with tabs."
        raise UnreadableError(table.place(row), cause)


def _well_records(table: Table, row: Row, grids: list[PlateGrid]) -> Iterator[Record]:
    """Yield a record for each filled cell in one row, and warn of cells beside the grids."""
    for grid in grids:
        grid.seen.add(label := grid.label(row.cells))
        for at, across in enumerate(grid.across, grid.start):
            cell, place = cell_at(row.cells, at), f"{table.place(row)}, column {at + 1}"
            if cause := lost_value_message(cell, "name"):
                table.report.problem(place, cause)
            elif _EMPTY_WELL.fullmatch(cell):
                # These could be names too.
                if not cell.lower().strip("x0") and not grid.warned:
                    grid.warned = True
                    table.report.warn(
                        f"{place}: “{cell}” is read as a well with no clone. If it is a clone, rename it."
                    )
                table.report.cleaned(f"Read “{cell}” as a well with no clone")
                yield Record(place, "", plate=grid.plate, well=f"{label}{across}")
            elif cell:
                if warning := conversion_warning(cell, "name"):
                    table.report.warn(f"{place}: {warning}")
                yield Record(place, unguard(cell), plate=grid.plate, well=f"{label}{across}")
    labels, plates = {grid.label(row.cells) for grid in grids}, {grid.plate for grid in grids}
    for at, cell in enumerate(row.cells):
        if (
            cell
            and cell not in plates
            and _edge_label(cell) not in labels
            and not any(at in grid.span for grid in grids)
        ):
            table.report.warn(
                f"{table.place(row)}, column {at + 1}: skipped “{excerpt(cell)}”, which is outside the plates' grids."
            )


def given_sheet_name(sheet: str) -> str:
    """Return a sheet's name, or "" if it is a default such as “Sheet1”."""
    return "" if _UNNAMED_SHEET.fullmatch(sheet) else sheet


def is_plate_code(text: str) -> bool:
    """Return whether a text looks like a plate's name, such as “Plate 2” or “SB07”."""
    return bool(_NUMBERED_PLATE.search(text) or re.fullmatch(r"\S*\d\S*", text)) and not conversion_warning(
        text, "plate"
    )


def _name_in_corner(cell: str) -> str:
    """Return a grid's corner cell, or "" if it only says what the grid holds, as “Row” and “Sample” do."""
    simple = simplify_title(cell)
    generic = (_AXES.fullmatch(simple) or simple in NAMES) and not re.search(r"[^\W\x00-\x7f]", cell)
    return "" if generic else cell


def join_cells(cells: list[str]) -> str:
    return "\t".join(filter(None, cells))


def stated_plate(lines: list[str]) -> str:
    """Return the first name that these lines call a plate, as in “Plate: Soil” or “Plate 2”, or else ""."""
    lines = [line.lstrip("# ").strip("*") for line in lines]
    keyed = [found[5].strip() for line in lines if (found := _PLATE_KEY.match(line))]
    return next(iter(keyed or [text for text in _possible_names(lines) if _NUMBERED_PLATE.search(text)]), "")


def _possible_names(lines: list[str]) -> list[str]:
    """Return the texts in these lines that could be a plate's name, likeliest first."""
    texts = [re.sub(r"^#+ |^\*\*|\*\*$", "", line.partition("\t")[0]) for line in lines]
    texts = [text for text in texts if text and not _NO_NAME.fullmatch(text)]
    return sorted(texts, key=lambda text: (bool(conversion_warning(text, "plate")), not is_plate_code(text)))
