"""Reads a sample sheet: a table that says which clones or plates came from which sample, and each sample's group."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import IO

from clonetools.contrib.fingerprints.spots.types import comparable
from clonetools.contrib.fingerprints.studies import SampleSheet
from labkit.progress import Progress, silent
from labkit.wording import listing
from sequences.readers import (
    Choices,
    Header,
    Limits,
    NoTableError,
    ReadError,
    Report,
    Table,
    clean_name,
    data_rows,
    find_header,
    read_tables,
)
from sequences.readers.cleaning import clean_well
from sequences.readers.report import OverLimitError
from sequences.readers.tables import conversion_warning
from sequences.readers.tables.column_aliases import POSITIONS, simplify_title
from sequences.readers.tables.headers import preview_header

MOST_SAMPLES = 1000

_EXPECTED = (
    "expected a sample sheet, with a column titled “clone” or “plate”, one titled “sample”, and optionally one titled "
    "“group”. Give the columns those titles, or choose them."
)
# As `simplify_title` leaves them, best first. The last of a clone's could also name a sample, or number the rows.
_VAGUE = "name", "id"
_TITLES: dict[str, Sequence[str]] = {
    "clone": [*"clone clonename cloneid clones clonenumber cloneno klon".split(), *_VAGUE],
    "plate": [*POSITIONS["plate"], "plates"],
    # A sample's location is where it was dug up.
    "well": [title for title in POSITIONS["well"] if "well" in title],
    "sample": "sample sampleid samplename samples samplenumber sampleno soil soilsample source".split(),
    "group": "group groupname groupid groups samplegroup treatment treatmentgroup condition gruppe".split(),
}
# How R and Excel write a missing value.
_MISSING = {"NA", "N/A", "#N/A", "NaN", "nan"}


@dataclass(frozen=True)
class SampleSheetReading:
    sheet: SampleSheet
    report: Report


def read_sample_sheet(
    stream: IO[bytes],
    name: str,
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
) -> SampleSheetReading:
    """Read a sample sheet. Raises `ReadError`."""
    builder = _SheetBuilder()
    report = read_tables(stream, name, builder.read, progress, limits, choices=choices)
    sheet = builder.sheet
    if not sheet.groups:
        report.problem(name, "there are no samples in this sheet.")
        raise ReadError(report)
    for title in builder.varying:
        del sheet.details[title]
        report.notice(f"Ignored the column “{title}”, which does not have one value for each sample.")
    if not any(sheet.groups.values()):
        report.notice("The sample sheet has no groups, so the samples are compared with each other.")
    _warn_of_spellings("samples", sheet.groups, report)
    _warn_of_spellings("groups", sheet.groups.values(), report)
    return SampleSheetReading(sheet, report)


class _SheetBuilder:
    def __init__(self) -> None:
        self.sheet = SampleSheet()
        # The further columns that are about something else than the samples.
        self.varying: dict[str, None] = {}
        # For each clone, plate or well so far, its sample and the place of its first row.
        self._seen: dict[object, tuple[str, str]] = {}

    def read(self, table: Table) -> None:
        header = _find_sheet_header(table)
        further = {at: title for at, title in enumerate(header.titles) if title and at not in header.columns.values()}
        for row in data_rows(table, header, lambda cells: not any(cells[1:])):
            if len(self._seen) >= table.limits.clones:
                raise OverLimitError(table.name, table.limits.excess("clones", "clone"))
            try:
                given = {role: _text(row.cells[at], role) for role, at in header.columns.items()}
                if sample := self._add(table, table.place(row), **given):
                    self._add_details(sample, ((title, row.cells[at]) for at, title in further.items()))
            except ValueError as error:
                table.report.problem(table.place(row), str(error))

    def _add(
        self, table: Table, place: str, sample: str, clone: str = "", plate: str = "", well: str = "", group: str = ""
    ) -> str:
        """Add one row, and return its sample. Raises ValueError."""
        if not sample:
            return ""
        if not (clone or plate):
            raise ValueError(f"the sample “{sample}” has no clone or plate in this row.")
        sheet, well = self.sheet, clean_well(well)
        earlier, first = self._seen.setdefault(clone or (comparable(plate), well), (sample, place))
        if earlier != sample:
            what = f"the clone {clone}" if clone else f"the plate {plate} {well}".strip()
            advice = "" if clone or well else " To split a plate, add a column “well”, or list its clones."
            raise ValueError(f"{what} is from “{sample}” here, but from “{earlier}” in {first}.{advice}")
        if sample not in sheet.groups:
            if len(sheet.groups) == MOST_SAMPLES:
                raise OverLimitError(
                    place, f"there are more than {MOST_SAMPLES:,} samples. Check which column has them."
                )
            if warning := conversion_warning(sample, "sample's name"):
                table.report.warn(f"{place}: {warning}")
        # A group may be written only once for its sample, as merged cells leave it.
        sheet.groups[sample] = sheet.groups.get(sample) or group
        if group and group != sheet.groups[sample]:
            raise ValueError(
                f"the sample “{sample}” is in the group “{group}” here, but “{sheet.groups[sample]}” above."
            )
        if not clone:
            sheet.by_position[plate, well] = sample
        else:
            sheet.by_clone[clone] = sample
            if plate and well:
                sheet.wells[clone] = plate, well
        return sample

    def _add_details(self, sample: str, cells: Iterable[tuple[str, str]]) -> None:
        for title, cell in cells:
            # These are only passed on, so a long remark or a date is no fault.
            title, value = _printable(title), "" if cell in _MISSING else _printable(cell)
            if value and self.sheet.details.setdefault(title, {}).setdefault(sample, value) != value:
                self.varying[title] = None


def _printable(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def _text(cell: str, role: str) -> str:
    return "" if cell in _MISSING else clean_name(cell, "name" if role == "clone" else role)


def _find_sheet_header(table: Table) -> Header:
    header = find_header(table, _TITLES, needed=["sample"])
    if not header or not header.columns.keys() & {"clone", "plate"}:
        raise NoTableError(table.name, _EXPECTED, asks="columns")
    columns = header.columns
    guessed = "clone" in columns and "clone" not in table.choices.columns
    if guessed and "plate" in columns and "well" not in columns and _is_vague(header.titles[columns["clone"]]):
        header = replace(header, columns={role: at for role, at in columns.items() if role != "clone"})
        preview_header(table, header, _TITLES)
    return header


def _is_vague(title: str) -> bool:
    return simplify_title(title) in _VAGUE


def _warn_of_spellings(noun: str, names: Iterable[str], report: Report) -> None:
    alike: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        simple = "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        alike.setdefault(simple, []).append(f"“{name}”")
    for spellings in alike.values():
        if len(spellings) > 1:
            report.warn(f"{listing(spellings)} count as different {noun}. If they are one, spell them alike.")
