import json

import pytest

from labkit.exceptions import RequestError
from sequences.readers import Choices, parse_columns, read_clones, read_matrix, read_positions, read_probes
from tests.sequences.readers.writing import TWO, chosen, clones, probes, refusal, workbook

PAIRS = "Our primers\nPair,Forward,Reverse\nx,ACGTAC,GGCCTT\ny,ACGTAA,GGCCTA\n"


def test_choices_survive_json():
    choices = Choices({"name": 2, "sequence": "Seq", "well": 0}, 0, "P 1", "tab", "row", 384, "same")
    assert Choices.from_json(json.loads(json.dumps(choices.as_json()))) == choices
    assert Choices().as_json() == {}
    assert Choices.from_json(None) == Choices()


def test_a_form_gives_choices_as_text():
    form = {"columns": 'Name=2, "sequence=Seq, trimmed"', "header_row": "3", "sheet": "", "plate_size": "96"}
    assert Choices.from_json(form) == Choices({"name": 2, "sequence": "Seq, trimmed"}, 3, plate_size=96)


@pytest.mark.parametrize(
    ("data", "field"),
    [
        ([], "choices"),
        ({"colums": {}}, "choices"),
        ({"columns": ["name"]}, "columns"),
        ({"columns": {"name": -1}}, "columns"),
        ({"columns": {"name": True}}, "columns"),
        ({"columns": {"name": 1, "sequence": 1}}, "columns"),
        ({"header_row": "first"}, "header_row"),
        ({"header_row": 1.5}, "header_row"),
        ({"sheet": "a\0"}, "sheet"),
        ({"sheet": 2}, "sheet"),
        ({"wells_by": "diagonal"}, "wells_by"),
        ({"wells_by": ["row"]}, "wells_by"),
        ({"plate_size": 48}, "plate_size"),
    ],
)
def test_a_bad_choice_is_refused_with_its_field(data, field):
    with pytest.raises(RequestError) as caught:
        Choices.from_json(data)
    assert caught.value.field == field


@pytest.mark.parametrize("text", ["name", "name=", "=2", "name=1,name=2", "name=1\nsequence=2"])
def test_columns_are_pairs_of_role_and_column(text):
    with pytest.raises(RequestError):
        parse_columns(text)


def test_a_refusal_that_asks_names_the_choice_and_shows_the_table():
    report = refusal(read_probes, PAIRS).report
    (table,) = json.loads(json.dumps(report.tables))
    assert (report.asks, table["header_row"], table["separator"], table["shape"]) == ("columns", 2, "comma", "list")
    assert table["rows"][0] == {"number": 1, "cells": ["Our primers", "", ""]}
    assert table["columns"][0] == {"number": 1, "title": "Pair", "role": "name"}
    assert table["roles"] == ["sequence", "name", "description", "retired_reason"]


@pytest.mark.parametrize("column", [3, "Reverse", "reverse"])
def test_a_chosen_column_settles_it(column):
    assert probes(PAIRS, columns={"sequence": column}) == {"x": "GGCCTT", "y": "GGCCTA"}


def test_a_role_can_be_taken_away_or_moved():
    table = "name,sequence,position,alias\nx,ACGTACGTAA,8-27,a\ny,GGCCTTAAGC,338-355,b\n"
    assert "not a well" in str(refusal(read_clones, table))
    assert clones(table, columns={"well": 0, "name": "alias"}) == TWO


def test_the_header_row_can_be_chosen():
    table = "old,TTTTTTTT\n\nwhat,bases\na,ACGTACGTAA\nb,GGCCTTAAGC\n"
    assert clones(table, header_row=3) == TWO
    assert probes("name,ACGTA\nsequence,ACGTC\n", header_row=0) == {"name": "ACGTA", "sequence": "ACGTC"}


