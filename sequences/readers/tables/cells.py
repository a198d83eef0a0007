"""A table's cells and rows."""

import re
from collections.abc import Sequence
from typing import NamedTuple, Self

from labkit.spreadsheets import unguard
from labkit.text import LONGEST_NAME, LONGEST_RECORD_NAME, clean_text

MANGLED = "the spreadsheet has turned the {what} into a date, number or error ({cell}). {retype}"
UNSAVED = "the {what} is a formula with no saved value. Open the workbook in Excel or LibreOffice, and save it again."
FULL = "the {what} fills its cell, so Excel has probably cut it at 32,767 characters. Use FASTA."
UNSHOWN = "the {what} is the number {cell}, in a format that CloneTools cannot show. {retype}"
_RETYPE = "Format the column as text, and type it again."

_ERROR = re.compile(r"#(NAME\?|REF!|VALUE!|DIV/0!|NUM!|NULL!|SPILL!|N/A)|Err:\d{3}|#{5,}")
_MONTH = (
    r"((?i:Jan|Feb|Mar|Mrz|Apr|May|Mai|Jun|Jul|Aug|Sept?|O[ck]t|Nov|De[cz])"
    r"|janv|févr|mars|avr|juin|juil|août|déc|ene|abr|ago|dic)\.?"
)
_CONVERTED = re.compile(
    rf"\d([.,]\d+)?[Ee][+-]\d\d+|\d\d?(-|\. ){_MONTH}(-\d\d)?|{_MONTH}-\d\d"
    r"|(\d\d?[/.]\d\d?[/.]|\d\d?-\d\d?-)(19|20)\d\d|\d\d?/\d\d?/\d\d|(19|20)\d\d-\d\d-\d\d( 00:00:00)?"
)


class Cell(str):
    """What a workbook shows for a cell that is more than text."""

    # The exact value, if it is a number.
    number: float | None
    # Why the text cannot be trusted, as a template for `distrust`.
    doubt: str

    def __new__(cls, text: str, number: float | None = None, doubt: str = "") -> Self:
        cell = super().__new__(cls, text)
        cell.number, cell.doubt = number, doubt
        return cell


class Row(NamedTuple):
    # As the file numbers its lines or rows.
    number: int
    # Stripped, and not all empty.
    cells: list[str]


def number_of(cell: str) -> float | None:
    """A workbook's number, whatever its format. Text gives None, since its commas may mean anything."""
    return cell.number if isinstance(cell, Cell) else None


def is_unsaved(cell: str) -> bool:
    return isinstance(cell, Cell) and cell.doubt == UNSAVED


def distrust(cell: str, what: str) -> str:
    """Why the text that was typed is lost, if it is."""
    doubt = cell.doubt if isinstance(cell, Cell) else MANGLED if _ERROR.fullmatch(cell) else ""
    return doubt and doubt.format(what=what.replace("_", " "), cell=cell[:40], retype=_RETYPE)


def suspicion(cell: str, what: str) -> str:
    """A warning, if this is how a spreadsheet saves text that it has taken for a number or a date."""
    if not _CONVERTED.fullmatch(cell):
        return ""
    return f"the {what} “{cell}” looks like text that a spreadsheet has turned into a number or a date. Check it."


def is_total(name: str) -> bool:
    return name.lower().rstrip(":s") in ("total", "sum", "grand total", "summe")


def clean_name(cell: str, what: str = "name") -> str:
    """Raises ValueError with the cause."""
    if cause := distrust(cell, what):
        raise ValueError(cause)
    return clean_text(unguard(cell), what, LONGEST_RECORD_NAME if what == "name" else LONGEST_NAME)


def cell_at(cells: Sequence[str], column: int) -> str:
    return cells[column] if 0 <= column < len(cells) else ""


def filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")


def reach(cells: Sequence[str]) -> int:
    """The number of cells, without the empty ones at the end."""
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)
