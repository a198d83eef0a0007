"""Tells a file's format by its content. To add a text format, add a module and a line below."""

from collections.abc import Iterator

from sequences.readers.formats import bare, clustal, delimited, fasta, fastq, flatfile, nexus, phylip, pir, stockholm
from sequences.readers.records import Record
from sequences.readers.source import Context
from sequences.readers.text import Text

# How each format's first line is told, and its reader.
_FORMATS = (
    (pir.starts, pir.read),
    (fasta.starts, fasta.read),
    (flatfile.starts, flatfile.read),
    (fastq.starts, fastq.read),
    (clustal.starts, clustal.read),
    (nexus.starts, nexus.read),
    (phylip.starts, phylip.read),
    (stockholm.starts, stockholm.read),
    (delimited.starts, delimited.read),
)


def read_format(text: Text, context: Context) -> Iterator[Record]:
    if context.kind.clean_sequence:
        for at, (number, _) in enumerate(text.head):
            for starts, read in _FORMATS:
                if starts(text, at, context):
                    return read(text, number, context)
        if bare.fits(text, context):
            return bare.read(text, context)
    elif not context.kind.needs_wells and fasta.starts(text, 0, context):
        # A list of controls. Any position in a header is in the freezer.
        return (Record(record.place, record.name) for record in fasta.read(text, text.head[0][0], context))
    return delimited.read(text, 1, context)
