"""Measures controls that somebody else chose."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from labkit.exceptions import RequestError
from labkit.wording import listing
from selection.solver.limits import ProbeLimits
from selection.solver.pairs import Pairs
from selection.solver.proof import Proof
from selection.solver.request import Instance, Options, Restrictions, check_inputs
from selection.solver.result import Result, describe
from selection.solver.verdicts import Remedy

RECORDED = "recorded"


def score(instance: Instance, names: Iterable[str], near: str = "") -> Result:
    """Return the result for exactly these controls, available or not. Its bounds are only those that the size sets."""
    check_inputs(len(instance.clones), len(instance.probes))
    controls, known = dict.fromkeys(names), set(instance.clones)
    if unknown := [name for name in controls if name not in known]:
        raise RequestError("controls", f"Not in this library: {listing(unknown, 100)}.")
    if not controls:
        raise RequestError("controls", "Name at least one control.")
    chosen, size = instance.mask(controls), len(controls)
    pairs = Pairs.of(instance, Restrictions(), near)
    pairs = replace(pairs, allowed=pairs.allowed | chosen)
    proof = Proof(
        size / 2,
        size // 2,
        "These controls were recorded as given. Nothing is proven of how they compare with other choices.",
        remedy=Remedy(
            "These controls were not chosen for these probes.", "Let CloneTools choose the controls, or add more."
        ),
    )
    options = Options(size, RECORDED, seed=0, near=near)
    return describe(pairs, np.flatnonzero(chosen), ProbeLimits(pairs, size), proof, options)
