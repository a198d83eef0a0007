"""The pairs left against the number of probes, as PNG, SVG or PDF."""

import io
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from labkit.exceptions import RefusedError
from labkit.plots import BLUE, ORANGE, cached_plot, chart, legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE = 5.8, 3.6
_MOST_MARKED = 60


@cached_plot
def pairs_chart(result: Mapping[str, Any], image: str) -> bytes:
    with chart(output := io.BytesIO(), image, *_SIZE) as axes:
        left = [probe["pairs_left"] for probe in result["probes"]]
        _line(axes, left, "o-", BLUE, f"All {result['clones']:,} complete clones")
        if floor := result["unsplittable"]:
            axes.axhline(floor, color="black", linestyle=":", label=f"No probe could split ({floor:,})")
        _finish(axes, result, left + [floor] * bool(floor))
    return output.getvalue()


@cached_plot
def unseen_chart(result: Mapping[str, Any], image: str) -> bytes:
    """Draw the pairs left among the clones that a design saw, beside those that it did not see."""
    if not (figures := result.get("unseen")):
        raise RefusedError("This result has no figure for unseen clones.")
    with chart(output := io.BytesIO(), image, *_SIZE) as axes:
        _line(axes, figures["seen"], "o-", BLUE, f"{figures['clones']:,} clones that it saw")
        _line(axes, figures["unseen"], "s--", ORANGE, f"{figures['clones']:,} that it did not see")
        _finish(axes, result, figures["seen"] + figures["unseen"])
        if figures["trial"]:
            axes.set_xlabel("Probes of the trial design")
    return output.getvalue()


def _line(axes: "Axes", left: Sequence[int], style: str, colour: str, label: str) -> None:
    size = 3.5 if len(left) <= _MOST_MARKED else 0
    axes.plot(range(1, len(left) + 1), left, style, color=colour, markersize=size, clip_on=False, label=label)


def _finish(axes: "Axes", result: Mapping[str, Any], shown: Sequence[int]) -> None:
    """Set a chart's scales and labels, and shade the new probes."""
    probes, kept = len(result["probes"]), len(result.get("kept", []))
    if 0 < kept < probes:
        axes.axvspan(kept + 0.5, probes + 0.5, color=BLUE, alpha=0.1, linewidth=0, label="New probes")
    # The first probes halve the pairs and the last split a few, so only a logarithm shows both. This one has a 0.
    axes.set_yscale("symlog", linthresh=1, linscale=0.4)
    lowest = 10 ** (len(str(min(shown))) - 1) if min(shown) else 0
    axes.set(xlim=(0.5, probes + 0.5), ylim=(lowest, 10 ** len(str(max(shown)))))
    axes.set(xlabel="Probes, in the table's order", ylabel="Pairs of clones not told apart")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    axes.grid(axis="y", color="#e3e6ea")
    legend(axes, columnspacing=1.2, handlelength=1.6)


PLOTS: dict[str, Callable[[Mapping[str, Any], str], bytes]] = {"pairs": pairs_chart, "unseen": unseen_chart}
