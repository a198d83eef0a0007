"""The types that the readers share: records, limits, the user's choices, and the file that is being read."""

import csv
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import IO, Any

from labkit.environment import number
from labkit.exceptions import RequestError
from sequences.readers.report import OverLimitError, Report, excerpt

OPTIONS: dict[str, tuple[str, ...] | tuple[int, ...]] = {
    "separator": ("tab", "comma", "semicolon", "bar", "spaces"),
    "wells_by": ("row", "column"),
    "plate_size": (96, 384),
    "dots": ("gaps", "same"),
    "clones_in": ("rows", "columns"),
}
_LONGEST_CHOICE = 200
_MOST_ROLES = 50
# A scratch file stays in memory up to this many bytes.
SCRATCH_IN_MEMORY = 2**24
# With gaps, numbers and annotation, a record takes several characters for each base.
_CHARACTERS_PER_BASE = 8
# The largest number that PostgreSQL's integer holds, and the digits that are sure to fit in it.
_LARGEST_NUMBER, _MOST_DIGITS = 2**31 - 1, 9
_SIGNATURE_BYTES = 4096


@dataclass(frozen=True, slots=True)
class Record:
    """A clone, probe, position or control. `place` says where it stands in its file, for messages."""

    place: str
    name: str
    sequence: str = ""
    description: str = ""
    plate: str = ""
    well: str = ""
    unavailable_reason: str = ""
    # Whether the sequence is known to be the whole insert.
    complete: bool = False
    retired_reason: str = ""


@dataclass(frozen=True)
class Limits:
    """How much one file may hold. Each limit has a setting, such as CLONETOOLS_MAX_CLONES."""

    clones: int = 500_000
    probes: int = 1_000
    clone_bases: int = 1_000_000
    probe_bases: int = 100
    unpacked_bytes: int = 2**30

    @classmethod
    def from_environment(cls) -> "Limits":
        defaults = cls()
        return cls(**{f.name: number(limit_variable(f.name), getattr(defaults, f.name)) for f in fields(cls)})

    @property
    def record_characters(self) -> int:
        """The most characters in one record: the longest clone, with its gaps, numbers and annotation."""
        return _CHARACTERS_PER_BASE * max(self.clone_bases, Limits.clone_bases)

    def excess(self, limit: str, noun: str) -> str:
        """Say that there are more records than the field `limit` allows."""
        return (
            f"there are more than {getattr(self, limit):,} {noun}s, "
            f"which is the limit (the setting {limit_variable(limit)})."
        )

    def too_large(self, place: str) -> OverLimitError:
        limit = f"{self.unpacked_bytes:,} bytes (the setting {limit_variable('unpacked_bytes')})"
        return OverLimitError(place, f"when it is unpacked, this file is larger than the limit of {limit}.")


def limit_variable(limit: str) -> str:
    """Return the name of the setting for a field of `Limits`."""
    return f"CLONETOOLS_MAX_{limit.upper()}"


@dataclass(frozen=True)
class Choices:
    """What the user says about how to read a file. What is left unset is guessed. A bad value raises RequestError."""

    # For each role, a column's number from 1, or its title; 0 if no column has that role.
    columns: Mapping[str, int | str] = field(default_factory=dict, hash=False)
    # As the file numbers its lines or rows; 0 if there is no header.
    header_row: int | None = None
    sheet: str = ""
    separator: str = ""
    # For wells that are numbered, not lettered.
    wells_by: str = ""
    plate_size: int | None = None
    # In an alignment: gaps, or the same base as in the first sequence.
    dots: str = ""
    # In a matrix: whether each row or each column is a clone.
    clones_in: str = ""

    def __post_init__(self) -> None:
        _check_columns(self.columns)
        object.__setattr__(self, "columns", dict(self.columns))
        if self.header_row is not None and not _is_count(self.header_row):
            raise RequestError("header_row", "The header row is a row's number, or 0 if there is no header.")
        if self.sheet != "" and not _is_text(self.sheet):
            raise RequestError("sheet", "Give the sheet's name, as its tab shows it.")
        for name, options in OPTIONS.items():
            value = getattr(self, name)
            if value != getattr(Choices, name) and not (value in options and isinstance(value, str | int)):
                raise RequestError(name, f"{name} must be one of: {', '.join(map(str, options))}.")

    def as_json(self) -> dict[str, Any]:
        """Return the choices that are set, ready for JSON."""
        return {f.name: value for f in fields(self) if (value := getattr(self, f.name)) not in ("", None, {})}

    @classmethod
    def from_json(cls, data: object) -> "Choices":
        """Make choices from JSON. Values may also be text, and empty if unset, as a form or a flag gives them."""
        if data is None:
            return cls()
        names = [f.name for f in fields(cls)]
        if not isinstance(data, Mapping) or not set(data) <= set(names):
            raise RequestError("choices", f"The choices are an object with any of these keys: {', '.join(names)}.")
        given = {name: value for name, value in data.items() if value not in ("", None)}
        if isinstance(given.get("columns"), str):
            given["columns"] = parse_columns(given["columns"])
        for name in {"header_row", "plate_size"} & given.keys():
            given[name] = _int_if_digits(given[name])
        return cls(**given)


