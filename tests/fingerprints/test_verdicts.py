"""An analysis's page grades the array, and says what to do."""

from dataclasses import replace

import numpy as np
import pytest

from clonetools.contrib.fingerprints.admin.verdicts import verdict_of
from tests.fingerprints.arrays import simulated


def verdict_with(failed_probes=0, scanned=30, failed_controls=0):
    array = simulated()
    values, rng = array.signals.values.copy(), np.random.default_rng(0)
    values[:, :failed_probes] = rng.normal(400, 50, (len(values), failed_probes))
    values[:failed_controls] = np.nan
    signals = replace(array.signals, probes=array.signals.probes[:scanned], values=values[:, :scanned])
    return verdict_of(replace(array, signals=signals).call())


@pytest.mark.parametrize(
    ("faults", "grade", "action"),
    [
        ({}, "good", ""),
        ({"failed_probes": 1}, "fair", "Hybridize p0 again, and upload the new signals"),
        ({"failed_controls": 1}, "fair", "Replace the controls that misbehaved before you build the next array"),
        ({"scanned": 2}, "unfinished", "Upload the scans of the other probes"),
        (
            {"failed_controls": 10},
            "poor",
            "Check that these signals are this array's, and that each spot has the right clone's name",
        ),
        (
            {"failed_probes": 30},
            "poor",
            "Check that these signals belong to these controls, and that each spot has the right name",
        ),
    ],
)
def test_each_fault_has_its_grade_and_its_action(faults, grade, action):
    verdict = verdict_with(**faults)
    assert (verdict.grade, verdict.action.partition(".")[0]) == (grade, action)
    assert verdict.cause and verdict.headline not in verdict.cause


def test_a_fair_headline_says_how_much_went_wrong():
    headline = verdict_with(failed_probes=2, failed_controls=1).headline
    assert headline == "These fingerprints can be used, although 2 probes gave no calls and 1 control misbehaved."
