"""The randomized roundings of Fu et al. (2007). They differ in how far they scale the LP down."""

import math

import numpy as np

from selection.solver.space import Floats, Ints, Space


def unscaled(optimum: float, probes: int) -> float:
    """RCM, RDM and RCA take each clone with probability x*."""
    return 1.0


def rcm2_scale(optimum: float, probes: int) -> float:
    """RCM2 takes it with probability (1 - ε) x*."""
    epsilon = min(2 * math.sqrt(math.log(4 * probes + 2) / optimum), 1) if optimum > 0 else 1
    return 1 - epsilon


def rca2_scale(optimum: float, probes: int) -> float:
    """RCA2 takes it with probability x* / (1 + λ), where λ = 1 / √z*."""
    return 1 / (1 + 1 / math.sqrt(optimum)) if optimum > 0 else 0.0


def round_once(space: Space, fractional: Floats, scale: float, rng: np.random.Generator) -> Ints:
    """Take each clone independently, then drop or add arbitrary ones to meet the size.

    A pattern's 2.4 stands for three of its clones, with x* of 1, 1 and 0.4.
    """
    optional = np.minimum(fractional, space.upper) - space.lower
    used = np.flatnonzero(optional > 0)
    part, whole = np.modf(optional[used].round(9))
    counts = space.lower.copy()
    counts[used] += rng.binomial(whole.astype(np.int64), scale) + (rng.random(len(used)) < part * scale)
    return space.resize(counts, rng)
