import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clonetools.contrib.fingerprints.calling import Calls, call
from clonetools.contrib.fingerprints.calling.fitting import fit_controls
from clonetools.contrib.fingerprints.calling.scales import choose_scale
from clonetools.contrib.fingerprints.calling.suspects import find_trusted_controls
from clonetools.contrib.fingerprints.tables import Fingerprints, Signals
from labkit.exceptions import RequestError
from tests.fingerprints.arrays import simulated

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_a_good_array_is_called_rightly_and_said_to_be_good():
    array = simulated()
    calls = array.call()
    wrong, unknown = array.shares(calls)
    assert wrong < 0.004 and unknown < 0.08
    assert list(calls.fingerprints) == [f"s{at}" for at in range(60)]
    assert calls.verdict.startswith("All 24 controls behaved as expected. Every probe separates its controls.")
    assert all(probe.low < probe.threshold < probe.high for probe in calls.probe_results)
    assert Calls.from_json(json.loads(json.dumps(asdict(calls), allow_nan=False))) == calls


def test_clones_and_probes_are_matched_by_name():
    array = simulated()
    signals = array.signals
    array_backwards = Signals(
        signals.clones[::-1], [name.upper() for name in signals.probes[::-1]], signals.values[::-1, ::-1]
    )
    assert call(array_backwards, array.controls).fingerprints == array.call().fingerprints


def test_what_is_missing_is_named():
    array = simulated()
    signals = array.signals
    calls = call(Signals(signals.clones[1:], ["other", *signals.probes[1:]], signals.values[1:]), array.controls)
    assert (calls.missing_controls, calls.missing_probes, calls.suspect_controls) == (["c0"], ["p0"], {})
    assert {row[0] for row in calls.fingerprints.values()} == {"N"}
    assert all(name in " ".join(calls.warnings) for name in ("c0", "p0", "other"))


def test_each_kind_of_bad_control_is_found_explained_and_left_out():
    array = simulated()
    values = array.signals.values
    values[0], values[1], values[[2, 3]], values[4] = values[-1], 30, values[[3, 2]], np.nan
    calls = array.call()
    assert {row.name: (row.fault, row.swapped_with) for row in calls.control_results if row.fault} == {
        "c0": ("another clone", None),
        "c1": ("failed spot", None),
        "c2": ("swapped", "c3"),
        "c3": ("swapped", "c2"),
        "c4": ("failed spot", None),
    }
    assert list(calls.suspect_controls) == ["c0", "c1", "c2", "c3", "c4"]
    assert {probe.binding + probe.non_binding for probe in calls.probe_results} == {19}
    wrong, unknown = array.shares(calls)
    assert wrong < 0.004 and unknown < 0.08


def test_a_doubtful_pair_sets_no_threshold_and_accuses_nobody():
    array = simulated()
    array.signals.values[0, :15] = array.signals.values[1, :15]
    array.controls.clones["c0"] = "?" * 15 + array.controls.clones["c0"][15:]
    calls = array.call()
    assert not calls.suspect_controls
    assert [probe.binding + probe.non_binding for probe in calls.probe_results] == [23] * 15 + [24] * 15


def test_a_bad_probe_is_flagged_and_gives_no_calls():
    array = simulated()
    values = array.signals.values
    values[:, 0] = np.random.default_rng(0).normal(400, 80, len(values))
    values[:, 1], values[:, 2] = 65_535, 1e6 / values[:, 2]
    binding = [name for name, row in array.controls.clones.items() if row[3] == "1"]
    values[[int(name[1:]) for name in binding[1:]], 3] = np.nan
    calls = array.call()
    flags = ["not separating", "not separating", "inverted", "too few controls"]
    assert [probe.flag for probe in calls.probe_results] == flags + [""] * 26
    assert {row[:4] for row in calls.fingerprints.values()} == {"NNNN"}
    assert calls.probe_results[0].leave_one_out_error > 0.25 > calls.probe_results[4].leave_one_out_error
    assert not calls.suspect_controls


def test_an_empty_or_failed_spot_gives_n_and_never_0():
    array = simulated()
    array.signals.values[24, :5], array.signals.values[25] = np.nan, 20
    calls = array.call()
    assert calls.fingerprints["s0"][:5] == "NNNNN" != calls.fingerprints["s0"][5:10]
    assert (calls.fingerprints["s1"], calls.failed_samples) == ("N" * 30, ["s1"])


@pytest.mark.parametrize(
    "change",
    [lambda v: v - 400, lambda v: np.maximum(v - 400, 0), lambda v: np.minimum(v, 2500), lambda v: v / 1e7, np.log2],
    ids=["negative", "zero", "saturated", "tiny", "logarithms"],
)
def test_the_scale_of_the_signals_does_no_harm(change):
    array = simulated(contrast=8)
    array.signals = replace(array.signals, values=change(array.signals.values))
    calls = array.call()
    wrong, unknown = array.shares(calls)
    assert wrong < 0.005 and unknown < 0.06 and not calls.suspect_controls


