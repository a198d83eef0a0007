"""Signals that lie far from both sides, and spots that have next to no contrast."""

import numpy as np
import pytest

from clonetools.contrib.fingerprints.calling import call
from clonetools.contrib.fingerprints.tables import Fingerprints, Signals
from tests.fingerprints.arrays import simulated

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TIGHT = {"contrast": 10, "signal_spread": 0.05, "brightness_spread": 0, "background": 0}


def true_samples(array):
    return {name: row for name, row in array.truth.clones.items() if name not in array.controls.clones}


def test_a_clone_that_is_saturated_wherever_it_binds_has_not_failed():
    array = simulated(samples=6, **TIGHT)
    for row in (0, 1, 24, 25, 26):
        array.signals.values[row, array.truth.digits()[row] == 1] = 65_535
    calls = array.call()
    assert (calls.fingerprints, calls.suspect_controls) == (true_samples(array), {})


def test_many_signals_off_the_scale_widen_no_band():
    array = simulated(samples=6, **TIGHT)
    odd = np.random.default_rng(0).random(array.signals.values.shape) < 0.15
    array.signals.values[odd] = np.where(array.truth.digits() == 1, 65_535, -10)[odd]
    calls = array.call()
    assert (calls.fingerprints, calls.suspect_controls) == (true_samples(array), {})


@pytest.mark.parametrize(("controls", "probes"), [(4, 2), (8, 3), (24, 20)])
def test_one_saturated_sample_leaves_the_others_alone(controls, probes):
    array = simulated(controls=controls, samples=5, probes=probes, **TIGHT)
    array.signals.values[-1] = 65_535
    made = array.call().fingerprints
    assert "0" not in made["s4"]
    assert made | {"s4": ""} == true_samples(array) | {"s4": ""}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("controls", "probes"), [(8, 3), (24, 20)])
def test_a_signal_midway_between_two_tight_sides_is_n(seed, controls, probes):
    array = simulated(seed, controls, 6, probes, **TIGHT)
    values = array.signals.values
    midway = np.exp(np.log(values[:controls]).mean(axis=0))
    values[-2, 0], values[-1] = midway[0], midway
    made = array.call().fingerprints
    assert (made["s4"], made["s5"]) == ("N" + array.truth.clones["s4"][1:], "N" * probes)


@pytest.mark.parametrize("seed", range(3))
def test_noise_around_zero_is_not_stretched_into_a_fingerprint(seed):
    """Less its background, not binding is zero on any spot, so a blank one resembles a very dim one."""
    array, rng = simulated(seed), np.random.default_rng(seed)
    binds = array.truth.digits()
    brightness = rng.lognormal(0, 0.5, (len(binds), 1))
    brightness[[0, -1]] = 0
    array.signals.values[:] = 3000.0 * binds * brightness * rng.lognormal(0, 0.3, binds.shape)
    array.signals.values[:] += rng.normal(20, 60, binds.shape)
    calls = array.call()
    assert [(row.name, row.fault) for row in calls.control_results if row.fault] == [("c0", "failed spot")]
    assert calls.failed_samples == ["s59"]
    assert array.shares(calls)[0] < 0.001


@pytest.mark.parametrize("seed", range(3))
def test_a_dark_control_cannot_hide_behind_the_spread_that_it_gives_a_thin_side(seed):
    rng = np.random.default_rng(seed)
    binds = rng.permuted(np.tile(np.arange(24)[:, None] < 4, 30), axis=0)
    binds[:, :7], binds[0, 7:] = np.eye(24, 1, dtype=bool), False
    for probe in range(7):
        binds[1 + rng.permutation(23)[:3], probe] = True
    names, probes = [f"c{at}" for at in range(24)], [f"p{at}" for at in range(30)]
    values = 300 * np.exp(1.5 * binds * (np.arange(24)[:, None] > 0) + rng.normal(0, 0.25, binds.shape))
    calls = call(Signals(names, probes, values), Fingerprints.from_bits(names, probes, binds, np.zeros_like(binds)))
    assert list(calls.suspect_controls) == ["c0"]


@pytest.mark.parametrize("probes", [1, 2])
def test_with_too_few_probes_for_brightness_clear_signals_are_still_called(probes):
    array = simulated(probes=probes, contrast=8, brightness_spread=0.3)
    wrong, unknown = array.shares(array.call())
    assert wrong < 0.02 and unknown < 0.15


def test_samples_in_one_heap_do_not_take_the_threshold_from_the_controls():
    heap = np.random.default_rng(0).lognormal(6.7, 0.9, 1000)
    values = np.r_[0, 5, 12, 20, 30, 36, 12_000, 13_000, 15_000, 17_000, 21_000, 30_000, 25, 16_000, heap]
    names = [f"c{at}" for at in range(len(values))]
    controls = Fingerprints(["p"], dict(zip(names, "000000111111", strict=False)))
    made = call(Signals(names, ["p"], values[:, None]), controls).fingerprints
    assert (made["c12"], made["c13"]) == ("0", "1")


def test_samples_cannot_draw_a_side_far_from_its_controls():
    heap = np.random.default_rng(0).lognormal(5, 0.6, 1000)
    values = np.r_[10, 12, 15, 20, 30, 36, 12_000, 13_000, 15_000, 17_000, 21_000, 30_000, 800, heap]
    names = [f"c{at}" for at in range(len(values))]
    controls = Fingerprints(["p"], dict(zip(names, "000000111111", strict=False)))
    assert call(Signals(names, ["p"], values[:, None]), controls).fingerprints["c12"] == "N"


def test_a_dim_spot_with_little_contrast_gives_n_and_not_a_guess():
    array, rng = simulated(samples=200), np.random.default_rng(0)
    binds = array.truth.digits()
    brightness = rng.lognormal(0, 0.5, (len(binds), 1))
    brightness[-100:] = 0.08
    array.signals.values[:] = 3000.0 * binds * brightness * rng.lognormal(0, 0.3, binds.shape)
    array.signals.values[:] += rng.normal(20, 60, binds.shape)
    assert array.shares(array.call())[0] < 0.006
