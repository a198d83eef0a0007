"""Sanger reads in the service: the preview, later deliveries, undoing, and what is shown of them."""

import csv
import json
from dataclasses import replace

import pytest

from labkit.admin.base import page_url
from sequences.actions import undoing
from sequences.actions.imports import confirm
from sequences.models import Clone, CloneAssembly, Import, Library
from tests import lab
from tests.sequences.assembly.simulated import (
    ab1,
    amplicon,
    clean,
    dna,
    failed,
    fasta,
    fastq,
    in_vector,
    named,
    pair,
    relative,
    traces,
)

ONE = dna(1450)
TWO = relative(ONE)
DELIVERY = named(
    whole=pair(ONE),
    half=(pair(TWO)[0], failed()),
    apart=pair(dna(1450, "apart"), 600),
    mixed=(pair(ONE, 880)[0], pair(TWO, 880)[1]),
    lost=(failed(1), failed(2)),
)
INSERTS = {f"c{n}": amplicon(dna(1400, n)) for n in range(3)}
WITH_VECTOR = named(**{name: pair(in_vector(insert)) for name, insert in INSERTS.items()})


def stored(library):
    return dict(library.clones.values_list("name", "sequence"))


def latest():
    return lab.finished(Import.objects.first())


def read_names(pages, clone):
    return [read["name"] for row in pages.get(page_url(clone)).context["assembly_rows"] for read in row.reads]


@pytest.fixture
def library(manager):
    return lab.imported(manager, "clones", traces(DELIVERY)).library


def test_the_preview_lists_each_clone_with_the_problems_first(pages, manager):
    page = pages.get(page_url(lab.imported(manager, "clones", traces(DELIVERY), dry_run=True)))
    rows = [(row.assembly.name, row.label, row.assembly.overlap) for row in page.context["clone_rows"]]
    assert rows == [
        ("mixed", "Likely mix-up", 0),
        ("lost", "Failed", 0),
        ("half", "Read from one end", 0),
        ("apart", "Reads do not meet", 0),
        ("whole", "Merged", 350),
    ]
    assert page.context["clone_rows"][-1].reads[0]["picture"]["used"].startswith("M25 64V14H50")
    assert "Download the 4 clones to sequence again" in page.text
    assert not Clone.objects.exists()


def test_the_preview_sorts_like_clones_by_name(pages, manager):
    reads = named(c10=pair(ONE), c9=pair(TWO))
    page = pages.get(page_url(lab.imported(manager, "clones", fastq(reads), dry_run=True)))
    assert [row.assembly.name for row in page.context["clone_rows"]] == ["c9", "c10"]


def test_only_the_clones_that_could_be_made_are_stored(library, pages):
    assert {name: len(sequence) for name, sequence in stored(library).items()} == {
        "whole": 1450,
        "half": 900,
        "apart": 1300,
    }
    assert read_names(pages, library.clones.get(name="half")) == ["half_F", "half_R"]
    assert pages.get(page_url(library.clones.get(name="half"))).text.count("The reads that it came from") == 1


def test_the_download_lists_the_clones_to_sequence_again(library, api, manager):
    lab.edit(manager, library.clones.get(name="half"), plate="P1", well="B02")
    text = lab.body(api.get(f"/api/v1/imports/{Import.objects.get().pk}/sequence-again/")).decode("utf-8-sig")
    rows = {row["Clone"]: row for row in csv.DictReader(text.splitlines())}
    assert [(name, row["Read to order"][:11], row["Well"]) for name, row in rows.items()] == [
        ("mixed", "Forward and", ""),
        ("lost", "Forward and", ""),
        ("half", "Reverse", "B02"),
        ("apart", "Across the ", ""),
    ]
    assert rows["half"]["Why"].startswith("half_R: It has no good bases")


def test_loose_traces_are_uploaded_together(pages, api):
    def files():
        return [lab.file(ab1(read), f"{name}.ab1") for name, read in named(c1=pair(ONE)).items()]

    pages.post("/admin/sequences/library/add/", {"file": files()})
    assert (latest().file_name, latest().report["assembly"]["outcomes"]) == ("2 files.zip", {"merged": 1})
    api.post("/api/v1/libraries/", {"name": "Loose", "file": files()}, format="multipart")
    assert stored(latest().library) == {"c1": ONE}


