"""Reads a spot map: a table or a GenePix .gal that says which clone, or which plate and well, is at each position."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import IO

from clonetools.contrib.fingerprints.readers.columns import LABEL_TITLES, LabelColumns, gives_position, head_cells
from clonetools.contrib.fingerprints.readers.genepix import with_id_column
from clonetools.contrib.fingerprints.spots import SpotLabel
from clonetools.contrib.fingerprints.spots.naming import find_conflict
from clonetools.contrib.fingerprints.spots.types import POSITION_KINDS
from labkit.progress import Progress, silent
from sequences.readers import (
    Choices,
    Header,
    Limits,
    NoTableError,
    ReadError,
    Report,
    Table,
    data_rows,
    find_header,
    read_tables,
)
from sequences.readers.cleaning import clean_well
from sequences.readers.pipeline import CONTROLS
from sequences.readers.report import OverLimitError
from sequences.readers.tables import conversion_warning, plate_grids
from sequences.readers.tables.column_aliases import ON_THE_ARRAY, simplify_title
from sequences.readers.tables.headers import preview_header
from sequences.readers.types import ReadContext

_EXPECTED = (
    "expected a spot map, with columns for the position (Block, Row and Column; Plate and Well; or Spot) and for the "
    "Clone. Choose those columns."
)
_SPOTS_PER_CLONE = 4


def _destinations(*words: str) -> list[str]:
    return sorted(title for title in ON_THE_ARRAY if any(word in title for word in words))


# A pick list has each clone's place in the freezer too, but its destination is what was spotted.
_TITLES: dict[str, Sequence[str]] = {
    **LABEL_TITLES,
    "well": [*_destinations("well"), *LABEL_TITLES["well"]],
    "plate": [*(title for title in _destinations("plate") if "well" not in title), *LABEL_TITLES["plate"]],
}


@dataclass(frozen=True)
class SpotMapReading:
    spots: list[SpotLabel]
    report: Report


def read_spot_map(
    stream: IO[bytes],
    name: str,
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
) -> SpotMapReading:
    """Read a spot map. Raises `ReadError`."""
    spots: list[SpotLabel] = []
    report = read_tables(stream, name, lambda table: read_map_table(table, spots), progress, limits, choices=choices)
    check_spot_map(spots, name, report)
    if report.problem_count:
        raise ReadError(report)
    return SpotMapReading(spots, report)


def read_map_table(table: Table, spots: list[SpotLabel]) -> None:
    """Add the table's spots to the list. It has a row for each spot, or draws plates as grids."""
    context = ReadContext(CONTROLS, table.limits, table.report, table.choices)
    for label in _grid_spots(table, context) if plate_grids.has_grids(table, context) else _listed_spots(table):
        if len(spots) >= _SPOTS_PER_CLONE * table.limits.clones:
            raise OverLimitError(table.name, table.limits.excess("clones", "clone"))
        spots.append(label)


def _grid_spots(table: Table, context: ReadContext) -> Iterator[SpotLabel]:
    """Yield each filled cell of the grids, which is both a well and a row and column."""
    columns = LabelColumns(Header([], {"name": 0, "plate": 1, "row": 2, "column": 3}, 0))
    for record in plate_grids.read(table, context, with_empty=True):
        well = clean_well(record.well)
        try:
            yield columns.parse([record.name or "empty", record.plate, well[0], well[1:]])._replace(well=well)
        except ValueError as error:
            table.report.problem(record.place, str(error))


def _listed_spots(table: Table) -> Iterator[SpotLabel]:
    """Yield the position and the name of each spot in a table."""
    header = _find_map_header(table)
    columns = LabelColumns(header)
    for row in data_rows(table, header):
        try:
            label = columns.parse(columns.cells(row.cells))
        except ValueError as error:
            table.report.problem(table.place(row), str(error))
            continue
        if not label.has_position:
            if label.name:
                table.report.problem(f"{table.place(row)} ({label.name[:80]})", "this row has no valid position.")
            continue
        if warning := conversion_warning(label.name, "clone's name"):
            table.report.warn(f"{table.place(row)}: {warning}")
        yield label


def check_spot_map(spots: Sequence[SpotLabel], name: str, report: Report) -> None:
    """Report a map that is empty, or that puts two clones at one position."""
    kind = next((kind for kind in POSITION_KINDS if any(label.position(kind) for label in spots)), None)
    if not kind:
        report.problem(name, "there are no spots in this map.")
    elif conflict := find_conflict(spots, [label.position(kind) for label in spots]):
        first, second = (
            one.name or one.other_name or f"{one.plate} {one.well}".strip() or "nothing" for one in conflict
        )
        report.problem(
            name,
            f"{conflict[1].describe_position()} holds both {first} and {second}. A map is of one array, and has one "
            "row for each position. If it has several blocks or plates, choose their column.",
            asks="columns",
        )


def _find_map_header(table: Table) -> Header:
    if not (header := find_header(table, _TITLES)):
        raise NoTableError(table.name, _EXPECTED, asks="columns")
    columns = dict(header.columns)
    if not gives_position(columns) and "spot" not in table.choices.columns:
        # Beside the clones, a column titled “ID” or nothing can only be the spots' numbers.
        for at, title in enumerate(header.titles):
            numbered = all(map(str.isdecimal, head_cells(table, header, at) or [""]))
            if at not in columns.values() and simplify_title(title) in ("", "id") and numbered:
                columns.setdefault("spot", at)
    header = with_id_column(table, replace(header, columns=columns))
    preview_header(table, replace(header, columns=columns), _TITLES)
    has_wells_too = "well" in columns and gives_position(columns.keys() - {"well"})
    if not (gives_position(columns) and ("name" in columns or has_wells_too)):
        raise NoTableError(table.name, _EXPECTED, asks="columns")
    return header
