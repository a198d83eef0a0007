"""Calling, from start to end."""

import numpy as np

from clonetools.contrib.fingerprints.calling.bands import find_bands, make_calls
from clonetools.contrib.fingerprints.calling.fitting import fit_controls, refine_with_unknowns
from clonetools.contrib.fingerprints.calling.inputs import prepare_input
from clonetools.contrib.fingerprints.calling.model import ENOUGH_PROBES
from clonetools.contrib.fingerprints.calling.report import CallingOutput, describe
from clonetools.contrib.fingerprints.calling.result import Calls
from clonetools.contrib.fingerprints.calling.scales import choose_scale
from clonetools.contrib.fingerprints.calling.suspects import find_trusted_controls
from clonetools.contrib.fingerprints.tables import UNKNOWN, Fingerprints, Signals
from labkit.exceptions import RequestError
from labkit.progress import Progress, silent

DEFAULT_CONFIDENCE = 0.95
LEAST_CONFIDENCE, MOST_CONFIDENCE = 0.5, 0.9999
_BLOCK_CELLS = 200_000


def check_confidence(confidence: float) -> None:
    if not LEAST_CONFIDENCE <= confidence <= MOST_CONFIDENCE:
        raise RequestError(
            "confidence", f"The confidence must be from {LEAST_CONFIDENCE} to {MOST_CONFIDENCE}, not {confidence:g}."
        )


def call(
    signals: Signals,
    controls: Fingerprints,
    reference: str | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    progress: Progress = silent,
) -> Calls:
    """Call the fingerprint of every clone that is not a control.

    Raises `RequestError` if the signals and the controls do not fit together.
    """
    check_confidence(confidence)
    progress("Checking the controls", 0)
    array = prepare_input(signals, controls, reference)
    size, expected = len(array.controls), array.expected
    own = array.signals[:size]
    own_levels = choose_scale(own, expected).apply(own)
    trusted = find_trusted_controls(own_levels, expected, array.faint[:size])
    # While probes are still to come, a verdict on a control can wait until enough of them work.
    judged = bool(
        array.scanned.all() or fit_controls(own_levels[trusted], expected[trusted]).model.working.sum() >= ENOUGH_PROBES
    )
    if not judged:
        trusted = np.isfinite(own).any(axis=1) & ~array.faint[:size]

    progress("Setting the thresholds", 0)
    while True:
        scale = choose_scale(own[trusted], expected[trusted])
        levels = scale.apply(array.signals)
        fit = fit_controls(levels[:size][trusted], expected[trusted])
        model = refine_with_unknowns(fit, levels[size:], array.faint[size:])
        # The unknown clones may bring out a failed spot that a few controls could not.
        overlooked = trusted & model.failed(levels[:size], model.brightness(levels[:size])[0], array.faint[:size])
        if not (judged and overlooked.any()):
            break
        trusted &= ~overlooked
    bands = find_bands(model, confidence)

    calls, failed = np.empty(levels.shape, np.int8), np.asarray(np.isnan(levels).all(axis=1))
    step = max(1000, _BLOCK_CELLS // len(array.probes))
    for start in range(0, len(levels), step):
        progress("Calling the unknown clones", start / len(levels))
        rows = slice(start, start + step)
        brightness, errors = model.brightness(levels[rows])
        failed[rows] |= model.failed(levels[rows], brightness, array.faint[rows])
        # A failed spot is drawn as it was measured.
        levels[rows] = model.evened(levels[rows], brightness * ~failed[rows])
        calls[rows] = make_calls(model, bands, levels[rows], brightness, errors)
    calls[failed] = UNKNOWN
    return describe(
        array, CallingOutput(scale, fit, bands, trusted, judged, levels, calls, failed), confidence, reference or None
    )