def test_a_sheet_can_be_chosen():
    book = workbook({"Old": [["name", "sequence"], ["a", "TTTTTTTT"]], "New": [["name", "sequence"], *TWO.items()]})
    assert "another sequence" in str(refusal(read_clones, book))
    assert clones(book, sheet="New") == TWO
    assert chosen(read_clones, book, sheet="New").report.tables[0]["sheets"] == ["Old", "New"]


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"columns": {"colour": 1}}, "Choose from: sequence, name"),
        ({"columns": {"name": 7}}, "no column 7"),
        ({"columns": {"name": "Label"}}, "The titles are: name, sequence"),
        ({"columns": {"name": 2, "sequence": "sequence"}}, "two things"),
        ({"columns": {"sequence": 0}}, "no column of sequences"),
        ({"header_row": 9}, "row 9 cannot be the header"),
        ({"sheet": "Other"}, "The sheets are: Sheet"),
    ],
)
def test_a_choice_that_does_not_fit_the_file_is_asked_again(choices, words):
    error = refusal(read_clones, workbook([["name", "sequence"], *TWO.items()]), **choices)
    assert words in str(error)
    assert [error.report.asks] == list(choices)
    assert error.report.tables[0]["rows"][1]["cells"] == ["a", TWO["a"]]


def test_two_separators_that_both_give_a_table_are_asked_about():
    table = "x,ACGTA,1;GGCCA;u\ny,ACGTC,2;GGCCT;v\n"
    assert refusal(read_probes, table).report.asks == "separator"
    assert probes(table, separator="comma") == {"x": "ACGTA", "y": "ACGTC"}


TWO_SHEETS = {"New": [["name", "sequence"], *TWO.items()], "Old": [["name", "sequence"], ["a", "TTTTGGGGCC"]]}


@pytest.mark.parametrize(
    ("reader", "content", "advice", "cure"),
    [
        (read_clones, "sample,Tube,sequence\nsoil,a,ACGTAC\nsoil,b,GGCCTT\n", "“Tube”", {"columns": {"name": 2}}),
        (read_clones, "name,Tube,sequence\n,a,ACGTAC\n#REF!,b,GGCCTT\n", "“Tube”", {"columns": {"name": 2}}),
        (read_clones, "name,seq,Insert\na,1,ACGTAC\nb,2,GGCCTT\n", "“Insert”", {"columns": {"sequence": 3}}),
        (read_clones, "name,well,sequence\na,deep,ACGTAC\nb,dry,GGCCTT\n", "without “well”", {"columns": {"well": 0}}),
        (read_positions, "clone,plate,well,Slot2\na,P,x,A1\nb,P,y,A2\n", "“Slot2”", {"columns": {"well": 4}}),
        (read_matrix, "clone,Depth,p1,p2\na,35,1,0\nb,12,0,1\n", "“Depth”", {"columns": {"description": 2}}),
        (read_matrix, "sample,Tube,p1,p2\nsoil,a,1,0\nsoil,b,0,1\n", "“Tube”", {"columns": {"name": 2}}),
        (read_clones, workbook(TWO_SHEETS), "choose that sheet", {"sheet": "New"}),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_refusal_names_the_choice_that_would_read_the_file(reader, content, advice, cure):
    error = refusal(reader, content)
    assert (advice in str(error), error.report.open_choices) == (True, list(cure))
    assert chosen(reader, content, **cure).report.problems == []


def test_a_refusal_names_the_sheets_that_were_not_read():
    error = refusal(read_clones, workbook({"Notes": [["Done in May"]]} | TWO_SHEETS), sheet="Notes")
    assert ("(New, Old)" in str(error), error.report.asks) == (True, "sheet")


@pytest.mark.parametrize(
    ("reader", "content"),
    [
        (read_clones, "name,Site,sequence\na,x,ACGTAC\nb,y,GGC!TT\nc,z,TTGGCC\n"),
        (read_matrix, "clone,p1,p2\na,1,0\nb,2,1\nc,0,0\n"),
    ],
)
def test_a_typo_is_not_blamed_on_the_choices(reader, content):
    assert refusal(reader, content).report.open_choices == []


def test_row_numbers_are_not_a_list_s_names():
    assert clones("No.,Colony,sequence\n1,a,ACGTACGTAA\n2,b,GGCCTTAAGC\n") == TWO
