"""Guesses what a cell or a line holds, before the table's columns are known."""

import re

from sequences.readers.modifications import is_label
from sequences.readers.tables import cell_at, count_filled
from sequences.readers.tables.headers import is_comment
from sequences.readers.types import ReadContext

_BASE = re.compile(r"[ACGTUNacgtun]|[^\x00-\x7f]")
# Short words can be all nucleotide codes. From these lengths on, bases are possibly, likely and surely a sequence.
_SHORTEST_SEQUENCE, SHORTEST_LIKELY_SEQUENCE, SHORTEST_SURE_SEQUENCE = 4, 5, 8
# People space bases in groups of up to ten, or in multiples of ten.
_GROUP = 10
# Among ordinary words, about a third of the letters are A, C, G, T or U.
_LEAST_SHARE_OF_BASES = 0.6
_CHARACTERS_JUDGED = 1000
# Not 1.000, which may be a thousand.
_FLOAT_NOTATION = re.compile(r"\d{1,9}(?:[.,](?!000$)0+|(?:[.,]\d+)?[eE]\+\d\d?)")


def is_sequence(cell: str, context: ReadContext, shortest: int = _SHORTEST_SEQUENCE) -> bool:
    """Return whether a cell is a valid sequence of at least `shortest` bases, most of them A, C, G, T or N."""
    # This settles most cells of a large table, far sooner than cleaning them would.
    if not _BASE.search(cell):
        return False
    sequence = _cleaned(cell, context) if _evenly_spaced(cell) else ""
    # “Taxa” is no sequence with an unknown base.
    if len(sequence) < _GROUP and re.search("[Xx?]", cell):
        return False
    return len(sequence) >= shortest and 2 * sum(map(sequence.count, "ACGTN")) > len(sequence)


def could_be_sequence(cell: str, context: ReadContext) -> bool:
    """Return whether a cell may be meant as a sequence, even a very degenerate one or one with a typo.

    This keeps a faulty record from being skipped as a title or a comment.
    """
    return resembles_sequence(cell) or (
        len(_cleaned(cell, context)) >= SHORTEST_LIKELY_SEQUENCE
        and _evenly_spaced(cell)
        and not re.search(r"[A-Z][a-z]{3}$|\b[A-Z][a-z]{2}|RNA|DNA", cell)
    )


def _cleaned(cell: str, context: ReadContext) -> str:
    """Return a cell's bases, or "" if it is not a valid sequence."""
    try:
        return context.kind.clean_sequence(cell, context.limits, lambda _: None) if context.kind.clean_sequence else ""
    except ValueError:
        return ""


def _evenly_spaced(cell: str) -> bool:
    """Return whether a cell's first two words could both be groups of bases. If not, one is a name."""
    words = [word for word in cell[:_CHARACTERS_JUDGED].partition("\n")[0].split() if any(map(str.isalpha, word))]
    if len(words) < 2 or not (words[0].isalpha() and words[1].isalpha()) or is_label(words[0]):
        return True
    first, second = words[:2]
    if len(first) < len(second):
        return bool(re.match("[ACGT]{2} [ACGT]{3} ", cell))
    return len(first) == len(second) or (
        (len(first) <= _GROUP or len(first) % _GROUP == 0) and first.isupper() == second.isupper()
    )


def resembles_sequence(cell: str) -> bool:
    """Return whether most of a cell's letters are A, C, G, T or U."""
    letters = re.sub(r"/[^/]*/|[\W\d]", "", cell[:_CHARACTERS_JUDGED]).upper()
    return (
        len(letters) >= 3
        and sum(map(letters.count, "ACGTU")) >= _LEAST_SHARE_OF_BASES * len(letters)
        and letters not in ("DATA", "TAG")
    )


def holds_bases(text: str) -> bool:
    """Return whether any word of the text is a run of bases."""
    return bool(re.search(r"(?i)\b[ACGTU]{5}[ACGTURYSWKMBDHVN]*\b|\b([ACGT]{3} ){2}[ACGT]", text))


def is_comment_row(cells: list[str], sequence: int, context: ReadContext) -> bool:
    """Return whether a row is a comment. “#12” can be a name, so such a row is one only if it is not a record."""
    if not cells[0].startswith("#") or is_comment(cells):
        return is_comment(cells)
    if context.kind.clean_sequence:
        return not could_be_sequence(cell_at(cells, sequence), context)
    return count_filled(cells) == 1 and (context.kind.needs_wells or " " in cells[0])


def plain_integer(cell: str) -> str:
    """Return “12” for a whole number that a program wrote as “12.0” or “1.2e+01”, and any other cell as it is."""
    if _FLOAT_NOTATION.fullmatch(cell) and (number := float(cell.replace(",", "."))).is_integer():
        return str(int(number))
    return cell
