"""Reads a position as people and robots write it."""

import re

from sequences.readers.cleaning import WELL, clean_well
from sequences.readers.report import UnreadableError
from sequences.readers.types import ReadContext

ROWS = "ABCDEFGHIJKLMNOP"

_WITH_PLATE = re.compile(r"(?i)(.*?[^\s:/_.,;-])(?:[\s:/_.,;-]+(?:well )?|(?<=\d))([A-P]0?\d\d?)")
_NUMBERED = re.compile(r"(?:(.+?)\s*:\s*)?([0-9]{1,4})(?:\.0)?")
_ROW_AND_COLUMN = re.compile(r"([0-9]{1,2}) ([0-9]{1,2})")
_R1C1 = re.compile(r"(?i)R([0-9]{1,2})C([0-9]{1,2})")
_NONE = {"NA", "N/A", "-", "NAN"}
# Room for the longest name of a plate, and a well.
_LONGEST_POSITION = 250
# For each number of wells, the rows and the columns.
_PLATE_SHAPES = {96: (8, 12), 384: (16, 24)}
_USUAL_PLATE = 96


def includes_plate(cell: str) -> bool:
    """Return whether a cell names a plate as well as a well, as “P1:A01” does."""
    return (
        len(cell) < _LONGEST_POSITION
        and not WELL.fullmatch(cell.upper())
        and bool(_WITH_PLATE.fullmatch(cell) or ":" in cell)
    )


def is_well(cell: str) -> bool:
    """Return whether a cell is a well such as A1, with or without its plate."""
    found = _WITH_PLATE.fullmatch(cell[:_LONGEST_POSITION])
    return bool(WELL.fullmatch(cell.upper()) or (found and WELL.fullmatch(found[2].upper())))


def parse_position(plate: str, cell: str, place: str, context: ReadContext) -> tuple[str, str]:
    """Return the plate and the well from their two cells. The well's may hold both. Raises ValueError."""
    if cell.upper() in _NONE:
        return "" if plate.upper() in _NONE else plate, ""
    if WELL.fullmatch(cell.upper()) or len(cell) > _LONGEST_POSITION:
        return plate, cell
    if found := _R1C1.fullmatch(cell):
        if not plate:
            raise ValueError(
                f"“{cell}” could be a row and a column, or a plate and a well. Add a column titled “plate”."
            )
        if cell.upper().startswith(f"{plate.upper()}C"):
            found = None
    if (found := found or _ROW_AND_COLUMN.fullmatch(cell)) and 0 < int(found[1]) <= len(ROWS):
        return plate, ROWS[int(found[1]) - 1] + found[2]
    if found := _NUMBERED.fullmatch(cell):
        well = _numbered_well(int(found[2]), place, context)
    elif found := _WITH_PLATE.fullmatch(cell):
        well = clean_well(found[2])
        if re.fullmatch(r"(?i)[A-O]\d\d?", found[1]) and re.fullmatch(r"(?i)P[1-9]\d?", found[2]):
            raise ValueError(f"in “{cell}”, either part could be the plate. Give each its own column.")
    else:
        return plate, cell
    if plate and found[1] and plate != found[1]:
        raise ValueError(f"the well “{cell}” is not on the plate “{plate}” that this row names.")
    return found[1] or plate, well


def _numbered_well(number: int, place: str, context: ReadContext) -> str:
    """Turn a well's number into a name such as A02, or ask the user how the wells are counted."""
    by, size = context.choices.wells_by, context.choices.plate_size
    if not 0 < number <= (size or max(_PLATE_SHAPES)):
        raise ValueError(f"“{number}” is not a well. Numbered wells run from 1 to {size or max(_PLATE_SHAPES)}.")
    if not by:
        cause = "the wells are numbered. Choose whether they go by row (2 is A2) or by column (2 is B1)."
        raise UnreadableError(place, cause, asks="wells_by")
    if not size and number > _USUAL_PLATE:
        cause = f"a plate of 96 has no well {number}. If these plates have 384 wells, choose that plate size."
        raise UnreadableError(place, cause, asks="plate_size")
    rows, columns = _PLATE_SHAPES[size or _USUAL_PLATE]
    row, column = divmod(number - 1, columns) if by == "row" else divmod(number - 1, rows)[::-1]
    context.report.cleaned(f"Counted numbered wells by {by}, on plates of {rows * columns}")
    return f"{ROWS[row]}{column + 1:02}"
