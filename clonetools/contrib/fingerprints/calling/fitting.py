"""Fits the model to the controls, and then lets the unknown clones refine it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from clonetools.contrib.fingerprints.calling.model import SignalModel
from clonetools.contrib.fingerprints.calling.robust_stats import MAD, log_student, mean, median
from clonetools.contrib.fingerprints.tables import Digits, Floats
from sequences.matching import Bits

FEWEST_ON_A_SIDE = 2
# The distance between the sides that a working probe needs, in standard deviations.
LEAST_SEPARATION = 2.0
_MOST_ERRORS = 0.25
_ROUNDS = 5
# While fitting, noise has Student's t with this freedom, so one wild signal moves little.
_FREEDOM = 6.0
# However many unknowns there are, they weigh as this many: the controls must keep the sides apart.
_UNKNOWNS_WEIGHT = 100
_UNKNOWNS_USED = 1000
# In the controls' spreads: how far the unknowns may move a side, and how wide they may make it.
_LEEWAY = 2
_LEAST_SHARE = 0.1
# A side's own spread starts with the weight of this many signals from the whole probe.
_LENT_SIDE = 10
# The sign of a distance from each side towards the other.
_INWARD = np.array([1, -1])[:, None, None]


@dataclass(frozen=True)
class ControlFit:
    """A model fitted to the controls alone, and how each control is judged when it is left out."""

    model: SignalModel
    levels: Floats
    # Side × control × probe: the sure pairs that have a signal.
    sides: Bits
    brightness: Floats
    # Side × control × probe: how much farther a control is from a centre that leaves it out.
    leverage: Floats
    # The pairs that are nearer to the wrong side, among those that can be left out.
    errors: Bits
    tested: Bits
    separations: Floats


def fit_controls(levels: Floats, expected: Digits) -> ControlFit:
    """Fit the model to the controls' levels, given their expected fingerprints, and find which probes work."""
    sides = np.stack([expected == 0, expected == 1]) & np.isfinite(levels)
    sure, numbers = sides.any(axis=0), sides.sum(axis=1)
    brightness = np.zeros(len(levels))
    working = numbers.min(axis=0) >= 1
    for _ in range(2):
        # Of two middle signals the one nearer to the other side, since the outer one may be saturated.
        centres = median(levels - brightness[:, None], sides, 1, upper=np.array([[1.0], [0.0]]))
        rest = levels - np.where(sides[1], centres[1], centres[0])
        brightness = median(rest, sure, 1) * (sure.sum(axis=1) >= 5)
    noise = MAD * float(median(np.abs(rest - brightness[:, None]), sure & (rest != 0))) or 1e-3
    ones = np.ones_like(centres)
    model = SignalModel(centres, noise * ones, _FREEDOM * ones, ones / 2, np.ones(2), 0.0, 0.0, working)
    for _ in range(_ROUNDS):
        model, brightness = _fit_brightness(model, levels, sides, brightness)
        model, weights = _fit_sides(model, levels, sides.astype(float), brightness)
        typical = np.sqrt(mean(model.spreads**2, numbers, 0) * _FREEDOM / (_FREEDOM - 1))
        separations = model.gaps / np.maximum(typical, 1e-9)
        model = replace(model, working=working & (separations >= LEAST_SEPARATION))

    totals = weights.sum(axis=1, keepdims=True)
    leverage = totals / np.maximum(totals - weights, 1e-9)
    distances = model.distances(levels, brightness) * leverage
    tested = (sides & (numbers[:, None] > 1)).any(axis=0) & working
    errors = tested & ((distances.sum(axis=0) > 0) != sides[1])
    working = model.working & (numbers.min(axis=0) >= FEWEST_ON_A_SIDE)
    working &= errors.sum(axis=0) <= _MOST_ERRORS * tested.sum(axis=0)
    return ControlFit(replace(model, working=working), levels, sides, brightness, leverage, errors, tested, separations)


