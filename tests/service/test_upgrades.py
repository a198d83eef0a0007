"""A data folder that release 1.0 left when it was killed in mid-run, with a job of each kind in its queue.

`database.sql.gz` is pg_dump's copy of it, and `answers.json.gz` is what its API said just before.
"""

import gzip
import json

import pytest
import requests

from tests.harness import Service
from tests.samples import ROOT, balances

STORED = ROOT / "tests/data/releases/1.0.0-folder"
ANSWERS = json.loads(gzip.decompress((STORED / "answers.json.gz").read_bytes()))
# Its tasks are signed with this.
KEY = "the key of a data folder that is kept for the tests"
WAITING = {"runs/": {2, 3}, "size-plans/": {1}, "imports/": {5}, "libraries/": {3}}


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("old") / "home", CLONETOOLS_SECRET_KEY=KEY) as service:
        service.sql(gzip.decompress((STORED / "database.sql.gz").read_bytes()).decode())
        service.token = "token-of-admin"
        yield service.start()


def lost(old, new, place=""):
    """Where the new answer lacks what the old one had. It may have more keys, and a verdict in other words."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [
            each for key in old.keys() - {"verdict"} for each in lost(old[key], new.get(key, ...), f"{place}/{key}")
        ]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [each for pair in zip(old, new, strict=True) for each in lost(*pair, place)]
    return [] if old == new else [(place, old, new)]


def test_its_jobs_finish(upgraded):
    ended = [
        upgraded.ended({"id": pk}, kind[:-1]) for kind in ("runs/", "size-plans/", "imports/") for pk in WAITING[kind]
    ]
    assert [(job["status"], job["attempts"]) for job in ended] == [("succeeded", 2), *[("succeeded", 1)] * 3]
    assert balances(ended[1]["result"]) == balances(ANSWERS["runs/"]["results"][-1]["result"])
    assert upgraded.get("libraries/3/")["size"] == 8
    assert "Traceback" not in upgraded.output()
    assert len(list((upgraded.home / "backups").iterdir())) == 1


@pytest.mark.parametrize("route", ANSWERS)
def test_the_api_still_says_what_it_said(upgraded, route):
    key = "name" if "controls" in route else "id"
    now = {record[key]: record for record in upgraded.get(f"{route}?page_size=1000")["results"]}
    kept = [record for record in ANSWERS[route]["results"] if record[key] not in WAITING.get(route, ())]
    assert [each for record in kept for each in lost(record, now.get(record[key]))] == []


@pytest.mark.parametrize(
    ("user", "statuses"),
    [
        ("gone", [401, 401, 401, 401, 401]),
        # Its rights were given by hand: one through a group of the lab's own, and one directly.
        ("guest", [200, 200, 403, 403, 403]),
        ("vera", [200, 200, 200, 403, 403]),
        ("tom", [200, 200, 200, 400, 403]),
        ("mia", [200, 200, 200, 400, 200]),
    ],
)
def test_each_person_keeps_their_rights_and_a_role_gains_the_new_ones(upgraded, user, statuses):
    asked = [("GET", "changes"), ("GET", "libraries"), ("GET", "designs"), ("POST", "runs"), ("GET", "users")]
    headers = {"Authorization": f"Token token-of-{user}"}
    answers = [requests.request(method, f"{upgraded.url}/api/v1/{route}/", headers=headers) for method, route in asked]
    assert [answer.status_code for answer in answers] == statuses
