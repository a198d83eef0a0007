"""Draws a spot map as the membrane, with its controls marked. Imports no Django."""

import io
import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from clonetools.contrib.fingerprints.spots.types import NUMBER, POSITION_KINDS, WELL, SpotLabel
from labkit.plots import ORANGE, SKY, cached_plot, chart, legend
from labkit.text import natural_key
from labkit.wording import shortened
from sequences.matching import Bits

_WIDTH, _MOST_HEIGHT = 9.0, 11.0
# More blocks than this are too small to label.
_MOST_LABELLED = 64
# In spots, between two blocks.
_GAP = 2.5


@cached_plot
def spot_map_chart(spots: Sequence[SpotLabel], controls: Collection[str], image: str) -> bytes:
    """Draw each spot at its row and column. A map does not say how its blocks lie, so they are drawn in order."""
    kind = next(kind for kind in POSITION_KINDS if any(spot.position(kind) for spot in spots))
    placed = [(spot, position) for spot in spots if (position := spot.position(kind))]
    titles = {p.area: spot.plate if kind == WELL else spot.block or spot.plate for spot, p in placed}
    order = {area: number for number, area in enumerate(sorted(titles, key=natural_key))}
    if kind == NUMBER:
        # Numbers give no shape, so they run along rows of a round length.
        numbers = {n: at for at, n in enumerate(sorted({str(p.column) for _, p in placed}, key=natural_key))}
        length = 10 * math.ceil(math.sqrt(1.5 * len(numbers)) / 10)
        cells = np.array([divmod(numbers[str(p.column)], length) for _, p in placed])
    else:
        cells = np.array([(p.row, p.column) for _, p in placed])
        cells -= cells.min(axis=0)
    height, width = cells.max(axis=0) + 1 + _GAP
    across = max(1, min(len(order), round(math.sqrt(1.5 * len(order) * height / width))))
    down = math.ceil(len(order) / across)
    block_rows, block_columns = np.divmod([order[p.area] for _, p in placed], across)
    x, y = block_columns * width + cells[:, 1], block_rows * height + cells[:, 0]

    inches = min(_WIDTH / (across * width), _MOST_HEIGHT / (down * height), 0.3)
    size, wanted = max(inches * 72 * 0.7, 0.5) ** 2, set(controls)
    is_control, is_empty = np.array([(spot.name in wanted, not spot.name) for spot, _ in placed]).T
    figure = max(inches * across * width, 4.5), inches * down * height + 0.6
    kinds: list[tuple[Bits, str, dict[str, Any]]] = [
        (
            is_control,
            "Control",
            {"s": max(size, 9), "c": ORANGE, "marker": "s", "edgecolors": "black", "zorder": 3},
        ),
        (~is_control & ~is_empty, "Unknown clone", {"s": size, "c": SKY, "edgecolors": "none"}),
        (is_empty, "Empty", {"s": size, "facecolors": "none", "edgecolors": "#9FB3C2"}),
    ]
    with chart(output := io.BytesIO(), image, *figure) as axes:
        for chosen, label, style in kinds:
            if chosen.any():
                axes.scatter(x[chosen], y[chosen], label=label, linewidths=0.4, rasterized=len(x) > 5000, **style)
        for area, number in order.items() if len(order) <= _MOST_LABELLED else ():
            title = shortened(titles[area], 24)
            title = f"{'Plate' if kind == WELL else 'Block'} {title}" if title.replace("/", "").isdecimal() else title
            axes.text(number % across * width - 0.5, number // across * height - 0.8, title, fontsize=7)
        axes.set(xlim=(-1, across * width - _GAP), ylim=(down * height - _GAP, -_GAP), aspect="equal")
        axes.set_axis_off()
        legend(axes, markerscale=6 / math.sqrt(max(size, 9)))
    return output.getvalue()