def refine_with_unknowns(fit: ControlFit, unknowns: Floats, faint: Bits) -> SignalModel:
    """Refine the controls' model with the unknown clones' levels, by expectation maximization."""
    used = np.random.default_rng(0).permutation(len(unknowns))[:_UNKNOWNS_USED]
    unknowns, faint, model = unknowns[used], faint[used], fit.model
    levels = np.vstack([fit.levels, unknowns])
    for _ in range(_ROUNDS):
        brightness, errors = model.brightness(unknowns)
        seen = np.isfinite(unknowns) & model.working & ~model.failed(unknowns, brightness, faint)[:, None]
        seen &= (np.abs(model.distances(unknowns, brightness)) <= model.reach).any(axis=0)
        binding = expit(np.nan_to_num(model.log_odds(unknowns, brightness)))
        members = np.stack([1 - binding, binding]) * seen * min(1, _UNKNOWNS_WEIGHT / max(1, len(unknowns)))
        shares = np.clip((members.sum(axis=1) + 2) / (members.sum(axis=(0, 1)) + 4), _LEAST_SHARE, 1 - _LEAST_SHARE)
        usual, spread = _usual_brightness(fit.model, brightness, errors, np.asarray(seen.any(axis=1)))
        members, brightness = np.concatenate([fit.sides, members], axis=1), np.r_[fit.brightness, brightness]
        model, _ = _fit_sides(model, levels, members, brightness)
        # Unknowns that do not fall into two groups would otherwise draw both sides away from their controls.
        leeway = _LEEWAY * fit.model.spreads
        centres = np.clip(model.centres, fit.model.centres - leeway, fit.model.centres + leeway)
        model = replace(model, centres=centres, spreads=np.minimum(model.spreads, leeway))
        model = replace(model, shares=shares, usual_brightness=usual, brightness_spread=spread)
    return _fit_tails(model, model.distances(levels, brightness), members)


def _usual_brightness(controls: SignalModel, brightness: Floats, errors: Floats, good: Bits) -> tuple[float, float]:
    """Return the mean and spread of the unknowns' brightness. The controls count as five spots, an outlier as none."""
    away = np.hypot(brightness - median(brightness, good), errors)
    good = good & (away <= 3 * max(MAD * float(median(away, good)), controls.brightness_spread))
    usual = float(brightness[good].sum() / (good.sum() + 5))
    squares = ((brightness - usual) ** 2 + errors**2)[good].sum() + 5 * controls.brightness_spread**2
    return usual, float(np.sqrt(squares / (good.sum() + 5)))


def _weights(model: SignalModel, distances: Floats, members: Floats | Bits) -> Floats:
    """Return each signal's weight in a fit of Student's t, which is low for an outlier."""
    return members * (_FREEDOM + 1) / (_FREEDOM + np.nan_to_num(distances / model.spreads[:, None]) ** 2)


def _fit_brightness(model: SignalModel, levels: Floats, sides: Bits, brightness: Floats) -> tuple[SignalModel, Floats]:
    """Estimate each control's brightness, shrunk towards the usual as far as noise could explain it."""
    if not model.tells_brightness:
        return replace(model, brightness_spread=0.0), np.zeros(len(levels))
    # A dead or constant probe says nothing of brightness.
    weights = _weights(model, model.distances(levels, brightness), sides & model.working) / model.spreads[:, None] ** 2
    shifts, precisions = mean(levels - model.centres[:, None], weights, 2), weights.sum(axis=2)
    both = (precisions > 0).all(axis=0)
    # A blank control darkens only on the binding side, and would pass that off as the rule.
    away = np.abs(shifts[1] - median(shifts[1], both))
    both &= away <= 3 * MAD * median(away, both)
    doubt = float(median(1 / np.maximum(precisions[1], 1e-12), both)) + 1e-12
    together, alone = (float(mean(shifts[side] * shifts[1], both)) for side in (0, 1))
    pull = np.array([np.clip((together + 2 * doubt) / (max(alone - doubt, 0) + 2 * doubt), 0, 1.5), 1])
    precision = pull**2 @ precisions + 1e-12
    own, seen = pull @ (shifts * precisions) / precision, precisions.any(axis=0)
    own = (own - median(own, seen)) * seen
    capped = np.minimum(np.abs(own), 3 * MAD * median(np.abs(own), seen))
    variance = max(float(mean(capped**2, seen) - median(1 / precision, seen)), 0)
    model = replace(model, pull=pull, brightness_spread=variance**0.5)
    # One odd spot among even ones keeps its own brightness.
    variances = np.maximum(variance, own**2 - 9 / precision)
    return model, own * variances / (variances + 1 / precision)


