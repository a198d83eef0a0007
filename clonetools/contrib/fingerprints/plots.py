"""The picture of one probe: its controls, its unknown clones and its band of N. Imports no Django."""

import io
from collections.abc import Sequence

import numpy as np

from clonetools.contrib.fingerprints.calling import ProbeResult
from clonetools.contrib.fingerprints.tables import Floats
from labkit.plots import BLUE, ORANGE, cached_plot, chart

_BAND, _UNKNOWNS, _LEFT_OUT = "#E4E7EB", "#59636E", "#B3261E"
# Each lane's height, label and colour, by the digit that its controls should have.
_LANES = {"1": (2.4, "Binding\ncontrols", BLUE), "0": (1.6, "Non-binding\ncontrols", ORANGE)}


@cached_plot
def probe_chart(probe: ProbeResult, expected: str, left_out: Sequence[bool], title: str, image: str) -> bytes:
    """Draw one probe. `expected` and `left_out` have an entry for each control; a doubtful one is not drawn."""
    picture = probe.picture

    def placed(signals: Sequence[float | None]) -> Floats:
        values = np.array(signals, dtype=float)
        return np.arcsinh(values / picture.knee) if picture.knee else values

    controls, edges, out = placed(picture.controls), placed(picture.edges), np.array(left_out, dtype=bool)
    low, threshold, high = placed([probe.low, probe.threshold, probe.high])
    shown = np.r_[controls[~out], edges, low, high]
    shown = shown[np.isfinite(shown)]
    start, end = (shown.min(), shown.max()) if len(shown) else (0.0, 1.0)
    # A failed spot's wild signal must not squeeze the picture.
    controls = np.clip(controls, start, end)
    start, end = start - 0.04 * (end - start or 1), end + 0.04 * (end - start or 1)
    # Spreads the dots evenly over their lane, so that few hide each other.
    jitter = 0.44 * (np.arange(len(controls)) * 0.618 % 1 - 0.5)
    with chart(output := io.BytesIO(), image, 4.4, 2.1) as axes:
        band = np.nan_to_num(low, nan=start), np.nan_to_num(high, nan=end)
        axes.axvspan(*band, color=_BAND, linewidth=0, zorder=0)
        if not probe.flag:
            axes.axvline(threshold, color="black", linestyle="--", linewidth=0.8)
        for digit, (height, _, colour) in _LANES.items():
            own = np.array(list(expected)) == digit
            axes.scatter(controls[own & ~out], height + jitter[own & ~out], 16, colour, alpha=0.8, linewidths=0)
            axes.scatter(controls[own & out], height + jitter[own & out], 34, _LEFT_OUT, marker="x")
        if picture.samples:
            axes.stairs(np.array(picture.samples) / max(picture.samples), edges, fill=True, color=_UNKNOWNS)
        if not len(shown):
            axes.set_xticks([])
        elif picture.knee and len(ticks := _ticks(picture.knee, start, end)) > 1:
            axes.set_xticks(placed(ticks), [f"{tick:,.10g}" for tick in ticks])
        axes.set_yticks(
            [0.5, *(lane[0] for lane in _LANES.values())], ["Unknown\nclones", *(lane[1] for lane in _LANES.values())]
        )
        axes.tick_params(axis="y", length=0)
        axes.set(xlim=(start, end), ylim=(0, 2.8))
        axes.set_title(title, loc="left", fontsize=10)
    return output.getvalue()


def _ticks(knee: float, start: float, end: float) -> list[float]:
    """Round signals that are far enough apart to be read, the roundest first."""
    ends = knee * np.sinh([start, end])
    top = int(np.log10(np.abs(ends).max()) // 1)
    rounds = [sign * step * 10.0**power for step in (1, 3) for power in range(top, top - 6, -1) for sign in (1, -1)]
    even = np.round(np.linspace(ends[0], ends[1], 12), 1 - int(np.log10(ends[1] - ends[0]) // 1)).tolist()
    ticks: dict[float, float] = {}
    for signal in [0.0, *rounds, *even]:
        place = float(np.arcsinh(signal / knee))
        wanted = len(ticks) < 2 or signal in rounds
        if wanted and start <= place <= end and all(abs(place - other) > (end - start) / 7 for other in ticks.values()):
            ticks[signal] = place
    return sorted(ticks)
