"""Chooses control clones from a clone × probe matrix. Imports no Django."""

from selection.solver.algorithms import ALGORITHMS, check_options, select
from selection.solver.request import Instance, Options, RequestError, Restrictions
from selection.solver.result import Result
from selection.solver.sizing import SizePlan, SizeQuestion, plan_sizes

__all__ = [
    "ALGORITHMS",
    "Instance",
    "Options",
    "RequestError",
    "Restrictions",
    "Result",
    "SizePlan",
    "SizeQuestion",
    "check_options",
    "plan_sizes",
    "select",
]
