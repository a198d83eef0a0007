"""GenBank and EMBL."""

import io
import re
import warnings
from collections.abc import Iterator

from sequences.readers.formats.plain_text import skip_title
from sequences.readers.report import UnreadableError, excerpt
from sequences.readers.text import TextFile, too_long_message
from sequences.readers.types import ReadContext, Record

_FIRST_LINE = re.compile(r"LOCUS\s.*\d\s*(bp|aa)\b|LOCUS {7}|ID {3}.*;")
_DECLARED = re.compile(r"\s(\d{1,12})\s+(bp|aa)\b", re.IGNORECASE)
_LOCUS = re.compile(r"LOCUS\s+(.*?)(\s*)(\d+)\s*(bp|aa)\b(?!.*\d\s+(?:bp|aa)\b)", re.IGNORECASE)
# What editors write where a record has no accession or no name.
_NO_NAME = re.compile(
    r"(?i)[.;-]*|<?unknown([ _](id|name)|\.\d)?>?|x{3,}(\.xxx)?|urn[.:].*|exported([ _]file)?|untitled|unnamed"
    r"|new_dna|none|n/a"
)
_CUT_OFF = "this record is cut off: it does not end with //."
# Room for the longest name that a clone can have.
_LONGEST_FIRST_LINE = 1500


def starts(text: TextFile, at: int, context: ReadContext) -> bool:
    return bool(_FIRST_LINE.match(text.head[at][1][:_LONGEST_FIRST_LINE]))


def read(text: TextFile, first: int, context: ReadContext) -> Iterator[Record]:
    skip_title(text, first, context)
    lines: list[str] = []
    start, characters = first, 0
    for number, line in text.lines():
        # Joined files can lack the line end after //.
        if line.startswith("//") and lines:
            try:
                yield _parse_record(text.place(start), lines, text.source.stem, context)
            except UnreadableError as error:
                context.report.problem(error.place, error.cause)
            lines, line = [], line[2:]
        if _FIRST_LINE.match(line[:_LONGEST_FIRST_LINE]):
            if lines:
                context.report.problem(text.place(start), _CUT_OFF)
            lines, start, characters = [line], number, 0
        elif lines:
            lines.append(line.rstrip())
            characters += len(line)
            if characters > context.limits.record_characters:
                raise UnreadableError(text.place(start), too_long_message(context))
        elif number >= first and line.strip() and not line.startswith("#"):
            raise UnreadableError(
                text.place(number),
                "this line is outside any record. A record starts with LOCUS or ID, and ends with //.",
            )
    if lines:
        context.report.problem(text.place(start), _CUT_OFF)


def _parse_record(place: str, lines: list[str], stem: str, context: ReadContext) -> Record:
    """Make a record from one entry's lines. `stem` is the file's name, for an entry that has none of its own."""
    from Bio.GenBank.Scanner import EmblScanner, GenBankScanner  # Slow to import.

    # Biopython cuts bases off lines that are not in its columns, so it gets the annotation only.
    end = next((at for at, line in enumerate(lines) if line.startswith(("ORIGIN", "SQ "))), len(lines))
    sequence = "\n".join(lines[end + 1 :])
    bases = len(re.sub(r"[\s\d]+", "", sequence))
    genbank = lines[0].startswith("LOCUS")
    label, declared, unit = _parse_first_line(lines[0][:_LONGEST_FIRST_LINE], bases)
    named = f"{place} ({excerpt(label)})" if label else place
    if unit.lower() == "aa":
        raise UnreadableError(named, "this is protein, not DNA or RNA.")
    if end == len(lines):
        raise UnreadableError(named, "there is no sequence.")
    if declared and bases and int(declared) != bases:
        raise UnreadableError(named, f"this record should have {int(declared):,} bases, but has {bases:,}.")
    # Editors write the first line in many ways that Biopython refuses, and ENA has XXX for what it will fill in.
    first = "LOCUS       unknown" if genbank else lines[0].replace("; XXX; XXX; XXX;", "; DNA; XXX; XXX;")
    annotation = [first, *lines[1 : end + 1], "//\n"]
    try:
        with warnings.catch_warnings(action="ignore"):
            scanner = GenBankScanner() if genbank else EmblScanner()
            record = scanner.parse(io.StringIO("\n".join(annotation)), do_features=False)
    except Exception as error:  # On a broken record, the scanner raises errors of many sorts.
        raise UnreadableError(named, f"this record is broken: {error}") from error
    # Some editors repeat the name as the accession, which then ends at its first space.
    accession = "" if record.id == label.partition(" ")[0] or (" " in label and not genbank) else record.id
    submitted = [line[5:].strip().removeprefix("_") for line in lines[:end] if line.startswith("AC * ")]
    name = next((name for name in (*submitted, accession, label) if not _NO_NAME.fullmatch(name)), "")
    if not name:
        context.report.cleaned("Named after its file")
    return Record(place, name or stem, sequence, record.description.strip("."))


def _parse_first_line(line: str, bases: int) -> tuple[str, str, str]:
    """Return the name, the declared length and its unit from a LOCUS or ID line. The record has `bases` bases."""
    if not (found := _LOCUS.match(line)):
        declared = _DECLARED.search(line)
        name = re.split(r"\s{2,}|; SV " if "; SV " in line or line[0] == "L" else r"\s", line[5:].strip())[0]
        return name.rstrip(";"), declared[1] if declared else "", declared[2] if declared else ""
    name, space, digits, unit = found.groups()
    # A long name runs into the length.
    if name and not space and digits.endswith(str(bases)):
        return name + digits.removesuffix(str(bases)), str(bases), unit
    return name, digits, unit
