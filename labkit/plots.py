"""What every chart shares. The colours are Okabe and Ito's."""

import functools
import hashlib
import io
import pickle
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, ParamSpec

if TYPE_CHECKING:
    from matplotlib.axes import Axes

IMAGE_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
BLUE, SKY, ORANGE, PALE = "#0072B2", "#56B4E9", "#E69F00", "#F3F1EC"

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    # Names are text: $ starts no formula, and the viewer's fonts draw what ours lack.
    "text.parse_math": False,
    "svg.fonttype": "none",
}
MOST_LABELS = 200
# Matplotlib's settings are global, and the web server has threads.
_lock = threading.RLock()

_NO_FONT = "A box stands for a character that the chart's fonts lack. The SVG has the names as text."
_MOST_KEPT_BYTES = 2**26
# Oldest first.
_kept: dict[bytes, bytes] = {}
_Arguments = ParamSpec("_Arguments")


def cached_plot(draw: Callable[_Arguments, bytes]) -> Callable[_Arguments, bytes]:
    """Decorate a function that draws a chart, so that each chart is drawn once and then kept in memory.

    The arguments are the cache's key, so they must be plain data, and the function must not query the database.
    """

    @functools.wraps(draw)
    def once(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> bytes:
        pickler = pickle.Pickler(data := io.BytesIO())
        pickler.fast = True  # Equal values give equal bytes, whether or not they are one object.
        pickler.dump((draw.__module__, draw.__qualname__, args, kwargs))
        key = hashlib.sha256(data.getbuffer()).digest()
        if content := _kept.get(key):
            return content
        with _lock:
            content = _kept[key] = _kept.get(key) or draw(*args, **kwargs)
            while sum(map(len, _kept.values())) > _MOST_KEPT_BYTES:
                del _kept[next(iter(_kept))]
        return content

    return once


@contextmanager
def chart(output: io.BytesIO, image: str, width: float, height: float) -> Iterator["Axes"]:
    """Yield the axes of a new chart, then write it to `output`. `image` is its format, and its size is in inches."""
    import matplotlib  # Slow to import.
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    from labkit import fonts

    with _lock, matplotlib.rc_context(_STYLE | {"font.family": fonts.FAMILIES}), warnings.catch_warnings():
        figure = Figure((width, height), layout="constrained")
        yield figure.add_subplot()
        # The chart itself says so, where the one who reads it will see it.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        if image != "svg" and not all(fonts.can_draw(text.get_text()) for text in figure.findobj(Text)):
            figure.supxlabel(_NO_FONT, fontsize=7)
        figure.savefig(output, format=image, dpi=150)


def labels(names: Sequence[str]) -> tuple[range, list[str]]:
    """Return an axis's tick positions and their shortened names. If there are too many, only every nth is labelled."""
    places = range(0, len(names), -(-len(names) // MOST_LABELS))
    return places, [names[at] if len(names[at]) <= 30 else f"{names[at][:14]}…{names[at][-14:]}" for at in places]


def legend(axes: "Axes", **options: Any) -> None:
    axes.figure.legend(loc="outside upper center", ncols=4, **options)
