"""Analyses and scan checks use the probe set's reference probe by default."""

from dataclasses import replace

import pytest

from clonetools.contrib.fingerprints import actions
from clonetools.contrib.fingerprints.calling import call
from clonetools.contrib.fingerprints.tables import Fingerprints
from labkit.admin.base import page_url
from selection.actions import adopt
from sequences.models import Probe
from tests import lab
from tests.fingerprints.arrays import as_table, random_library, signals_for, simulated
from tests.fingerprints.conftest import Scanned
from tests.fingerprints.test_scans import add, called, only, states

PROBES = [f"p{at}" for at in range(20)]


def with_eub338(signals):
    return replace(signals, probes=[*PROBES, "EUB338"])


@pytest.fixture
def marked(manager):
    """An array whose reference probe binds the vector, and has a name that does not give it away."""
    clones, probes = random_library()
    experiment = lab.experiment(manager, clones, probes + "EUB338,GCTGCCTCCCGTAGGAGT\n")
    lab.edit(manager, experiment.probe_set.probes.get(name="EUB338"), reference=True)
    run = lab.run(manager, experiment, size=16, seed=1, algorithm="rcm")
    adopt(manager, run, destination="Array 1")
    samples = {"s0": "01" * 10, "s1": "0011" * 5}
    return Scanned(run, samples, [], "", "", with_eub338(signals_for(run, samples)))


def test_an_upload_is_divided_by_it_unless_that_is_declined_or_it_is_absent(api, manager, marked):
    for signals, asked, used in [
        (marked.signals, {}, "EUB338"),
        (marked.signals, {"reference": ""}, None),
        (only(marked.signals, *PROBES), {}, None),
    ]:
        fields = {"experiment": marked.run.experiment_id, "file": lab.file(as_table(signals), "signals.csv"), **asked}
        made = api.post("/api/v1/analyses/", fields, format="multipart").json()
        lab.work()
        calls = api.get(f"/api/v1/analyses/{made['id']}/calls/").json()
        assert (calls["reference"], calls["probes"], calls["fingerprints"]) == (used, PROBES, marked.samples)
        assert calls["verdict"].startswith("All 16 controls behaved as expected. Every probe separates")
        assert not (used and calls["warnings"])


def test_scans_are_divided_by_it_once_it_has_a_good_one(pages, manager, marked):
    first = add(manager, marked, only(marked.signals, *PROBES))
    assert "The reference probe EUB338 has no scan yet" in first.report["warnings"][0]
    assert states(pages, marked)["EUB338"] == "missing"
    scan = only(marked.signals, "EUB338")
    dark = add(manager, marked, replace(scan, values=scan.values * 0))
    assert (states(pages, marked)["EUB338"], called(dark)) == ("failed", marked.samples)
    preview = add(manager, marked, scan, dry_run=True)
    page = pages.get(page_url(preview))
    assert (page.context["calling"]["reference"].initial, "ignored unless" in page.text) == ("EUB338", False)
    assert lab.finished(actions.confirm(manager, preview)).stored_calls().reference == "EUB338"
    add(manager, marked, only(marked.signals, "p0"), reference="")
    assert add(manager, marked, only(marked.signals, "p1")).stored_calls().reference is None


def test_a_reference_that_is_marked_after_the_run_is_used_too(manager, array):
    add(manager, array, only(array.signals, *PROBES))
    Probe.objects.create(probe_set=array.run.probe_set, name="EUB338", sequence="GCTGCCTCCCGTAGGAGT", reference=True)
    assert add(manager, array, only(with_eub338(array.signals), "EUB338")).stored_calls().reference == "EUB338"


@pytest.mark.parametrize(("first", "warned"), [("0", False), ("1", True)])
def test_a_reference_that_misses_controls_is_warned_of_unless_it_binds_the_vector(first, warned):
    array = simulated(reference="V")
    rows = {name: row + (first if name == "c0" else "0") for name, row in array.controls.clones.items()}
    warnings = call(array.signals, Fingerprints([*array.controls.probes, "V"], rows), "V").warnings
    assert any("should bind every clone" in warning for warning in warnings) == warned
