"""Text with no format of its own: a title above the records, one bare sequence, or a table such as CSV."""

from collections.abc import Iterator

from sequences.readers.report import UnreadableError, excerpt
from sequences.readers.tables import lists
from sequences.readers.tables.cell_types import SHORTEST_LIKELY_SEQUENCE, is_sequence, resembles_sequence
from sequences.readers.tables.delimiters import DELIMITERS, split_table
from sequences.readers.tables.headers import titled_columns
from sequences.readers.text import LINE_SAMPLE, TextFile, too_long_message
from sequences.readers.types import ReadContext, Record

# A lone word this long is meant as a sequence, whatever its letters.
_LONGER_THAN_A_WORD = 20


def skip_title(text: TextFile, first_record: int, context: ReadContext) -> None:
    """Report the lines above the first record as skipped, or as a problem if they are bases without a header."""
    for number, line in text.head:
        if number >= first_record:
            break
        if is_sequence(line, context, shortest=SHORTEST_LIKELY_SEQUENCE):
            context.report.problem(
                text.place(number),
                "these bases come before the first record, so they have no name. Give them a header, or remove them.",
            )
            break
        context.report.notice(f"{text.place(number)}: skipped the title “{excerpt(line.strip())}”.")


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith((";", "#"))


def is_bare_sequence(text: TextFile, context: ReadContext) -> bool:
    """Return whether a file holds one sequence and nothing else.

    Outside an archive it must be on one line, since several lines could as well be several sequences.
    """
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
            or (len(words) == 1 and len(words[0]) >= _LONGER_THAN_A_WORD and words[0].isalpha())
        )
    return len(lines) == 1 and is_sequence(lines[0], context)


def read_bare_sequence(text: TextFile, context: ReadContext) -> Iterator[Record]:
    """Yield a file's one sequence, named after the file."""
    lines, characters = [], 0
    for _, line in text.lines():
        characters += len(line)
        if characters > context.limits.record_characters:
            raise UnreadableError(text.source.name, too_long_message(context))
        if not _is_comment(line):
            lines.append(line)
    context.report.cleaned("Named after its file")
    yield Record(text.source.name, text.source.stem, "\n".join(lines))


def starts_table(text: TextFile, at: int, context: ReadContext) -> bool:
    """Return whether this line is a table's header with a column of sequences."""
    line = text.head[at][1][:LINE_SAMPLE]
    return any(
        len(columns := titled_columns(line.split(mark), context.kind.columns)) > 1 and "sequence" in columns
        for mark in DELIMITERS.values()
        if mark in line
    )


def read_table(text: TextFile, first: int, context: ReadContext) -> Iterator[Record]:
    return lists.read(split_table(text, context, lambda table: lists.score_table(table, context)), context)
