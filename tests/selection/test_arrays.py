"""An array over its life: its layout, its replacements, and corrections to its record."""

import pytest
from django.db import IntegrityError, connection, transaction

from labkit.exceptions import RefusedError, RequestError
from labkit.models import Change
from selection import actions
from selection.arrays import array_of
from selection.exports.picks import ExportOptions, pick_list
from selection.models import Experiment
from selection.plates import Layout
from tests import lab

LAYOUT = {"destination": "ARR-001", "plate": 384, "first_well": "O1", "fill": "columns"}
WELLS = ["ARR-001 O01", "ARR-001 P01", "ARR-001 A02", "ARR-001 B02"]


@pytest.fixture
def adoption(api, run):
    return api.post(f"/api/v1/runs/{run.pk}/adopt/", LAYOUT).data


def in_well(run, slot):
    return run.controls.get(slot=slot).name


def replaced(user, run, slot, **options):
    return lab.finished(actions.replace(user, run, [in_well(run, slot)], **options))


def test_a_layout_runs_on_to_further_plates():
    assert Layout("P", 96, "H11").wells_by_slot(3) == [[("P 1", "H11")], [("P 1", "H12")], [("P 2", "A01")]]
    assert Layout("P", 384, fill="columns").wells_by_slot(18)[15:] == [[("P", "P01")], [("P", "A02")], [("P", "B02")]]


def test_every_list_uses_the_layout_as_adopted(api, run, adoption):
    assert adoption.items() >= (LAYOUT | {"first_well": "O01", "layout_recorded": True}).items()
    assert list(lab.wells(api, run).values()) == WELLS
    controls = api.get(f"/api/v1/experiments/{run.experiment_id}/controls/").data["results"]
    assert [f"{each['destination_plate']} {each['destination_well']}" for each in controls] == WELLS
    assert [f"{spot.plate} {spot.well}" for spot in array_of(run.experiment).spots] == WELLS
    assert lab.wells(api, run, "destination=Copy")[in_well(run, 0)] == "Copy O01"


def test_a_well_off_the_plate_is_refused(api, run):
    answer = api.post(f"/api/v1/runs/{run.pk}/adopt/", {"first_well": "P1"})
    assert (answer.data, run.adoptions.count()) == ({"first_well": ["A 96-well plate has no well P01."]}, 0)


def test_a_layout_that_was_not_recorded_can_be_given_and_corrected(api, run):
    adoption = api.post(f"/api/v1/runs/{run.pk}/adopt/").data
    assert (adoption["layout_recorded"], adoption["plate"]) == (False, None)
    url = f"/api/v1/adoptions/{adoption['id']}/layout/"
    assert api.post(url, LAYOUT | {"destination": "Typo"}).data["plate"] == 384
    assert "Say why" in api.post(url, LAYOUT).data["reason"][0]
    api.post(url, {"destination": "ARR-001", "reason": "misread"})
    assert list(lab.wells(api, run).values()) == WELLS
    change = Change.objects.first()
    assert (change.reason, [text.split(",")[0] for text in change.values["layout"]]) == ("misread", ["Typo", "ARR-001"])


def test_changes_are_those_against_the_array_as_adopted(api, run, adoption, manager):
    second = replaced(manager, replaced(manager, run, 0), 2)
    changed = {in_well(second, slot): WELLS[slot] for slot in (0, 2)}
    assert lab.wells(api, second, "changed_only=true") == changed
    actions.adopt(manager, second)
    assert lab.wells(api, second, "changed_only=true") == changed
    third = replaced(manager, second, 3)
    assert lab.wells(api, third, "changed_only=true") == {in_well(third, 3): WELLS[3]}
    assert lab.body(api.get(f"/api/v1/runs/{third.pk}/export/?as=fasta&changed_only=true")).count(b">") == 1
    assert len(lab.wells(api, run, "changed_only=true")) == 4


