"""Chooses control clones from a clone × probe matrix. Imports no Django."""

from labkit.exceptions import RequestError
from selection.solver.algorithms import ALGORITHMS, check_options, select
from selection.solver.legacy import restate
from selection.solver.request import Instance, Options, Restrictions
from selection.solver.result import Result
from selection.solver.scoring import RECORDED, score
from selection.solver.sizing import SizePlan, SizeQuestion, plan_sizes
from selection.solver.verdicts import GRADES, Verdict, word_verdict

__all__ = [
    "ALGORITHMS",
    "GRADES",
    "RECORDED",
    "Instance",
    "Options",
    "RequestError",
    "Restrictions",
    "Result",
    "SizePlan",
    "SizeQuestion",
    "Verdict",
    "check_options",
    "plan_sizes",
    "restate",
    "score",
    "select",
    "word_verdict",
]
