"""What a cell or a line looks like, before it is known what it is."""

import re

from sequences.readers.source import Context
from sequences.readers.tables.cells import cell_at, filled
from sequences.readers.tables.headers import is_comment


def is_sequence(cell: str, context: Context, shortest: int = 4) -> bool:
    words = cell.split(maxsplit=2)
    # Bases are spaced in even groups, so a short first word is a name, unless it is the rest of a triplet.
    if not context.kind.clean_sequence or (
        len(words) > 1
        and words[0].isalpha()
        and len(words[0]) < len(words[1])
        and words[1].isalpha()
        and not re.match("[ACGT]{2} [ACGT]{3} ", cell)
    ):
        return False
    try:
        sequence = context.kind.clean_sequence(cell, context.limits, lambda _: None)
    except ValueError:
        return False
    # “Taxa” is no sequence with an unknown base.
    if len(sequence) < 10 and re.search("[Xx?]", cell):
        return False
    return len(sequence) >= shortest and 2 * sum(map(sequence.count, "ACGTN")) > len(sequence)


def resembles_sequence(cell: str) -> bool:
    """True also with a typo in it, so that a bad first record is not taken for a title."""
    letters = re.sub(r"/[^/]*/|[\W\d]", "", cell[:1000]).upper()
    return (
        len(letters) >= 3 and sum(map(letters.count, "ACGTU")) >= 0.6 * len(letters) and letters not in ("DATA", "TAG")
    )


def holds_bases(text: str) -> bool:
    """Whether any of its words is a run of bases."""
    return bool(re.search(r"(?i)\b[ACGTU]{5}[ACGTURYSWKMBDHVN]*\b|\b([ACGT]{3} ){2}[ACGT]", text))


def is_remark(cells: list[str], sequence: int, context: Context) -> bool:
    """“#12” can be a name, so such a row is a comment only if it is no record."""
    if not cells[0].startswith("#") or is_comment(cells):
        return is_comment(cells)
    if context.kind.clean_sequence:
        return not resembles_sequence(cell_at(cells, sequence))
    return filled(cells) == 1 and (context.kind.needs_wells or " " in cells[0])
