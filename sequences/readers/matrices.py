"""Reads a table of clones by probes, whose cells say which clone binds which probe."""

import re
from dataclasses import dataclass, replace
from typing import IO, TYPE_CHECKING

from labkit.progress import Progress, silent
from labkit.spreadsheets import unguard
from labkit.wording import count, listing
from sequences.readers.cleaning import parse_yes_no, plain_characters
from sequences.readers.files import for_each_table, start_reading
from sequences.readers.report import NoTableError, OverLimitError, ReadError, Report, UnreadableError
from sequences.readers.tables import (
    Table,
    cell_at,
    clean_name,
    conversion_warning,
    is_total,
    lost_value_message,
    number_of,
)
from sequences.readers.tables.column_aliases import simplify_title
from sequences.readers.tables.column_roles import counts_up
from sequences.readers.tables.headers import Header, data_rows
from sequences.readers.tables.wide import wide_header
from sequences.readers.types import Choices, Limits, RecordKind

if TYPE_CHECKING:
    from numpy import bool_
    from numpy.typing import NDArray

_MATRIX = RecordKind("fingerprint", {}, None, "clones", "expected a table of clones by probes, filled with 1, 0 and ?.")
_PROBE_TITLES = ("probe", "probes", "probename", "probeid", "oligo")
_PLAIN = frozenset("10?N")
_WORDS = {
    "TRUE": "1",
    "FALSE": "0",
    "WAHR": "1",
    "FALSCH": "0",
    "VRAI": "1",
    "FAUX": "0",
    **dict.fromkeys(["?", "N", "NA", "N/A", "NAN"], "?"),
}
_BESIDE_PROBES = re.compile(r"unnamed0|(grand|row)?(total|sum)|length")
_NUMBER = re.compile(r"\+?([01])([.,]0*)?(E[+-]?0+)?")


@dataclass(frozen=True, eq=False)
class MatrixReading:
    clones: list[str]
    probes: list[str]
    # Clones by probes. No pair is in both.
    binds: "NDArray[bool_]"
    doubtful: "NDArray[bool_]"
    report: Report


def read_matrix(
    stream: IO[bytes],
    name: str,
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
) -> MatrixReading:
    """1 binds, 0 does not, and ? or N is doubtful. Several sheets or files must have the same probes."""
    import numpy as np  # Slow to import.

    source, context = start_reading(_MATRIX, stream, name, progress, limits, choices)
    rows, report = _MatrixBuilder(), context.report
    for_each_table(source, context, rows.read, _score_as_matrix)
    if not rows.digits and not report.problem_count:
        report.problem(name, "there are no clones in this file.")
    if report.problem_count:
        raise ReadError(report)
    digits = np.frombuffer("".join(rows.digits.values()).encode(), np.uint8).reshape(len(rows.digits), -1)
    return MatrixReading(list(rows.digits), rows.probes, digits == ord("1"), digits == ord("?"), report)


def _digit(cell: str) -> str:
    """1, 0 or ?; or nothing."""
    if (number := number_of(cell)) is not None:
        return {1.0: "1", 0.0: "0"}.get(number, "")
    text = plain_characters(unguard(cell)).upper()
    return _WORDS.get(text) or (found[1] if (found := _NUMBER.fullmatch(text)) else "")


def _is_value(cell: str) -> bool:
    return bool(_digit(cell))


def _score_as_matrix(table: Table) -> tuple[int, ...] | None:
    values = sum(_is_value(cell) for _, cells in table.head[:60] for cell in cells[1:100])
    return (values,) if values else None


def _drop_other_columns(table: Table, header: Header) -> Header:
    """A column of words, of totals or of the rows' numbers is no probe's."""

    def is_remark(column: int) -> bool:
        cells = [cell for _, row in table.head[header.start :] if (cell := cell_at(row, column))]
        if _BESIDE_PROBES.fullmatch(title := simplify_title(header.probes[column])):
            return True
        if column < header.columns["name"] and len(cells) > 2 and counts_up(cells):
            return True
        # A table with a row for each pair would pass for one with a single probe.
        return bool(cells) and title not in _PROBE_TITLES and all(map(_is_word, cells))

    probes = {at: name for at, name in header.probes.items() if not is_remark(at)}
    if not probes or probes == header.probes:
        return header
    skipped = listing(header.title(at) for at in header.probes if at not in probes)
    table.report.warn(f"{table.name}: took {skipped} for no probe.")
    return replace(header, probes=probes)


