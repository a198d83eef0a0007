import io
from dataclasses import asdict

import openpyxl
import pytest
from django.db import IntegrityError, transaction

import clonetools
from clonetools.contrib.probe_design import tasks
from clonetools.contrib.probe_design.designer import UNTRIED
from clonetools.contrib.probe_design.models import Design, Score
from labkit.jobs import queue, task
from labkit.models import Change
from sequences.models import ProbeSet
from tests import lab
from tests.probe_design.libraries import CLONES, RARE, alike, fasta, sides

pytestmark = pytest.mark.filterwarnings("ignore::clonetools.InputWarning", "ignore::clonetools.InputNote")
QUICK = {"seed": 1, "time_limit": 0.2}


def ended(api, route, **values):
    answer = api.post(f"/api/v1/{route}/", values)
    assert (answer.status_code, answer.json().get("status")) == (202, "queued"), answer.json()
    lab.work()
    return api.get(f"/api/v1/{route}/{answer.json()['id']}/").json()


def stored(probe_set):
    return list(ProbeSet.objects.get(pk=probe_set).probes.values_list("name", "sequence", "description"))


def test_a_design_becomes_a_probe_set_that_says_how_it_was_made(api, experiment, manager):
    options = {"count": 5, "length": 8, "min_gc": 30, "max_tm": 30, "max_run": 3, "near": "end", **QUICK}
    design = ended(api, "designs", library=experiment.library_id, **options)
    assert design.items() >= options.items()
    same = clonetools.design({f"c{at}": clone for at, clone in enumerate(CLONES)}, **options)
    assert stored(design["probe_set"]) == [(probe.name, probe.sequence, UNTRIED) for probe in same.probes]
    assert design["result"]["pairs_left"] == same.pairs_left >= len(alike(CLONES, [p.sequence for p in same.probes]))
    made = ProbeSet.objects.get(pk=design["probe_set"])
    assert (made.name, made.size, made.created_by) == ("5 probes for clones", 5, manager)
    assert UNTRIED in made.description
    assert Change.history(made.probes.first())[0].summary == f"Design {design['id']}: 5 probes designed for “clones”."
    assert not (design["library_changed"] or design["probe_set_changed"])

    again = ended(api, "designs", library=experiment.library_id, **options)
    assert again["result"] == design["result"]
    assert ProbeSet.objects.get(pk=again["probe_set"]).name == "5 probes for clones (2)"


def test_the_librarys_own_settings_decide_which_clones_count(api, manager):
    library = lab.imported(manager, "clones", fasta([*CLONES, *(clone[:50] for clone in CLONES[:5])])).library
    lab.edit(manager, library, insert_length=120)
    lab.edit(manager, library.clones.get(name="c60"), complete=True)
    lab.edit(manager, library.clones.get(name="c0"), unavailable_reason="dry")
    result = ended(api, "designs", library=library.pk, count=3, **QUICK)["result"]
    assert (result["clones"], result["left_out"]) == (61, 4)
    for probe in result["probes"]:
        whole, bases = [*CLONES[1:], CLONES[0][:50]], probe["sequence"]
        # A partial read is a sure miss only where the clone that it was cut from has no site.
        assert 10 <= sides(whole, bases)[1] <= probe["non_binding"] <= sides([*whole, *CLONES[1:5]], bases)[1]


def test_a_runs_probes_are_improved(api, run, manager):
    before = stored(run.probe_set_id)
    design = ended(api, "designs", run=run.pk, **QUICK)
    assert (design["count"], design["length"], design["at_least"], design["keep"]) == (3, 8, 10, run.probe_set_id)
    after = stored(design["probe_set"])
    assert (after[:2], after[2][2], stored(run.probe_set_id)) == ([before[0], before[2]], UNTRIED, before)
    old, new = (alike(CLONES, [probe[1] for probe in probes]) for probes in (before, after))
    change = design["result"]["improvement"]
    assert change["replaced"] == {"rare": "rare binds only 3 clones"}
    assert (change["pairs_gained"], change["pairs_lost"]) == (len(old - new), len(new - old))

    improved = api.post(
        "/api/v1/experiments/", {"name": "x", "library": run.library_id, "probe_set": design["probe_set"]}
    )
    better = ended(api, "runs", experiment=improved.json()["id"], size=24)
    assert better["result"]["c_min"] > run.result["c_min"] == 3