def test_the_primers_are_given_in_the_preview_and_kept_by_the_import(pages, manager):
    first = lab.imported(manager, "clones", fastq(WITH_VECTOR), dry_run=True)
    assert "look like vector" in first.report["warnings"][0]
    assert "Cut at 27F and 1492R" in pages.get(page_url(first)).text
    refused = pages.post(page_url(first, "again"), {"assembly_options": "", "forward": "27F"})
    assert "Give two primers" in refused.text
    pages.post(page_url(first, "again"), {"assembly_options": "", "usual": "27F 1492R"})
    assert pages.get(page_url(latest())).context["assembly_options"].initial["usual"] == "27F 1492R"
    pages.post(page_url(latest(), "confirm"))
    assert stored(latest().library) == INSERTS
    assert set(Clone.objects.values_list("complete", flat=True)) == {True}


def test_the_reads_can_be_kept_separate_and_paired_again(pages, manager):
    first = lab.imported(manager, "clones", fastq(named(c1=pair(ONE))), dry_run=True)
    pages.post(page_url(first, "again"), {"assembly_options": "", "separate_reads": "on"})
    assert [each.name for each in latest().assemblies.all()] == ["c1_F", "c1_R"]
    pages.post(page_url(latest(), "again"), {"assembly_options": ""})
    assert [each.name for each in latest().assemblies.all()] == ["c1"]


def correct_pairing(pages, job, **changes):
    form = pages.get(page_url(job, "pairing")).context["form"]
    pages.post(page_url(job, "pairing"), {field.name: changes.get(field.label, field.initial) for field in form})
    return latest()


def test_a_swap_is_corrected_even_if_it_left_no_clone(pages, manager):
    swapped = named(c1=(pair(ONE)[0], pair(TWO)[1]), c2=(pair(TWO)[0], pair(ONE)[1]))
    first = lab.imported(manager, "clones", fastq(swapped), dry_run=True)
    assert (first.status, "Correct the pairing…" in pages.get(page_url(first)).text) == ("failed", True)
    second = correct_pairing(pages, first, c1_R="c2", c2_R="")
    assert second.report["assembly"]["left_out"] == ["c2_R"]
    third = correct_pairing(pages, second, c2_R="c1")
    assert stored(lab.finished(confirm(manager, third, "refuse")).library) == {"c1": ONE, "c2": TWO}


def test_a_later_delivery_completes_a_clone_and_can_be_undone(library, pages, manager):
    later = fastq({"half_R_2025-11-20_A01": pair(TWO)[1]})
    assert lab.imported(manager, "clones", later, library).status == "failed"
    preview = lab.imported(manager, "clones", later, library, dry_run=True)
    assert "agree with the stored reads of half" in pages.get(page_url(preview)).text
    job, half = lab.finished(confirm(manager, preview, "replace")), library.clones.get(name="half")
    assert (half.sequence, read_names(pages, half)) == (TWO, ["half_F", "half_R_2025-11-20_A01"])
    undoing.undo(manager, job, "wrong plate")
    assert (stored(library)["half"], read_names(pages, half)) == (TWO[:900], ["half_F", "half_R"])


def test_reads_that_were_not_taken_complete_nothing_later(library, manager):
    lab.imported(manager, "clones", fastq({"half_R": pair(TWO)[1]}), library, on_conflict="keep")
    lab.imported(manager, "clones", fastq({"half_F": pair(TWO, 920)[0]}), library, on_conflict="replace")
    assert stored(library)["half"] == TWO[:920]


def test_a_later_delivery_that_disagrees_replaces_a_clone(library, pages, manager):
    job = lab.imported(manager, "clones", fastq(named(whole=pair(TWO, 870))), library, on_conflict="replace")
    assert (stored(library)["whole"], job.report["assembly"]["completed"]) == (TWO, [])
    assert "disagree with the stored ones" in job.report["warnings"][0]


def test_a_later_delivery_is_cut_to_the_librarys_primers(manager):
    first = {name: read for name, read in WITH_VECTOR.items() if name != "c2_R"}
    library = lab.imported(manager, "clones", fastq(first), assembly_options={"primers": "27F 1492R"}).library
    lab.imported(manager, "clones", fastq({"c2_R": WITH_VECTOR["c2_R"]}), library, on_conflict="replace")
    assert stored(library) == INSERTS


def test_the_same_delivery_or_the_librarys_export_changes_nothing(library, api, manager):
    export = lab.body(api.get(f"/api/v1/libraries/{library.pk}/export/?as=fasta"))
    for content in (traces(DELIVERY), export):
        assert lab.imported(manager, "clones", content, library).report["unchanged"] == 3


