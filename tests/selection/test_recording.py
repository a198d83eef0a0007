"""Controls that were chosen elsewhere, or for another array."""

import pytest

from selection import actions
from selection.models import Experiment, Run
from sequences.actions.clones import set_availability
from sequences.models import Clone
from tests import lab
from tests.samples import CLONES, PAPER


@pytest.fixture
def record(api, experiment):
    def post(content, **values):
        url = f"/api/v1/experiments/{experiment.pk}/controls/"
        return api.post(url, {"file": lab.file(content), **values}, format="multipart")

    return post


def done(answer):
    assert answer.status_code == 202, answer.data
    return lab.finished(Run(pk=answer.data["id"]))


def test_a_list_is_scored_as_given_beside_a_free_choice(record, api, manager):
    set_availability(manager, Clone.objects.filter(name="c1"), "used up")
    run = done(record("clone,plate,well\nc3,Old,P24\nc1,Old,B2\nc2,Old,A7\n", date="2019-03-01"))
    shown = api.get(f"/api/v1/runs/{run.pk}/").data
    result, free = shown["result"], shown["free_choice"]
    assert list(result["degrees"].values()) == [sum(int(PAPER[c][at]) for c in ("c1", "c2", "c3")) for at in range(7)]
    assert (shown["algorithm"], result["proven_optimal"], shown["adopted"]) == ("recorded", False, False)
    assert (free["sure_c_min"], "c1" in free["selected"]) == (1, False)
    assert "These controls are marked unavailable, but were counted: c1." in result["warnings"]
    adoption = api.post(f"/api/v1/runs/{run.pk}/adopt/").data
    assert (adoption["destination"], adoption["plate"], adoption["date"]) == ("Old", 384, "2019-03-01")
    assert lab.wells(api, run) == {"c1": "Old B02", "c2": "Old A07", "c3": "Old P24"}


@pytest.mark.parametrize(
    ("content", "values", "wells"),
    [
        ("c4\nc2\n", {}, ["Controls A01", "Controls A02"]),
        ("c4\nc2\n", {"destination": "X", "first_well": "h1", "fill": "columns"}, ["X H01", "X A02"]),
        ("clone,well\nc4,C3\nc2,A1\n", {"destination": "X"}, ["X C03", "X A01"]),
        ("clone,plate,well\nc4,One,A1\nc2,Two,A1\n", {}, ["One A01", "Two A01"]),
        ("clone,well\nc4,2\nc2,9\n", {"wells_by": "column", "plate_size": 96}, ["Controls B01", "Controls A02"]),
    ],
)
def test_the_wells_come_from_the_list_or_from_its_order(record, api, content, values, wells):
    assert lab.wells(api, done(record(content, **values))) == dict(zip(("c4", "c2"), wells, strict=True))


def test_a_pick_list_is_read_back_with_its_destinations(record, api, run):
    asked = "destination=Old&plate=384&first_well=K20"
    listed = lab.body(api.get(f"/api/v1/runs/{run.pk}/export/?{asked}"))
    assert lab.wells(api, done(record(listed))) == lab.wells(api, run, asked)


@pytest.mark.parametrize(
    ("content", "values", "field", "words"),
    [
        ("c1\nc2\nzz\n", {}, "file", "zz (sample.txt, line 3)"),
        ("c1\n", {}, "file", "at least 2"),
        ("", {}, "file", "empty"),
        ("clone,well\nc1,A1\nc2,A1\n", {}, "file", "already holds c1"),
        ("clone,plate,well\nc1,P,A1\nc2,,A2\n", {}, "file", "no plate"),
        ("clone,plate\nc1,P\nc2,Q\n", {}, "file", "needs a well"),
        ("clone,well\nc1,A1\nc2,P3\n", {"plate": 96}, "plate", "no well P03"),
        ("clone,well\nc1,A1\nc2,A2\n", {"fill": "rows"}, "fill", "leave this out"),
        ("c1\nc2\n", {"well": "A1"}, "well", "No such field"),
    ],
)
def test_a_bad_list_is_refused_with_its_cause(record, content, values, field, words):
    answer = record(content, **values)
    assert (answer.status_code, Run.objects.count()) == (400, 0)
    assert words in answer.data[field][0]


def test_what_was_assumed_is_said(record):
    notices = " ".join(done(record("clone,well\nc1,A1\nc2,A2\nc1,A1\n")).result["warnings"])
    assert "c1 is listed twice" in notices
    assert "taken to be 96 wells" in notices


def test_a_date_that_is_not_the_experiments_is_pointed_out(record, api, experiment):
    api.patch(f"/api/v1/experiments/{experiment.pk}/", {"date": "2026-05-04"})
    assert "experiment's date was 2026-05-04" in done(record("c1\nc2", date="2019-03-01")).result["warnings"][-1]
    assert "2026" not in " ".join(done(record("c1\nc2", date="2026-05-04")).result["warnings"])


def test_a_recorded_control_is_replaced_in_its_well(record, api, manager):
    run = done(record("clone,plate,well\nc3,Old,H12\nc1,Old,B2\nc2,Old,A7\n"))
    new = lab.finished(actions.replace(manager, run, ["c1"]))
    (name,) = set(new.result["selected"]) - {"c2", "c3"}
    assert (new.algorithm, lab.wells(api, new)) == ("reliable", {name: "Old B02", "c2": "Old A07", "c3": "Old H12"})


def test_controls_are_used_again_in_their_wells_with_other_probes(api, run, manager):
    actions.adopt(manager, run, destination="ARR-1", plate=384, first_well="O23", fill="columns")
    first = run.controls.first()
    lab.finished(actions.replace(manager, run, [first.name]))
    lab.edit(manager, first.clone, name="renamed")
    probes = lab.imported(manager, "probes", "q,ATTACGC").probe_set
    following = Experiment.objects.create(name="Next", library=run.library, probe_set=probes)
    again = done(api.post(f"/api/v1/experiments/{following.pk}/controls/", {"from_run": run.pk}))
    wells = lab.wells(api, run)
    assert lab.wells(api, again) == {"renamed" if name == first.name else name: well for name, well in wells.items()}
    assert (list(again.result["degrees"]), again.reuses) == (["q"], run)
    assert "replaced there: renamed" in again.result["warnings"][-1]


def test_controls_of_another_library_are_refused(api, run, manager):
    url = f"/api/v1/experiments/{lab.experiment(manager, CLONES).pk}/controls/"
    assert "this experiment's library" in api.post(url, {"from_run": run.pk}).data["from_run"][0]
    assert "Give either" in api.post(url).data["file"][0]


def test_a_lists_date_does_not_replace_the_experiments(record, experiment, manager):
    Experiment.objects.filter(pk=experiment.pk).update(date="2020-01-02")
    adoption = actions.adopt(manager, done(record("c1\nc2\n", date="2019-03-01")))
    assert str(adoption.date) == str(Experiment.objects.get().date) == "2020-01-02"


def test_a_new_run_keeps_a_recorded_arrays_plate_but_not_its_scattered_wells(record, api, experiment, manager):
    actions.adopt(manager, done(record("clone,plate,well\nc3,Old,H12\nc1,Old,B2\n")))
    assert sorted(lab.wells(api, lab.run(manager, experiment, size=3)).values()) == ["Old A01", "Old A02", "Old A03"]
