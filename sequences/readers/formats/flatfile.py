"""GenBank and EMBL."""

import io
import re
import warnings
from collections.abc import Iterator

from sequences.readers.formats.preamble import skip_title
from sequences.readers.records import Record
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context
from sequences.readers.text import Text, too_long

_FIRST_LINE = re.compile(r"LOCUS\s.*\d\s+(bp|aa)\b|LOCUS {7}|ID {3}.*;")
_DECLARED = re.compile(r"\s(\d{1,12})\s+(bp|aa)\b", re.IGNORECASE)
_NO_ACCESSION = {"", ".", "unknown", "<unknown", "<unknown id>", "xxx", "xxx.xxx"}
_CUT_OFF = "this record is cut off: it does not end with //."


def starts(text: Text, at: int, context: Context) -> bool:
    return bool(_FIRST_LINE.match(text.head[at][1][:500]))


def read(text: Text, first: int, context: Context) -> Iterator[Record]:
    skip_title(text, first, context)
    lines: list[str] = []
    start, characters = first, 0
    for number, line in text.lines():
        # Joined files can lack the line end after //.
        if line.startswith("//") and lines:
            try:
                yield _parse(text.place(start), lines)
            except UnreadableError as error:
                context.report.problem(error.place, error.cause)
            lines, line = [], line[2:]
        if _FIRST_LINE.match(line[:500]):
            if lines:
                context.report.problem(text.place(start), _CUT_OFF)
            lines, start, characters = [line], number, 0
        elif lines:
            lines.append(line.rstrip())
            characters += len(line)
            if characters > context.limits.record_characters:
                raise UnreadableError(text.place(start), too_long(context))
        elif number >= first and line.strip() and not line.startswith("#"):
            raise UnreadableError(
                text.place(number), "this line belongs to no record. A record starts with LOCUS or ID."
            )
    if lines:
        context.report.problem(text.place(start), _CUT_OFF)


def _parse(place: str, lines: list[str]) -> Record:
    from Bio.GenBank.Scanner import EmblScanner, GenBankScanner  # Slow to import.

    declared = _DECLARED.search(lines[0][:500])
    named = f"{place} ({[*lines[0].split(), ''][1].rstrip(';')})"
    if declared and declared[2].lower() == "aa":
        raise UnreadableError(named, "this is protein, not DNA or RNA.")
    if genbank := lines[0].startswith("LOCUS"):
        # Editors write this line in many ways that Biopython refuses, and only the name matters.
        lines = [f"LOCUS       {[*lines[0].split(), ''][1]}", *lines[1:]]
    # Biopython cuts bases off lines that are not in its columns, so it gets the annotation only.
    end = next((at for at, line in enumerate(lines) if line.startswith(("ORIGIN", "SQ "))), None)
    if end is None:
        raise UnreadableError(named, "there is no sequence.")
    try:
        with warnings.catch_warnings(action="ignore"):
            scanner = GenBankScanner() if genbank else EmblScanner()
            record = scanner.parse(io.StringIO("\n".join([*lines[: end + 1], "//\n"])), do_features=False)
            name = record.name if record.id.lower() in _NO_ACCESSION else record.id
    except Exception as error:  # On a broken record, the scanner raises errors of many sorts.
        raise UnreadableError(named, f"this record is broken: {error}") from error
    sequence = "\n".join(lines[end + 1 :])
    bases = len(re.sub(r"[\s\d]+", "", sequence))
    if declared and bases and int(declared[1]) != bases:
        raise UnreadableError(named, f"this record should have {int(declared[1]):,} bases, but has {bases:,}.")
    return Record(place, name, sequence, record.description.strip("."))
