import csv
import io
import json
from dataclasses import asdict

import pandas
import pytest

import clonetools
from selection import actions
from tests import lab
from tests.fingerprints.arrays import as_genepix, as_table

URL = "/api/v1/analyses/"


def done(api, answer):
    assert answer.status_code == 202, answer.content
    lab.work()
    return api.get(f"{URL}{answer.json()['id']}/").json()


def upload(api, array, files=None, **fields):
    files = [lab.file(text, name) for name, text in (files or {"signals.csv": as_table(array.signals)}).items()]
    return api.post(URL, {"experiment": array.run.experiment_id, "file": files, **fields}, format="multipart")


def download(api, job, kind):
    return lab.body(api.get(f"{URL}{job['id']}/export/?as={kind}")).decode()


def test_signals_give_fingerprints_suspects_and_named_clusters(api, array):
    job = done(api, upload(api, array, reference="reference", library=array.run.library_id))
    assert job["summary"]["verdict"].startswith("2 of 16 controls misbehaved")
    calls = api.get(f"{URL}{job['id']}/calls/").json()
    assert list(calls["fingerprints"].items()) == list(array.samples.items())
    faults = {row["name"]: row["fault"] for row in calls["control_results"] if row["fault"]}
    assert faults == {array.failed: "failed spot", array.mixed_up: "another clone"}

    clusters = list(csv.DictReader(io.StringIO(download(api, job, "clusters"))))
    assert [(row["name"], row["size"], row["distance"]) for row in clusters] == list(
        zip(array.sources, "321", "000", strict=True)
    )
    assert "".join(clusters[0][probe] for probe in calls["probes"]) == array.samples["s0"]
    controls = pandas.read_csv(io.StringIO(download(api, job, "controls")), index_col=0, dtype=str)
    assert "".join(controls.filter(like="observed ").loc[array.mixed_up]) == array.samples["s0"]
    counts = pandas.read_table(io.StringIO(download(api, job, "counts")), index_col=0)
    assert counts["Example"].to_dict() == {"cluster-1": 3, "cluster-2": 2, "cluster-3": 1}
    assert [len(download(api, job, kind).splitlines()) for kind in ("members", "controls", "probes")] == [7, 17, 21]
    assert lab.body(api.get(f"{URL}{job['id']}/file/")).decode() == as_table(array.signals)
    assert lab.body(api.get(f"{URL}{job['id']}/plot/?probe=p3")).startswith(b"\x89PNG")
    assert "probe" in api.get(f"{URL}{job['id']}/plot/?probe=p99").json()


@pytest.mark.filterwarnings("ignore")
def test_python_gives_the_same_from_the_downloads(api, array):
    job = done(api, upload(api, array, reference="reference", confidence=0.99))
    controls = lab.body(api.get(f"/api/v1/runs/{array.run.pk}/export/?as=fingerprints"))
    calls = clonetools.call(
        io.StringIO(as_table(array.signals)), io.BytesIO(controls), reference="reference", confidence=0.99
    )
    served = api.get(f"{URL}{job['id']}/calls/").json()
    assert (served["fingerprints"], served["suspect_controls"]) == (calls.fingerprints, calls.suspect_controls)
    clusters = clonetools.cluster(io.StringIO(download(api, job, "fingerprints")))
    assert (
        api.get(f"{URL}{job['id']}/clusters/").json()["clusters"]
        == json.loads(json.dumps(asdict(clusters)))["clusters"]
    )


def test_genepix_results_are_asked_for_their_channel_and_then_confirmed_once(api, array):
    asked = done(api, upload(api, array, as_genepix(array.signals), dry_run=True))
    assert (asked["status"], asked["report"]["asks"], asked["report"]["channels"]) == (
        "failed",
        "channel",
        ["635", "532"],
    )
    assert asked["report"]["problem_count"] == 1
    assert api.post(f"{URL}{asked['id']}/confirm/").status_code == 409
    preview = done(api, api.post(f"{URL}{asked['id']}/again/", {"channel": "635"}))
    assert [preview["report"][key] for key in ("controls", "samples", "other_probes")] == [16, 6, ["reference"]]
    assert api.get(f"{URL}{preview['id']}/calls/").status_code == 409
    assert "reference" in api.post(f"{URL}{preview['id']}/confirm/", {"reference": "nothing"}).json()
    job = done(api, api.post(f"{URL}{preview['id']}/confirm/", {"reference": "reference"}))
    assert api.get(f"{URL}{job['id']}/calls/").json()["fingerprints"] == array.samples
    assert api.post(f"{URL}{preview['id']}/confirm/").status_code == 409
    assert api.get(f"{URL}{job['id']}/file/").status_code == 400


def test_a_repeat_changes_only_what_is_given(api, analysis):
    again = done(api, api.post(f"{URL}{analysis.pk}/repeat/", {"confidence": 0.8, "library": None}))
    assert [again[key] for key in ("repeat_of", "reference", "confidence", "library")] == [
        analysis.pk,
        "reference",
        0.8,
        None,
    ]
    assert api.get(f"{URL}{again['id']}/clusters/").json()["clusters"][0]["nearest"] == []
    assert [row["id"] for row in api.get(f"{URL}?search=signals.csv").json()["results"]] == [again["id"], analysis.pk]


def test_the_suspects_are_replaced_in_their_wells_and_only_once(api, array, analysis):
    answer = api.post(f"{URL}{analysis.pk}/replace/")
    assert answer.status_code == 202
    assert api.post(f"{URL}{analysis.pk}/replace/").status_code == 409
    lab.work()
    before, after = (
        {row["slot"]: row["name"] for row in api.get(f"/api/v1/runs/{pk}/controls/").json()["results"]}
        for pk in (array.run.pk, answer.json()["id"])
    )
    assert {name for slot, name in before.items() if after[slot] != name} == {array.failed, array.mixed_up}


def test_bad_requests_are_refused_and_store_nothing(api, array, manager):
    other = lab.run(manager, array.run.experiment, size=4, algorithm="rcm")
    for field, value in {
        "confidence": "nan",
        "run": other.pk,
        "library": 10**9,
        "confidance": 0.9,
        "columns": "x",
    }.items():
        answer = upload(api, array, **{field: value})
        assert (answer.status_code, list(answer.json())) == (400, [field])
    actions.withdraw(manager, array.run.adoptions.get(), "A mistake")
    assert "no adopted run" in upload(api, array).json()["detail"]
    assert api.get(URL).json()["count"] == 0


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("clone,p0\nx,1\ny,high\n", "line 3 (y), column 2"),
        ("clone,p0\nx,1\n", "None of the controls is in the signals"),
    ],
)
def test_files_that_do_not_fit_fail_with_the_cause(api, array, table, words):
    job = done(api, upload(api, array, {"signals.csv": table}))
    assert (job["status"], job["summary"]) == ("failed", None)
    assert words in job["error"]
