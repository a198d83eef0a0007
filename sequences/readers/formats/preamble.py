"""The text before a file's first record."""

from sequences.readers.source import Context
from sequences.readers.tables.looks import is_sequence
from sequences.readers.text import Text


def skip_title(text: Text, first_record: int, context: Context) -> None:
    """Say that it is skipped. It is a problem if it is a record that has lost its first line."""
    for number, line in text.head:
        if number >= first_record:
            break
        if is_sequence(line, context, shortest=5):
            context.report.problem(text.place(number), "this sequence stands before the first record, and has no name.")
            break
        context.report.notice(f"{text.place(number)}: skipped the title “{line.strip()[:80]}”.")
