"""The public class `File`, and how a caller's path or open file reaches a reader."""

import io
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import KW_ONLY, dataclass, fields
from pathlib import Path
from typing import IO, Any, Protocol, TypeVar

from clonetools.interface.messages import Error, InputNote, warn
from labkit.progress import Progress
from sequences.readers import Choices, Limits, ReadError, Report
from sequences.readers.containers.packing import pack

Openable = str | os.PathLike[str] | IO[Any]


@dataclass(frozen=True)
class File:
    """A path or an open file, with your word on how to read it. What you leave out is worked out, or asked.

    `columns` gives roles their column, by number from 1 or by title, as in `{"name": 2, "sequence": "Seq"}`.
    `header_row` is the titles' row, or 0 for none. `sheet` names a workbook's sheet. `clones_in` is
    "rows" or "columns", for a matrix. docs/files.md has the rest.
    """

    source: Openable
    _: KW_ONLY
    columns: Mapping[str, int | str] | str | None = None
    header_row: int | None = None
    sheet: str | None = None
    separator: str | None = None
    wells_by: str | None = None
    plate_size: int | None = None
    dots: str | None = None
    clones_in: str | None = None

    def _choices(self) -> Choices:
        given = {field.name: getattr(self, field.name) for field in fields(File)[1:]}
        return Choices.from_json({name: value for name, value in given.items() if value is not None})

    def _spelling(self, choice: str) -> str:
        return f"clonetools.File(…, {choice}=…)" if hasattr(self, choice) else f"{choice}=…"


class _Reading(Protocol):
    @property
    def report(self) -> Report: ...


Read = TypeVar("Read", bound=_Reading)


def as_file(given: object) -> File | None:
    if isinstance(given, File):
        return given
    return File(given) if isinstance(given, str | os.PathLike) or hasattr(given, "read") else None  # type: ignore[arg-type]


def as_files(given: object) -> list[File]:
    """Return the files that the caller gave, one or a list of them. Return none if it is something else."""
    files = [as_file(each) for each in (given if isinstance(given, list | tuple) else [given])]
    return [file for file in files if file] if all(files) else []


def read_together(reader: Callable[..., Read], files: Sequence[File], progress: Progress) -> Read:
    """Read files and folders as if they were one archive."""
    if len(files) == 1 and not _is_folder(files[0].source):
        return read_file(reader, files[0], progress)
    sources = [each for file in files for each in _files_in(file.source)]
    paths = [os.path.abspath(each) for each in sources if isinstance(each, str)]
    folder = os.path.commonpath([os.path.dirname(path) for path in paths]) if paths else ""
    name = (os.path.relpath(folder) if folder else ".").strip("./") or "the files"
    if not sources:
        raise Error(f"{files[0].source}: this folder is empty.")
    if sum(map(os.path.getsize, paths)) > (limits := Limits.from_environment()).unpacked_bytes:
        raise Error(str(limits.too_large(name)))
    with pack(_opened_in_turn(sources, folder)) as packed:
        return reported(lambda: reader(packed, name, progress, choices=files[0]._choices()), files[0])


def _is_folder(source: Openable) -> bool:
    return isinstance(source, str | os.PathLike) and os.path.isdir(os.path.expanduser(source))


def _files_in(source: Openable) -> list[Openable]:
    """Return a folder's files at any depth, or else the file itself."""
    if not isinstance(source, str | os.PathLike):
        return [source]
    path = Path(source).expanduser()
    return [str(each) for each in sorted(path.rglob("*")) if each.is_file()] if path.is_dir() else [str(path)]


def _opened_in_turn(sources: Sequence[Openable], folder: str) -> Iterator[tuple[str, IO[bytes]]]:
    """A delivery can have more files than may be open at once."""
    for source in sources:
        with _opened(source) as (stream, name):
            yield os.path.relpath(source, folder) if isinstance(source, str) else os.path.basename(name), stream


def read_file(reader: Callable[..., Read], file: File, progress: Progress) -> Read:
    return read_files(lambda opened, *more, **named: reader(*opened[0], *more, **named), [file], progress)


def read_files(reader: Callable[..., Read], files: Sequence[File], progress: Progress, **options: Any) -> Read:
    """For a reader that takes a list of streams with their names."""
    if not files:
        raise Error("The list of files is empty.")
    choices = files[0]._choices()
    if any(file._choices() != choices for file in files):
        raise Error("Files that are read together need the same choices.")
    with ExitStack() as stack:
        opened = [stack.enter_context(_opened(file.source)) for file in files]
        return reported(lambda: reader(opened, progress, choices=choices, **options), files[0])


def reported(read: Callable[[], Read], file: File | None = None) -> Read:
    """Pass on what a reader has to say."""
    try:
        reading = read()
    except ReadError as error:
        hint = _how_to_choose(file, *error.report.open_choices)
        raise Error("\n".join([str(error), *hint])) from None
    warn(reading.report.notices, InputNote)
    warn([*reading.report.warnings, *_how_to_choose(file, reading.report.warning_asks)])
    return reading


def _how_to_choose(file: File | None, *choices: str) -> list[str]:
    """Return the line that names these choices as the caller would write them, if there is any to make."""
    spellings = [file._spelling(choice) for choice in choices if choice] if file else []
    if spellings and choices[0] == "spots":
        return [f"The spot map is given with {spellings[0]}."]
    return [f"You can say how to read this file with {' or '.join(spellings)}."] if spellings else []


def in_memory(text: str, name: str) -> IO[bytes]:
    stream = io.BytesIO(text.encode(errors="surrogatepass"))
    stream.name = name
    return stream


@contextmanager
def _opened(source: Openable) -> Iterator[tuple[IO[bytes], str]]:
    """The readers seek, so a pipe or an open file is copied first."""
    if isinstance(source, str | os.PathLike):
        name = os.fsdecode(source)
        if {"\0", "\n"} & set(name) and not os.path.exists(name):
            raise Error("Text is taken for a file's path. For a file's content, pass io.StringIO(text).")
        with open(os.path.expanduser(name), "rb") as stream:
            if stream.seekable():
                yield stream, name
            else:
                with _copy(stream) as copy:
                    yield copy, name
    elif hasattr(source, "read"):
        name = str(getattr(source, "name", "the file")).replace("<stdin>", "standard input")
        try:
            copied = in_memory(source.read(), name) if isinstance(source.read(0), str) else _copy(source)
        except ValueError as error:
            raise Error(f"{name} cannot be read: {error}") from None
        with copied as copy:
            yield copy, name
    else:
        raise Error(f"A file is a path or an open file, not {type(source).__name__}.")


def _copy(stream: IO[bytes]) -> IO[bytes]:
    copy = tempfile.TemporaryFile()  # noqa: SIM115
    shutil.copyfileobj(stream, copy)
    copy.seek(0)
    return copy
