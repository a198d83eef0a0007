from selection.models.adoptions import Adoption, LayoutRecord, Withdrawal
from selection.models.experiments import Experiment
from selection.models.runs import Control, Run, SizePlan, SolverJob
from selection.models.snapshots import Snapshot

__all__ = [
    "Adoption",
    "Control",
    "Experiment",
    "LayoutRecord",
    "Run",
    "SizePlan",
    "Snapshot",
    "SolverJob",
    "Withdrawal",
]
