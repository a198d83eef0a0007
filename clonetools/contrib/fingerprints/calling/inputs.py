"""Matches an array's signals to its controls and probes, by name, and divides by the reference probe."""

import re
from dataclasses import dataclass

import numpy as np

from clonetools.contrib.fingerprints.calling.robust_stats import MAD, median
from clonetools.contrib.fingerprints.tables import Digits, Fingerprints, Floats, Signals, places
from labkit.exceptions import RequestError
from labkit.wording import count, listing
from sequences.matching import Bits


@dataclass(frozen=True)
class CallingInput:
    """An array's signals in the order of its probes. The rows are the controls, then the unknown clones."""

    controls: list[str]
    unknowns: list[str]
    probes: list[str]
    expected: Digits
    signals: Floats
    # The spots with next to no signal from the reference probe, or with none above zero from any.
    faint: Bits
    missing_controls: list[str]
    missing_probes: list[str]
    warnings: list[str]

    @property
    def scanned(self) -> Bits:
        """Which probes have any signal."""
        return np.asarray(np.isfinite(self.signals).any(axis=0))


def prepare_input(signals: Signals, controls: Fingerprints, reference: str | None) -> CallingInput:
    """Match the signals to the controls and probes by name. Raises `RequestError` if they do not fit together."""
    values = np.where(np.isfinite(signals.values), signals.values, np.nan)
    faint = np.zeros(len(values), dtype=bool)
    unused = set(range(len(signals.probes)))
    wanted, warnings = list(range(len(controls.probes))), []
    if reference:
        (column,) = places([reference], signals.probes)
        if column < 0:
            raise RequestError(
                "reference", f"The signals have no probe {reference}. They have {listing(signals.probes)}."
            )
        values, faint = _divide_by_reference(values, values[:, column], reference)
        unused.remove(column)
        if column in (own := places(controls.probes, signals.probes)):
            at = wanted.pop(own.index(column))
            missed = [name for name, row in controls.clones.items() if row[at] == "0"]
            # One with no site in any control binds the vector.
            if missed and any(row[at] == "1" for row in controls.clones.values()):
                warnings.append(
                    f"A reference should bind every clone, but {reference} misses {count(len(missed), 'control')}: "
                    f"{listing(missed, 5)}. Choose another reference, or none."
                )
    names, probes = list(controls.clones), [controls.probes[at] for at in wanted]
    rows, columns = places(names, signals.clones), places(probes, signals.probes)
    for noun, found, ours, theirs in (
        ("control", rows, names, signals.clones),
        ("probe", columns, probes, signals.probes),
    ):
        if not ours:
            raise RequestError("controls", f"There are no {noun}s to call with.")
        # An array whose reference probe was scanned first is only unfinished.
        if max(found) < 0 and not (noun == "probe" and reference and not unused):
            raise RequestError(
                "signals",
                f"None of the {noun}s is in the signals. They are matched by name: "
                f"expected {listing(ours, 3)}, but found {listing(theirs, 3) or 'nothing'}."
                + _advice(noun, names, signals),
            )
    unknowns = sorted(set(range(len(values))) - set(rows))
    missing_controls = [name for name, row in zip(names, rows, strict=True) if row < 0]
    missing_probes = [name for name, column in zip(probes, columns, strict=True) if column < 0]
    extra = [signals.probes[at] for at in sorted(unused - set(columns))]
    warnings += [
        text.format(count(len(listed), noun), listing(listed))
        for text, noun, listed in (
            ("The signals lack {}: {}.", "control", missing_controls),
            ("The signals lack {}: {}.", "probe", missing_probes),
            ("Ignored {} that the controls have no fingerprint for: {}.", "probe", extra),
        )
        if listed
    ]
    # The place -1 finds the added row or column of NaN.
    values = np.pad(values, (0, 1), constant_values=np.nan)[np.ix_(rows + unknowns, columns)]
    expected = controls.digits()[:, wanted]
    return CallingInput(
        controls=names,
        unknowns=[signals.clones[row] for row in unknowns],
        probes=probes,
        expected=expected,
        signals=values,
        faint=np.append(faint, False)[rows + unknowns] | _all_zero(values, expected),
        missing_controls=missing_controls,
        missing_probes=missing_probes,
        warnings=warnings,
    )


def _advice(lacking: str, controls: list[str], signals: Signals) -> str:
    """Return the likeliest cure for signals that lack every control, or every probe."""
    if max(places(controls, signals.probes)) >= 0:
        return " The controls are the table's columns. Turn it round, so that each clone has a row."
    if lacking == "probe":
        return " Name each file or column after its probe, or choose the columns of the probe and the signal."
    if all(re.fullmatch(r"(?i)(spot|[A-P])?[ _-]?\d+", name) for name in signals.clones):
        return " If those are positions, give a spot map that says which clone is at each."
    return ""


def _all_zero(values: Floats, expected: Digits) -> Bits:
    """Return the spots with no signal above zero, on an array where a non-binding clone still gives one."""
    dark = ~(values > 0).any(axis=1) & (np.isfinite(values).sum(axis=1) > 1)
    own = values[: len(expected)]
    non_binding = own[(expected == 0) & np.isfinite(own) & ~dark[: len(expected), None]]
    return dark & bool(len(non_binding) and non_binding.min() > 0)


def is_mostly_dark(signals: Floats) -> bool:
    """Return whether at least half of a probe's spots have no signal above zero, so that it cannot be a reference."""
    return bool(2 * (signals > 0).sum() <= np.isfinite(signals).sum())


def _divide_by_reference(values: Floats, reference: Floats, name: str) -> tuple[Floats, Bits]:
    """Return the signals divided by the reference probe's, and which spots are faint with that probe."""
    lit = reference > 0
    if is_mostly_dark(reference):
        raise RequestError(
            "reference", f"{name} cannot be the reference: most spots have no signal above zero with it."
        )
    reference = np.where(lit, reference, np.nan)
    shortfall = median(np.log(reference), lit) - np.log(reference)
    faint = shortfall > max(np.log(3), min(np.log(10), 3 * MAD * float(median(np.abs(shortfall), lit))))
    return values / reference[:, None], faint
