"""Reads a matrix: a table of clones by probes, whose cells say which clone binds which probe."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import IO, TYPE_CHECKING

from labkit.progress import Progress, silent
from labkit.spreadsheets import unguard
from labkit.wording import count, listing
from sequences.readers.cleaning import parse_yes_no, plain_characters
from sequences.readers.files import for_each_table, start_reading
from sequences.readers.report import NoTableError, OverLimitError, ReadError, Report, UnreadableError, excerpt
from sequences.readers.tables import (
    Table,
    cell_at,
    clean_name,
    conversion_warning,
    is_total,
    lost_value_message,
    number_of,
)
from sequences.readers.tables.column_aliases import is_probes_title, simplify_title
from sequences.readers.tables.column_roles import counts_up
from sequences.readers.tables.headers import Header, data_rows
from sequences.readers.tables.orientation import has_clones_in_columns, turn_round
from sequences.readers.tables.wide import SAMPLE_COLUMNS, guess_wide_header, name_probes
from sequences.readers.types import Choices, Limits, RecordKind

if TYPE_CHECKING:
    from numpy import bool_
    from numpy.typing import NDArray

_MATRIX = RecordKind(
    "fingerprint",
    {},
    None,
    "clones",
    "no table of clones by probes was found. It needs a row for each clone and a column for each probe, "
    "filled with 1 and 0, + and -, or yes and no.",
)
# The simplified titles of columns that hold numbers, but not a probe's results.
_SUMMARY_TITLE = re.compile(r"unnamed0|(grand|row)?(total|sum)|length")
_ONE_OR_ZERO = re.compile(r"\+?([01])([.,]0*)?(E[+-]?0+)?")
# What people write for a result that is missing or weak, beside ? and N.
_OTHER_DOUBTFUL = frozenset("NA N/A N.A. NAN ND N.D. ± +/- -/+ (+) W".split())
_TRUE, _FALSE = "TRUE WAHR VRAI", "FALSE FALSCH FAUX"


@dataclass(frozen=True, eq=False)
class MatrixReading:
    """A matrix as it was read, and the report on its file."""

    clones: list[str]
    probes: list[str]
    # Both have a row for each clone and a column for each probe. No pair is in both.
    binds: "NDArray[bool_]"
    doubtful: "NDArray[bool_]"
    report: Report


@dataclass(frozen=True)
class _Coding:
    """One way to write whether a clone binds a probe.

    A table must keep to one coding. Among ones and zeros, a “-” could be a missing result, and a column of yes and no
    is more likely a remark than a probe.
    """

    binds: str
    misses: str
    # For each spelling, in capitals: "1", "0" or "?".
    digits: Mapping[str, str]

    @classmethod
    def of(cls, binding: str, missing: str) -> "_Coding":
        """Make a coding from its words for each result. Messages quote the first of each."""
        digits = dict.fromkeys(["?", "N", *_OTHER_DOUBTFUL], "?")
        digits |= dict.fromkeys(binding.upper().split(), "1") | dict.fromkeys(missing.upper().split(), "0")
        return cls(binding.split()[0], missing.split()[0], digits)

    def digit(self, cell: str) -> str:
        """Return "1", "0" or "?", or "" if the cell is none of this coding's words."""
        return self.digits.get(_spelling(cell), "")

    def is_value(self, cell: str) -> bool:
        return _spelling(cell) in self.digits


_NUMBERS = _Coding.of(f"1 {_TRUE}", f"0 {_FALSE}")
_Y_AND_N = _Coding.of("Y yes", "N no")
_CODINGS = (
    _NUMBERS,
    _Coding.of("+ ++ +++ ++++", "-"),
    _Coding.of("yes ja oui sí si", "no nein non"),
    _Y_AND_N,
    _Coding.of(f"T {_TRUE}", f"F {_FALSE}"),
    _Coding.of("positive pos pos.", "negative neg neg."),
    _Coding.of("present P", "absent A"),
    _Coding.of("✓ ✔ √", "✗ ✘ × X -"),
)


def read_matrix(
    stream: IO[bytes],
    name: str,
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
) -> MatrixReading:
    """Read which clones bind which probes from a table. The arguments are those of `read_clones`.

    The table may have its clones in the rows or in the columns, and may be written in 1 and 0, + and -, yes and no
    and the like. A `?` marks a doubtful pair. Several sheets or files are joined, and must have the same probes.
    """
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


