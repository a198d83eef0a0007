"""Turns measured spots into one signal for each clone and probe. Imports no Django. Start at `pipeline.py`."""

from clonetools.contrib.fingerprints.spots.naming import name_map_spots
from clonetools.contrib.fingerprints.spots.pipeline import CloneSignals, combine_spots
from clonetools.contrib.fingerprints.spots.types import Measurements, SpotLabel, Well

__all__ = ["CloneSignals", "Measurements", "SpotLabel", "Well", "combine_spots", "name_map_spots"]
