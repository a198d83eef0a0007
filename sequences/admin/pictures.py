"""Lays out the pages' small pictures. Places are percentages, so they fit any screen with legible text."""

from collections.abc import Mapping
from typing import Any

# Of the picture's height: where the bars stand, and how tall the tallest is.
_FLOOR, _TALLEST, _LEAST = 84, 70, 1.5


def _percent(value: float) -> str:
    return f"{value:.2f}%"


def histogram(lengths: Mapping[str, Any] | None) -> dict[str, Any] | None:
    """For sequences/lengths.html, from `Lengths` as a report stores it."""
    if not lengths or not (bars := lengths["bars"]):
        return None
    most, step = max(bar["whole"] + bar["partial"] for bar in bars), 100 / len(bars)
    end, boxes = bars[1]["shortest"] * len(bars), []
    for at, bar in enumerate(bars):
        top: float = _FLOOR
        for side in ("partial", "whole"):
            if bar[side]:
                top -= (height := max(_TALLEST * bar[side] / most, _LEAST))
                box = {"x": at * step, "y": top, "width": 0.9 * step, "height": height}
                boxes.append({**bar, "side": side, "clones": bar[side]} | {k: _percent(v) for k, v in box.items()})
    return {
        **lengths,
        "whole": lengths["clones"] - lengths["partial"],
        "most": most,
        "boxes": boxes,
        "overflow": bars[-1]["longest"] if bars[-1]["longest"] >= end else 0,
        "cut": _percent(100 * lengths["threshold"] / end) if lengths["threshold"] else "",
        "ticks": [(_percent(20 * at), end * at // 5) for at in range(6)],
    }