def test_a_reference_probe_evens_out_the_spots():
    array = simulated(probes=1, reference="all", brightness_spread=1, signal_spread=0.1, background=1)
    calls = array.call(reference="all")
    assert calls.probes == ["p0"]
    assert sum(array.shares(calls)) < 0.05 < sum(array.shares(array.call()))


def test_a_reference_that_misses_controls_is_warned_of():
    calls = simulated().call(reference="p1")
    assert "p1" not in calls.probes
    assert "but p1 misses 12 controls" in calls.warnings[0]


def test_a_table_with_a_column_for_each_clone_is_to_be_turned_round():
    array = simulated()
    with pytest.raises(RequestError, match="Turn it round"):
        call(Signals(array.signals.probes, array.signals.clones, array.signals.values.T), array.controls)


def test_more_confidence_only_turns_calls_into_n():
    array = simulated(contrast=3)
    loose, strict = ("".join(array.call(confidence=level).fingerprints.values()) for level in (0.8, 0.99))
    assert strict.count("N") > loose.count("N")
    assert all(sure in ("N", other) for other, sure in zip(loose, strict, strict=True))


def test_signals_of_another_array_give_no_confident_verdict():
    calls = call(simulated(1).signals, simulated(2).controls)
    assert calls.verdict.startswith(("Nothing could be called", "Do not rely on this array"))
    assert calls.unknown_share > 0.9


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"confidence": 95}, "confidence"),
        ({"confidence": float("nan")}, "confidence"),
        ({"reference": "absent"}, "reference"),
        ({"controls": Fingerprints(["p0"], {"stranger": "1"})}, "signals"),
        ({"controls": Fingerprints(["q"], {"c0": "1"})}, "signals"),
        ({"controls": Fingerprints(["p0"], {})}, "controls"),
    ],
)
def test_a_bad_request_names_its_field(options, field):
    array = simulated()
    with pytest.raises(RequestError) as refusal:
        call(**{"signals": array.signals, "controls": array.controls} | options)
    assert refusal.value.field == field


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_any_small_table_gives_a_whole_result(seed):
    rng = np.random.default_rng(seed)
    array = simulated(seed, rng.integers(1, 9), rng.integers(0, 4), rng.integers(1, 10))
    values = array.signals.values
    odd = rng.random(values.shape) < rng.choice([0, 0.1, 0.5, 1])
    values[odd] = rng.choice(rng.choice([np.nan, 0, -5, 65_535, 1e30, np.inf], 2), odd.sum())
    calls = array.call()
    json.dumps(asdict(calls), allow_nan=False)
    made = Fingerprints(calls.probes, calls.fingerprints).digits()
    assert (made[~np.isfinite(values[len(array.controls.clones) :])] == -1).all()
    assert (made[:, [bool(probe.flag) for probe in calls.probe_results]] == -1).all()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("blank", [lambda values: values.min(axis=0), lambda values: np.quantile(values, 0.03)])
def test_a_blank_control_does_not_pass_for_a_dim_one(seed, blank):
    array = simulated(seed, samples=19, brightness_spread=0.02, signal_spread=0.3)
    array.signals.values[0] = blank(array.signals.values)
    assert [(row.name, row.fault) for row in array.call().control_results if row.fault] == [("c0", "failed spot")]


def test_a_spot_of_zeros_has_failed_even_with_few_probes_unless_zero_is_how_not_binding_looks():
    array = simulated(controls=12, samples=4, probes=6, contrast=10)
    array.signals.values[[0, 12]] = 0
    calls = array.call()
    assert (list(calls.suspect_controls), calls.fingerprints["s0"]) == (["c0"], "NNNNNN")
    assert any("can go unnoticed" in warning for warning in calls.warnings)
    array.signals.values[:] = 1000.0 * array.truth.digits()
    array.signals.values[12] = 0
    assert array.call().fingerprints["s0"] == "000000"


def test_the_thresholds_are_set_again_without_a_control_that_only_the_unknown_clones_expose():
    array = simulated(2, controls=8, probes=12, brightness_spread=0.1)
    values = array.signals.values
    values[0] = 0.6 * np.quantile(values, 0.2, axis=0)
    own, expected = values[:8], array.controls.digits()
    assert find_trusted_controls(choose_scale(own, expected).apply(own), expected, np.zeros(8, bool)).all()
    calls = array.call()
    assert list(calls.suspect_controls) == ["c0"]
    assert {probe.binding + probe.non_binding for probe in calls.probe_results} == {7}


def first_probes(array, number):
    return replace(array.signals, probes=array.signals.probes[:number], values=array.signals.values[:, :number])


@pytest.mark.parametrize("scanned", [1, 3, 7])
def test_an_unfinished_array_is_said_to_be_and_accuses_no_control_on_few_probes(scanned):
    array = simulated()
    values = array.signals.values
    values[0], values[1] = np.nan, values[-1]
    calls = call(first_probes(array, scanned), array.controls)
    assert calls.verdict.startswith(f"This array is unfinished: {scanned} of its 30 probes")
    assert (calls.unfinished, calls.reliable, calls.suspect_controls) == (True, False, {})
    assert {(row.fault, row.reason[:14]) for row in calls.control_results} == {("", "Not judged yet")}
    assert [probe.flag for probe in calls.probe_results] == [""] * scanned + ["missing"] * (30 - scanned)
    wrong, unknown = array.shares(calls)
    assert wrong < 0.002 and unknown < 1 - 0.8 * scanned / 30


