import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labkit.admin.base import page_url
from sequences.exports import COLLECTION_FORMATS
from sequences.inserts import judge_lengths
from sequences.lengths import describe_lengths
from sequences.models import Import, Library
from tests import lab


def fasta(**lengths):
    return "".join(f">{name}\n{('ACGGT' * length)[:length]}\n" for name, length in lengths.items())


MIXED = fasta(a=1500, b=1490, c=1510, d=1495, read=700, short=650)


@pytest.fixture
def library(manager):
    return lab.imported(manager, "clones", MIXED).library


def partial(api):
    return [clone["name"] for clone in api.get("/api/v1/clones/?partial=true").data["results"]]


@given(st.lists(st.integers(1, 3000) | st.integers(1, 100_000), min_size=1), st.none() | st.integers(1, 5000))
def test_each_clone_is_in_the_bar_of_its_length(lengths, stated):
    inserts = judge_lengths(lengths, stated)
    bars = describe_lengths(lengths, inserts).bars
    for bar in bars:
        inside = [short for n, short in zip(lengths, inserts.partial, strict=True) if bar.shortest <= n <= bar.longest]
        assert (bar.whole, bar.partial) == (inside.count(False), inside.count(True))
    assert sum(bar.whole + bar.partial for bar in bars) == len(lengths)
    assert 5 <= len(bars) <= 50


def test_what_is_stated_decides_which_clones_are_partial(api, library):
    url = f"/api/v1/libraries/{library.pk}/"
    assert partial(api) == ["read", "short"]
    api.patch(f"/api/v1/clones/{library.clones.get(name='read').pk}/", {"complete": True})
    assert (partial(api), api.get(f"{url}lengths/").data["partial"]) == (["short"], 1)
    api.patch(url, {"insert_length": 3000})
    assert partial(api) == ["a", "b", "c", "d", "short"]
    api.patch(url, {"complete": True})
    assert partial(api) == []


def test_the_librarys_page_leads_to_the_partial_clones(pages, library):
    assert "2 of 6 clones are partial reads" in pages.get(page_url(library)).text
    chosen = {"action": "mark_complete", "select_across": 1, "index": 0, "_selected_action": 0}
    pages.post(f"/admin/sequences/clone/?library__id__exact={library.pk}&partial=yes", chosen)
    assert list(library.clones.filter(complete=True).values_list("name", flat=True)) == ["read", "short"]


def test_a_file_of_reads_is_judged_by_the_library_that_it_joins(manager, library):
    preview = lab.imported(manager, "clones", fasta(r1=700, r2=710), library, dry_run=True)
    assert (preview.report["lengths"]["clones"], preview.report["lengths"]["partial"]) == (2, 2)


def test_what_is_stated_in_the_preview_reaches_the_library(pages, manager):
    first = lab.imported(manager, "clones", MIXED, dry_run=True)
    assert "2 of 6 clones are partial reads" in pages.get(page_url(first)).text
    assert "or equal to 1" in pages.post(page_url(first, "again"), {"inserts": "", "insert_length": 0}).text
    pages.post(page_url(first, "again"), {"inserts": "", "insert_length": 700})
    second = lab.finished(Import.objects.first())
    assert second.report["lengths"]["partial"] == 0
    pages.post(page_url(second, "confirm"))
    assert Library.objects.values_list("insert_length", "complete").get() == (700, False)


def test_an_upload_states_the_inserts(api):
    fields = {"name": "ITS", "file": io.BytesIO(MIXED.encode()), "complete": "true", "insert_length": 600}
    made = api.post("/api/v1/libraries/", fields, format="multipart").data
    assert (made["insert_length"], made["complete"]) == (600, True)


@pytest.mark.parametrize("form", COLLECTION_FORMATS)
@pytest.mark.parametrize("whole_library", [False, True])
def test_an_export_keeps_what_is_complete(manager, library, form, whole_library):
    lab.edit(manager, library if whole_library else library.clones.get(name="read"), complete=True)
    exported = "".join(COLLECTION_FORMATS[form](library).content)
    copy = lab.imported(manager, "clones", exported).library
    assert copy.inserts().partial.tolist() == [False] * 5 + [not whole_library]
    assert lab.imported(manager, "clones", exported, library).report["unchanged"] == 6


def test_a_new_sequence_is_no_longer_known_to_be_complete(manager, library):
    lab.edit(manager, library.clones.get(name="read"), complete=True)
    lab.imported(manager, "positions", "clone,plate,well\nread,P,A1", library)
    assert library.clones.get(name="read").complete
    lab.imported(manager, "clones", fasta(read=300), library, on_conflict="replace")
    assert not library.clones.get(name="read").complete
