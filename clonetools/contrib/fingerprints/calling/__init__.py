"""Calls fingerprints from signals, by thresholds that the controls set. Imports no Django. Start at `pipeline.py`."""

from clonetools.contrib.fingerprints.calling.pipeline import (
    DEFAULT_CONFIDENCE,
    LEAST_CONFIDENCE,
    MOST_CONFIDENCE,
    call,
    check_confidence,
)
from clonetools.contrib.fingerprints.calling.result import Calls, ControlResult, ProbeResult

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
