"""Designs probes for a list of sequences, and scores any probes on one. Imports no Django."""

from design.designer.chemistry import TM_METHOD, Bounds
from design.designer.designing import design
from design.designer.request import Clones, Oligo, Options, check_options
from design.designer.result import UNTRIED, Design
from design.designer.scoring import Score, score

__all__ = [
    "TM_METHOD",
    "UNTRIED",
    "Bounds",
    "Clones",
    "Design",
    "Oligo",
    "Options",
    "Score",
    "check_options",
    "design",
    "score",
]