def test_an_unfinished_array_drops_no_control_from_its_thresholds():
    array = simulated()
    expected = array.controls.digits()[:, :7]
    least_alike = (expected != expected[0]).sum(axis=1).argmax()
    array.signals.values[0] = array.signals.values[least_alike]
    calls = call(first_probes(array, 7), array.controls)
    assert {probe.binding + probe.non_binding for probe in calls.probe_results[:7]} == {24}


def test_a_good_control_that_bad_ones_made_look_bad_is_cleared():
    array = simulated(13, controls=16, probes=12, contrast=4)
    values, expected = array.signals.values, array.controls.digits()
    values[:4] = np.quantile(values, 0.2, axis=0)
    levels = choose_scale(values[:16], expected).apply(values[:16])
    assert np.flatnonzero(~find_trusted_controls(levels, expected, np.zeros(16, bool))).tolist() == [0, 1, 2, 3]


def test_an_unfinished_array_with_enough_probes_does_accuse():
    array = simulated()
    array.signals.values[0] = 20
    calls = call(first_probes(array, 12), array.controls)
    assert list(calls.suspect_controls) == ["c0"]
    assert calls.verdict.startswith("This array is unfinished: 12 of its 30 probes have been scanned. 1 of 24 controls")


def test_a_failed_first_scan_is_known_at_once():
    array = simulated()
    array.signals.values[:, 0] = np.random.default_rng(0).normal(400, 80, 84)
    verdict = call(first_probes(array, 1), array.controls).verdict
    assert "1 of 1 scanned probe gives no calls: p0." in verdict and "Do not rely" not in verdict


def test_an_array_may_begin_with_its_reference_probe():
    array = simulated(reference="all")
    only = replace(array.signals, probes=["all"], values=array.signals.values[:, -1:])
    assert call(only, array.controls, "all").verdict.startswith("This array is unfinished: 0 of its 30 probes")


def test_a_dim_or_bright_spot_is_called_as_a_usual_one():
    array = simulated(samples=6, contrast=4, signal_spread=0.1, background=0)
    array.signals.values[-2:] *= [[0.5], [2]]
    made = array.call().fingerprints
    assert (made["s4"], made["s5"]) == (array.truth.clones["s4"], array.truth.clones["s5"])


def test_every_clone_of_a_large_array_is_called(monkeypatch):
    array = simulated(samples=1100, probes=10)
    at_once = array.call().fingerprints
    monkeypatch.setattr("clonetools.contrib.fingerprints.calling.pipeline._BLOCK_CELLS", 1)
    assert array.call().fingerprints == at_once


def test_a_reference_among_the_probes_shifts_no_other_probes_fingerprints():
    array = simulated(reference="all")
    rows = {name: f"1{row}" for name, row in array.controls.clones.items()}
    calls = call(array.signals, Fingerprints(["all", *array.controls.probes], rows), reference="all")
    assert calls.fingerprints == array.call(reference="all").fingerprints


def test_the_spot_that_is_faint_with_the_reference_fails_wherever_its_row_is():
    array = simulated(probes=4, reference="all")
    signals = array.signals
    signals.values[-1] = signals.values[-1, -1] / 50
    calls = call(Signals(signals.clones[::-1], signals.probes, signals.values[::-1]), array.controls, reference="all")
    assert (calls.failed_samples, calls.suspect_controls) == (["s59"], {})


def test_controls_are_swapped_only_if_each_looks_like_the_other():
    array = simulated()
    array.signals.values[[0, 1]] = array.signals.values[[1, -1]]
    first, second = array.call().control_results[:2]
    assert (first.fault, second.fault) == ("another clone", "another clone")
    assert "It looks like c1" in first.reason


def test_missing_controls_do_not_count_as_having_behaved():
    array = simulated(controls=48)
    signals = array.signals
    signals.values[24:34] = np.nan
    calls = call(Signals(signals.clones[24:], signals.probes, signals.values[24:]), array.controls)
    assert (len(calls.suspect_controls), calls.reliable) == (10, False)


def test_a_probe_that_many_controls_contradict_gives_no_calls():
    array = simulated(controls=48, contrast=10, signal_spread=0.05)
    column = array.signals.values[:48, 0]
    binding, non_binding = (np.flatnonzero(array.controls.digits()[:, 0] == side)[:7] for side in (1, 0))
    column[binding], column[non_binding] = column[non_binding], column[binding]
    assert list(array.call().flagged_probes) == ["p0"]


def test_a_control_is_tested_against_a_side_that_leaves_it_out():
    fit = fit_controls(np.c_[[0.0, 1, -1, 0, 4, 10]], np.c_[[0, 0, 0, 0, 1, 1]])
    assert fit.errors[:, 0].tolist() == [False] * 4 + [True, False]
