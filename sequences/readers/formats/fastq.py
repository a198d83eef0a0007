"""FASTQ, with Sanger's encoding of the qualities."""

import io
from collections.abc import Iterator

from sequences.readers.formats.plain_text import skip_title
from sequences.readers.formats.traces import ReadRecord
from sequences.readers.report import UnreadableError
from sequences.readers.text import TextFile, too_long_message
from sequences.readers.types import ReadContext, Record

_SCORES = bytes(max(letter - ord("!"), 0) for letter in range(256))


def starts(text: TextFile, at: int, context: ReadContext) -> bool:
    lines = [line.strip() for _, line in text.head[at:]] if text.head[at][1].lstrip().startswith("@") else []
    end = next(
        (n for n, line in enumerate(lines[1:], 1) if not line.replace(".", "").replace("-", "").isalpha()), len(lines)
    )
    return bool(lines) and (end > 1 if end == len(lines) else lines[end].startswith("+"))


class _NumberedLines(io.TextIOBase):
    """The open file that Biopython reads from. It keeps the number of the current line, for messages."""

    def __init__(self, text: TextFile, first: int, context: ReadContext) -> None:
        self._text, self._context = text, context
        self._lines = ((number, line) for number, line in text.lines() if number >= first)
        self.number, self.characters = first, 0

    def read(self, size: int | None = -1, /) -> str:
        return ""

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        self.number, line = next(self._lines, (self.number, ""))
        self.characters += len(line)
        if self.characters > self._context.limits.record_characters:
            raise UnreadableError(self._text.place(self.number), too_long_message(self._context))
        return line.strip()


def read(text: TextFile, first: int, context: ReadContext) -> Iterator[Record]:
    from Bio.SeqIO.QualityIO import FastqGeneralIterator  # Slow to import.

    skip_title(text, first, context)
    lines, start = _NumberedLines(text, first, context), first
    try:
        for title, sequence, letters in FastqGeneralIterator(lines):
            name, description = [*title.split(maxsplit=1), "", ""][:2]
            scores = letters.encode("ascii", "replace").translate(_SCORES)
            yield ReadRecord(text.place(start), name, sequence, description, qualities=scores)
            start, lines.characters = lines.number, 0
    except ValueError as error:
        raise UnreadableError(text.place(start), f"this FASTQ record is cut off or broken: {error}") from error
