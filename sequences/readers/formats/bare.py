"""A file that holds one sequence and nothing else. The file's name is the record's."""

from collections.abc import Iterator

from sequences.readers.records import Record
from sequences.readers.report import UnreadableError
from sequences.readers.source import Context
from sequences.readers.tables.looks import is_sequence, resembles_sequence
from sequences.readers.text import Text, too_long


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith((";", "#"))


def fits(text: Text, context: Context) -> bool:
    """Outside an archive, several lines could as well be several sequences, so they don't fit."""
    lines = [line.strip() for _, line in text.head if not _is_comment(line)]
    if not lines or any(separator in line for line in lines for separator in ",;\t|"):
        return False
    if not context.kind.needs_names:
        return text.source.in_archive and len(lines) == 1 and is_sequence(lines[0], context)
    if text.source.in_archive:
        # A typo in it is then refused. Words are left for a table, or for a note beside the sequences.
        words = lines[0].split()
        return (
            is_sequence(lines[0], context)
            or (resembles_sequence(words[0]) and len(words[0]) >= max(map(len, words)))
            or (len(words) == 1 and len(words[0]) >= 20 and words[0].isalpha())
        )
    return len(lines) == 1 and is_sequence(lines[0], context)


def read(text: Text, context: Context) -> Iterator[Record]:
    lines, characters = [], 0
    for _, line in text.lines():
        characters += len(line)
        if characters > context.limits.record_characters:
            raise UnreadableError(text.source.name, too_long(context))
        if not _is_comment(line):
            lines.append(line)
    context.report.cleaned("Named after its file")
    yield Record(text.source.name, text.source.stem, "\n".join(lines))
