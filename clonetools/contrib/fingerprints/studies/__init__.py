"""Clusters several arrays together, and counts each cluster in each sample. Imports no Django. See `pipeline.py`."""

from clonetools.contrib.fingerprints.studies.arrays import CalledArray, join, match_probes
from clonetools.contrib.fingerprints.studies.pipeline import compare_samples
from clonetools.contrib.fingerprints.studies.result import Abundance, Sample, StudyResult
from clonetools.contrib.fingerprints.studies.sample_sheet import SampleSheet

__all__ = [
    "Abundance",
    "CalledArray",
    "Sample",
    "SampleSheet",
    "StudyResult",
    "compare_samples",
    "join",
    "match_probes",
]
