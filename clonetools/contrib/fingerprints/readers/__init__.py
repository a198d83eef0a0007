"""Reads tables of signals, GenePix results and spot maps. Imports no Django. Start at `pipeline.py`."""

from clonetools.contrib.fingerprints.readers.pipeline import SignalsError, SignalsReading, read_signals
from clonetools.contrib.fingerprints.readers.spot_maps import SpotMapReading, read_spot_map

__all__ = ["SignalsError", "SignalsReading", "SpotMapReading", "read_signals", "read_spot_map"]
