"""Partial reads and near matches, from the library to the pages."""

import io
import random
from dataclasses import asdict
from xml.etree import ElementTree

import pytest

from labkit.admin.base import page_url
from selection import actions, solver
from selection.models import Run
from selection.tasks.snapshots import snapshot_of
from sequences.models import Clone
from sequences.readers import read_matrix
from tests import lab

SITE = "ACGTTGCAACGG"


@pytest.fixture
def experiment(manager):
    """Six clones bind the probe. Of the rest, one surely does not, one is a near match, and three are cut short."""
    filler = "".join(random.Random(1).choices("AT", k=1500))
    clones = {f"binds{n}": filler[n:] + SITE for n in range(6)}
    clones |= {"misses": filler, "near": filler + SITE[:-1] + "A"} | {f"read{n}": filler[: 600 + n] for n in range(3)}
    return lab.experiment(manager, "".join(f">{name}\n{bases}\n" for name, bases in clones.items()), f"p,{SITE}")


@pytest.mark.parametrize(
    ("options", "sure"), [({}, 2), ({"near": "end"}, 1), ({"near": "any"}, 1), ({"algorithm": "balanced"}, 2)]
)
def test_only_sure_controls_count(api, experiment, options, sure):
    pk = api.post("/api/v1/runs/", {"experiment": experiment.pk, "size": 10, **options}).data["id"]
    lab.work()
    run = api.get(f"/api/v1/runs/{pk}/").data
    assert (run["result"]["non_binding"], run["result"]["grade"]) == ({"p": sure}, "poor")
    assert run["inserts"]["partial_clones"] == 3


def test_a_library_or_a_clone_can_be_declared_complete(experiment, manager):
    first = lab.run(manager, experiment, size=10)
    lab.edit(manager, Clone.objects.get(name="read0"), complete=True)
    assert lab.run(manager, experiment, size=10).result["non_binding"] == {"p": 3}
    lab.edit(manager, experiment.library, complete=True)
    assert lab.run(manager, experiment, size=10).result["non_binding"] == {"p": 5}
    assert lab.finished(actions.repeat(manager, first)).result == first.result


def test_the_size_plan_counts_sure_pairs(experiment, manager):
    plan = lab.finished(actions.start_size_plan(manager, experiment, at_least=3, sizes=[6]))
    assert plan.result["impossible_probes"] == {"p": 2}


def test_of_clones_that_are_alike_one_in_the_freezer_is_chosen(experiment, manager):
    lab.edit(manager, Clone.objects.get(name="binds4"), plate="P", well="A1")
    assert "binds4" in lab.run(manager, experiment, size=2).result["selected"]


def test_the_pages_and_plots_show_the_doubt(experiment, manager, api, pages):
    run = lab.run(manager, experiment, size=11)
    for url in (page_url(run), f"/api/v1/runs/{run.pk}/export/?as=report"):
        page = lab.body(pages.get(url)).decode()
        assert all(part in page for part in (">Poor<", "3 doubtful", "Do not rely", "3 controls are partial reads"))
    for kind in ("balance", "heatmap"):
        image = lab.body(api.get(f"/api/v1/runs/{run.pk}/plot/?kind={kind}&as=svg"))
        assert "Doubtful" in ElementTree.fromstring(image).itertext()
    assert b"read0,?" in lab.body(api.get(f"/api/v1/runs/{run.pk}/export/?as=fingerprints&doubtful=true"))


def test_the_whole_matrix_is_exported_as_the_command_reads_it(experiment, api):
    exported = lab.body(api.get(f"/api/v1/experiments/{experiment.pk}/matrix/?near=end"))
    marks = dict(line.split(",") for line in exported.decode("utf-8-sig").split()[1:])
    assert "".join(marks.values()) == "1111110????"
    assert list(read_matrix(io.BytesIO(exported), "matrix.csv").clones) == list(marks)


def test_a_run_of_release_1_0_repeats_under_its_rule_but_promises_only_sure_controls(experiment, manager, api, pages):
    snapshot = snapshot_of(experiment, "")
    snapshot.unread = snapshot.partial = snapshot.placed = snapshot.inserts = snapshot.near_end = None
    snapshot.software_version, snapshot.near = "1.0.0", ""
    snapshot.save()
    options = solver.Options(10, "balanced", seed=1)
    typed = asdict(solver.select(snapshot.instance(), options))
    inputs = {"experiment": experiment, "library": experiment.library, "probe_set": experiment.probe_set}
    old = lab.finished(Run.objects.create(**inputs, snapshot=snapshot, size=10, algorithm="balanced", seed=1))
    again = lab.finished(actions.repeat(manager, old))
    assert typed["verdict"].startswith("Perfectly balanced")
    for run in (old, again):
        result = api.get(f"/api/v1/runs/{run.pk}/").data["result"]
        assert (result["selected"], result["c_min"], result["non_binding"]) == (typed["selected"], 5, {"p": 2})
        assert "at least 2 controls" in result["verdict"]
    for url in (page_url(old), page_url(experiment), f"/admin/selection/run/compare/?first={old.pk}&second={again.pk}"):
        assert ">Poor<" in pages.get(url).text