@pytest.mark.parametrize("layout", [{}, LAYOUT])
@pytest.mark.parametrize("which", [0, 1])
def test_a_corrected_layout_holds_before_and_after_a_replacement(api, run, manager, layout, which):
    unrelated = actions.adopt(manager, lab.run(manager, run.experiment, size=3))
    first = api.post(f"/api/v1/runs/{run.pk}/adopt/", layout).data["id"]
    second = actions.adopt(manager, new := replaced(manager, run, 0)).pk
    api.post(f"/api/v1/adoptions/{(first, second)[which]}/layout/", LAYOUT | {"destination": "New", "reason": "typo"})
    assert lab.wells(api, new, "changed_only=true") == {in_well(new, 0): "New O01"}
    assert [each["destination"] for each in api.get("/api/v1/adoptions/").data["results"]] == ["New", "New", None]
    assert unrelated.layout is None


def test_a_replacement_on_a_plate_of_its_own_fills_every_well(api, run, adoption, manager):
    second = actions.adopt(manager, new := replaced(manager, run, 0))
    assert lab.wells(api, new, "changed_only=true&destination=Barcode") == {in_well(new, 0): "Barcode O01"}
    api.post(f"/api/v1/adoptions/{second.pk}/layout/", {"destination": "New", "reason": "rebuilt", "alone": True})
    assert list(lab.wells(api, run).values()) == WELLS
    assert len(lab.wells(api, new, "changed_only=true&destination=New")) == 4


@pytest.mark.parametrize("current", [False, True])
def test_a_repeat_keeps_the_wells(api, run, adoption, manager, current):
    new = replaced(manager, run, 0)
    lab.edit(manager, new.controls.last().clone, plate="A plate that sorts first", well="A01")
    assert lab.wells(api, lab.finished(actions.repeat(manager, new, current))) == lab.wells(api, new)


def test_replacing_from_a_superseded_run_brings_no_failed_clone_back_unasked(api, run, adoption, manager):
    first, second = in_well(run, 0), in_well(run, 1)
    actions.adopt(manager, later := replaced(manager, run, 0))
    url = f"/api/v1/runs/{run.pk}/replace/"
    assert f"{first} (by run {later.pk})" in api.post(url, {"failed": [second]}).data["failed"][0]
    assert first in api.post(url, {"failed": [second], "keep_failed": True}).data["include"]
    assert {first, second} <= set(api.post(url, {"failed": [first, second]}).data["exclude"])


def test_a_repeat_of_a_superseded_run_is_no_way_round_that(run, adoption, manager):
    actions.adopt(manager, replaced(manager, run, 0))
    with pytest.raises(RequestError, match="These failed too"):
        replaced(manager, lab.finished(actions.repeat(manager, run)), 1)


def test_any_run_that_holds_a_failed_clone_says_so(run, adoption, manager):
    actions.adopt(manager, later := replaced(manager, run, 0))
    assert not [text for text in later.result["warnings"] if "failed" in text]
    for again in (lab.finished(actions.repeat(manager, run)), lab.run(manager, run.experiment, size=8)):
        assert again.result["warnings"][-1].endswith(f"replaced before: {in_well(run, 0)} (by run {later.pk}).")


def test_a_wrong_well_can_be_taken_back_before_it_is_adopted(run, adoption, manager):
    good, slip = in_well(run, 0), replaced(manager, run, 0)
    right = replaced(manager, run, 1)
    assert f"replaced before: {good} (by run {slip.pk})." in right.result["warnings"][-1]
    assert (in_well(right, 0), pick_list(right, ExportOptions()).failed) == (good, [])


