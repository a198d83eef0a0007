"""The columns that say which spot a row is about, and those that set rows apart. Signals and maps share them."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from itertools import product
from operator import itemgetter

from clonetools.contrib.fingerprints.spots import SpotLabel
from sequences.readers import Header, Table, clean_name
from sequences.readers.cleaning import WELL, clean_well
from sequences.readers.tables.cell_types import plain_integer
from sequences.readers.tables.column_aliases import NAMES, POSITIONS, simplify_title
from sequences.readers.wells import ROWS, includes_plate, is_well

# Titles are as `simplify_title` leaves them, best first.
PROBE_TITLES = "probe probename probeid probes oligo oligoname oligoid sonde".split()
BACKGROUND_TITLES = (
    "background bg bkg bkgd bkgnd localbackground backgroundsignal backgroundintensity hintergrund".split()
)


def _numbered(words: str) -> list[str]:
    return ["".join(pair) for pair in product(words.split(), ["", *"number no nr num id index name".split()])]


# Some programs give a block by several columns, such as ImaGene's Field, Meta Row and Meta Column.
_BLOCK = [
    *_numbered("block subgrid subarray grid field"),
    *map("".join, product(["meta", "block", "grid"], ["row", "column", "col"])),
]
LABEL_TITLES: dict[str, Sequence[str]] = {
    "name": [*NAMES, "target", "geneid", "genename"],
    "block": _BLOCK,
    "row": [*_numbered("row spotrow"), "zeile", *POSITIONS["row"]],
    "column": [*_numbered("column col spotcolumn spotcol"), "spalte", *POSITIONS["column"]],
    "spot": [*_numbered("spot feature roi"), "number", "no", "nr", "index"],
    "plate": POSITIONS["plate"],
    "well": POSITIONS["well"],
}
# The role of GenePix's ID, which is not offered as a choice.
OTHER_NAME = "other name"

_CONDITIONS = {
    "array": [*_numbered("membrane membran array slide filter blot chip"), "barcode", "slidebarcode", "arraybarcode"],
    "channel": _numbered("channel ch wavelength dye colour color fluor fluorophore laser kanal"),
    "scan": [
        *_numbered("scan image file exposure hybridization hybridisation hyb run experiment batch wash attempt"),
        *"imagefile date scandate day timepoint exposuretime pmt gain".split(),
    ],
    "measure": "measure metric statistic variable quantity parameter measurementtype signaltype valuetype".split(),
}
_CONDITION_KINDS = {title: kind for kind, titles in _CONDITIONS.items() for title in titles}
_INTEGER = re.compile(r"(?i)(?:r|c|row|col|column)? ?0*(\d{1,6})(?:[.,]0+)?")


def condition_kind(title: str) -> str:
    """Return “array”, “channel”, “scan” or “measure” if the column's title says that it is one, or else nothing."""
    return _CONDITION_KINDS.get(simplify_title(title), "")


def gives_position(roles: Collection[str]) -> bool:
    return "spot" in roles or "well" in roles or ("row" in roles and "column" in roles)


def block_columns(header: Header) -> list[int]:
    """Return the columns that together give the block."""
    if "block" not in header.columns:
        return []
    taken = set(header.columns.values())
    more = [at for at, title in enumerate(header.titles) if at not in taken and simplify_title(title) in _BLOCK]
    return sorted([header.columns["block"], *more])


class LabelColumns:
    """Reads a row's `SpotLabel`, in two steps: `cells` is quick, and `parse` is needed only for cells not seen yet."""

    def __init__(self, header: Header) -> None:
        blocks = block_columns(header)
        single = {role: at for role, at in header.columns.items() if role in (*LABEL_TITLES, OTHER_NAME)}
        single.pop("block", None)
        self.roles = (*single, *["block"] * len(blocks))
        columns = [*single.values(), *blocks]
        # With one column, itemgetter would give a cell and not a tuple.
        self.cells: Callable[[Sequence[str]], tuple[str, ...]] = itemgetter(*columns, columns[0])

    def parse(self, cells: Sequence[str]) -> SpotLabel:
        """Raises ValueError with the cause."""
        given = dict(zip(self.roles, cells, strict=False))
        name, other_name = _printable(given.get("name", ""), given), ""
        with suppress(ValueError):
            other_name = clean_name(_printable(given.get(OTHER_NAME, ""), given))
        label = SpotLabel(clean_name(name), other_name)
        block = "/".join(cell for role, cell in zip(self.roles, cells, strict=False) if role == "block" and cell)
        try:
            return _with_position(label, block, given)
        except ValueError:
            # A spot that has a name does not need its position.
            if label.name or label.other_name:
                return label
            raise


def _printable(name: str, given: Mapping[str, str]) -> str:
    """Replace control characters in a GenePix name, which has whatever bytes its list of spots had."""
    if OTHER_NAME in given and not name.isprintable():
        return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", name).strip()
    return name


def _with_position(label: SpotLabel, block: str, given: Mapping[str, str]) -> SpotLabel:
    """Return the label with the position that a row's cells give."""
    block, plate, number, well = (
        cell if cell.isalnum() and len(cell) < 20 and type(cell) is str else clean_name(cell, role)
        for role, cell in (("block", block), *((role, given.get(role, "")) for role in ("plate", "spot", "well")))
    )
    row = column = None
    if "row" in given and "column" in given and (given["row"] or given["column"]):
        row, column = _ordinal(given["row"], "row"), _ordinal(given["column"], "column")
    if well and not WELL.fullmatch(well.upper()):
        if includes_plate(well) and is_well(well) and (found := re.fullmatch(r"(.*?)[\s:/_.,;-]*([A-Pa-p]\d+)", well)):
            plate, well = plate or found[1], found[2]
        else:
            # Whether well 13 is A13 or B01 is unknown, but a map that numbers its wells too can still be matched.
            number, well = number or well, ""
    if row is not None and column is not None and not (block or well):
        block = plate
        if plate and 0 < row <= len(ROWS) and 0 < column <= 24:
            well = f"{ROWS[row - 1]}{column}"
    return SpotLabel(label.name, label.other_name, block, row, column, number, plate, well and clean_well(well))


def _ordinal(cell: str, what: str) -> int:
    """Return a row or a column as a number. A is 1, and AA is 27."""
    if found := _INTEGER.fullmatch(plain_integer(cell)):
        return int(found[1])
    if not (cell.isascii() and cell.isalpha() and len(cell) <= 2):
        raise ValueError(f"“{cell[:40]}” is not a {what}. Write its number or its letter.")
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(cell.upper())))


def head_cells(table: Table, header: Header, column: int) -> list[str]:
    """Return a column's filled cells in the table's first rows."""
    return [cells[column] for _, cells in table.head[header.start :] if column < len(cells) and cells[column]]
