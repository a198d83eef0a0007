"""A selection's charts, as PNG, SVG or PDF."""

import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from labkit.plots import BLUE, MOST_LABELS, ORANGE, PALE, SKY, cached_plot, chart, labels, legend

if TYPE_CHECKING:
    from selection.comparison import ProbeRow


_DOUBT = "#A9B0B8"


@cached_plot
def balance_chart(rows: Sequence["ProbeRow"], size: int, image: str) -> bytes:
    """Draw a bar for each probe, divided into binding, doubtful and non-binding controls."""
    with chart(output := io.BytesIO(), image, 8, 1.1 + 0.17 * min(len(rows), MOST_LABELS)) as axes:
        places, binding = np.arange(len(rows)), [row.binding for row in rows]
        missing, doubtful = np.array([[row.non_binding, row.doubtful] for row in rows]).T
        bars = [
            axes.barh(places, binding, color=BLUE, label="Bind it"),
            axes.barh(places, missing, left=size - missing, color=ORANGE, label="Do not bind it"),
        ]
        if doubtful.any():
            hatched: dict[str, Any] = {"hatch": "////", "edgecolor": "white", "linewidth": 0}
            bars.insert(1, axes.barh(places, doubtful, left=binding, color=_DOUBT, label="Doubtful", **hatched))
        ideal = axes.axvline(size / 2, color="black", linestyle="--", linewidth=1, label=f"Ideal ({size / 2:g})")
        (chance,) = axes.plot(
            [row.random for row in rows],
            places,
            "D",
            color="white",
            markeredgecolor="black",
            markersize=4.5,
            clip_on=False,
            label="A random choice, on average",
        )
        ticks, names = labels([row.name for row in rows])
        axes.set_yticks(ticks, names)
        sides = axes.secondary_yaxis("right")
        sides.set_yticks(ticks, [f"{rows[at].binding} : {rows[at].non_binding}" for at in ticks])
        sides.tick_params(length=0)
        axes.set(xlim=(0, size), ylim=(len(rows) - 0.4, -0.6), xlabel="Controls", ylabel="Probes, worst first")
        axes.locator_params(axis="x", integer=True)
        axes.figure.legend(handles=[*bars, ideal, chance], loc="outside upper center", ncols=5, columnspacing=1.2)
    return output.getvalue()


@cached_plot
def heat_map(controls: Sequence[str], probes: Sequence[str], fingerprints: Sequence[str], image: str) -> bytes:
    """Draw which control binds which probe. Each fingerprint has a 1, 0 or ? for each probe."""
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    width, height = (0.16 * min(len(names), MOST_LABELS) for names in (probes, controls))
    with chart(output := io.BytesIO(), image, max(6, 2.5 + width), 2.2 + height) as axes:
        pairs = np.array([["0?1".index(mark) for mark in fingerprint] for fingerprint in fingerprints])
        colours = ListedColormap([PALE, _DOUBT, BLUE])
        axes.imshow(pairs, cmap=colours, vmin=0, vmax=2, aspect="auto", interpolation="none")
        if max(len(controls), len(probes)) <= MOST_LABELS:
            axes.hlines(np.arange(len(controls)) - 0.5, -0.5, len(probes) - 0.5, color="white", linewidth=0.8)
            axes.vlines(np.arange(len(probes)) - 0.5, -0.5, len(controls) - 0.5, color="white", linewidth=0.8)
        axes.set_xticks(*labels(probes), rotation=90, fontsize=8)
        axes.set_yticks(*labels(controls), fontsize=8)
        axes.set(xlabel="Probes, worst first", ylabel="Controls")
        handles = [Patch(color=BLUE, label="Binds"), Patch(facecolor=PALE, edgecolor="grey", label="Does not bind")]
        legend(axes, handles=handles + [Patch(color=_DOUBT, label="Doubtful")] * bool((pairs == 1).any()))
    return output.getvalue()


@cached_plot
def size_chart(plan: Mapping[str, Any], image: str) -> bytes:
    """Draw a size plan: the worst probe's balance against the number of controls."""
    sizes, best, bounds = ([row[key] for row in plan["table"]] for key in ("size", "c_min", "bound"))
    with chart(output := io.BytesIO(), image, 7, 3.8) as axes:
        axes.plot(sizes, best, "o-", color=BLUE, clip_on=False, label="All probes")
        if None not in (others := [row["c_min_of_others"] for row in plan["table"]]):
            axes.plot(sizes, others, "s-", color=SKY, clip_on=False, label="Probes that can have as many as wanted")
        if bounds != best:
            axes.plot(sizes, bounds, "v:", color="black", label="The most that may be possible")
        axes.axhline(plan["at_least"], color=ORANGE, linestyle="--", label=f"Wanted ({plan['at_least']})")
        axes.set(xlabel="Controls on the array", ylabel="Controls on the worst probe's smaller side")
        axes.set_ylim(0, 1.1 * max(*bounds, *filter(None, others), plan["at_least"]))
        axes.locator_params(integer=True)
        legend(axes)
    return output.getvalue()
