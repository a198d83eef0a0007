"""Reads the numbers of one table, whose points and commas may mark decimals or thousands."""

import re
from array import array
from math import nan

import numpy as np

from clonetools.contrib.fingerprints.tables import Floats
from labkit.spreadsheets import unguard
from sequences.readers import Table, number_of

_EMPTY = frozenset(["", "NA", "N/A", "#N/A", "NAN"])
_LARGEST = 1e15
# Such as 1,234, which only the table's other numbers can explain.
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[-+]?(?=[.,]?\d)\d*(?:([.,])\d*)?(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?")
_OTHER = {".": ",", ",": "."}


def _tidy(cell: str) -> str:
    return unguard(cell).replace("−", "-").replace("\u2009", " ")


def is_number(cell: str) -> bool:
    """Or a word for an empty cell."""
    text = _tidy(cell)
    return number_of(cell) is not None or text.upper() in _EMPTY or any(p.fullmatch(text) for p in (_DECIMAL, _GROUPED))


class Numbers:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._values = array("d")
        # The marks that some number shows to be decimal.
        self._decimal: set[str] = set()
        # For each mark, the values that it leaves open, and the first of their cells.
        self._open = {mark: array("q") for mark in _OTHER}
        self._examples: dict[str, str] = {}

    def add(self, cell: str) -> bool:
        """False for text, which takes the place of an empty cell."""
        value = float(cell) if cell.isdecimal() and type(cell) is str else self._parse(cell)
        good = value is not None and not abs(value) > _LARGEST
        self._values.append(value if good and value is not None else nan)
        return good

    def _parse(self, cell: str) -> float | None:
        if (value := number_of(cell)) is not None:
            return value
        if found := _EITHER.fullmatch(cell):
            self._open[found[1]].append(len(self._values))
            self._examples.setdefault(found[1], cell)
            return float(cell.replace(",", "."))
        if found := _DECIMAL.fullmatch(cell):
            self._decimal.add(found[1])
            return float(cell.replace(",", "."))
        if found := _GROUPED.fullmatch(cell):
            self._decimal.add(found[3] or _OTHER.get(found[2], ""))
            return float(f"{found[1].replace(found[2], '')}.{found[4] or 0}")
        if cell.upper() in _EMPTY:
            return nan
        return self._parse(text) if (text := _tidy(cell)) != cell else None

    def finish(self) -> Floats:
        """All that were added, with NaN for an empty cell."""
        values, report, name = np.array(self._values), self._table.report, self._table.name
        sure = self._decimal & _OTHER.keys()
        for mark, example in self._examples.items():
            rows, whole = np.array(self._open[mark]), example.replace(mark, "")
            if len(sure) > 1 or (not sure and len(self._examples) > 1):
                cause = f"it has both decimal points and decimal commas, so “{example}” may or may not be {whole}."
                report.problem(name, f"{cause} Write all numbers one way.")
                break
            if (mark not in sure) if sure else self._marks_thousands(mark, np.abs(np.delete(values, rows))):
                values[rows] = np.round(values[rows] * 1000)
                tell = report.notice if sure else report.warn
                tell(f"{name}: took the “{mark}” in numbers such as “{example}” to mark thousands: {whole}.")
            elif mark == ",":
                self._decimal.add(mark)
        if "," in self._decimal:
            report.notice("Read commas in numbers as decimal commas.")
        return values

    def _marks_thousands(self, mark: str, others: Floats) -> bool:
        """With three digits after every mark: 987 beside 1,234 speaks for thousands, and 1987 against."""
        if mark == "." and self._table.separator == "comma":
            return False
        return bool((others >= 100).any() and not (others >= 1000).any())
