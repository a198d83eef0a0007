"""Walks through what was uploaded: each file in an archive, and each sheet in a workbook."""

import re
from collections.abc import Callable, Iterator
from typing import IO, TypeVar

from labkit.progress import Progress, silent
from sequences.readers import unsupported
from sequences.readers.containers import Unpacker, stem
from sequences.readers.report import NoTableError, OverLimitError, ReadError, Report, UnreadableError
from sequences.readers.tables import Table
from sequences.readers.tables.delimiters import TableScorer, split_table
from sequences.readers.text import TextFile
from sequences.readers.types import Choices, Limits, ReadContext, RecordKind, SourceFile
from sequences.readers.workbooks import read_sheets

T = TypeVar("T")

_OLIGO_FILE_NAME = re.compile(r"(?i)(?<![a-z])(primer|probe|oligo|barcode|adapter)s(?![a-z])")
_TABLES = RecordKind("table", {}, None, "clones", "no table was found in this file.")


def start_reading(
    kind: RecordKind, stream: IO[bytes], name: str, progress: Progress, limits: Limits | None, choices: Choices | None
) -> tuple[SourceFile, ReadContext]:
    """Return the upload as a `SourceFile`, and a context with an empty report."""
    source = SourceFile(name, stem(name), stream, False, lambda done: progress(f"Reading {kind.noun}s", done))
    return source, ReadContext(kind, limits or Limits.from_environment(), Report(), choices or Choices())


def walk_files(
    source: SourceFile,
    context: ReadContext,
    read_text: Callable[[TextFile], Iterator[T]],
    read_sheet: Callable[[Table], Iterator[T]],
    read_binary: Callable[[SourceFile], Iterator[T] | None] = lambda _: None,
) -> Iterator[T]:
    """Yield what the files hold, and send their problems to the report.

    `read_binary` sees each file first, and returns None for one that it does not read.
    """
    report, read, workbooks = context.report, 0, 0
    # Files that are skipped if another is read, and why.
    absent: list[tuple[UnreadableError, str]] = []
    try:
        for file in Unpacker(context).files(source):
            try:
                if (found := read_binary(file)) is not None:
                    yield from found
                elif file.workbook:
                    workbooks += 1
                    yield from read_sheets(file, context, read_sheet)
                elif (text := TextFile(file, context)).head:
                    unsupported.check_text(file.name, text.opening)
                    yield from read_text(text)
                else:
                    raise UnreadableError(file.name, "this file is empty.")
                read += 1
                if file.in_archive and context.kind.noun == "clone" and _OLIGO_FILE_NAME.search(file.stem):
                    report.warn(
                        f"{file.name}: its sequences are read as clones. "
                        "If they are primers or probes, take this file out of the archive."
                    )
            except NoTableError as error:
                absent.append((error.with_traceback(None), f"has no {context.kind.noun}s"))
            except OverLimitError:
                raise
            except UnreadableError as error:
                if isinstance(error, unsupported.UnsupportedFormatError) and error.is_extra:
                    absent.append((error.with_traceback(None), f"is {error.what}"))
                else:
                    report.problem(error.place, error.cause, asks=error.asks)
    except UnreadableError as error:
        report.problem(error.place, error.cause)
        report.cut_short = True
    for lack, why in absent:
        if read:
            report.warn(f"{lack.place}: skipped, because it {why}.")
        else:
            report.problem(lack.place, lack.cause, asks=lack.asks or "columns" * bool(report.tables))
    if context.choices.sheet and not workbooks:
        report.warn(f"{source.name}: this file is not a workbook, so the choice of a sheet is ignored.")


def for_each_table(
    source: SourceFile, context: ReadContext, read: Callable[[Table], None], fit: TableScorer | None = None
) -> None:
    """Call `read` with each table in the upload. `fit` scores the ways in which text could be split into cells."""

    def run(table: Table) -> Iterator[None]:
        table.show()
        read(table)
        yield

    for _ in walk_files(source, context, lambda text: run(split_table(text, context, fit)), run):
        pass


def read_tables(
    stream: IO[bytes],
    name: str,
    read: Callable[[Table], None],
    progress: Progress = silent,
    limits: Limits | None = None,
    *,
    choices: Choices | None = None,
) -> Report:
    """Call `read` with each table in a file of any format, and return the report. Raises ReadError on a problem.

    `read` may raise UnreadableError to give up a file, or NoTableError to have it skipped if there are others. The
    other arguments are those of `read_clones`.
    """
    source, context = start_reading(_TABLES, stream, name, progress, limits, choices)
    for_each_table(source, context, read)
    if not context.report.tables and not context.report.problem_count:
        context.report.problem(name, "there is no table in this file.")
    if context.report.problem_count:
        raise ReadError(context.report)
    return context.report
