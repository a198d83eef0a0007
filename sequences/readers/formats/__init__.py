"""Tells a text file's format by its content. To add a format, write its two functions and list them in `_FORMATS`.

`starts(text, at, context)` says whether `text.head[at]` is the format's first line. `read(text, first, context)` yields
the records as they are written, from the line numbered `first`.
"""

from collections.abc import Iterator

from sequences.readers.formats import alignments, fasta, fastq, genbank, nexus, plain_text
from sequences.readers.text import TextFile
from sequences.readers.types import ReadContext, Record

# How each format's first line is told, and its reader.
_FORMATS = (
    (fasta.starts_pir, fasta.read_pir),
    (fasta.starts, fasta.read),
    (genbank.starts, genbank.read),
    (fastq.starts, fastq.read),
    (alignments.starts_clustal, alignments.read_clustal),
    (nexus.starts, nexus.read),
    (alignments.starts_phylip, alignments.read_phylip),
    (alignments.starts_stockholm, alignments.read_stockholm),
    (plain_text.starts_table, plain_text.read_table),
)


def read_format(text: TextFile, context: ReadContext) -> Iterator[Record]:
    """Return a text file's records as they are written. A file in none of the formats is read as a table."""
    if context.kind.clean_sequence:
        for at, (number, _) in enumerate(text.head):
            for starts, read in _FORMATS:
                if starts(text, at, context):
                    return read(text, number, context)
        if plain_text.is_bare_sequence(text, context):
            return plain_text.read_bare_sequence(text, context)
    elif not context.kind.needs_wells and fasta.starts(text, 0, context):
        # A list of controls. Any position in a header is in the freezer.
        return (Record(record.place, record.name) for record in fasta.read(text, text.head[0][0], context))
    return plain_text.read_table(text, 1, context)
