"""Cleans the fields of a record. Each function raises ValueError with the cause."""

import re
import unicodedata
from collections.abc import Callable

from labkit.text import clean_text, visible
from sequences.alphabet import CODES
from sequences.readers.limits import Limits, variable

Note = Callable[[str], None]

_CODES = CODES.encode()
_DASHES = re.compile("[\u2010-\u2015\u2212]")
_COLUMN = "0{0,2}([1-9]|1[0-9]|2[0-4])"
WELL = re.compile(f"([A-P])[ :_-]?{_COLUMN}|{_COLUMN}[ :_-]?([A-P])")
_FLAGS = dict.fromkeys("yes y true t 1 1.0 x ✓ complete full whole ja wahr oui vrai".split(), True)
_FLAGS |= dict.fromkeys(
    ["", *"no n false f 0 0.0 - ? na n/a unknown partial incomplete nein falsch non faux".split()], False
)
_AMINO_ACIDS = b"EFILPQ"
# Half the alphabet is nucleotide codes, so some words pass for sequences.
_PLACEHOLDERS = {"NA", "NAN", "ND", "TBA", "TBC", "TBD", "BAD", "BADDATA"}
_CAPITALIZED_LINE = re.compile(r"\n[ \t]*([A-Z][a-z]{1,11}(?: \w{1,12}){0,5})[.,:! \t\r]*(?=\n|$)")
_LINE_APART = re.compile(r"\n[ \t\r]*\n[ \t]*([A-Za-z]{3,12}(?: \w{1,12}){0,5})[.,:! \t\r]*(?=\n|$)")


def clean_well(text: str) -> str:
    """A1, a01 and 01A all become A01."""
    if not (text := clean_text(text, "well")):
        return ""
    if not (found := WELL.fullmatch(text.upper())):
        raise ValueError(f"“{text}” is not a well. Wells run from A1 to P24.")
    return f"{found[1] or found[4]}{int(found[2] or found[3]):02}"


def flag_of(text: str) -> bool | None:
    return _FLAGS.get(text.strip().lower())


def clean_flag(text: str, what: str) -> bool:
    if (flag := flag_of(text)) is None:
        raise ValueError(f"“{text[:40]}” does not say whether it is {what}. Write yes or no.")
    return flag


def plain(text: str) -> str:
    """With word processors' dashes, spaces and wide letters made ordinary."""
    return text if text.isascii() else _DASHES.sub("-", unicodedata.normalize("NFKC", visible(text)))


def ascii_bytes(text: str) -> bytes:
    """Any other character becomes a !, since the usual ? is an unknown base."""
    return (text if text.isascii() else re.sub(r"[^\x00-\x7f]", "!", text)).encode()


def clean_clone(text: str, limits: Limits, note: Note) -> str:
    raw = ascii_bytes(text).replace(b"\n", b"")
    # Most sequences are only these four letters, and need no second look.
    if (others := raw.translate(None, b"ACGT")) and (others.translate(None, _CODES) or "\n\n" in text):
        _check_lines(text)
        if "…" in text:
            raise ValueError("“…” shows that bases were left out. Give the whole sequence.")
        raw = _tidy(plain(text), note)
    return checked_length(raw.decode(), limits.clone_bases, "clone_bases")


def checked_length(sequence: str, longest: int, limit: str) -> str:
    if not sequence:
        raise ValueError("there is no sequence.")
    if len(sequence) < 8 and sequence in _PLACEHOLDERS:
        raise ValueError(f"there is no sequence, only the placeholder “{sequence}”.")
    if len(sequence) > longest:
        raise ValueError(
            f"the sequence has {len(sequence):,} bases, over the limit of {longest:,} ({variable(limit)})."
        )
    return sequence


def _check_lines(text: str) -> None:
    """Refuse a line such as “Batch 2” or “Thanks” after a record's bases."""
    for pattern, usual, share in ((_CAPITALIZED_LINE, "ACGTU", 1), (_LINE_APART, "ACGTUN", 0.7)):
        for found in pattern.finditer(text):
            letters = re.sub("[^A-Z]", "", found[1].upper())
            if sum(map(letters.count, usual)) < share * len(letters):
                raise ValueError(f"the line “{found[1]}” looks like words, not bases. Remove it, or start it with ;.")


def _tidy(text: str, note: Note) -> bytes:
    text = text.strip()
    if text.startswith(("5'", "5’", "5′")) and text.endswith(("3'", "3’", "3′")):
        text = text[2:-2]
    raw = ascii_bytes(text).upper()
    if len(gapless := raw.translate(None, b"-.~")) < len(raw):
        note("Removed alignment gaps")
    if len(gapless.translate(None, b"0123456789")) < len(gapless):
        _check_numbers(gapless)
        note("Removed position numbers")
    bases = gapless.translate(None, b"0123456789 \t\n\r\x0b\x0c").removesuffix(b"//")
    if b"U" in bases:
        bases = bases.replace(b"U", b"T")
        note("Read U as T")
    if b"X" in bases or b"?" in bases:
        if len(bases) < 20 and not bases.strip(b"X?"):
            raise ValueError(f"there is no sequence, only the placeholder “{bases.decode()}”.")
        bases = bases.replace(b"X", b"N").replace(b"?", b"N")
        note("Read ? and X as N")
    if wrong := bases.translate(None, _CODES):
        amino = len(wrong) - len(wrong.translate(None, _AMINO_ACIDS))
        if amino >= max(3, len(bases) / 10) and bases.rstrip(b"*").isalpha():
            raise ValueError("this is protein or plain words, not DNA or RNA.")
        at = bases.index(wrong[:1])
        letter = re.search(r"[^\s\d.~\-" + CODES + CODES.lower() + "UuXx?]", text)
        raise ValueError(f"“{letter[0] if letter else text[:20]}” at base {at + 1:,} is not a nucleotide code.")
    return bases


def _check_numbers(raw: bytes) -> None:
    """Unless it is that place's position, a number between bases is a typo, and one in a short word part of a name."""
    bases, seen = 0, 0
    for found in re.finditer(rb"(?<=[A-Z])[0-9]+|(?<![0-9])[0-9]+(?=[A-Z])", raw):
        bases += len(raw[seen : found.start()].translate(None, b"0123456789 \t\n\r"))
        seen = found.start()
        before, after = raw[max(0, seen - 10) : seen], raw[found.end() : found.end() + 10]
        between = before[-1:].isalpha() and after[:1].isalpha()
        if len(found[0]) < 10 and int(found[0]) in (bases, bases + 1) and (bases >= 10 or not before[-1:].isalpha()):
            continue
        if between or not any(len(side) == 10 and side.isalpha() for side in (before, after)):
            raise ValueError(
                f"“{found[0][:20].decode()}” after base {bases:,} is not a nucleotide code."
                + " If it is part of a name, put that on a line of its own, after a >." * (not between)
            )
