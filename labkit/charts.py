"""What every chart shares. The colours are Okabe and Ito's."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

IMAGE_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
BLUE, SKY, ORANGE, PALE = "#0072B2", "#56B4E9", "#E69F00", "#F3F1EC"

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "font.family": ["DejaVu Sans", "sans-serif"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    # Names are text: $ starts no formula, and the viewer's fonts draw what ours lack.
    "text.parse_math": False,
    "svg.fonttype": "none",
}
MOST_LABELS = 200
# Matplotlib's settings are global, and the web server has threads.
_lock = threading.Lock()


@contextmanager
def chart(output: io.BytesIO, image: str, width: float, height: float) -> Iterator["Axes"]:
    import matplotlib  # Slow to import.
    from matplotlib.figure import Figure

    with _lock, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((width, height), layout="constrained")
        yield figure.add_subplot()
        figure.savefig(output, format=image, dpi=150)


def labels(names: Sequence[str]) -> tuple[range, list[str]]:
    """Every name, or every so many if they would not fit."""
    places = range(0, len(names), -(-len(names) // MOST_LABELS))
    return places, [names[at] if len(names[at]) <= 30 else f"{names[at][:14]}…{names[at][-14:]}" for at in places]


def legend(axes: "Axes", **options: Any) -> None:
    axes.figure.legend(loc="outside upper center", ncols=4, **options)
