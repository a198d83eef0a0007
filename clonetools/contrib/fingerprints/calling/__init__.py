"""Calls fingerprints from signals, by thresholds that the controls set. Imports no Django. Start at `steps.py`."""

from clonetools.contrib.fingerprints.calling.result import Calls, ControlResult, ProbeResult
from clonetools.contrib.fingerprints.calling.steps import (
    DEFAULT_CONFIDENCE,
    LEAST_CONFIDENCE,
    MOST_CONFIDENCE,
    call,
    check_confidence,
)

__all__ = [
    "DEFAULT_CONFIDENCE",
    "LEAST_CONFIDENCE",
    "MOST_CONFIDENCE",
    "Calls",
    "ControlResult",
    "ProbeResult",
    "call",
    "check_confidence",
]
