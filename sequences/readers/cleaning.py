"""Cleans a record's sequence and its other fields, and settles what the dots in an alignment mean."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace

from labkit.text import clean_text, visible
from sequences.alphabet import CODES
from sequences.readers.report import UnreadableError, excerpt
from sequences.readers.types import Limits, ReadContext, Record, limit_variable

Note = Callable[[str], None]

_CODES = CODES.encode()
_DASHES = re.compile("[\u2010-\u2015\u2212]")
_COLUMN = "0{0,2}([1-9]|1[0-9]|2[0-4])"
WELL = re.compile(f"([A-P])[ :_-]?{_COLUMN}|{_COLUMN}[ :_-]?([A-P])")
_YES_NO = dict.fromkeys("yes y true t 1 1.0 x ✓ complete full whole ja wahr oui vrai".split(), True)
_YES_NO |= dict.fromkeys(
    ["", *"no n false f 0 0.0 - ? na n/a unknown partial incomplete nein falsch non faux".split()], False
)
# Amino acids that are no nucleotide codes. Fewer of them than this are taken for typos.
_AMINO_ACIDS, _FEWEST_AMINO_ACIDS, _LEAST_SHARE_OF_AMINO_ACIDS = "EFILPQ", 3, 0.1
# Half the alphabet is nucleotide codes, so some words pass for sequences.
_PLACEHOLDERS = {"NA", "NAN", "ND", "TBA", "TBC", "TBD", "BAD", "BADDATA"}
_CAPITALIZED_LINE = re.compile(r"\n[ \t]*([A-Z][a-z]{1,11}(?: \w{1,12}){0,5})[.,:! \t\r]*(?=\n|$)")
_LINE_APART = re.compile(r"\n[ \t\r]*\n[ \t]*([A-Za-z]{3,12}(?: \w{1,12}){0,5})[.,:! \t\r]*(?=\n|$)")

_NO_COLUMN = b"0123456789 \t\n\r"
_ALIGNED = re.compile(rb"[A-Z?.~*-]+")
# As pandas and R shorten a sequence that they print.
_ELLIPSIS = re.compile(r"[A-Za-z\s]+\.\.\.[A-Za-z\s]*")
_AS_DNA = bytes.maketrans(b"U", b"T")
# The share of a line's letters that must be usual bases, if the line stands apart after a blank one.
_LEAST_SHARE_OF_BASES = 0.7
# A shorter run of only X or ? is a placeholder, and not a failed read.
_SHORTEST_READ = 20
# Numbered sequences are written in groups of ten bases.
_GROUP = 10
_LONGEST_POSITION = 9
# If this many letters all differ from the first sequence's, that is no chance. Unrelated bases agree one time in four.
_TELLING_LETTERS, _MOST_SHARE_EQUAL = 20, 0.2


def clean_well(text: str) -> str:
    """Return a well in its standard form: A1, a01 and 01A all become A01. Raises ValueError if it is not a well."""
    if not (text := clean_text(text, "well")):
        return ""
    if not (found := WELL.fullmatch(text.upper())):
        raise ValueError(f"“{text}” is not a well. Wells run from A1 to P24.")
    return f"{found[1] or found[4]}{int(found[2] or found[3]):02}"


def parse_yes_no(text: str) -> bool | None:
    """Return whether a cell says yes or no, or None if it says neither. An empty cell says no."""
    return _YES_NO.get(text.strip().lower())


def clean_yes_no(text: str, what: str) -> bool:
    """Return whether a cell says yes, or raise ValueError. `what` is the question, such as "complete"."""
    if (flag := parse_yes_no(text)) is None:
        raise ValueError(f"“{excerpt(text)}” does not say whether it is {what}. Write yes or no.")
    return flag


def plain_characters(text: str) -> str:
    """Replace a word processor's dashes, spaces and wide letters with the ordinary ones."""
    return text if text.isascii() else _DASHES.sub("-", unicodedata.normalize("NFKC", visible(text)))


def ascii_bytes(text: str) -> bytes:
    """Encode text as ASCII. Any other character becomes “!”, since the usual “?” would pass for an unknown base."""
    return (text if text.isascii() else re.sub(r"[^\x00-\x7f]", "!", text)).encode()


def clean_clone(text: str, limits: Limits, note: Note) -> str:
    """Return a clone's bases as IUPAC codes in capitals. Tells `note` of each change, and raises ValueError."""
    raw = ascii_bytes(text).replace(b"\n", b"")
    # Most sequences are only these four letters, and need no second look.
    if (others := raw.translate(None, b"ACGT")) and (others.translate(None, _CODES) or "\n\n" in text):
        _refuse_lines_of_words(text)
        if "…" in text:
            raise ValueError("“…” shows that bases were left out. Give the whole sequence.")
        raw = _clean_bases(plain_characters(text), note)
    return checked_length(raw.decode(), limits.clone_bases, "clone_bases")


