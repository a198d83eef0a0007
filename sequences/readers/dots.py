"""In an alignment, a dot is a gap, or else stands for the base of the first sequence."""

import re
from dataclasses import replace

from sequences.readers.cleaning import ascii_bytes, plain
from sequences.readers.records import Record
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context

_NO_COLUMN = b"0123456789 \t\n\r"
_ALIGNED = re.compile(rb"[A-Z?.~*-]+")
_AS_DNA = bytes.maketrans(b"U", b"T")


class Dots:
    """Serves one file, record by record."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._first: Record | None = None
        self._reference = b""
        self._same = context.choices.dots == "same"
        self._meanings: set[bool | None] = set()

    def spelled_out(self, record: Record) -> Record:
        """Leaves the dots that are gaps."""
        self._first = self._first or record
        if "." not in record.sequence or record is self._first or self._context.choices.dots == "gaps":
            return record
        first = self._reference = self._reference or _columns(self._first.sequence)
        # Programs that write dots for equal bases write gaps as dashes.
        if not self._same and b"." in first.strip(b"."):
            return record
        columns = _columns(record.sequence)
        if not _ALIGNED.fullmatch(columns):
            return record
        if not self._same:
            self._meanings.add(_means_same(columns, first))
            if None in self._meanings or len(self._meanings) > 1:
                cause = "its dots could be gaps, or the same bases as in the first sequence. Choose what the dots mean."
                raise UnreadableError(f"{record.place} ({record.name})", cause, asks="dots")
            if False in self._meanings:
                return record
        if len(columns.rstrip(b"-?")) > len(first):
            raise UnreadableError(
                f"{record.place} ({record.name})",
                f"its dots cannot stand for the bases of {self._first.name}, which is shorter.",
                asks="dots",
            )
        self._context.report.cleaned(f"Read dots as the bases of the first sequence, {self._first.name[:80]}")
        return replace(record, sequence=as_in_first(columns.decode("latin-1"), first.decode("latin-1")))


def _means_same(columns: bytes, first: bytes) -> bool | None:
    """Where dots are the equal bases, every letter differs from the first sequence's. Among gaps, many agree.

    None if it is too close to say.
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
    if not equal and len(columns) == len(first) and (written >= 20 or dots >= written or inside):
        return True
    return None if mostly and (5 * equal <= written or columns.strip(b".").count(b".") > written) else False


def as_in_first(columns: str, first: str) -> str:
    return re.sub(r"\.+", lambda dots: first[dots.start() : dots.end()], columns)


def _columns(sequence: str) -> bytes:
    return ascii_bytes(plain(sequence)).upper().translate(None, _NO_COLUMN)
