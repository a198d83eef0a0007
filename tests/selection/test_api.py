import pytest

from selection.models import Run
from sequences.models import Library
from tests import lab
from tests.samples import CLONES


def test_a_run_from_request_to_history(api, experiment):
    first, second = (api.post("/api/v1/runs/", {"experiment": experiment.pk, "size": size}) for size in (6, 4))
    assert (first.status_code, first.data["status"], first.data["algorithm"]) == (202, "queued", "reliable")
    lab.work()
    assert api.get(f"/api/v1/runs/{first.data['id']}/").data["result"]["c_min"] == 2
    history = api.get(f"/api/v1/runs/?experiment={experiment.pk}").data["results"]
    assert [run["id"] for run in history] == [second.data["id"], first.data["id"]]


@pytest.mark.parametrize(
    "values",
    [
        *({"size": size} for size in (1, 9, 10**30, "many")),
        *({"time_limit": seconds} for seconds in (0, 3601, "nan")),
        {"algorithm": "best"},
        {"repeats": 10_001},
        {"seed": -1},
        {"include": ["zz"]},
        {"exlude": ["c1"]},
        {"experiment": 10**30},
    ],
    ids=str,
)
def test_a_bad_request_is_refused_before_the_queue(api, experiment, values):
    answer = api.post("/api/v1/runs/", {"experiment": experiment.pk, "size": 4, **values})
    assert (answer.status_code, list(answer.data), Run.objects.count()) == (400, list(values), 0)


@pytest.mark.parametrize(("state", "words"), [({}, "no clones"), ({"status": "importing"}, "still being imported")])
def test_a_library_that_cannot_be_used_is_refused(api, experiment, state, words):
    library = Library.objects.create(name="Empty", **state)
    made = api.post("/api/v1/experiments/", {"name": "x", "library": library.pk, "probe_set": experiment.probe_set_id})
    answer = api.post("/api/v1/runs/", {"experiment": made.data["id"], "size": 2})
    assert (made.data["owner"], answer.status_code) == ("manager", 400)
    assert words in answer.text


def test_too_many_queued_runs_get_429(api, experiment, settings):
    settings.MAX_QUEUED = 2
    answers = [api.post("/api/v1/runs/", {"experiment": experiment.pk, "size": 4}) for _ in range(3)]
    assert [answer.status_code for answer in answers] == [202, 202, 429]


def test_a_finished_run_cannot_be_changed(api, run, manager):
    url = f"/api/v1/runs/{run.pk}/"
    assert [
        api.patch(url, {"size": 2}).status_code,
        api.delete(url).status_code,
        api.post(f"{url}cancel/").status_code,
    ] == [405, 405, 409]
    other = lab.imported(manager, "clones", CLONES).library
    assert (
        "has runs" in api.patch(f"/api/v1/experiments/{run.experiment_id}/", {"library": other.pk}).data["library"][0]
    )


def test_adopting_another_keeps_the_earlier_record(api, run):
    second = api.post(f"/api/v1/runs/{run.pk}/repeat/").data["id"]
    assert api.post(f"/api/v1/runs/{second}/adopt/").status_code == 409
    lab.work()
    for pk, reason in ((run.pk, "first"), (second, "second")):
        assert api.post(f"/api/v1/runs/{pk}/adopt/", {"reason": reason}).status_code == 201
    assert api.get(f"/api/v1/experiments/{run.experiment_id}/").data["adopted_run"] == second
    adoptions = api.get("/api/v1/adoptions/").data["results"]
    assert [(a["reason"], a["adopted_by"], a["is_current"]) for a in adoptions] == [
        ("second", "manager", True),
        ("first", "manager", False),
    ]


def test_replace_and_compare(api, run):
    failed = run.result["selected"][0]
    assert "zz" in api.post(f"/api/v1/runs/{run.pk}/replace/", {"failed": ["zz"]}).data["failed"][0]
    new = api.post(f"/api/v1/runs/{run.pk}/replace/", {"failed": [failed]}).data["id"]
    lab.work()
    comparison = api.get(f"/api/v1/runs/{run.pk}/compare/?with={new}").data
    assert (comparison["clones_out"], len(comparison["clones_in"]), len(comparison["clones_kept"])) == ([failed], 1, 3)
    assert {row["name"]: row["first"] for row in comparison["probes"]} == {
        name: min(d, 4 - d) for name, d in run.result["degrees"].items()
    }


def test_a_size_plan(api, experiment):
    plan = api.post("/api/v1/size-plans/", {"experiment": experiment.pk, "at_least": 3}).data["id"]
    lab.work()
    assert api.get(f"/api/v1/size-plans/{plan}/").data["result"]["impossible_probes"] == {"p1": 2}
    assert lab.body(api.get(f"/api/v1/size-plans/{plan}/plot/?as=pdf")).startswith(b"%PDF")


def test_an_archived_library_takes_no_repeat(api, run):
    api.patch(f"/api/v1/libraries/{run.library_id}/", {"archived": True})
    assert "archived" in api.post(f"/api/v1/runs/{run.pk}/repeat/").json()["detail"]
