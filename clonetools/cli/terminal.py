"""Progress and messages, on standard error."""

import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from labkit.progress import Progress, silent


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


def tell(label: str, lines: Iterable[str]) -> None:
    for line in lines:
        print(f"{label}: {line}", file=sys.stderr)


def write(lines: Iterable[str]) -> None:
    """Results are UTF-8 whatever the locale, so that every name can be written."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.writelines(lines)