def checked_length(sequence: str, longest: int, limit: str) -> str:
    """Return the sequence, or raise ValueError if it is empty, a placeholder or too long.

    `limit` is the field of `Limits` that `longest` comes from, so that the message can name its setting.
    """
    if not sequence:
        raise ValueError("there is no sequence.")
    if sequence in _PLACEHOLDERS:
        raise ValueError(f"there is no sequence, only the placeholder “{sequence}”.")
    if len(sequence) > longest:
        raise ValueError(
            f"the sequence has {len(sequence):,} bases, "
            f"and the limit is {longest:,} (the setting {limit_variable(limit)})."
        )
    return sequence


def _refuse_lines_of_words(text: str) -> None:
    """Refuse a line such as “Batch 2” or “Thanks” after a record's bases."""
    for pattern, usual, share in ((_CAPITALIZED_LINE, "ACGTU", 1), (_LINE_APART, "ACGTUN", _LEAST_SHARE_OF_BASES)):
        for found in pattern.finditer(text):
            letters = re.sub("[^A-Z]", "", found[1].upper())
            if sum(map(letters.count, usual)) < share * len(letters):
                raise ValueError(
                    f"the line “{found[1]}” looks like words, not bases. "
                    "Remove the line, or put a semicolon at its start."
                )


def _clean_bases(text: str, note: Note) -> bytes:
    """Remove gaps, spaces and position numbers, read U as T and X as N, and refuse any other character."""
    text = text.strip()
    if text.startswith(("5'", "5’", "5′")) and text.endswith(("3'", "3’", "3′")):
        text = text[2:-2]
    raw = ascii_bytes(text).upper()
    if len(gapless := raw.translate(None, b"-.~")) < len(raw):
        note("Removed alignment gaps")
    if len(gapless.translate(None, b"0123456789")) < len(gapless):
        _refuse_stray_numbers(gapless)
        note("Removed position numbers")
    bases = gapless.translate(None, b"0123456789 \t\n\r\x0b\x0c").removesuffix(b"//")
    if b"U" in bases:
        bases = bases.replace(b"U", b"T")
        note("Read U as T")
    if b"X" in bases or b"?" in bases:
        if len(bases) < _SHORTEST_READ and not bases.strip(b"X?"):
            raise ValueError(f"there is no sequence, only the placeholder “{bases.decode()}”.")
        bases = bases.replace(b"X", b"N").replace(b"?", b"N")
        note("Read ? and X as N")
    if wrong := bases.translate(None, _CODES):
        refuse_protein(bases.decode().rstrip("*"))
        at = bases.index(wrong[:1])
        letter = re.search(r"[^\s\d.~\-" + CODES + CODES.lower() + "UuXx?]", text)
        raise ValueError(
            f"“{letter[0] if letter else excerpt(text)}” at base {at + 1:,} is not a nucleotide code. "
            "Correct or remove it."
        )
    return bases


def refuse_protein(letters: str) -> None:
    """Raise ValueError if a text is all letters, and many of them are amino acids that no nucleotide code shares."""
    amino_acids = sum(map(letters.upper().count, _AMINO_ACIDS))
    if letters.isalpha() and amino_acids >= max(_FEWEST_AMINO_ACIDS, _LEAST_SHARE_OF_AMINO_ACIDS * len(letters)):
        raise ValueError("this is protein or plain words, not DNA or RNA.")


def _refuse_stray_numbers(raw: bytes) -> None:
    """Raise ValueError for a number among the bases that is not a position.

    Between two bases it is a typo, and in a short word it is part of a name.
    """
    bases, seen = 0, 0
    for found in re.finditer(rb"(?<=[A-Z])[0-9]+|(?<![0-9])[0-9]+(?=[A-Z])", raw):
        bases += len(raw[seen : found.start()].translate(None, b"0123456789 \t\n\r"))
        seen = found.start()
        before, after = raw[max(0, seen - _GROUP) : seen], raw[found.end() : found.end() + _GROUP]
        between = before[-1:].isalpha() and after[:1].isalpha()
        is_position = len(found[0]) <= _LONGEST_POSITION and int(found[0]) in (bases, bases + 1)
        if is_position and (bases >= _GROUP or not before[-1:].isalpha()):
            continue
        if between or not any(len(side) == _GROUP and side.isalpha() for side in (before, after)):
            raise ValueError(
                f"“{excerpt(found[0].decode())}” after base {bases:,} is not a nucleotide code."
                + " If it is part of a name, put that on a line of its own, after a >." * (not between)
            )


