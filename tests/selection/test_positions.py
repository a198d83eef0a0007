"""Runs on a library in which only some clones have a freezer position."""

import pytest

from selection import actions
from selection.models import Experiment, Run
from tests import lab

WITH_POSITION = {"c1", "c2", "c3", "c6", "c8"}


@pytest.fixture
def experiment(experiment, manager):
    """The best replacements, c4, c5 and c7, have no position."""
    rows = [f"{name},Box,A{well}" for well, name in enumerate(sorted(WITH_POSITION), 1)]
    lab.imported(manager, "positions", "\n".join(["clone,plate,well", *rows]), experiment.library)
    return Experiment.objects.get(pk=experiment.pk)


def started(api, route, **values):
    response = api.post(f"/api/v1/{route}", values)
    assert response.status_code == 202, response.data
    return lab.finished(Run(pk=response.data["id"]))


def position_warnings(run):
    return [text for text in run.result["warnings"] if "no freezer position" in text and "this run" in text]


def test_a_run_can_be_limited_to_clones_with_a_position(api, experiment):
    run = started(api, "runs/", experiment=experiment.pk, size=4, require_position=True)
    assert set(run.result["selected"]) < WITH_POSITION
    assert (run.result["candidates"], position_warnings(run)) == (5, [])
    assert "excluded" not in " ".join(run.result["warnings"])
    assert api.get(f"/api/v1/runs/{run.pk}/export/?as=echo").status_code == 200
    assert started(api, f"runs/{run.pk}/repeat/", current=True).require_position


def test_too_few_clones_with_a_position_is_said_at_once(api, experiment):
    question = {"experiment": experiment.pk, "size": 6, "require_position": True}
    assert "Only 5 clones" in api.post("/api/v1/runs/", question).data["require_position"][0]
    assert "c4" in started(api, "runs/", **question, include=["c4"]).result["selected"]


def test_any_other_run_names_its_controls_without_a_position(api, pages, experiment):
    run = started(api, "runs/", experiment=experiment.pk, size=2, include=["c1", "c4"])
    assert "c4 had no freezer position" in position_warnings(run)[0]
    before_the_button = pages.get(f"/admin/selection/run/{run.pk}/change/").text.partition("Adopt these controls")[0]
    assert "No freezer position is known for c4" in before_the_button


def test_a_library_without_positions_gets_no_such_warning(manager):
    assert position_warnings(lab.run(manager, lab.experiment(manager), size=4)) == []


def test_a_replacement_has_a_position_if_the_other_controls_do(api, experiment):
    run = started(api, "runs/", experiment=experiment.pk, size=3, include=["c1", "c3", "c6"])
    limited = started(api, f"runs/{run.pk}/replace/", failed=["c6"])
    free = started(api, f"runs/{run.pk}/replace/", failed=["c6"], require_position=False)
    assert (limited.require_position, set(limited.result["selected"]) < WITH_POSITION) == (True, True)
    assert (set(free.result["selected"]) < WITH_POSITION, len(position_warnings(free))) == (False, 1)


def test_the_form_for_replacing_has_that_default_too(pages, manager, experiment):
    run = lab.run(manager, experiment, size=3, include=["c1", "c3", "c6"])
    url = f"/admin/selection/run/{run.pk}/replace/"
    assert pages.get(url).context["form"]["require_position"].value() is True
    for ticked in ({"require_position": "on"}, {}):
        pages.post(url, {"failed": ["c6"], **ticked})
        assert Run.objects.first().require_position == bool(ticked)


def test_a_replacement_is_not_limited_if_a_kept_control_has_no_position(manager, experiment):
    run = lab.run(manager, experiment, size=3, include=["c1", "c3", "c4"])
    assert not actions.replace(manager, run, ["c1"]).require_position
    assert actions.replace(manager, run, ["c4"]).require_position


def test_with_no_spare_clone_in_the_freezer_a_replacement_goes_ahead_and_says_so(api, experiment):
    run = started(api, "runs/", experiment=experiment.pk, size=5, require_position=True)
    assert len(position_warnings(started(api, f"runs/{run.pk}/replace/", failed=["c1"]))) == 1
    assert api.post(f"/api/v1/runs/{run.pk}/replace/", {"failed": ["c1"], "require_position": True}).status_code == 400
