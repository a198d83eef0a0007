"""The randomized roundings of Fu et al. (2007). They differ in how far they scale the LP down."""

import math

import numpy as np

from selection.solver.search_space import Floats, Ints, SearchSpace


def unscaled(optimum: float, probes: int) -> float:
    """Return the scale of RCM, RDM and RCA, which take each clone with its LP value x* as the probability."""
    return 1.0


def rcm2_scale(optimum: float, probes: int) -> float:
    """Return the scale of RCM2, which takes each clone with probability (1 - ε) x*."""
    epsilon = min(2 * math.sqrt(math.log(4 * probes + 2) / optimum), 1) if optimum > 0 else 1
    return 1 - epsilon


def rca2_scale(optimum: float, probes: int) -> float:
    """Return the scale of RCA2, which takes each clone with probability x* / (1 + λ), where λ = 1 / √z*."""
    return 1 / (1 + 1 / math.sqrt(optimum)) if optimum > 0 else 0.0


def round_once(space: SearchSpace, fractional: Floats, scale: float, rng: np.random.Generator) -> Ints:
    """Take each clone independently, then drop or add arbitrary ones to meet the size.

    A pattern's 2.4 stands for three of its clones, with x* of 1, 1 and 0.4.
    """
    optional = np.minimum(fractional, space.upper) - space.lower
    used = np.flatnonzero(optional > 0)
    part, whole = np.modf(optional[used].round(9))
    counts = space.lower.copy()
    counts[used] += rng.binomial(whole.astype(np.int64), scale) + (rng.random(len(used)) < part * scale)
    return space.resize(counts, rng)