class DotResolver:
    """Decides whether the dots in one file's alignment are gaps, or stand for the first sequence's bases."""

    def __init__(self, context: ReadContext) -> None:
        self._context = context
        self._first: Record | None = None
        self._reference = b""
        # How many dots the first sequence has, if any are between its bases; and whether most of it is dots.
        self._gapped, self._needs_reference = 0, False
        self._same = context.choices.dots == "same"
        self._meanings: set[bool | None] = set()

    def resolve(self, record: Record) -> Record:
        """Return the record with bases in place of the dots that stand for them. Call it on each record in order."""
        self._first = self._first or record
        if self._context.choices.dots == "gaps" or not self._context.kind.clean_sequence:
            return record
        if record is self._first:
            self._reference = first = _alignment_columns(record.sequence)
            self._gapped = first.count(b".") if b"." in first.strip(b".") else 0
            self._needs_reference = 2 * first.count(b".") > len(first)
        elif "." in record.sequence:
            record = self._resolve_later_row(record, self._first)
        elif self._needs_reference:
            self._check_reference(record, self._first)
        if "." in record.sequence and self._context.kind.needs_names and _ELLIPSIS.fullmatch(record.sequence):
            self._context.report.warn(
                f"{record.place} ({record.name}): “...” is dropped as a gap. If it stands for bases that were "
                "left out, give the whole sequence."
            )
        return record

    def _check_reference(self, record: Record, first: Record) -> None:
        """Ask the user if the first sequence's own dots seem to stand for the bases of this later one."""
        self._needs_reference = False
        if _dots_mean_same(self._reference, _alignment_columns(record.sequence)):
            cause = (
                f"the dots in this sequence seem to stand for the bases of {excerpt(record.name)}. "
                "Put that sequence first, "
                "or choose that the dots are gaps."
            )
            raise UnreadableError(f"{first.place} ({first.name})", cause, asks="dots")

    def _resolve_later_row(self, record: Record, reference: Record) -> Record:
        """Do the work of `resolve` for a record that has dots and is not the first."""
        first = self._reference
        # Gaps line up, so the rows of such an alignment have about as many dots.
        if (
            not self._same
            and self._gapped
            and 2 * (record.sequence.count(".") - self._gapped) < len(first) - self._gapped
        ):
            return record
        columns = _alignment_columns(record.sequence)
        if not _ALIGNED.fullmatch(columns):
            return record
        if not self._same:
            self._meanings.add(_dots_mean_same(columns, first))
            if None in self._meanings or len(self._meanings) > 1:
                cause = (
                    "the dots here could be gaps, or could stand for the first sequence's bases. Choose what they mean."
                )
                raise UnreadableError(f"{record.place} ({record.name})", cause, asks="dots")
            if False in self._meanings:
                return record
        if len(columns.rstrip(b"-?")) > len(first):
            raise UnreadableError(
                f"{record.place} ({record.name})",
                f"the dots here cannot stand for the bases of {reference.name}, because that sequence is shorter.",
                asks="dots",
            )
        self._context.report.cleaned(f"Read dots as the bases of the first sequence, {excerpt(reference.name)}")
        return replace(record, sequence=fill_dots(columns.decode("latin-1"), first.decode("latin-1")))


def _dots_mean_same(columns: bytes, first: bytes) -> bool | None:
    """Return whether a row's dots stand for the first row's bases, or None if it is too close to say.

    If they do, each letter that is written differs from the first row's. If they are gaps, many letters agree.
    """
    import numpy as np  # Slow to import.

    length = min(len(columns), len(first))
    ours, theirs = (np.frombuffer(row.translate(_AS_DNA), np.uint8, length) for row in (columns, first))
    letters = (ours >= ord("A")) & (ours <= ord("Z")) & (ours != ord("N")) & (ours != ord("X"))
    written, equal, dots = int(letters.sum()), int((letters & (ours == theirs)).sum()), columns.count(b".")
    inside, mostly = b"." in columns.strip(b"."), 2 * dots > len(columns)
    # Some databases pad each end with dots. Two fragments in one need not overlap.
    if b"." in first:
        return None if mostly and not equal and not (letters & (theirs == ord("."))).any() else False
    if not equal and len(columns) == len(first) and (written >= _TELLING_LETTERS or dots >= written or inside):
        return True
    return (
        None
        if mostly and (equal <= _MOST_SHARE_EQUAL * written or columns.strip(b".").count(b".") > written)
        else False
    )


def fill_dots(columns: str, first: str) -> str:
    """Replace each dot in an alignment's row with the first row's base in that column."""
    return re.sub(r"\.+", lambda dots: first[dots.start() : dots.end()], columns)


def _alignment_columns(sequence: str) -> bytes:
    """Return a row with one byte for each column of the alignment: without spaces and position numbers."""
    return ascii_bytes(plain_characters(sequence)).upper().translate(None, _NO_COLUMN)
