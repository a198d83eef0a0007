"""Builds the result of calling: each probe's and control's figures, the verdict and the warnings."""

from dataclasses import dataclass

import numpy as np

from clonetools.contrib.fingerprints.calling.bands import Bands
from clonetools.contrib.fingerprints.calling.fitting import FEWEST_ON_A_SIDE, LEAST_SEPARATION, ControlFit
from clonetools.contrib.fingerprints.calling.inputs import CallingInput
from clonetools.contrib.fingerprints.calling.model import ENOUGH_PROBES
from clonetools.contrib.fingerprints.calling.result import Calls, ControlResult, PlotData, ProbeResult
from clonetools.contrib.fingerprints.calling.scales import Scale
from clonetools.contrib.fingerprints.calling.suspects import explain_faults
from clonetools.contrib.fingerprints.tables import UNKNOWN, Digits, Floats, digits_as_text
from labkit.wording import count, listing
from sequences.matching import Bits

MISSING, TOO_FEW, INVERTED, NOT_SEPARATING = "missing", "too few controls", "inverted", "not separating"
# How the verdict on a failed array begins.
DO_NOT_RELY, NOTHING_CALLED = "Do not rely on this array.", "Nothing could be called"
_NOT_JUDGED = "Not judged yet: too few probes have been scanned."
_BINS = 60


@dataclass(frozen=True)
class CallingOutput:
    """What the pipeline has worked out, before it is put into words."""

    scale: Scale
    fit: ControlFit
    bands: Bands
    trusted: Bits
    # False if the array is unfinished, and too few probes work so far to accuse a control.
    judged: bool
    # These three have a row for each control, then for each unknown clone.
    evened: Floats
    calls: Digits
    failed: Bits


def describe(array: CallingInput, outcome: CallingOutput, confidence: float, reference: str | None) -> Calls:
    """Turn the calling's arrays into its result, with a verdict and warnings."""
    size = len(array.controls)
    calls, failed = outcome.calls[size:], outcome.failed[size:]
    probes = [_probe(array, outcome, at) for at in range(len(array.probes))]
    controls = _controls(array, outcome)
    suspects = {row.name: row.reason for row in controls if row.fault not in ("", MISSING)}
    flagged = {row.name: row.reason for row in probes if row.flag}
    failed_samples = [array.unknowns[at] for at in np.flatnonzero(failed)]
    unknown_share = float((calls == UNKNOWN).mean()) if calls.size else 0.0

    warnings = list(array.warnings)
    if thin := [row.name for row in probes if not row.flag and min(row.binding, row.non_binding) == FEWEST_ON_A_SIDE]:
        warnings.append(
            f"With only {FEWEST_ON_A_SIDE} controls on a side, these thresholds are less sure: {listing(thin)}."
        )
    if outcome.judged and 0 < (working := len(probes) - len(flagged)) < ENOUGH_PROBES:
        warnings.append(f"With calls from only {count(working, 'probe')}, a bad control or spot can go unnoticed.")
    if failed_samples:
        warnings.append(f"These clones show no fingerprint, so all their calls are N: {listing(failed_samples)}.")
    dark = ~(calls == 1).any(axis=1) & ((calls == 0).sum(axis=1) >= 10)
    if dark.any():
        names = listing(array.unknowns[at] for at in np.flatnonzero(dark))
        warnings.append(f"These clones bind no probe, so their spots may be empty: {names}.")
    return Calls(
        confidence=confidence,
        reference=reference,
        probes=array.probes,
        fingerprints=dict(zip(array.unknowns, digits_as_text(calls), strict=True)),
        suspect_controls=suspects,
        flagged_probes=flagged,
        failed_samples=failed_samples,
        missing_controls=array.missing_controls,
        missing_probes=array.missing_probes,
        unknown_share=unknown_share,
        probe_results=probes,
        control_results=controls,
        verdict=_verdict(array, outcome, probes, list(suspects)),
        reliable=not _too_many_failed(array, len(suspects), len(flagged), len(probes)),
        warnings=warnings,
        unfinished=not array.scanned.all(),
    )


def _too_many_failed(array: CallingInput, suspects: int, flagged: int, probes: int) -> bool:
    """Return whether over a third of the controls misbehaved, or over half of the probes give no calls."""
    return 3 * suspects > len(array.controls) - len(array.missing_controls) or 2 * flagged > probes


