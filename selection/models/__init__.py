from selection.models.experiments import Adoption, Experiment
from selection.models.runs import Control, Run, SizePlan, SolverJob
from selection.models.snapshots import Snapshot

__all__ = ["Adoption", "Control", "Experiment", "Run", "SizePlan", "Snapshot", "SolverJob"]
