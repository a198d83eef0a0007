"""Reads signals: wide tables, long tables and GenePix results. Imports no Django. Start at `pipeline.py`."""

from clonetools.contrib.fingerprints.readers.pipeline import SignalsError, SignalsReading, read_signals

__all__ = ["SignalsError", "SignalsReading", "read_signals"]