def _verdict(array: CallingInput, outcome: CallingOutput, probes: list[ProbeResult], suspects: list[str]) -> str:
    """Sum up the array. Probes that have not been scanned make it unfinished, and do not count as failures."""
    controls, scanned = len(array.controls) - len(array.missing_controls), int(array.scanned.sum())
    failed = [row.name for row in probes if row.flag not in ("", MISSING)]
    unfinished = scanned < len(probes)
    if len(failed) == len(probes):
        return (
            f"{NOTHING_CALLED}: no probe has controls on both sides that it tells apart. "
            "Check that these signals belong to these controls, and that each spot has the right name."
        )
    sentences = []
    if (outcome.judged or scanned >= ENOUGH_PROBES) and _too_many_failed(array, len(suspects), len(failed), scanned):
        sentences.append(DO_NOT_RELY)
    if unfinished:
        has = "has" if scanned == 1 else "have"
        sentences.append(
            f"This array is unfinished: {scanned} of its {count(len(probes), 'probe')} {has} been scanned."
        )
    if suspects:
        was = "was" if len(suspects) == 1 else "were"
        sentences.append(
            f"{len(suspects)} of {controls} controls misbehaved and {was} left out: {listing(suspects, 5)}."
        )
    elif outcome.judged:
        some = " that have signals" * bool(array.missing_controls)
        sentences.append(f"All {controls} controls{some} behaved as expected.")
    noun = "scanned probe" if unfinished else "probe"
    if failed:
        gives = "gives" if len(failed) == 1 else "give"
        sentences.append(f"{len(failed)} of {count(scanned, noun)} {gives} no calls: {listing(failed, 5)}.")
    elif scanned:
        sentences.append(f"Every {noun} separates its controls.")
    calls = outcome.calls[len(array.controls) :, array.scanned]
    if not outcome.judged:
        sentences.append("It is too early to judge the controls.")
    elif calls.size:
        clones, so_far = count(len(array.unknowns), "unknown clone"), " so far" * unfinished
        sentences.append(f"Of the calls{so_far} for {clones}, {(calls == UNKNOWN).mean():.1%} are N.")
    else:
        sentences.append("There are no unknown clones to call.")
    return " ".join(sentences)


def _controls(array: CallingInput, outcome: CallingOutput) -> list[ControlResult]:
    """Return how each control behaved, and the likely fault of those that misbehaved."""
    expected, calls = array.expected, outcome.calls[: len(array.controls)]
    faults: dict[int, tuple[str, str, str | None]] = dict.fromkeys(range(len(expected)), ("", _NOT_JUDGED, None))
    if outcome.judged:
        faults = explain_faults(array.controls, expected, calls, outcome.trusted, outcome.failed)
    faults |= {
        array.controls.index(name): (MISSING, "It is not in the signals.", None) for name in array.missing_controls
    }
    compared = (expected != UNKNOWN) & (calls != UNKNOWN)
    return [
        ControlResult(
            name,
            wanted.replace("N", "?"),
            observed,
            int(compared[row].sum()),
            [array.probes[at] for at in np.flatnonzero(compared[row] & (expected[row] != calls[row]))],
            *faults.get(row, ("", "", None)),
        )
        for row, (name, wanted, observed) in enumerate(
            zip(array.controls, digits_as_text(expected), digits_as_text(calls), strict=True)
        )
    ]


def _probe(array: CallingInput, outcome: CallingOutput, at: int) -> ProbeResult:
    """Return one probe's figures, with a flag and its reason if the probe gives no calls."""
    fit, bands, size = outcome.fit, outcome.bands, len(array.controls)
    non_binding, binding = fit.sides[:, :, at].sum(axis=1).tolist()
    separation, tested = float(fit.separations[at]), int(fit.tested[:, at].sum())
    if fit.model.working[at]:
        flag = reason = ""
    elif np.isnan(array.signals[:, at]).all():
        flag, reason = MISSING, "It has no signals."
    elif min(binding, non_binding) < FEWEST_ON_A_SIDE:
        flag = TOO_FEW
        reason = (
            f"Too few controls: {binding} binding and {non_binding} non-binding. Each side needs {FEWEST_ON_A_SIDE}."
        )
    elif separation <= -LEAST_SEPARATION:
        flag, reason = (
            INVERTED,
            "The controls that should bind it are the darker ones. Check the probe's name and sequence.",
        )
    else:
        flag, reason = NOT_SEPARATING, "It does not separate the controls that bind it from those that do not."

    def signals(levels: Floats) -> list[float | None]:
        values = outcome.scale.undo(np.where(np.isfinite(levels), levels, np.nan), at)
        return [None if np.isnan(value) else float(f"{value:.6g}") for value in values]

    threshold, low, high = signals(np.array([np.nan if flag else bands.thresholds[at], bands.low[at], bands.high[at]]))
    levels, calls = outcome.evened[:, at], outcome.calls[size:, at]
    counts, edges = _histogram(levels[:size][outcome.trusted], levels[size:][~outcome.failed[size:]])
    return ProbeResult(
        name=array.probes[at],
        flag=flag,
        reason=reason,
        binding=binding,
        non_binding=non_binding,
        threshold=threshold,
        low=low,
        high=high,
        separation=round(separation, 2) if binding and non_binding else None,
        leave_one_out_error=int(fit.errors[:, at].sum()) / tested if tested else None,
        ones=int((calls == 1).sum()),
        zeros=int((calls == 0).sum()),
        unknown=int((calls == UNKNOWN).sum()),
        picture=PlotData(
            knee=None if outcome.scale.linear else float(outcome.scale.knees[at]),
            controls=signals(levels[:size]),
            edges=[edge or 0.0 for edge in signals(edges)],
            samples=counts,
        ),
    )


def _histogram(controls: Floats, unknowns: Floats) -> tuple[list[int], Floats]:
    """Return the counts and bin edges of the unknown clones' levels, over a range that holds the controls too."""
    unknowns = unknowns[np.isfinite(unknowns)]
    if not len(unknowns):
        return [], unknowns
    # A few wild unknowns must not squeeze the picture.
    span = np.r_[controls[np.isfinite(controls)], np.quantile(unknowns, [0.001, 0.999], method="nearest")]
    pad = max(0.01, np.abs(span).max() / 1000)
    counts, edges = np.histogram(np.clip(unknowns, span.min(), span.max()), _BINS, (span.min() - pad, span.max() + pad))
    return counts.tolist(), edges