def parse_columns(text: str) -> dict[str, int | str]:
    """Parse text such as “name=2,sequence=Seq” into roles and columns. A pair with a comma goes in double quotes."""
    columns: dict[str, int | str] = {}
    try:
        pairs = next(csv.reader([text], skipinitialspace=True), [])
    except csv.Error:
        pairs = [text]
    for pair in filter(str.strip, pairs):
        role, _, column = (part.strip() for part in pair.partition("="))
        if not (role and column):
            raise RequestError("columns", f"“{excerpt(pair)}” is not ROLE=COLUMN, such as name=2 or sequence=Seq.")
        if (role := role.lower()) in columns:
            raise RequestError("columns", f"The role “{excerpt(role)}” is given twice.")
        columns[role] = _int_if_digits(column)
    _check_columns(columns)
    return columns


def _check_columns(columns: object) -> None:
    if not isinstance(columns, Mapping) or len(columns) > _MOST_ROLES or not all(map(_is_text, columns)):
        raise RequestError("columns", "Give each role its column, such as name=2,sequence=Seq.")
    roles: dict[int | str, str] = {}
    for role, column in columns.items():
        if not (_is_count(column) or _is_text(column)):
            raise RequestError("columns", f"The {role} needs a column's title, its number from 1, or 0 for none.")
        if column and (other := roles.setdefault(column, role)) != role:
            raise RequestError("columns", f"Column {column} cannot be both the {other} and the {role}.")


def _int_if_digits(value: Any) -> Any:
    return int(value) if isinstance(value, str) and value.strip().isdecimal() and len(value) <= _MOST_DIGITS else value


def _is_count(value: object) -> bool:
    return type(value) is int and 0 <= value <= _LARGEST_NUMBER


def _is_text(value: object) -> bool:
    return isinstance(value, str) and 0 < len(value) <= _LONGEST_CHOICE and value.replace("\xa0", " ").isprintable()


@dataclass(frozen=True)
class RecordKind:
    """What a file is read as, such as clones or probes."""

    noun: str
    # For each field of a record, the column titles that mean it, best first.
    columns: Mapping[str, Sequence[str]]
    # Raises ValueError. None if this kind has no sequences.
    clean_sequence: Callable[[str, Limits, Callable[[str], None]], str] | None
    # The field of `Limits` that caps the number of records.
    limit: str
    # What to say of a file that holds nothing of the kind.
    expected: str
    needs_names: bool = True
    needs_wells: bool = False


@dataclass(frozen=True)
class ReadContext:
    """What every step of reading one upload needs."""

    kind: RecordKind
    limits: Limits
    report: Report
    choices: Choices


@dataclass(frozen=True)
class SourceFile:
    """One file to read: the upload itself, or a file unpacked from it."""

    # For messages, such as "run.zip: plate1/A01.seq".
    name: str
    stem: str
    stream: IO[bytes]
    in_archive: bool
    # Called with the fraction of this file that has been read.
    advance: Callable[[float], None]
    # The module of `workbooks` that reads it. Empty for text.
    workbook: str = ""

    def head(self, size: int = _SIGNATURE_BYTES) -> bytes:
        """Return the file's first bytes, and go back to its start."""
        self.stream.seek(0)
        head = self.stream.read(size)
        self.stream.seek(0)
        return head

    def size(self) -> int:
        size = self.stream.seek(0, 2)
        self.stream.seek(0)
        return size
