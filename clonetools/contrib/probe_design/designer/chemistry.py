"""What a probe is like at the bench, and the bounds that a user may set on that."""

import math
from dataclasses import dataclass
from itertools import groupby, product
from statistics import fmean

from labkit.exceptions import RequestError
from sequences.alphabet import BASES

TM_METHOD = (
    "Nearest neighbours (Biopython's Tm_NN, table DNA_NN4), for a perfect match in solution, "
    "with 50 mM Na+ and 250 nM of probe in excess"
)
BOUND_TITLES = {
    "min_gc": "lowest GC share",
    "max_gc": "highest GC share",
    "min_tm": "lowest melting temperature",
    "max_tm": "highest melting temperature",
    "max_run": "longest run of one base",
}
_MOST_READINGS = 256
_LONGEST_RUN = 100


def gc_percent(sequence: str) -> float:
    """Return the share of G and C, in per cent. A degenerate base counts by its own share of them."""
    from Bio.SeqUtils import gc_fraction  # Slow to import.

    return round(100 * gc_fraction(sequence, "weighted"), 1)


def melting_temperature(sequence: str) -> float | None:
    """Return the melting temperature in °C, or None if the probe is too short or too degenerate.

    A degenerate probe gets the mean of the sequences that it stands for.
    """
    from Bio.SeqUtils.MeltingTemp import DNA_NN4, Tm_NN

    choices = [BASES[code] for code in sequence]
    if len(sequence) < 4 or math.prod(map(len, choices)) > _MOST_READINGS:
        return None
    # Biopython would drop a degenerate base in silence.
    readings = map("".join, product(*choices))
    return round(fmean(Tm_NN(one, check=False, nn_table=DNA_NN4, Na=50, dnac1=250, dnac2=0) for one in readings), 1)


def longest_run(sequence: str) -> int:
    """Return the length of the longest run of one base, in any sequence that the probe stands for."""
    fitting = ((base in BASES[code] for code in sequence) for base in "ACGT")
    return max(len(list(run)) for fits in fitting for fit, run in groupby(fits) if fit)


@dataclass(frozen=True)
class Bounds:
    """Limits on a probe's chemistry, with GC in per cent and Tm in °C. Each includes the figure as it is shown."""

    min_gc: float | None = None
    max_gc: float | None = None
    min_tm: float | None = None
    max_tm: float | None = None
    max_run: int | None = None

    def check(self, length: int) -> None:
        """Raise `RequestError` if no probe of this length could meet the limits."""
        for name, title, low, high, (least, most), unit in (
            ("gc", "GC share", self.min_gc, self.max_gc, (0, 100), "%"),
            ("tm", "melting temperature", self.min_tm, self.max_tm, (-100, 150), " °C"),
        ):
            for option, value in ((f"min_{name}", low), (f"max_{name}", high)):
                if value is not None and not least <= value <= most:
                    raise RequestError(option, f"A {title} must be from {least} to {most}{unit}, not {value:g}.")
            if low is not None and high is not None and low > high:
                raise RequestError(
                    f"min_{name}", f"The lowest {title}, {low:g}{unit}, is above the highest, {high:g}{unit}."
                )
        low, high = self.min_gc or 0, 100 if self.max_gc is None else self.max_gc
        if not any(low <= gc_percent(("G" * strong).ljust(length, "A")) <= high for strong in range(length + 1)):
            raise RequestError(
                "min_gc",
                f"No probe of {length} bases has a GC share from {low:g}% to {high:g}%. "
                f"The share is in per cent, and goes in steps of {100 / length:.3g}.",
            )
        if self.max_run is not None and not 1 <= self.max_run <= _LONGEST_RUN:
            raise RequestError(
                "max_run", f"The longest run of one base must be from 1 to {_LONGEST_RUN}, not {self.max_run}."
            )

    def in_words(self) -> dict[str, str]:
        """Return the limits that are set, as text by their titles."""
        units = {"gc": "%", "tm": " °C", "run": ""}
        return {
            title: f"{value:g}{units[name[4:]]}"
            for name, title in BOUND_TITLES.items()
            if (value := getattr(self, name)) is not None
        }

    @property
    def work(self) -> int:
        """The nanoseconds that `broken_by` takes."""
        if (self.min_tm, self.max_tm) != (None, None):
            return 50_000
        return 1_500 if (self.min_gc, self.max_gc) == (None, None) else 8_000

    def broken_by(self, sequence: str) -> str | None:
        """Return the name of the first limit that this probe of plain bases breaks, or None."""
        if self.max_run is not None and any(base * (self.max_run + 1) in sequence for base in "ACGT"):
            return "max_run"
        for name, measure, low, high in (
            ("gc", gc_percent, self.min_gc, self.max_gc),
            ("tm", melting_temperature, self.min_tm, self.max_tm),
        ):
            if (low, high) != (None, None) and (value := measure(sequence)) is not None:
                if low is not None and value < low:
                    return f"min_{name}"
                if high is not None and value > high:
                    return f"max_{name}"
        return None