def test_withdrawing_gives_the_array_back_to_the_adoption_before(api, run, adoption, manager):
    mistake = actions.adopt(manager, lab.run(manager, run.experiment, size=3), destination="Wrong")
    url = f"/api/v1/adoptions/{mistake.pk}/withdraw/"
    assert api.post(url).status_code == 400
    withdrawn = api.post(url, {"reason": "wrong tab"}).data
    assert (withdrawn["is_current"], withdrawn["withdrawal"]["withdrawn_by"]) == (False, "manager")
    assert (array_of(run.experiment).run, Change.objects.first().reason) == (run, "wrong tab")
    assert set(lab.wells(api, mistake.run).values()) == set(WELLS[:3])
    assert api.post(url, {"reason": "again"}).status_code == 409
    api.post(f"/api/v1/adoptions/{adoption['id']}/withdraw/", {"reason": "never built"})
    assert array_of(run.experiment) is None


@pytest.mark.parametrize("table", ["withdrawal", "layoutrecord"])
@pytest.mark.parametrize("statement", ["UPDATE selection_{} SET reason = 'x'", "DELETE FROM selection_{}"])
def test_the_database_keeps_the_corrections(run, manager, table, statement):
    actions.withdraw(manager, actions.adopt(manager, run, plate=96), "a mistake")
    with pytest.raises(IntegrityError), transaction.atomic():
        connection.cursor().execute(statement.format(table))


def test_an_archived_experiment_takes_nothing_new_until_it_is_restored(api, run, adoption):
    url = f"/api/v1/experiments/{run.experiment_id}/"
    assert api.post(f"{url}archive/", {"reason": "done"}).data["archived"]
    attempts = [
        api.patch(url, {"name": "x"}),
        api.post(f"{url}controls/", {"from_run": run.pk}),
        api.post("/api/v1/runs/", {"experiment": run.experiment_id, "size": 2}),
        api.post(f"/api/v1/runs/{run.pk}/repeat/"),
        api.post(f"/api/v1/runs/{run.pk}/replace/", {"failed": [in_well(run, 0)]}),
        api.post(f"/api/v1/runs/{run.pk}/adopt/"),
        api.post(f"/api/v1/adoptions/{adoption['id']}/withdraw/", {"reason": "x"}),
    ]
    assert {(answer.status_code, "archived" in answer.text) for answer in attempts} == {(409, True)}
    assert list(lab.wells(api, run).values()) == WELLS
    api.post(f"{url}restore/", {"reason": "not yet"})
    assert api.patch(url, {"name": "x"}).status_code == 200


def test_a_repeated_array_identifier_gets_a_warning(api, experiment):
    values = {"name": "Twin", "library": experiment.library_id, "probe_set": experiment.probe_set_id}
    assert api.post("/api/v1/experiments/", values).data["warnings"] == []
    Experiment.objects.filter(pk=experiment.pk).update(array_id="ARR-001")
    assert "“Example”" in api.post("/api/v1/experiments/", values | {"array_id": "arr-001"}).data["warnings"][0]


def test_withdrawing_goes_back_one_adoption_and_not_to_the_oldest(pages, run, adoption, manager):
    second, third = (actions.adopt(manager, lab.run(manager, run.experiment, size=size)) for size in (2, 3))
    page = pages.get(f"/admin/selection/adoption/{third.pk}/withdraw/")
    assert f"Run {second.run_id} will be on the array again." in page.text
    actions.withdraw(manager, third, "Wrong array")
    assert array_of(run.experiment).adoption == second


def test_adopting_from_a_stale_page_is_refused(run, adoption, manager):
    other = lab.run(manager, run.experiment, size=3)
    with pytest.raises(RefusedError, match=f"Meanwhile run {run.pk}"):
        actions.adopt(manager, other, seen=0)
    assert actions.adopt(manager, other, seen=adoption["id"]).is_current


def test_a_plate_of_its_own_is_not_corrected_with_the_one_before_it(api, run, adoption, manager):
    actions.adopt(manager, replaced(manager, run, 0), destination="Rebuilt")
    api.post(f"/api/v1/adoptions/{adoption['id']}/layout/", {"destination": "ARR-002", "reason": "typo"})
    assert [each["destination"] for each in api.get("/api/v1/adoptions/").data["results"]] == ["Rebuilt", "ARR-002"]