def _spelling(cell: str) -> str:
    """Return a cell as the codings spell it. A workbook's number counts by its value, however it is shown."""
    number = number_of(cell)
    return _text_spelling(cell) if number is None else {1.0: "1", 0.0: "0"}.get(number, "")


@lru_cache(maxsize=1024)
def _text_spelling(cell: str) -> str:
    text = plain_characters(unguard(cell)).upper()
    return found[1] if (found := _ONE_OR_ZERO.fullmatch(text)) else text


def _find_coding(table: Table) -> tuple[_Coding, int]:
    """Return the coding that most of the table's first cells are written in, and how many are."""
    cells = Counter(_spelling(cell) for _, row in table.head for cell in row[1:SAMPLE_COLUMNS])
    # N means no only beside Y. Elsewhere it is a doubtful call.
    codings = [coding for coding in _CODINGS if coding is not _Y_AND_N or "Y" in cells]
    counts = [sum(cells[spelling] for spelling in coding.digits) for coding in codings]
    return codings[counts.index(max(counts))], max(counts)


def _score_as_matrix(table: Table) -> tuple[int, ...] | None:
    """Return a sort key for how much a table looks like a matrix, or None if it has no cell of one."""
    values = _find_coding(table)[1]
    return (values,) if values else None


def _find_matrix(table: Table, coding: _Coding) -> tuple[Table, Header]:
    """Return the table with its clones in the rows, and a header that has only the probes' columns."""

    def is_any_number(cell: str) -> bool:
        # A lone table of other numbers, such as signals, is read too, so that its refusal can name a cell.
        return cell[-1].isdigit() and not table.sheets[1:] and not table.in_archive

    header = guess_wide_header(table, coding.is_value) or guess_wide_header(table, is_any_number)
    if header and has_clones_in_columns(table, header):
        table = turn_round(table, _drop_other_columns(table, header, coding, "clone"))
        header = guess_wide_header(table, lambda _: True)
    if not header:
        raise NoTableError(table.name, _MATRIX.expected)
    return table, _drop_other_columns(table, name_probes(table, header), coding, "probe")


def _drop_other_columns(table: Table, header: Header, coding: _Coding, noun: str) -> Header:
    """Leave out, with a warning, the columns of words, totals or row numbers. The rest each stand for a `noun`."""
    rows = [cells for _, cells in table.head[header.start :]]

    def holds_no_results(column: int) -> bool:
        if _SUMMARY_TITLE.fullmatch(simplify_title(header.probes[column])):
            return True
        if any(coding.digit(cell_at(row, column)) in ("1", "0") for row in rows) and column > header.columns["name"]:
            return False
        cells = [cell for row in rows if (cell := cell_at(row, column))]
        if column < header.columns["name"] and len(cells) > 2 and counts_up(cells):
            return True
        words = [cell for cell in cells if coding.digit(cell) != "?"]
        # Without its column of probes, a table with a row for each pair would pass for one with a single probe.
        if not words or is_probes_title(header.probes[column]) or any(map(coding.is_value, words)):
            return False
        return all(word[0].isalpha() for word in words) and not all(map(_is_yes_or_no, words))

    probes = {at: name for at, name in header.probes.items() if not holds_no_results(at)}
    if not probes or probes == header.probes:
        return header
    skipped = listing(header.title(at) for at in header.probes if at not in probes)
    table.report.warn(f"{table.name}: skipped {skipped}, which cannot be a {noun}'s results.")
    return replace(header, probes=probes)


def _other_columns_advice(table: Table, header: Header, coding: _Coding) -> str:
    """For a matrix with problems, say which choice of columns would avoid them, or return "" if none would."""
    if table.is_turned:
        return ""
    rows = [cells for _, cells in table.head[header.start :]]
    bad = [at for at in header.probes if 2 * sum(coding.is_value(cell_at(row, at)) for row in rows) <= len(rows)]
    if len(bad) == 1 and len(header.probes) > 1:
        return f"If {header.title(bad[0])} is not a probe, choose it as the column of the name or the description."
    columns = [{cell_at(row, at) for row in rows} for at in range(min(len(header.titles), SAMPLE_COLUMNS))]
    distinct = [at for at, cells in enumerate(columns) if len(cells) == len(rows) and at not in header.probes]
    if distinct and header.columns["name"] not in distinct:
        return f"If the names are in {header.title(distinct[0])}, choose that column."
    return ""