def _is_word(cell: str) -> bool:
    """Not one that says whether a clone binds, as “yes” and “neg” do."""
    is_answer = _is_value(cell) or parse_yes_no(cell) is not None or cell.lower().startswith(("pos", "neg"))
    return cell[0].isalpha() and not is_answer


class _MatrixBuilder:
    def __init__(self) -> None:
        self.probes: list[str] = []
        self.digits: dict[str, str] = {}
        self._places: dict[str, str] = {}
        self._count = 0

    def read(self, table: Table) -> None:
        if not (
            header := wide_header(table, _is_value)
            or wide_header(table, lambda cell: cell[-1].isdigit() and not table.sheets[1:] and not table.in_archive)
        ):
            raise NoTableError(table.name, _MATRIX.expected)
        header = _drop_other_columns(table, header)
        columns, report = self._columns(table, header), table.report
        name_at = header.columns["name"]
        if simplify_title(cell_at(header.titles, name_at)) in _PROBE_TITLES and "name" not in table.choices.columns:
            cause = (
                f"the first column is titled {header.title(name_at)}, but each row must be a clone. "
                "Turn the table round, or choose that column as the name."
            )
            raise UnreadableError(table.name, cause, asks="columns")
        for row in data_rows(table, header):
            place, cells = table.place(row), [row.cells[at] for at in columns]
            self._count += 1
            if self._count > table.limits.clones:
                raise OverLimitError(table.name, table.limits.excess("clones", "clone"))
            try:
                if not (name := clean_name(row.cells[name_at])):
                    raise ValueError("this row has no clone's name.")
                place = f"{place} ({name[:80]})"
                if is_total(name):
                    report.warn(f"{place}: skipped as a row of totals.")
                elif not table.sheet and _PLAIN.issuperset(cells):
                    self._add(name, "".join(cells).replace("N", "?"), place, report)
                else:
                    self._add(name, self._digits(cells, report), place, report)
            except ValueError as error:
                report.problem(place, str(error))

    def _columns(self, table: Table, header: Header) -> list[int]:
        """In the order of the first table's probes."""
        columns = {name: at for at, name in header.probes.items()}
        self.probes = self.probes or list(columns)
        if others := sorted(columns.keys() ^ set(self.probes)):
            cause = f"its probes are not those of the table before it: {listing(others)}."
            raise UnreadableError(
                table.name, cause + " Choose one sheet." * bool(table.sheet), "sheet" * bool(table.sheet)
            )
        return [columns[name] for name in self.probes]

    def _digits(self, cells: list[str], report: Report) -> str:
        if len(digits := "".join(map(_digit, cells))) == len(cells):
            for missing in {"NA", "N/A", "NAN"}.intersection(map(str.upper, cells)):
                report.cleaned(f"Read {missing} as ?")
            return digits
        wrong = [(probe, cell) for probe, cell in zip(self.probes, cells, strict=True) if not _digit(cell)]
        probe, cell = wrong[0]
        shown = cell[:40] if number_of(cell) is None else f"{number_of(cell):g}"
        cause = (
            f"“{shown}” for {probe} is not 1, 0, ? or N."
            if cell
            else f"the cell for {probe} is empty. Write 1, 0 or ?."
        )
        if cell.startswith("="):
            cause = lost_value_message(cell, f"cell for {probe}") or cause
        raise ValueError(cause + f" This row has {count(len(wrong) - 1, 'more such cell')}." * (len(wrong) > 1))

    def _add(self, name: str, digits: str, place: str, report: Report) -> None:
        if warning := conversion_warning(name, "name"):
            report.warn(f"{place}: {warning}")
        if name not in self.digits:
            self.digits[name], self._places[name] = digits, place
        elif self.digits[name] == digits:
            report.warn(f"{place}: {name} is there twice, and is kept once.")
        else:
            raise ValueError(f"this name has other values at {self._places[name]}.")
