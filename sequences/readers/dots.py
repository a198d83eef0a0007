"""In an alignment, a dot is a gap, or else stands for the base of the first sequence."""

import re
from dataclasses import replace

from sequences.readers.cleaning import ascii_bytes, plain
from sequences.readers.records import Record
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context

_NO_COLUMN = b"0123456789 \t\n\r"
_ALIGNED = re.compile(rb"[A-Z?.~*-]+")
# As pandas and R shorten a sequence that they print.
_ELLIPSIS = re.compile(r"[A-Za-z\s]+\.\.\.[A-Za-z\s]*")
_AS_DNA = bytes.maketrans(b"U", b"T")


class Dots:
    """Serves one file, record by record."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._first: Record | None = None
        self._reference = b""
        # How many dots the first sequence has, if any are between its bases; and whether most of it is dots.
        self._gapped, self._needs_reference = 0, False
        self._same = context.choices.dots == "same"
        self._meanings: set[bool | None] = set()

    def spelled_out(self, record: Record) -> Record:
        """Leaves the dots that are gaps."""
        self._first = self._first or record
        if self._context.choices.dots == "gaps" or not self._context.kind.clean_sequence:
            return record
        if record is self._first:
            self._reference = first = _columns(record.sequence)
            self._gapped = first.count(b".") if b"." in first.strip(b".") else 0
            self._needs_reference = 2 * first.count(b".") > len(first)
        elif "." in record.sequence:
            record = self._resolved(record, self._first)
        elif self._needs_reference:
            self._check_reference(record, self._first)
        if "." in record.sequence and self._context.kind.needs_names and _ELLIPSIS.fullmatch(record.sequence):
            self._context.report.warn(
                f"{record.place} ({record.name}): “...” is dropped as a gap. If it stands for bases that were "
                "left out, give the whole sequence."
            )
        return record

    def _check_reference(self, record: Record, first: Record) -> None:
        self._needs_reference = False
        if _means_same(self._reference, _columns(record.sequence)):
            cause = (
                f"its dots seem to stand for the bases of {record.name[:80]}. Put that sequence first, "
                "or choose that the dots are gaps."
            )
            raise UnreadableError(f"{first.place} ({first.name})", cause, asks="dots")

    def _resolved(self, record: Record, reference: Record) -> Record:
        first = self._reference
        # Gaps line up, so the rows of such an alignment have about as many dots.
        if (
            not self._same
            and self._gapped
            and 2 * (record.sequence.count(".") - self._gapped) < len(first) - self._gapped
        ):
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
                f"its dots cannot stand for the bases of {reference.name}, which is shorter.",
                asks="dots",
            )
        self._context.report.cleaned(f"Read dots as the bases of the first sequence, {reference.name[:80]}")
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
