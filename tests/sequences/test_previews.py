"""Correcting how a file is read, without uploading it again."""

import io

import pytest

from labkit.admin.base import page_url
from labkit.models import Upload
from sequences.models import Clone, Import, Library
from tests import lab
from tests.sequences.readers.writing import workbook

ALIASES = "name,sequence,alias\nx,ACGTACGTAA,a\ny,GGCCTTAAGC,b\n"
PAIRS = "Our primers\nPair,Forward,Reverse\nx,ACGTAC,GGCCTT\ny,ACGTAA,GGCCTA\n"
SHEETS = {
    "One": [["name", "sequence", "alias"], ["x", "ACGTACGTAA", "a"]],
    "Two": [["alias", "name", "sequence"], ["b", "y", "GGCCTTAAGC"]],
}


def look_again(pages, job, **changes):
    """Sends the form as the page shows it, but for the changes."""
    form = pages.get(page_url(job)).context["choices"]
    shown = {field.name: "" if field.value() is None else field.value() for field in form}
    answer = pages.post(page_url(job, "again"), shown | changes)
    return lab.finished(Import.objects.first()) if answer.status_code == 302 else answer


def names(job):
    return [record["name"] for record in job.report["first_records"]]


def upload(api, route, content, **fields):
    file = io.BytesIO(content.encode())
    return api.post(f"/api/v1/{route}/", {"name": "New", "file": file, **fields}, format="multipart")


def test_a_role_is_moved_and_the_import_keeps_to_it(pages, manager):
    first = lab.imported(manager, "clones", ALIASES, dry_run=True)
    second = look_again(pages, first, column_1="description", column_3="name")
    assert (names(first), names(second)) == (["x", "y"], ["a", "b"])
    pages.post(page_url(second, "confirm"))
    assert "Another preview of this file" in pages.post(page_url(first, "confirm"), follow=True).text
    lab.work()
    assert list(Clone.objects.values_list("name", "description")) == [("a", "x"), ("b", "y")]
    assert not Upload.objects.exists()
    assert "Look again" not in pages.get(page_url(first)).text


def test_a_role_in_two_columns_is_refused_on_the_page(pages, manager):
    first = lab.imported(manager, "clones", ALIASES, dry_run=True)
    assert "Only one column can be the name" in look_again(pages, first, column_3="name").text


def test_choices_add_up_and_can_be_forgotten(pages, manager):
    job = lab.imported(manager, "clones", ALIASES, dry_run=True)
    job = look_again(pages, look_again(pages, job, column_1="", column_3="name"), header_row=2)
    assert names(job) == ["b"]
    assert names(look_again(pages, job, guess="")) == ["x", "y"]


def test_a_question_is_answered_on_the_page_even_after_a_wrong_answer(pages, manager):
    asked = lab.imported(manager, "probes", PAIRS, dry_run=True)
    wrong = look_again(pages, asked, column_1="", column_2="name", column_3="")
    assert (asked.status, wrong.status) == ("failed", "failed")
    right = look_again(pages, wrong, column_1="name", column_2="", column_3="sequence")
    assert [record["start"] for record in right.report["first_records"]] == ["GGCCTT", "GGCCTA"]


def test_numbered_wells_are_asked_about(pages, manager):
    library = lab.imported(manager, "clones", ALIASES).library
    asked = lab.imported(manager, "positions", "clone,plate,well\nx,P,2\ny,P,96\n", library, dry_run=True)
    pages.post(page_url(look_again(pages, asked, wells_by="column", plate_size=96), "confirm"))
    lab.work()
    assert list(library.clones.values_list("well", flat=True)) == ["B01", "H12"]


def test_roles_follow_their_titles_to_other_sheets(pages, manager):
    first = lab.imported(manager, "clones", workbook(SHEETS), dry_run=True)
    both = look_again(pages, first, column_1="", column_3="name")
    assert names(both) == ["a", "b"]
    assert names(look_again(pages, both, sheet="Two")) == ["y"]


@pytest.mark.parametrize("columns", ["name=alias", "name=3", '{"name": "alias"}'])
def test_an_upload_takes_choices(api, columns):
    assert upload(api, "libraries", ALIASES, columns=columns, header_row=1, sheet="").status_code == 201
    lab.work()
    assert list(Clone.objects.values_list("name", flat=True)) == ["a", "b"]


@pytest.mark.parametrize(
    "bad", [{"columns": "name"}, {"columns": "{"}, {"header_row": -1}, {"plate_size": 48}, {"insert_length": 0}]
)
def test_a_bad_choice_is_a_400_that_names_it(api, bad):
    answer = upload(api, "libraries", ALIASES, **bad)
    assert (answer.status_code, list(answer.data), Library.objects.count()) == (400, list(bad), 0)


def test_a_client_answers_a_refused_import(api):
    made = upload(api, "probe-sets", PAIRS, header_row=2).data
    lab.work()
    url = f"/api/v1/imports/{made['last_import']}/"
    assert api.get(url).data["report"]["asks"] == "columns"
    preview = api.post(f"{url}again/", {"columns": {"sequence": "Reverse"}}).data
    assert preview["choices"] == {"columns": {"sequence": "Reverse"}, "header_row": 2}
    lab.work()
    api.post(f"/api/v1/imports/{preview['id']}/confirm/")
    lab.work()
    assert api.get(f"/api/v1/probe-sets/{made['id']}/").data["size"] == 2
    assert "no longer kept" in api.post(f"{url}again/").text


def test_a_long_name_is_stored_found_and_exported(api, pages, manager):
    name = "".join(chr(0x4E00 + 7 * n) for n in range(1000))
    clone = lab.imported(manager, "clones", f">{name}\nACGTACGTAA").library.clones.get()
    assert api.get("/api/v1/clones/", {"name": name}).data["results"][0]["id"] == clone.pk
    assert name in lab.body(api.get(f"/api/v1/libraries/{clone.library_id}/export/")).decode()
    assert pages.post(page_url(clone), {"name": name, "sequence": "ACGT"}).status_code == 302


@pytest.mark.parametrize("sheet", ["", "One"])
def test_a_sheet_of_notes_does_not_have_to_fit_the_roles(pages, manager, sheet):
    first = lab.imported(manager, "clones", workbook({"Notes": [["hello"]], "One": SHEETS["One"]}), dry_run=True)
    assert names(look_again(pages, first, column_1="", column_3="name", sheet=sheet)) == ["a"]


@pytest.mark.parametrize(("bases", "asked"), [("GATTACAGGC", True), ("GATTACAGGC" * 4, False)])
def test_a_library_of_short_sequences_may_be_probes(pages, manager, bases, asked):
    preview = lab.imported(manager, "clones", f"name,sequence\np1,{bases}\n", dry_run=True)
    assert ("as short as probes" in pages.get(page_url(preview)).text) == asked
