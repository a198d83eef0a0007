import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from clonetools.contrib.fingerprints.calling import Calls
from clonetools.contrib.fingerprints.plots import probe_chart
from tests.fingerprints.arrays import simulated

ODD = {
    "negative": lambda values: values - 5000,
    "tiny": lambda values: values / 1e9,
    "logarithms": np.log2,
    "constant": lambda values: values * 0 + 65535,
    "zero": lambda values: values * 0,
    "empty": lambda values: np.c_[values[:, :1] * np.nan, values[:, 1:]],
    "one wild spot": lambda values: np.r_[values[:1] * 1e9, values[1:]],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ODD)
def test_odd_signals_can_be_stored_and_drawn(kind):
    array = simulated(controls=12, samples=10 * (kind != "tiny"), probes=10)
    array.signals = replace(array.signals, values=ODD[kind](array.signals.values))
    calls = array.call()
    assert Calls.from_json(json.loads(json.dumps(asdict(calls), allow_nan=False, sort_keys=True))) == calls
    expected = "".join(row.expected[0] for row in calls.control_results)
    picture = probe_chart(
        calls.probe_results[0], expected, [bool(row.fault) for row in calls.control_results], "$p", "svg"
    )
    assert b">$p<" in picture
    assert (b"stroke-dasharray" in picture) == (kind not in ("constant", "zero", "empty"))
