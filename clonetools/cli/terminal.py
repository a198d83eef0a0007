"""Progress and messages on standard error, and results on standard output."""

import io
import json
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from clonetools.interface.messages import Error, InputNote, InputWarning
from labkit.progress import Progress, silent
from labkit.spreadsheets import csv_lines

# What the current command has said, so that a result's note does not repeat one that came while it worked.
_told: set[str] = set()


@contextmanager
def progress_bar() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield silent
        return
    from tqdm import tqdm

    # Some terminals report no size, and tqdm would then draw nothing.
    width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
    with tqdm(
        total=1.0, ncols=width - 1, nrows=24, leave=False, miniters=0, bar_format="{percentage:3.0f}% |{bar:20}| {desc}"
    ) as bar:

        def show(stage: str, fraction: float) -> None:
            bar.set_description_str(stage, refresh=False)
            bar.update(min(fraction, 1.0) - bar.n)

        yield show


@contextmanager
def listening() -> Iterator[Progress]:
    """Show progress, and what the Python interface has to say about the input."""
    _told.clear()
    with warnings.catch_warnings(), progress_bar() as progress:
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
            if issubclass(category, InputWarning):
                tell("note" if category is InputNote else "warning", str(message).splitlines())
            else:
                usual(message, category, *place, **more)

        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield progress


def tell(label: str, lines: Iterable[str]) -> None:
    for line in lines:
        if sys.stderr.isatty():
            print("\r\x1b[K", end="", file=sys.stderr)  # Clears the progress bar, which draws itself again.
        print(f"{label}: {line}", file=sys.stderr)
        _told.add(line)


def note_once(text: str) -> None:
    """Print a note, unless it is empty or has been printed."""
    if text and text not in _told:
        tell("note", [text])


def say(*sentences: str) -> None:
    print(*sentences, sep="\n", file=sys.stderr)


def write(lines: Iterable[str]) -> None:
    """Results are UTF-8 whatever the locale, so that every name can be written."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.writelines(lines)


def write_csv(rows: Iterable[Sequence[object]]) -> None:
    write(csv_lines(rows, "\n"))


def write_json(result: Any) -> None:
    write([json.dumps(asdict(result), indent=2, ensure_ascii=False), "\n"])


def image_type(plot: Path | None) -> str | None:
    """Asked before the work, so that a bad name costs no waiting."""
    if plot is None:
        return None
    from labkit.plots import IMAGE_TYPES  # Slow to import.

    if (image := plot.suffix[1:].lower()) not in IMAGE_TYPES:
        raise Error(f"{plot}: the plot's name must end in .png, .svg or .pdf.")
    return image
