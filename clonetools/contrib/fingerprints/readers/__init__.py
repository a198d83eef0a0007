"""Reads tables of signals, GenePix results, spot maps and sample sheets. Imports no Django. See `pipeline.py`."""

from clonetools.contrib.fingerprints.readers.pipeline import SignalsError, SignalsReading, read_signals
from clonetools.contrib.fingerprints.readers.sample_sheets import read_sample_sheet
from clonetools.contrib.fingerprints.readers.spot_maps import SpotMapReading, read_spot_map

__all__ = ["SignalsError", "SignalsReading", "SpotMapReading", "read_sample_sheet", "read_signals", "read_spot_map"]
