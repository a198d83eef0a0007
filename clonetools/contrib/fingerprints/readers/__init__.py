"""Reads signals: wide tables, long tables and GenePix results. Imports no Django. Start at `steps.py`."""

from clonetools.contrib.fingerprints.readers.steps import SignalsError, SignalsReading, read_signals

__all__ = ["SignalsError", "SignalsReading", "read_signals"]
