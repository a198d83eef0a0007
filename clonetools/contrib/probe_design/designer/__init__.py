"""Designs probes for a list of sequences, and scores any probes on one. Imports no Django."""

from clonetools.contrib.probe_design.designer.chemistry import TM_METHOD, Bounds
from clonetools.contrib.probe_design.designer.clones import Clones
from clonetools.contrib.probe_design.designer.pipeline import design
from clonetools.contrib.probe_design.designer.request import DesignOptions, Oligo, check_options
from clonetools.contrib.probe_design.designer.result import UNTRIED, DesignResult
from clonetools.contrib.probe_design.designer.scoring import ScoreResult, score

__all__ = [
    "TM_METHOD",
    "UNTRIED",
    "Bounds",
    "Clones",
    "DesignOptions",
    "DesignResult",
    "Oligo",
    "ScoreResult",
    "check_options",
    "design",
    "score",
]
