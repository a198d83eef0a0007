"""One unpacked file, and what the formats need to know to read it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import IO

from sequences.readers.choices import Choices
from sequences.readers.limits import Limits
from sequences.readers.report import Report


@dataclass(frozen=True)
class Kind:
    """What a file is read as, such as clones or probes."""

    noun: str
    # For each field of a record, the column titles that mean it, best first.
    columns: Mapping[str, Sequence[str]]
    # Raises ValueError. None if this kind has no sequences.
    clean_sequence: Callable[[str, Limits, Callable[[str], None]], str] | None
    # The field of `Limits` that caps the number of records.
    limit: str
    # What to say of a file that holds nothing of the kind.
    expected: str
    needs_names: bool = True
    needs_wells: bool = False


@dataclass(frozen=True)
class Context:
    kind: Kind
    limits: Limits
    report: Report
    choices: Choices


@dataclass(frozen=True)
class Source:
    # For messages, such as "run.zip: plate1/A01.seq".
    name: str
    stem: str
    stream: IO[bytes]
    in_archive: bool
    # Called with the fraction of this file that has been read.
    advance: Callable[[float], None]
    # The module of `workbooks` that reads it. Empty for text.
    workbook: str = ""

    def head(self, size: int = 4096) -> bytes:
        self.stream.seek(0)
        head = self.stream.read(size)
        self.stream.seek(0)
        return head

    def size(self) -> int:
        size = self.stream.seek(0, 2)
        self.stream.seek(0)
        return size