def test_a_clone_that_was_edited_or_withdrawn_no_longer_has_its_reads(library, pages, manager):
    half = library.clones.get(name="half")
    lab.edit(manager, half, sequence=TWO[:500])
    assert "its sequence has been changed since" in pages.get(page_url(half)).text
    undoing.undo(manager, Import.objects.get(), "wrong library")
    lab.imported(manager, "clones", fastq({"whole_F": pair(ONE, 800)[0]}), library)
    assert stored(library) == {"whole": ONE[:800]}


def test_a_library_of_reads_can_be_deleted(library, api):
    assert api.delete(f"/api/v1/libraries/{library.pk}/").status_code == 204
    assert not CloneAssembly.objects.exists()


def test_the_api_says_which_reads_a_clone_came_from(library, api, manager):
    clone = library.clones.get(name="whole")
    assembly = api.get(f"/api/v1/clones/{clone.pk}/reads/").json()["assembly"]
    assert [read["name"] for read in assembly["reads"]] == ["whole_F", "whole_R"]
    lab.edit(manager, clone, sequence=TWO)
    assert api.get(f"/api/v1/clones/{clone.pk}/reads/").json() == {"assembly": None}


def test_a_library_of_forward_reads_is_partial_until_the_reverse_reads_come(manager):
    reads = {f"c{n}": pair(dna(1450, n)) for n in range(3)}
    job = lab.imported(manager, "clones", fastq({f"{name}_F": both[0] for name, both in reads.items()}))
    assert (job.report["lengths"]["partial"], job.library.lengths().partial) == (3, 3)
    later = fastq({f"{name}_R": both[1] for name, both in reads.items()})
    lab.imported(manager, "clones", later, into=job.library, on_conflict="replace")
    assert Library.objects.get().lengths().partial == 0


def test_the_api_takes_the_options_and_says_what_became_of_each_read(api):
    fields = {"name": "New", "file": lab.file(fastq(WITH_VECTOR)), "dry_run": True, "primers": ["27F", "1492R"]}
    api.post("/api/v1/libraries/", fields | {"pairing": json.dumps({"c2_R": ""})}, format="multipart")
    clones = api.get(f"/api/v1/imports/{latest().pk}/reads/").json()["results"]
    assert [(each["name"], each["outcome"], each["length"]) for each in clones] == [
        ("c2", "partial", 810),
        ("c0", "merged", 1442),
        ("c1", "merged", 1442),
    ]
    # What is not sent again stays.
    api.post(f"/api/v1/imports/{latest().pk}/again/", {"pairing": {}}, format="json")
    api.post(f"/api/v1/imports/{latest().pk}/confirm/")
    assert stored(latest().library) == INSERTS


@pytest.mark.parametrize("field", [{"primers": "27F"}, {"pairing": "c1"}, {"pairing": '{"c1_F": 7}'}])
def test_the_api_refuses_bad_options(api, field):
    answer = api.post("/api/v1/libraries/", {"name": "New", "file": lab.file("")} | field, format="multipart")
    assert (answer.status_code, list(answer.json())) == (400, list(field))


def test_probes_take_no_options_for_reads(api, experiment):
    route = f"/api/v1/probe-sets/{experiment.probe_set_id}/import/"
    answer = api.post(route, {"file": lab.file("ACGTACGT"), "primers": "27F,1492R"}, format="multipart")
    assert "not about probes" in answer.json()["detail"]


@pytest.mark.parametrize(
    ("reads", "warns"),
    [(pair(ONE, 1200, clean), True), (pair(ONE, 600, clean), True), ((clean(ONE), clean(TWO)), False)],
    ids=["overlapping reads", "reads that do not meet", "finished sequences"],
)
def test_a_stored_library_that_holds_both_reads_of_its_clones_says_so(pages, api, manager, reads, warns):
    lab.imported(manager, "clones", fasta(named(c1=reads)), assembly_options={"separate_reads": True})
    library = Library.objects.get()
    assert list(stored(library)) == ["c1_F", "c1_R"]
    assert ("both reads of 1 clone, such as c1_F and c1_R" in pages.get(page_url(library)).text) == warns
    assert bool(api.get(f"/api/v1/libraries/{library.pk}/unmerged-reads/").json()["warning"]) == warns


def test_a_run_warns_of_a_control_whose_other_read_was_mixed(manager):
    forward, reverse = pair(TWO)
    reads = named(pure=pair(ONE), two=(forward, replace(reverse, second=dna(1200, 1))), weak=(forward, failed()))
    run = lab.run(manager, lab.experiment(manager, traces(reads)), size=3)
    assert "One of the reads was a mixed trace for two. Such a well" in run.result["warnings"][-1]
