"""What a sequence covers of its gene, from the library's page to the verdict and the expected fingerprints."""

import random
import re
from dataclasses import asdict
from html import unescape

import pytest

import clonetools
from labkit.admin.base import page_url
from selection import actions, solver
from selection.models import Run
from selection.regrading import expected_fingerprints_today
from selection.results import expected_fingerprints
from selection.tasks.snapshots import snapshot_of
from tests import lab
from tests.genes import gene_family, single_reads, with_site

pytestmark = pytest.mark.filterwarnings("ignore::clonetools.InputNote")

PROBES = {"early": "GATTACAGGCTA", "late": "TTGACCGTAGCA"}
# Half of the clones bind the first probe, and all bind the second.
WHOLE = with_site(with_site(gene_family(1, 60), PROBES["early"], 200), PROBES["late"], -40, every=1)
# Two in three stop short of the second probe's place, by too little for their lengths to show it.
CLONES = {f"c{row}": clone[:-60] if row % 3 else clone for row, clone in enumerate(WHOLE)}


@pytest.fixture
def experiment(manager):
    fasta = "".join(f">{name}\n{bases}\n" for name, bases in CLONES.items())
    return lab.experiment(manager, fasta, "".join(f"{name},{bases}\n" for name, bases in PROBES.items()))


def test_the_verdict_names_the_end_that_is_not_read_and_its_cure(experiment, manager, pages):
    run = lab.run(manager, experiment, size=12)
    cause = "late binds near the 3' end, which only 20 of these 60 sequences reach, and none of those lacks its site."
    assert (run.result["grade"], run.result["non_binding"]) == ("unusable", {"early": 6, "late": 0})
    assert (run.result["cause"], run.result["action"]) == (cause, "Replace the probe, or sequence that end.")
    assert cause in unescape(pages.get(page_url(run)).text)
    assert clonetools.select(CLONES, PROBES, size=12).cause == cause
    assert all(marks[1] == ("?" if int(name[1:]) % 3 else "1") for name, marks in expected_fingerprints(run).items())


def test_the_size_plan_and_the_exported_matrix_doubt_the_same(experiment, manager, api):
    plan = lab.finished(actions.start_size_plan(manager, experiment, at_least=3, sizes=[6]))
    assert plan.result["impossible_probes"] == {"late": 0}
    exported = lab.body(api.get(f"/api/v1/experiments/{experiment.pk}/matrix/")).decode("utf-8-sig")
    assert exported.split()[1:4] == ["c0,1,1", "c1,0,?", "c2,1,?"]


def test_single_reads_are_non_binding_controls_for_the_places_that_they_cover():
    clones = with_site(with_site(gene_family(1), PROBES["early"], 200), PROBES["late"], -200, every=3)
    reads = {f"c{row}": read for row, read in enumerate(single_reads(clones, random.Random(1)))}
    result = clonetools.select(reads, PROBES, size=20)
    assert result.non_binding == result.degrees == {"early": 5, "late": 5}


def test_a_librarys_coverage_follows_its_edits(experiment, manager, api, pages):
    url = f"/api/v1/libraries/{experiment.library_id}/coverage/?probe_set={experiment.probe_set_id}"
    found = api.get(url).json()
    assert (found["placed"], max(found["depth"]), found["depth"][-3]) == (60, 60, 20)
    early, late = found["probes"]
    assert (early["reach"], late["reach"], early["places"][0]["share"]) == (60, 20, 0.5)
    assert abs(early["places"][0]["start"] - 201) < 10
    assert "All 60 sequences could be placed on one gene" in pages.get(page_url(experiment.library)).text

    lab.edit(manager, experiment.library.clones.get(name="c1"), sequence=WHOLE[1])
    assert api.get(url).json()["probes"][1]["reach"] == 21


def test_a_run_from_before_placement_keeps_its_controls_and_says_that_its_grade_is_too_good(
    experiment, manager, api, pages
):
    snapshot = snapshot_of(experiment, "")
    del snapshot.inserts["placed_clones"]
    snapshot.unread, snapshot.regions, snapshot.software_version = None, [], "1.1.0"
    snapshot.save()
    by_length = asdict(solver.select(snapshot.instance(), solver.Options(12, seed=1)))
    inputs = {"experiment": experiment, "library": experiment.library, "probe_set": experiment.probe_set}
    old = lab.finished(Run.objects.create(**inputs, snapshot=snapshot, size=12, seed=1))

    for run in (old, lab.finished(actions.repeat(manager, old))):
        assert (run.result["selected"], run.result["grade"]) == (by_length["selected"], "good")
        for page in (pages.get(page_url(run)), api.get(f"/api/v1/runs/{run.pk}/export/?as=report")):
            assert re.search(r"would be graded Unusable, not Good.* late \(0, not 6\)", lab.body(page).decode())
    assert {marks[1] for marks in expected_fingerprints(old).values()} == {"0", "1"}
    assert {marks[1] for marks in expected_fingerprints_today(old).values()} == {"?", "1"}
    assert "would be graded" not in pages.get(page_url(lab.run(manager, experiment, size=12))).text
