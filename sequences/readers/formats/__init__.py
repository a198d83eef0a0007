"""Tells a file's format by its content. To add a text format, add a module and a line below."""

from collections.abc import Iterator

from sequences.readers.containers import is_zip
from sequences.readers.formats import bare, delimited, fasta, fastq, flatfile
from sequences.readers.records import Record
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context, Source
from sequences.readers.text import Text

# How each format's first line is told, and its reader.
_FORMATS = (
    (fasta.starts, fasta.read),
    (flatfile.starts, flatfile.read),
    (fastq.starts, fastq.read),
    (delimited.starts, delimited.read),
)


def read_format(source: Source, context: Context) -> Iterator[Record]:
    if is_zip(source):
        from sequences.readers.formats import workbook  # Slow to import.

        return workbook.read(source, context)
    text = Text(source, context)
    if not text.head:
        raise UnreadableError(source.name, "this file is empty.")
    if context.kind.clean_sequence:
        for at, (number, _) in enumerate(text.head):
            for starts, read in _FORMATS:
                if starts(text, at, context):
                    return read(text, number, context)
        if bare.fits(text, context):
            return bare.read(text, context)
    return delimited.read(text, 1, context)
