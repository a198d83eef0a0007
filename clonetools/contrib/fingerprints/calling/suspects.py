"""Finds the controls that disagree with their expected fingerprint, and says why."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from clonetools.contrib.fingerprints.calling.fitting import ControlFit, fit_controls
from clonetools.contrib.fingerprints.calling.model import ENOUGH_PROBES, SignalModel
from clonetools.contrib.fingerprints.calling.robust_stats import mean, median
from clonetools.contrib.fingerprints.tables import UNKNOWN, Digits, Floats
from labkit.wording import listing
from sequences.matching import Bits

FAILED, OTHER_CLONE, SWAPPED = "failed spot", "another clone", "swapped"

# Even the right clone belies its sequence on some probes.
_LEAST_SURPRISES = 0.01
# The shares of probes on which another clone may differ: a near relative, up to a stranger.
_DIFFERENCES = np.array([0.1, 0.25, 0.5])
# The log of how much better another clone must explain the signals.
_EVIDENCE = 5.0
_MOST_CONTRAST_LOST = 0.5


def find_trusted_controls(levels: Floats, expected: Digits, faint: Bits) -> Bits:
    """Return which controls agree with their expected fingerprints.

    The worst are dropped first and the rest judged again, since bad controls make good ones look bad.
    """
    trusted = np.asarray(np.isfinite(levels).any(axis=1))
    cleared = np.zeros_like(trusted)
    while trusted.any():
        evidence, failed, judged = _judge(levels, expected, faint, trusted)
        cleared = (evidence < _EVIDENCE / 2) & ~failed & judged
        worst = trusted & (failed | (evidence > max(_EVIDENCE, evidence[trusted].max() / 2)))
        doubted = trusted & judged & (evidence > 0)
        if doubted.any() and not worst.any() and levels.shape[1] >= ENOUGH_PROBES:
            # On a thin side, a bad control widens the spread that it is judged by.
            first = np.arange(len(levels)) == (evidence * doubted).argmax()
            worst = first & (_judge(levels, expected, faint, trusted & ~first)[0] > _EVIDENCE)
        if not worst.any():
            break
        trusted &= ~worst
    return trusted | cleared & trusted.any()


def _judge(levels: Floats, expected: Digits, faint: Bits, trusted: Bits) -> tuple[Floats, Bits, Bits]:
    """Return for each control: the evidence for another clone, whether its spot failed, and whether a probe tells."""
    fit = fit_controls(levels[trusted], expected[trusted])
    model = fit.model
    brightness = model.brightness(levels)[0]
    # On a spot so dim that both sides meet, any fingerprint would fit.
    dimmest = -_MOST_CONTRAST_LOST * model.gap / max(1 - model.pull[0], 1e-9)
    distances = model.distances(levels, np.maximum(brightness, dimmest))
    distances[:, trusted] *= fit.leverage
    # Bad controls can hide that a probe works, so a weak one counts too.
    counted = np.isfinite(levels) & (expected != UNKNOWN) & fit.tested.any(axis=0) & (fit.separations > 1)
    counted[trusted] &= fit.tested
    evidence = _evidence(model, distances, expected == 1, counted, _surprises(fit))
    return evidence, model.failed(levels, brightness, faint), counted.any(axis=1)


def _surprises(fit: ControlFit) -> float:
    """Return the share of probes on which a typical control contradicts its sequence."""
    shares = mean(fit.errors.astype(float), fit.tested & fit.model.working, 1)
    return float(np.clip(median(shares, fit.tested.sum(axis=1) > 0), _LEAST_SURPRISES, _DIFFERENCES[0]))


def _evidence(model: SignalModel, distances: Floats, binds: Bits, counted: Bits, surprises: float) -> Floats:
    """Return each control's log likelihood ratio of being another clone to being the expected one."""
    # A signal beyond a side's centre says as much as one at the centre.
    gaps = distances[0] - distances[1]
    position = np.clip(distances[0], 0, np.maximum(gaps, 0))
    absent, present = model.log_densities(np.stack([position, position - gaps]))
    against = np.where(counted, np.where(binds, absent - present, present - absent), 0)

    def likelihood(share: float) -> Floats:
        return np.logaddexp(np.log1p(-share), np.log(share) + against).sum(axis=1)

    others = logsumexp([likelihood(share) for share in _DIFFERENCES], axis=0) - np.log(len(_DIFFERENCES))
    return others - likelihood(surprises)


def explain_faults(
    names: Sequence[str], expected: Digits, calls: Digits, trusted: Bits, failed: Bits
) -> dict[int, tuple[str, str, str | None]]:
    """Return for each untrusted control's row: its fault, the reason in words, and any control it is swapped with."""
    suspects = np.flatnonzero(~trusted).tolist()
    resembled = {row: _resembled(calls[row], expected, row) for row in suspects if not failed[row]}
    found: dict[int, tuple[str, str, str | None]] = {}
    for row in suspects:
        compared = (calls[row] != UNKNOWN) & (expected[row] != UNKNOWN)
        differing = int((compared & (calls[row] != expected[row])).sum())
        partners = [other for other in resembled.get(row, []) if row in resembled.get(other, [])]
        if failed[row]:
            found[row] = FAILED, "A failed spot: it has no usable signal, or only background.", None
        elif partners:
            other = names[partners[0]]
            reason = f"Two wells swapped: it looks like {other}, and {other} looks like it."
            found[row] = SWAPPED, reason, other
        elif (calls[row] == 1).sum() <= 0.1 * (compared & (expected[row] == 1)).sum():
            found[row] = FAILED, "A failed spot: it stays dark with the probes that it should bind.", None
        else:
            reason = (
                f"Another clone in the well: it differs from its fingerprint on {differing} of the {compared.sum()} "
                "probes that could be compared."
            )
            if resembled[row]:
                reason += f" It looks like {listing((names[other] for other in resembled[row]), 3)}."
            found[row] = OTHER_CLONE, reason, None
    return found


def _resembled(calls: Digits, expected: Digits, own: int) -> list[int]:
    """Return the rows of the controls that these calls fit well, and far better than their own. Best first."""
    compared = (calls != UNKNOWN) & (expected != UNKNOWN)
    numbers = compared.sum(axis=1)
    shares = (compared & (calls != expected)).sum(axis=1) / np.maximum(numbers, 1)
    fitting = (shares <= 0.12) & (shares < shares[own] / 2) & (2 * numbers >= numbers[own])
    return [row for row in np.argsort(shares, kind="stable").tolist() if fitting[row]]
