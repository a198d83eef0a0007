import csv
import io
from xml.etree import ElementTree

import openpyxl
import pytest
from Bio import SeqIO

from selection import actions
from selection.plates import well_order
from sequences.models import Clone
from tests import lab

CLONES = (
    "name,sequence,plate,well\n=1+1,AAAAAC,Plate 10,A1\n<b>$x$,CCCCCA,Plate "
    "2,B3\nlost,AAAAAG,,\n007,CCCCCG,Plate 2,A12\n"
)


@pytest.fixture
def get(api, manager):
    run = lab.run(manager, lab.experiment(manager, CLONES, "@<i>,AAAAA\nq,CCCCCA", '"<script>\u00e9'), size=4)
    return lambda path: api.get(f"/api/v1/runs/{run.pk}/{path}", headers={"Accept": "text/csv"})


def rows(answer):
    return list(csv.reader(lab.body(answer).decode().splitlines()))


def test_the_pick_list_is_in_freezer_order_and_invents_no_position(get):
    assert rows(get("export/?as=csv"))[1:] == [
        ["007", "Plate 2", "A12", "Controls", "A01", ""],
        ["<b>$x$", "Plate 2", "B03", "Controls", "A02", ""],
        ["'=1+1", "Plate 10", "A01", "Controls", "A03", ""],
        ["lost", "", "", "Controls", "A04", "No known position."],
    ]


def test_the_pick_list_follows_a_clone_that_has_moved(get, manager):
    lab.edit(manager, Clone.objects.get(name="007"), plate="Plate 1")
    assert rows(get("export/?as=csv"))[1] == [
        "007",
        "Plate 1",
        "A12",
        "Controls",
        "A01",
        "Was in Plate 2 A12 at the time of the run.",
    ]


def test_a_workbooks_names_are_text(get):
    sheet = openpyxl.load_workbook(io.BytesIO(lab.body(get("export/?as=xlsx")))).active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [
        (name, "s") for name in ("007", "<b>$x$", "=1+1", "lost")
    ]


def test_the_echo_list_names_the_unplaced_or_skips_them_on_request(get):
    refusal = get("export/?as=echo")
    assert refusal.status_code == 409
    assert "1 control: lost" in refusal.json()["detail"]
    assert rows(get("export/?as=echo&skip_missing=true&volume=27.5&destination=D"))[:2] == [
        ["Source Plate Name", "Source Well", "Destination Plate Name", "Destination Well", "Transfer Volume"],
        ["Plate 2", "A12", "D", "A1", "27.5"],
    ]


def test_the_lists_warn_of_what_has_happened_to_a_control_since(get, manager):
    lab.edit(manager, Clone.objects.get(name="007"), sequence="ACGT", unavailable_reason="dry")
    assert (
        rows(get("export/?as=csv"))[1][-1]
        == "Its sequence has been edited since, so it may bind other probes. Now unavailable: dry."
    )
    assert "007 (unavailable)" in get("export/?as=echo").json()["detail"]
    assert [row[1] for row in rows(get("export/?as=echo&skip_missing=true"))[1:]] == ["B3", "A1"]


def test_a_search_for_a_whole_plate_name_finds_only_that_plate(get, manager):
    lab.edit(manager, Clone.objects.get(name="007"), plate="Plate 1")
    assert [[clone.name for clone in Clone.objects.search(text)] for text in ("plate 1", "ate 1")] == [
        ["007"],
        ["=1+1", "007"],
    ]


def test_sequences_and_fingerprints(get):
    records = SeqIO.parse(io.StringIO(lab.body(get("export/?as=fasta")).decode()), "fasta")
    assert {record.id: str(record.seq) for record in records}["=1+1"] == "AAAAAC"
    assert rows(get("export/?as=fingerprints")) == [
        ["clone", "'@<i>", "q"],
        ["007", "0", "0"],
        ["<b>$x$", "0", "1"],
        ["'=1+1", "1", "0"],
        ["lost", "1", "0"],
    ]


def test_the_report_is_whole_and_keeps_text_as_text(get):
    report = lab.body(get("export/?as=report&plate=384")).decode()
    for part in (
        "Every probe has at least 1",
        "data:image/svg+xml",
        ">24</th>",
        "&lt;b&gt;$x$",
        "10.1142/S0219720007002977",
    ):
        assert part in report
    assert not [tag for tag in ("<b>$", "<i>\n", "<script>", "@<i>") if tag in report]


