"""Lays out the pages' small pictures. Places are percentages, so they fit any screen with legible text."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate
from typing import Any

from sequences.binding_stats import BindingCounts
from sequences.placement import CoverageProfile, Place
from sequences.sites import Site

# Of the picture's height: where the bars stand, and how tall the tallest is.
_FLOOR, _TALLEST, _LEAST = 84, 70, 1.5
# A place at which a probe binds fewer than this share of the clones is drawn pale.
_MINOR_PLACE = 0.05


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


def bands(share: BindingCounts) -> list[tuple[str, str, str]]:
    """Each side's kind, start and width."""
    sizes = {"sure": share.binding, "doubtful": share.doubtful, "non-binding": share.non_binding}
    starts = accumulate(sizes.values(), initial=0)
    return [
        (side, _percent(100 * start / share.clones), _percent(100 * size / share.clones))
        for (side, size), start in zip(sizes.items(), starts, strict=False)
        if size
    ]


def marks(sites: Iterable[Site], length: int) -> Iterator[tuple[str, str, str]]:
    """Each site's kind, start and width. The sure ones come last, to lie on top."""
    for site in sorted(sites, key=lambda site: site.kind == "sure"):
        width = max(100 * (site.end - site.start + 1) / length, _LEAST)
        yield site.kind, _percent(min(100 * (site.start - 1) / length, 100 - width)), _percent(width)


def in_percent(part: int, whole: int) -> str:
    """Only none is 0%, and only all is 100%."""
    rounded = round(100 * part / whole) if whole else 0
    return "under 1%" if part and not rounded else "over 99%" if part < whole and rounded == 100 else f"{rounded}%"


def coverage_picture(profile: CoverageProfile) -> dict[str, Any] | None:
    """Lay out sequences/coverage.html. None if the sequences could not be placed on a gene."""
    if not (length := profile.gene_length):
        return None

    def track(place: Place) -> dict[str, Any]:
        width = max(100 * (place.end - place.start + 1) / length, _LEAST)
        left = min(max(100 * (place.start - 1) / length, 0), 100 - width)
        return {"place": place, "x": _percent(left), "width": _percent(width), "minor": place.share < _MINOR_PLACE}

    heights = (100 - 100 * depth / profile.placed for depth in profile.depth)
    outline = " ".join(f"{100 * at / (len(profile.depth) - 1):.2f},{y:.1f}" for at, y in enumerate(heights))
    probes = [
        {"probe": probe, "tracks": list(map(track, probe.places)), "thin": 2 * probe.reach < profile.placed}
        for probe in sorted(profile.probes, key=lambda probe: probe.reach)
    ]
    return {"profile": profile, "outline": f"0,100 {outline} 100,100", "probes": probes}