def test_a_retired_probe_is_neither_kept_nor_designed_again(api, experiment, manager):
    first = ended(api, "designs", library=experiment.library_id, count=3, **QUICK)
    failed = ProbeSet.objects.get(pk=first["probe_set"]).probes.last()
    lab.edit(manager, failed, retired_reason="No signal")
    assert api.get(f"/api/v1/designs/{first['id']}/").json()["probe_set_changed"]
    second = ended(api, "designs", library=experiment.library_id, keep=first["probe_set"], count=3, **QUICK)
    names, sequences, _ = zip(*stored(second["probe_set"]), strict=True)
    assert names == ("D001", "D002", "D004")
    assert failed.sequence not in sequences
    exported = io.BytesIO(lab.body(api.get(f"/api/v1/probe-sets/{first['probe_set']}/export/")))
    same = clonetools.design(io.BytesIO(fasta().encode()), count=3, keep=exported, **QUICK)
    assert asdict(same) == second["result"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_order_sheet_imports_again_unchanged(api, run, manager, kind):
    design = ended(api, "designs", run=run.pk, **QUICK)
    sheet = lab.body(api.get(f"/api/v1/designs/{design['id']}/export/?as={kind}"))
    back = lab.imported(manager, "probes", sheet)
    assert stored(back.probe_set_id) == stored(design["probe_set"])
    assert back.report["warnings"] == []
    only_new = lab.body(api.get(f"/api/v1/designs/{design['id']}/export/?as=xlsx&new_only=true"))
    new = design["result"]["probes"][-1]
    rows = list(openpyxl.load_workbook(io.BytesIO(only_new)).active.values)
    assert rows[1:] == [("D001", new["sequence"], UNTRIED, 8, new["gc"], new["tm"])]


def test_any_stored_set_is_scored_and_plotted(api, experiment, manager):
    lab.edit(manager, experiment.probe_set.probes.get(name="fine"), retired_reason="No signal")
    score = ended(api, "scores", library=experiment.library_id, probe_set=experiment.probe_set_id)
    result = score["result"]
    assert [(probe["name"], probe["calibratable"]) for probe in result["probes"]] == [("=good", True), ("rare", False)]
    assert result["pairs_left"] == len(alike(CLONES, [result["probes"][0]["sequence"], RARE]))
    assert b"All 60 complete clones" in lab.body(api.get(f"/api/v1/scores/{score['id']}/plot/?as=svg"))


def test_a_design_plots_unseen_clones_if_it_has_any(api, experiment):
    design = ended(api, "designs", library=experiment.library_id, count=4, **QUICK)
    route = "/api/v1/designs/{}/plot/?kind=unseen&as=svg"
    assert b"30 that it did not see" in lab.body(api.get(route.format(design["id"])))
    nothing_new = ended(api, "designs", library=experiment.library_id, keep=design["probe_set"], count=4, **QUICK)
    assert api.get(route.format(nothing_new["id"])).status_code == 409


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"library": None}, "library", "Name a library"),
        ({"count": None}, "count", "how many"),
        ({"count": 10**30}, "count", "from 1 to 500"),
        ({"length": 26}, "length", "from 6 to 25"),
        ({"at_least": 31}, "at_least", "needs 62 clones"),
        ({"max_run": 10**9}, "max_run", "from 1 to"),
        ({"min_gc": 70, "max_gc": 30}, "min_gc", "above the highest"),
        ({"improve": True}, "keep", "no probes"),
        ({"lenght": 8}, "lenght", "No such field"),
    ],
)
def test_a_bad_request_is_refused_at_once(api, experiment, changes, field, words):
    answer = api.post("/api/v1/designs/", {"library": experiment.library_id, "count": 3} | changes)
    assert answer.status_code == 400
    assert words in answer.json()[field][0]
    assert not Design.objects.exists()


def test_what_is_archived_or_does_not_fit_the_run_is_refused(api, run, manager):
    other = lab.imported(manager, "clones", fasta()).library
    assert "and not" in api.post("/api/v1/designs/", {"run": run.pk, "library": other.pk}).json()["library"][0]
    lab.edit(manager, run.probe_set, archived=True)
    assert "is archived" in api.post("/api/v1/designs/", {"run": run.pk}).json()["keep"][0]
    answer = api.post("/api/v1/scores/", {"library": other.pk, "probe_set": run.probe_set_id})
    assert "is archived" in answer.json()["probe_set"][0]


def test_what_the_library_cannot_give_fails_with_the_reason_and_stores_nothing(api, experiment):
    design = ended(api, "designs", library=experiment.library_id, count=3, min_tm=90, **QUICK)
    assert (design["status"], design["probe_set"], ProbeSet.objects.count()) == ("failed", None, 1)
    assert "lowest melting temperature ruled out" in design["error"]
    assert api.get(f"/api/v1/designs/{design['id']}/export/").status_code == 409


@pytest.mark.parametrize(("verb", "status", "sets"), [("stop", "succeeded", 2), ("cancel", "cancelled", 1)])
def test_a_stop_keeps_the_best_so_far_and_a_cancel_keeps_nothing(api, experiment, monkeypatch, verb, status, sets):
    monkeypatch.setattr(tasks, "_LOOK", 0)
    pk = api.post("/api/v1/designs/", {"library": experiment.library_id, "count": 6, "time_limit": 3600}).json()["id"]
    assert "has not started" in api.post(f"/api/v1/designs/{pk}/stop/").json()["detail"]
    task.perform(
        queue.claim_next("test"), lambda stage, _: "Search" in stage and api.post(f"/api/v1/designs/{pk}/{verb}/")
    )
    design = Design.objects.get(pk=pk)
    assert (design.status, ProbeSet.objects.count()) == (status, sets)
    if design.succeeded:
        assert (design.result["cut_short"], design.probe_set.size) == (True, 6)
    assert "already ended" in api.post(f"/api/v1/designs/{pk}/stop/").json()["detail"]


def test_a_design_is_permanent_but_its_unused_probe_set_can_be_deleted(api, experiment):
    design = ended(api, "designs", library=experiment.library_id, count=3, **QUICK)
    ended(api, "scores", library=experiment.library_id, probe_set=design["probe_set"])
    for tamper in (
        lambda: Design.objects.update(seed=2),
        lambda: Design.objects.update(probe_set=experiment.probe_set),
        lambda: Design.objects.update(probe_set=None, seed=2),
        lambda: Design.objects.all().delete(),
        lambda: Score.objects.update(at_least=1),
    ):
        with pytest.raises(IntegrityError), transaction.atomic():
            tamper()
    assert api.delete(f"/api/v1/probe-sets/{design['probe_set']}/").status_code == 204
    assert api.get(f"/api/v1/designs/{design['id']}/").json() == design | {"probe_set": None}
    assert not Score.objects.exists()