def test_plots_keep_text_as_text(get):
    assert {"<b>$x$", "=1+1", "@<i>"} <= set(
        ElementTree.fromstring(lab.body(get("plot/?kind=heatmap&as=svg"))).itertext()
    )
    assert lab.body(get("plot/")).startswith(b"\x89PNG")


@pytest.mark.parametrize("query", ["as=doc", "plate=48", "volume=26", "volume=nan"])
def test_a_bad_choice_gets_400(get, query):
    answer = get(f"export/?{query}")
    assert (answer.status_code, list(answer.json())) == (400, [query.partition("=")[0]])


def test_destination_wells():
    assert [well_order(96, "rows")[at] for at in (0, 12, 95)] == ["A01", "B01", "H12"]
    assert [well_order(384, "rows")[at] for at in (23, 383)] == ["A24", "P24"]


@pytest.mark.parametrize("plate", ["#2", "-80 box 1", "+4C rack", "-20", 'it\'s, "old"'])
def test_the_echo_list_has_a_plates_real_name(get, manager, plate):
    lab.edit(manager, Clone.objects.get(name="007"), plate=plate)
    assert plate in [row[0] for row in rows(get("export/?as=echo&skip_missing=true"))]


@pytest.mark.parametrize("plate", ["=1+1", "@SUM(A1)", "-80+A1", "+cmd|' /c x'!A0", "-1 (A1)"])
def test_a_plate_name_that_a_spreadsheet_would_run_needs_the_users_word(get, manager, plate):
    lab.edit(manager, Clone.objects.get(name="007"), plate=plate)
    assert "as a formula" in get("export/?as=echo&skip_missing=true").json()["detail"]
    assert plate in [row[0] for row in rows(get("export/?as=echo&skip_missing=true&exact_names=true"))]


def test_a_finished_runs_charts_are_drawn_once(get, monkeypatch):
    paths = ["plot/?as=svg", "plot/?kind=heatmap&as=svg", "export/?as=report"]
    first = [lab.body(get(path)) for path in paths]
    monkeypatch.setattr("selection.plots.chart", None)
    assert [lab.body(get(path)) for path in paths] == first


def notes(api, run, query=""):
    text = lab.body(api.get(f"/api/v1/runs/{run.pk}/export/?{query}")).decode("utf-8-sig")
    return {row["Clone"]: row["Note"] for row in csv.DictReader(text.splitlines())}


@pytest.mark.parametrize("reason", ["no growth", "no growth."])
def test_each_note_is_a_sentence_of_its_own(api, run, manager, reason):
    failed = run.controls.first().name
    actions.replace(manager, run, [failed], unavailable_reason=reason)
    assert "Now unavailable: no growth. Reported as failed on this array" in notes(api, run)[failed]


def test_lists_say_that_wells_are_assumed_until_the_layout_is_given(api, pages, run, manager):
    def says_so(run):
        echo = api.get(f"/api/v1/runs/{run.pk}/export/?as=echo&skip_missing=true")["Content-Disposition"]
        page = pages.get(f"/admin/selection/run/{run.pk}/change/").text
        rows = {"only a default" in note for note in notes(api, run).values()}
        return {*rows, "assumed-wells" in echo, "an Echo list has no place to say so" in page}

    lab.edit(manager, run.controls.last().clone, plate="Box", well="A01")
    assert says_so(run) == {False}
    adoption = actions.adopt(manager, run)
    replacement = lab.finished(actions.replace(manager, run, [run.controls.first().name]))
    assert says_so(run) == says_so(replacement) == {True}
    assert "only as chosen for this list" in notes(api, run, "plate=384").popitem()[1]
    actions.lay_out(manager, adoption, plate=96)
    assert says_so(run) == says_so(replacement) == {False}


def test_the_methods_give_the_true_numbers_of_binding_controls(api, manager, experiment):
    lopsided = lab.run(manager, experiment, size=4, include=["c1", "c3", "c5", "c6"])
    report = lab.body(api.get(f"/api/v1/runs/{lopsided.pk}/export/?as=report")).decode()
    assert "Of the 4 controls, between 0 and 4 were expected to bind each probe." in report
    assert "half" not in report.partition("<h2>Methods")[2]