def _fit_sides(model: SignalModel, levels: Floats, members: Floats, brightness: Floats) -> tuple[SignalModel, Floats]:
    """Estimate each side's centre and spread, and return the new model with the signals' weights.

    A few controls cannot give a spread, so it borrows from the probe's other side and from the other probes.
    """
    distances = model.distances(levels, brightness)
    # A signal far beyond its own side, such as a saturated one, says nothing of where the sides meet.
    members = members * ~(-_INWARD * distances > model.reach)
    weights = _weights(model, distances, members)
    centres = mean(levels - model.pull[:, None, None] * brightness[:, None], weights, 1)
    model = replace(model, centres=centres)
    squares = (weights * np.nan_to_num(model.distances(levels, brightness)) ** 2).sum(axis=1)
    numbers = members.sum(axis=1)
    # Each centre, and each spot's brightness, has used up some of the evidence.
    spent = min(0.5, (model.brightness_spread > 0) / max(1, model.working.sum()))
    freedom = np.maximum(numbers - 1, 0) * (1 - spent)
    telling = model.working & (squares.sum(axis=0) > 0)
    floor = (0.02 * np.abs(model.gaps) + 1e-6) ** 2
    by_side = (squares * telling).sum(axis=1) / np.maximum((freedom * telling).sum(axis=1), 1) + 1e-12
    ratios = np.clip(by_side / by_side.mean(), 0.1, None)[:, None]
    total, free = (squares / ratios).sum(axis=0), freedom.sum(axis=0)
    logs = np.log(total / np.maximum(free, 1e-9) + 1e-12)
    common = median(logs, telling)
    # The more alike the probes' noise is, the more they can lend each other.
    unlike = float(mean((logs - common) ** 2 - 2 / np.maximum(free, 1), telling))
    lent = np.clip(2 / max(unlike, 1e-9), 1, 10) * (telling.sum() > 1)
    by_probe = (total + lent * np.exp(common)) / np.maximum(free + lent, 1e-9)
    variances = (squares + _LENT_SIDE * by_probe * ratios) / (freedom + _LENT_SIDE)
    spreads = np.sqrt(np.maximum(variances, floor) * (1 + 1 / np.maximum(numbers, 1)))
    return replace(model, spreads=spreads), weights


def _fit_tails(model: SignalModel, distances: Floats, members: Floats) -> SignalModel:
    """Fit the shape of the noise where it matters: from each side towards the other, over all probes."""
    inward = np.nan_to_num(distances / model.spreads[:, None]) * _INWARD
    shapes = [(stretch, freedom) for stretch in np.geomspace(0.7, 1.4, 9) for freedom in (3.0, 4.5, 7.0, 12.0, 30.0)]
    spreads, freedom = model.spreads.copy(), model.freedom.copy()
    for side in (0, 1):
        weights, edges = np.histogram(
            np.minimum(inward[side], 10), 100, (1e-9, 10), weights=members[side] * model.working
        )
        if weights.sum() >= 50:
            middles = (edges[1:] + edges[:-1]) / 2
            stretch, freedom[side] = shapes[np.argmax([weights @ log_student(middles, *shape) for shape in shapes])]
            spreads[side] *= stretch
    return replace(model, spreads=spreads, freedom=freedom)