def _is_yes_or_no(cell: str) -> bool:
    return parse_yes_no(cell) is not None or cell.lower().startswith(("pos", "neg", "present", "absent"))


class _MatrixBuilder:
    """Gathers the clones of a file's tables, each as a string with a digit for every probe."""

    def __init__(self) -> None:
        self.probes: list[str] = []
        self.digits: dict[str, str] = {}
        self._places: dict[str, str] = {}
        self._row_count = 0

    def read(self, table: Table) -> None:
        coding, report = _find_coding(table)[0], table.report
        table, header = _find_matrix(table, coding)
        if coding is not _NUMBERS:
            report.notice(f"{table.name}: read “{coding.binds}” as binding, and “{coding.misses}” as not binding.")
        columns = self._probe_columns(table, header)
        # Most rows of text can be looked up as they stand, which is several times faster.
        usual = {} if table.sheet else {word: d for word, d in coding.digits.items() if word not in _OTHER_DOUBTFUL}
        report.advise_if_refused(table.name, lambda: _other_columns_advice(table, header, coding), asks="columns")
        for row in data_rows(table, header):
            place, cells = table.place(row), [row.cells[at] for at in columns]
            self._row_count += 1
            if self._row_count > table.limits.clones:
                raise OverLimitError(table.name, table.limits.excess("clones", "clone"))
            try:
                if not (name := clean_name(row.cells[header.columns["name"]])):
                    raise ValueError("there is no clone's name here.")
                place = f"{place} ({excerpt(name)})"
                if is_total(name):
                    report.warn(f"{place}: skipped, because it holds totals.")
                    continue
                digits = "".join(filter(None, map(usual.get, cells)))
                self._add(
                    name, digits if len(digits) == len(cells) else self._digits(cells, coding, report), place, report
                )
            except ValueError as error:
                report.problem(place, str(error))

    def _probe_columns(self, table: Table, header: Header) -> list[int]:
        """Return the probes' columns, in the order that the probes have in the file's first table."""
        columns = {name: at for at, name in header.probes.items()}
        self.probes = self.probes or list(columns)
        if others := sorted(columns.keys() ^ set(self.probes)):
            cause = f"this table and the one before it do not have the same probes. They differ in {listing(others)}."
            raise UnreadableError(
                table.name, cause + " Choose one sheet." * bool(table.sheet), "sheet" * bool(table.sheet)
            )
        return [columns[name] for name in self.probes]

    def _digits(self, cells: list[str], coding: _Coding, report: Report) -> str:
        """Return a clone's digits, or raise ValueError about its first bad cell."""
        if len(digits := "".join(map(coding.digit, cells))) == len(cells):
            for doubtful in sorted(_OTHER_DOUBTFUL.intersection(map(_spelling, cells))) if "?" in digits else ():
                report.cleaned(f"Read {doubtful} as ?")
            return digits
        wrong = [(probe, cell) for probe, cell in zip(self.probes, cells, strict=True) if not coding.digit(cell)]
        probe, cell = wrong[0]
        shown = excerpt(cell) if number_of(cell) is None else f"{number_of(cell):g}"
        cause = f"“{shown}” for {probe} is not a result." if cell else f"the cell for {probe} is empty."
        cause += f" Write {coding.binds} if the clone binds, {coding.misses} if it does not, or ? if that is unknown."
        if cell.startswith("="):
            cause = lost_value_message(cell, f"cell for {probe}") or cause
        raise ValueError(cause + f" This clone has {count(len(wrong) - 1, 'more such cell')}." * (len(wrong) > 1))

    def _add(self, name: str, digits: str, place: str, report: Report) -> None:
        if warning := conversion_warning(name, "name"):
            report.warn(f"{place}: {warning}")
        if name not in self.digits:
            self.digits[name], self._places[name] = digits, place
        elif self.digits[name] == digits:
            report.warn(f"{place}: {name} is listed twice, and is kept once.")
        else:
            raise ValueError(f"this clone is also listed at {self._places[name]}, with other results.")
