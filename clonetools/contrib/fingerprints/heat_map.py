"""The heat map of a study's large clusters by sample. Imports no Django."""

import io
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from labkit.plots import cached_plot, chart, labels

_TICKS = (0, 0.1, 1, 2, 5, 10, 20, 50, 100)


@cached_plot
def heat_map(
    percents: Sequence[Sequence[float]],
    clusters: Sequence[str],
    samples: Sequence[str],
    groups: Sequence[str],
    title: str,
    image: str,
) -> bytes:
    """Draw each cluster's share of each sample. `groups` has each sample's group, and those of one are together."""
    from matplotlib.colors import PowerNorm  # Slow to import.

    top = max(float(np.max(percents)), 1.0)
    width, height = min(4.5 + 0.45 * len(samples), max(12, 4.5 + 0.14 * len(samples)), 33), 2.6 + 0.2 * len(clusters)
    with chart(output := io.BytesIO(), image, width, height) as axes:
        # On a linear scale, only the largest cluster would show.
        cells = axes.imshow(percents, cmap="Blues", norm=PowerNorm(0.5, 0, top), aspect="auto", interpolation="none")
        ticks = [tick for tick in _TICKS if tick <= top and not 0 < tick < top / 100]
        axes.figure.colorbar(cells, label="Share of the sample's clones (%)", ticks=ticks, format="%g", shrink=0.8)
        axes.set_xticks(
            *labels(samples),
            rotation=45 if len(samples) <= 20 else 90,
            ha="right",
            va="center_baseline",
            rotation_mode="anchor",
        )
        axes.set_yticks(range(len(clusters)), clusters)
        start, middles = 0, {}
        for group, run in groupby(groups):
            if start:
                axes.axvline(start - 0.5, color="black", linewidth=1)
            size = len(list(run))
            middles[start + (size - 1) / 2] = group
            start += size
        if any(groups):
            above = axes.secondary_xaxis("top")
            above.set_xticks(list(middles), [labels([name])[1][0] for name in middles.values()])
            above.tick_params(length=0, labelrotation=90 * (len(middles) > 4))
            above.spines[:].set_visible(False)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.set_title(title, loc="left", fontsize=10)
    return output.getvalue()
