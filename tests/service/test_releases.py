"""A backup from each stored format, and a data folder as release 1.1's own build of PostgreSQL left it.

Each holds the records of the one before it, and those that were new.
"""

import tarfile

import pytest

from tests.harness import Service
from tests.samples import ROOT

RELEASES = ROOT / "tests/data/releases"
STORED = sorted(path.name for path in RELEASES.iterdir() if path.suffix in (".zip", ".xz"))


@pytest.fixture(scope="module", params=STORED)
def service(request, tmp_path_factory):
    with Service(tmp_path_factory.mktemp("release") / "home") as restored:
        if request.param.endswith(".zip"):
            restored.command("restore", RELEASES / request.param)
        else:
            with tarfile.open(RELEASES / request.param) as archive:
                archive.extractall(restored.home, filter="data")
        yield restored.start()


def test_the_records_of_1_0_open_whole(service):
    before = service.get("runs/1/")
    assert (before["result"]["c_min"], before["library_changed"], service.get("experiments/1/")["adopted_run"]) == (
        2,
        True,
        1,
    )
    assert service.get("size-plans/1/")["result"]["impossible_probes"] == {"p1": 2}
    assert service.ended(service.post("runs/1/repeat/"))["result"]["c_min"] == 2
    for route in (
        "runs/1/export/?as=report",
        "runs/1/plot/?kind=heatmap",
        "size-plans/1/plot/",
        "changes/",
        "imports/",
    ):
        assert service.request("GET", route).ok
    rights = "SELECT DISTINCT app_label FROM auth_permission p JOIN django_content_type t ON t.id = content_type_id "
    assert service.sql(f"{rights} WHERE codename = 'view_change'") == [("labkit",)]


@pytest.mark.parametrize("service", STORED[1:], indirect=True)
def test_the_records_of_1_1_open_whole(service):
    def well(run, name):
        control = next(each for each in service.get(f"runs/{run}/controls/")["results"] if each["name"] == name)
        return control["destination_plate"], control["destination_well"]

    assert [well(2, "c0"), well(3, "c5"), well(4, "c3")] == [("ARR-001", "B02"), ("ARR-001", "B02"), ("Older", "H12")]
    assert (service.get("experiments/2/")["adopted_run"], service.get("experiments/3/")["archived"]) == (2, True)
    assert service.get("adoptions/3/")["withdrawal"]["reason"] == "Not built"
    first, again = service.get("runs/2/")["result"], service.ended(service.post("runs/2/repeat/"))["result"]
    assert (again["sure_c_min"], again["near"], again["selected"]) == (8, "end", first["selected"])

    assert (service.get("libraries/2/")["size"], service.get("libraries/2/lengths/")["partial"]) == (61, 1)
    assert service.get("imports/?undone=true")["count"] == 1
    assert [probe["name"] for probe in service.get("probes/?retired=true")["results"]] == ["p11"]

    calls = service.get("analyses/1/calls/")
    assert (list(calls["suspect_controls"]), len(calls["fingerprints"]), calls["simulated"]) == (["c0"], 45, True)
    stored = service.get("analyses/1/")
    assert (stored["current"], len(stored["scans"])) == (True, len(stored["report"]["probes"]))
    again = service.ended(service.post("analyses/1/repeat/"), "analyses")
    assert (again["summary"]["clusters"], again["scans"], again["current"]) == (45, stored["scans"], True)
    assert [service.get(f"{kind}/1/")["result"]["pairs_left"] for kind in ("designs", "scores")] == [200, 1]
    for route in ("runs/3/export/?as=report", "analyses/1/plot/?probe=p0", "designs/1/export/", "scores/1/plot/"):
        assert service.request("GET", route).ok


@pytest.mark.parametrize("service", STORED[3:], indirect=True)
def test_the_records_of_1_2_open_whole(service):
    assemblies = service.get("imports/6/reads/")["results"]
    assert [(each["name"], each["outcome"], each["length"]) for each in assemblies] == [
        ("r2", "partial", 350),
        ("r1", "merged", 500),
    ]
    assert service.ended(service.post("runs/5/repeat/"))["result"]["reference"] == "vector"
    control = service.get("experiments/4/controls/")["results"][0]
    assert [place["well"] for place in control["destinations"]] == ["A01", "A02"]
    assert "The wrong well" in service.request("GET", "changes/?page_size=100").text

    assert service.get("analyses/2/")["withdrawal"]["reason"] == "One probe was redone"
    assert (service.get("analyses/3/")["label"], service.get("spot-maps/1/")["in_use"]) == ("Final", True)
    assert [service.get(f"scans/?experiment=4{which}")["count"] for which in ("", "&current=true")] == [13, 12]
    assert service.ended(service.post("analyses/3/repeat/"), "analyses")["summary"]["clusters"] == 2
    for study in (1, service.ended(service.post("studies/1/repeat/"), "studies")["id"]):
        counts = service.request("GET", f"studies/{study}/export/?as=counts").text
        assert [line.split("\t")[1:3] for line in counts.splitlines()] == [["north", "south"], ["4", "12"], ["12", "4"]]
