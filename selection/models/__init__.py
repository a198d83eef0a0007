from selection.models.adoptions import Adoption, ClearedFailure, LayoutRecord, Withdrawal
from selection.models.experiments import Experiment
from selection.models.runs import Control, Run, SizePlan, SolverJob
from selection.models.snapshots import Snapshot

__all__ = [
    "Adoption",
    "ClearedFailure",
    "Control",
    "Experiment",
    "LayoutRecord",
    "Run",
    "SizePlan",
    "Snapshot",
    "SolverJob",
    "Withdrawal",
]
