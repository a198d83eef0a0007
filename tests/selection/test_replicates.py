"""Arrays that hold a control in several wells."""

import csv
from collections import defaultdict

import pytest

from selection import actions
from selection.arrays import array_of
from selection.models import Experiment, Run
from selection.plates import Layout
from tests import lab

LIST = "clone,plate,well\nc3,Old,H12\nc1,Old,B2\nc2,Old,A7\nc1,Old,G1\nc1,Spare,A1\nc2,Old,A8\n"
WELLS = {"c1": ["Old B02", "Old G01", "Spare A01"], "c2": ["Old A07", "Old A08"], "c3": ["Old H12"]}


def record(api, experiment, content, **values):
    url = f"/api/v1/experiments/{experiment.pk}/controls/"
    return api.post(url, {"file": lab.file(content), **values}, format="multipart")


def done(response):
    assert response.status_code == 202, response.data
    return lab.finished(Run(pk=response.data["id"]))


def export(api, run, query=""):
    return lab.body(api.get(f"/api/v1/runs/{run.pk}/export/?{query}")).decode("utf-8-sig")


def wells(api, run, query=""):
    found = defaultdict(list)
    for row in csv.DictReader(export(api, run, query).splitlines()):
        found[row["Clone"]].append(f"{row['Destination Plate']} {row['Destination Well']}")
    return found


@pytest.fixture
def recorded(api, manager, experiment):
    rows = "".join(f"c{number},Box,A{number}\n" for number in range(1, 9))
    lab.imported(manager, "positions", f"clone,plate,well\n{rows}", experiment.library)
    run = done(record(api, experiment, LIST))
    actions.adopt(manager, run)
    return run


def test_replicates_fill_neighbouring_wells_and_run_on_to_the_next_plate():
    assert Layout("P", 96, "H10", replicates=2).wells_by_slot(2) == [
        [("P 1", "H10"), ("P 1", "H11")],
        [("P 1", "H12"), ("P 2", "A01")],
    ]


def test_a_list_keeps_every_well_and_scores_each_control_once(api, recorded):
    assert (recorded.size, wells(api, recorded)) == (3, WELLS)
    assert any("more than one well: c2 (2), c1 (3)" in text for text in recorded.result["warnings"])
    assert len(array_of(recorded.experiment).spots) == 6
    assert export(api, recorded, "as=fasta").count(">") == 3
    assert len(export(api, recorded, "as=fingerprints").splitlines()) == 1 + 3
    controls = api.get(f"/api/v1/experiments/{recorded.experiment_id}/controls/").data["results"]
    assert {each["name"]: [f"{w['plate']} {w['well']}" for w in each["destinations"]] for each in controls} == WELLS
    assert [each["destination_well"] for each in controls] == ["A07", "B02", "H12"]


def test_the_echo_fills_every_well(api, recorded):
    assert export(api, recorded, "as=echo").splitlines()[1:4] == [
        "Box,A1,Old,B2,100",
        "Box,A1,Old,G1,100",
        "Box,A1,Spare,A1,100",
    ]


def test_the_maps_show_every_well_and_each_tube_once(pages, recorded):
    page = pages.get(f"/admin/selection/run/{recorded.pk}/change/")
    assert page.text.count('<td class="filled') == 6
    assert [len(plate.picks) for plate in page.context["sources"]] == [3]
    assert pages.get(f"/admin/selection/run/{recorded.pk}/replace/").text.count('name="failed" value="c1"') == 3


def test_a_replacement_takes_all_wells_of_the_failed_control(api, pages, recorded):
    pages.post(f"/admin/selection/run/{recorded.pk}/replace/", {"failed": ["c1"] * 3})
    new = lab.finished(Run.objects.first())
    (name,) = set(new.result["selected"]) - {"c2", "c3"}
    assert (new.failed, wells(api, new, "changed_only=true")) == (["c1"], {name: WELLS["c1"]})
    assert len(export(api, new, "as=echo&changed_only=true").splitlines()) == 1 + 3
    assert "were reported as failed on this array: c1." in export(api, recorded, "as=report")


def test_another_array_can_reuse_the_wells_under_its_own_name(api, recorded):
    following = Experiment.objects.create(name="Next", library=recorded.library, probe_set=recorded.probe_set)
    url = f"/api/v1/experiments/{following.pk}/controls/"
    again = done(api.post(url, {"from_run": recorded.pk, "destination": "New"}))
    assert wells(api, again)["c1"] == ["New 1 B02", "New 1 G01", "New 2 A01"]


def test_a_chosen_run_is_adopted_with_replicates(api, manager, run):
    adoption = api.post(f"/api/v1/runs/{run.pk}/adopt/", {"destination": "P", "replicates": 2}).data
    second = run.controls.get(slot=1).name
    assert (adoption["replicates"], wells(api, run)[second]) == (2, ["P A03", "P A04"])
    new = lab.finished(actions.replace(manager, run, [second]))
    assert list(wells(api, new, "changed_only=true").values()) == [["P A03", "P A04"]]
    assert wells(api, done(record(api, run.experiment, export(api, run)))) == wells(api, run)


def test_the_run_s_page_adopts_with_replicates(pages, run):
    pages.post(f"/admin/selection/run/{run.pk}/adopt/", {"replicates": 3})
    assert [spot.well for spot in array_of(run.experiment).spots] == [f"A{n:02}" for n in range(1, 13)]


def test_a_grid_can_hold_replicates(api, experiment):
    run = done(record(api, experiment, ",1,2,3\nA,c1,c1,c2\nB,c2,c3,c3\n", destination="P"))
    assert wells(api, run) == {"c1": ["P A01", "P A02"], "c2": ["P A03", "P B01"], "c3": ["P B02", "P B03"]}


@pytest.mark.parametrize(
    ("content", "values", "field", "words"),
    [
        ("clone,well\nc1,A1\nc1,A2\n", {}, "file", "at least 2"),
        ("clone,well\nc1,A1\nc2,A2\nc1,A2\n", {}, "file", "already holds c2"),
        ("clone,well\nc1,A1\nc2,A2\nc1,\n", {}, "file", "has no well"),
        ("clone,well\nc1,A1\nc2,A2\nc1,P2\n", {"plate": 96}, "plate", "no well P02"),
        ("clone,well\nc1,A1\nc2,A2\n", {"replicates": 2}, "replicates", "leave this out"),
        ("c1\nc2\n", {"replicates": 0}, "replicates", "1"),
    ],
)
def test_bad_replicates_are_refused(api, experiment, content, values, field, words):
    assert words in record(api, experiment, content, **values).data[field][0]
