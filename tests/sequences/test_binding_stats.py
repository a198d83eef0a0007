import pytest

from labkit.admin.base import page_url
from sequences.admin.plots import in_percent
from tests import lab

WHOLE = "A" * 1490
CLONES = {
    "plus": f"TTGGCCT{WHOLE}",
    "minus": f"{WHOLE}GGCCAAA",
    "ambiguous": f"{WHOLE}TTGNCCA",
    "none": f"{WHOLE}CTGGCCT",
    "read": "A" * 600,
}


@pytest.fixture
def experiment(manager):
    return lab.experiment(manager, "".join(f">{name}\n{bases}\n" for name, bases in CLONES.items()), "p,TTGGCC")


def test_a_probes_share_follows_the_library(api, pages, manager, experiment):
    probe, library = experiment.probe_set.probes.get(), experiment.library
    url = f"/api/v1/probes/{probe.pk}/share/?library={library.pk}"
    assert api.get(url).data == {"clones": 5, "binding": 2, "doubtful": 2, "non_binding": 1}
    lab.edit(manager, library, complete=True)
    assert api.get(url).data == {"clones": 5, "binding": 2, "doubtful": 1, "non_binding": 2}
    other = lab.imported(manager, "clones", ">a\nTTGGCC").library
    assert "which is 40%" in pages.get(page_url(probe)).text
    assert "which is 100%" in pages.get(page_url(probe), {"library": other.pk}).text
    assert pages.get(page_url(probe), {"library": "x"}).status_code == 400


def test_a_clones_sites(api, pages, experiment):
    found = {}
    for clone in experiment.library.clones.all():
        (probe,) = api.get(f"/api/v1/clones/{clone.pk}/sites/?probe_set={experiment.probe_set_id}").data
        found[clone.name] = (
            probe["verdict"],
            [tuple(site.values()) for site in probe["sites"] if site["kind"] != "near"],
        )
    assert found == {
        "plus": ("binds", [(1, 6, "+", "sure")]),
        "minus": ("binds", [(1491, 1496, "-", "sure")]),
        "ambiguous": ("doubtful", [(1491, 1496, "+", "ambiguous")]),
        "none": ("does not bind", []),
        "read": ("doubtful", []),
    }
    assert "may bind them where it was not read: p." in pages.get(page_url(clone)).text
    assert "1,491–1,496" in pages.get(page_url(experiment.library.clones.get(name="minus"))).text


def test_a_reads_verdict_follows_the_library(api, manager, experiment):
    library = experiment.library
    url = f"/api/v1/clones/{library.clones.get(name='read').pk}/sites/?probe_set={experiment.probe_set_id}"
    assert api.get(url).data[0]["verdict"] == "doubtful"
    lab.edit(manager, library, insert_length=600)
    assert api.get(url).data[0]["verdict"] == "does not bind"
    lab.edit(manager, library, insert_length=None)
    assert api.get(url).data[0]["verdict"] == "doubtful"


def test_a_share_is_not_rounded_to_none_or_all():
    assert [in_percent(n, 1000) for n in (0, 1, 500, 999, 1000)] == ["0%", "under 1%", "50%", "over 99%", "100%"]
