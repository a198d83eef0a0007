import gzip

import numpy as np
import pytest

from labkit.spreadsheets import csv_lines
from sequences.readers import Limits, ReadError, read_matrix
from tests.samples import read
from tests.sequences.readers.writing import chosen, refusal, workbook

PLAIN = "clone,p1,p2,p3\na,1,0,?\nb,0,1,1\n"


def matrix(content, **choices):
    found = chosen(read_matrix, content, **choices)
    digits = np.where(found.doubtful, "?", found.binds.astype(int).astype(str))
    return found.probes, {name: "".join(row) for name, row in zip(found.clones, digits, strict=True)}


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        gzip.compress(PLAIN.encode("utf-16")),
        "Array of May, 2020\n\n;p1;p2;p3;;\na;1,0;0,0;N;;\n;;;\nb;0,0;1,0;1,0;;\n",
        '"p1" "p2" "p3"\n"a" TRUE FALSE NA\n"b" FALSE TRUE TRUE\n',
        "p1\tp2\tp3\na\t1\t0\tn\nb\t0\t1\t1\n",
        '"","clone","p1","p2","p3"\n"1","a",1,0,"?"\n"2","b",0,1,1\n',
        "# Constructed from biom file\n#OTU ID\tp1\tp2\tp3\ttaxonomy\na\t1.0\t0.0\t?\tx; y\nb\t0.0\t1.0\t1.0\tx; z\n",
        "| Clone | p1 | p2 | p3 |\n|:--|--:|--:|--:|\n| a | 1 | 0 | ? |\n| b | 0 | 1 | 1 |\n",
        "   p1  p2  p3\na   1   0   ?\nb   0   1   1\n",
        "clone,p1,p2,p3\na,１,0,NaN\nb,0,1,1\n",
        "Plate,Well,Clone,p1,p2,p3\n1,A1,a,1,0,?\n1,A2,b,0,1,1\n",
        "clone,p1,p2,p3\na,1,0,?\nclone,p3,p2,p1\nb,1,1,0\n",
        workbook(
            [
                ["Fingerprints"],
                [],
                [None, None, "p1", "p2", "p3"],
                [None, "a", 1, False, "?"],
                [None, "b", 0, 1.0, True],
            ]
        ),
        workbook(
            {
                "A": [["clone", "p1", "p2", "p3"], ["a", 1, 0, "?"]],
                "Notes": [["Done in May"]],
                "B": [["p3", "p2", "p1"], ["b", 1, 1, 0]],
            }
        ),
    ],
    ids=lambda content: ascii(content[:20]) if isinstance(content, str) else "bytes",
)
def test_mess_makes_no_difference(content):
    assert matrix(content) == (["p1", "p2", "p3"], {"a": "10?", "b": "011"})


def test_it_reads_what_the_matrix_command_prints():
    text = "".join(csv_lines([["clone", "=p", "1"], ["-a", 1, 0], ["#b, c", 0, "?"], ["0", 1, 1]]))
    assert matrix(text) == (["=p", "1"], {"-a": "10", "#b, c": "0?", "0": "11"})


@pytest.mark.parametrize("header", ["clone,0,1", ",0,1", "0,1"])
def test_probes_can_be_named_by_numbers(header):
    assert matrix(f"{header}\na,1,0\nb,1,1\n") == (["0", "1"], {"a": "10", "b": "11"})


def test_without_a_header_no_clone_is_lost():
    assert matrix("a,1,0\nb,1,1\n") == (["probe1", "probe2"], {"a": "10", "b": "11"})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (PLAIN + "c,1,2,0\n", ["line 4 (c)", "“2” for p2"]),
        (PLAIN + "c,1,,0\n", ["line 4 (c)", "p2 is empty"]),
        (PLAIN + "c,1,0\n", ["line 4 (c)", "p3 is empty"]),
        (PLAIN + "c,1,0,1,1\n", ["line 4", "more cells"]),
        (PLAIN + "a,1,0,0\n", ["line 4", "line 2"]),
        (PLAIN + ",1,0,0\n", ["line 4", "no clone's name"]),
        ("x,p1,p2\na,yes,no\nb,1,0\n", ["line 2 (a)", "“yes”"]),
        ("clone,p1,p2\na,1,pos\nb,0,neg\n", ["line 2 (a)", "“pos”"]),
        ("clone,probe,binds\na,p1,1\nb,p1,0\n", ["line 2 (a)", "“p1”"]),
        ("clone,p1,p2\na,512.5,33\nb,77,904\n", ["line 2 (a)", "“512.5”"]),
        ("clone,p1,p1\na,1,0\n", ["line 1, column 3", "“p1”"]),
        ("clone,,p2\na,1,0\n", ["line 1, column 2", "no title"]),
        ("p1,p2\n1,0\n1,1\n0,1\n", ["no names"]),
        ("clone,p1,p2\na,1,-\nb,0,1\n", ["line 2 (a)", "“-” for p2", "Write 1 if"]),
        ("clone,p1,p2\na,+,0\nb,-,+\n", ["line 2 (a)", "“0” for p2", "Write + if"]),
        ("clone,p1,p2\na,+,\nb,,+\n", ["line 2 (a)", "p2 is empty"]),
        ("gene,a,b\np1,1,0\np2,1,2\n", ["column 3 (b)", "“2” for p2"]),
        ("gene,a,b\np1,1,0\np2,1,1\np1,0,0\n", ["line 4, column 1", "“p1”"]),
        ("gene,a,a\np1,1,0\np2,1,1\n", ["column 3 (a)", "column 2 (a)"]),
        ("probe,variable,value\np1,a,1\np1,b,0\np2,a,1\np2,b,1\n", ["line 3 (p1)"]),
        (">a\nACGT\n", ["clones by probes"]),
        (workbook([["clone", "p1", "p2"], ["a", 1, "=1-1"]]), ["row 2", "formula"]),
        (workbook([["clone", "p1"], ["a", 0.6], ["b", 1]], "0", formatted="B2"), ["row 2", "“0.6”"]),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, list) else "",
)
def test_anything_else_is_refused_with_its_place(content, words):
    message = str(refusal(read_matrix, content))
    assert [word for word in words if word not in message] == []


@pytest.mark.parametrize(("limits", "name"), [(Limits(clones=1), "MAX_CLONES"), (Limits(probes=2), "MAX_PROBES")])
def test_the_limits_hold(limits, name):
    with pytest.raises(ReadError, match=name):
        read(read_matrix, PLAIN, limits=limits)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("clone,Site,p1,p2\na,soil,1,0\nb,lake,0,1\n", "skipped “Site”"),
        ("clone,p1,p2,Total\na,1,0,1\nb,0,1,1\n", "skipped “Total”"),
        ("clone,Sex,p1,p2\na,F,1,0\nb,M,0,1\n", "skipped “Sex”"),
        ("clone,Site,p1,p2\na,soil,1,0\nb,NA,0,1\n", "skipped “Site”"),
        ("clone,p1,p2\na,1,0\nb,0,1\nTotal,1,1\n", "line 4 (Total): skipped"),
    ],
)
def test_totals_and_remarks_are_neither_probes_nor_clones(content, words):
    assert matrix(content) == (["p1", "p2"], {"a": "10", "b": "01"})
    assert [words in warning for warning in chosen(read_matrix, content).report.warnings] == [True]


@pytest.mark.parametrize(
    "words",
    [
        "+ - ?",
        "+ − ±",
        "++ – +/-",
        "'+ '- N",
        "yes no NA",
        "Yes No N",
        "Y N ?",
        "y n nd",
        "ja nein ?",
        "T F NA",
        "True False NaN",
        "pos neg ?",
        "Positive Negative ND",
        "present absent ?",
        "P A ?",
        "✓ ✗ ?",
    ],
)
@pytest.mark.parametrize("separator", [",", ";", "\t", " ", "workbook"])
def test_each_way_to_write_a_result(words, separator):
    yes, no, unknown = words.split()
    rows = [["clone", "p1", "p2", "p3"], ["a", yes, no, unknown], ["b", no, yes, yes]]
    content = workbook(rows) if separator == "workbook" else "\n".join(map(separator.join, rows))
    assert matrix(content) == (["p1", "p2", "p3"], {"a": "10?", "b": "011"})


def test_one_coding_s_words_can_be_names_in_another():
    assert matrix("clone,A,T\nP,1,0\nF,0,1\n") == (["A", "T"], {"P": "10", "F": "01"})


@pytest.mark.parametrize(
    "content",
    [
        '"","Colony","p1","p2"\n"1","a",1,0\n"2","b",0,1\n"3","c",1,1\n',
        '"Colony" "p1" "p2"\n"17" "a" 1 0\n"3" "b" 0 1\n"40" "c" 1 1\n',
        ",Unnamed: 0,Colony,p1,p2\n0,0,a,1,0\n1,1,b,0,1\n2,2,c,1,1\n",
        "Unnamed: 0,clone,p1,p2\n0,a,1,0\n1,b,0,1\n2,c,1,1\n",
        "No.,Tube,p1,p2\n5,a,1,0\n6,b,0,1\n9,c,1,1\n",
        ",Colony,p1,p2\n1.0,a,1,0\n2.0,b,0,1\n3.0,c,1,1\n",
        "ID,Colony,p1,p2\n1,a,1,0\n2,b,0,1\n3,c,1,1\n",
        "#,Well,Colony,p1,p2\n1,A1,a,1,0\n2,A2,b,0,1\n3,A3,c,1,1\n",
    ],
)
def test_row_numbers_before_the_names_are_not_the_names(content):
    assert matrix(content) == (["p1", "p2"], {"a": "10", "b": "01", "c": "11"})


@pytest.mark.parametrize(
    "content",
    [
        ",p1,p2\n1,1,0\n2,0,1\n3,1,1\n",
        "Clone,Species,p1,p2\n1,x,1,0\n2,y,0,1\n3,z,1,1\n",
        ",Site,p1,p2\n1,soil,1,0\n2,soil,0,1\n3,soil,1,1\n",
    ],
)
def test_clones_can_be_named_by_numbers(content):
    assert matrix(content) == (["p1", "p2"], {"1": "10", "2": "01", "3": "11"})


TURNED = "{},a,b\np1,1,0\np2,0,1\np3,?,1\n"


@pytest.mark.parametrize(
    "content",
    [
        *map(TURNED.format, ["Gene", "probe", "Probe ID", "Oligo name", "Marker", "Probe\\Clone", "Gene / Isolate"]),
        "Results of May\n\nProbe;Sequence;a;b;Total\np1;ACGT;+;-;1\np2;GGCA;-;+;1\np3;TTGA;?;+;1\nTotal;;1;2;3\n",
        "Gene,Annotation,a,b\np1,kinase,1,0\np2,ligase,0,1\np3,porin,NA,1\n",
        '"","gene","a","b"\n"1","p1",1,0\n"2","p2",0,1\n"3","p3",NA,1\n',
        "Probe,a,b\nSite,soil,lake\nWell,A1,A2\np1,1,0\np2,0,1\np3,N,1\n",
        workbook(
            {
                "A": [["Gene", "a"], ["p1", 1], ["p2", 0], ["p3", "?"]],
                "B": [["Gene", "b"], ["p3", 1], ["p2", 1], ["p1", 0]],
            }
        ),
    ],
    ids=lambda content: ascii(content[:20]) if isinstance(content, str) else "bytes",
)
def test_a_table_that_shows_its_rows_to_be_probes_is_turned_round(content):
    assert matrix(content) == (["p1", "p2", "p3"], {"a": "10?", "b": "011"})
    assert "turned round" in chosen(read_matrix, content).report.warnings[0]


def test_an_rtab_file_is_turned_round_whatever_its_corner_says():
    assert chosen(read_matrix, TURNED.format(""), "genes.Rtab").clones == ["a", "b"]


@pytest.mark.parametrize("corner", ["", "name", "Clone", "Gene"])
@pytest.mark.parametrize(("way", "clones"), [("columns", ["a", "b"]), ("rows", ["p1", "p2", "p3"])])
def test_the_user_has_the_last_word_on_the_direction(corner, way, clones):
    found = chosen(read_matrix, TURNED.format(corner), clones_in=way)
    assert (found.clones, found.report.warnings) == (clones, [])


def table_of(corner, rows, columns):
    return "\n".join([",".join([corner, *columns]), *(",".join([row, *"1" * len(columns)]) for row in rows)])


@pytest.mark.parametrize(
    ("corner", "rows", "columns", "warned"),
    [
        ("", ["nifH", "amoA", "group_17"], ["x", "y"], True),
        ("name", ["ACGTTGCA", "GGCATGCA"], ["x", "y"], True),
        ("", ["x", "y"], ["GCF_000005845", "GCF_000006945"], True),
        ("Clone", ["P01", "P02"], ["c1", "c2"], True),
        ("", ["x", "y"], [f"s{n}" for n in range(20)], True),
        ("", ["x", "y"], [f"P{n}" for n in range(20)], False),
        ("clone", ["x", "y"], [f"B{n}" for n in range(20)], False),
        ("clone", ["P1", "P2"], ["x", "y"], False),
        ("Clone/Probe", ["x", "y"], ["u", "v"], False),
    ],
)
def test_a_table_that_is_probably_turned_is_read_as_it_stands_with_a_warning(corner, rows, columns, warned):
    found = chosen(read_matrix, table_of(corner, rows, columns))
    assert found.clones == rows
    assert ["wrong way round" in warning for warning in found.report.warnings] == [True] * warned


def test_a_turned_table_can_have_more_clones_than_there_may_be_probes():
    content = table_of("", ["x", "y"], [f"s{n}" for n in range(1500)])
    assert refusal(read_matrix, content).report.asks == "clones_in"
    assert chosen(read_matrix, content, clones_in="columns").binds.shape == (1500, 2)


@pytest.mark.parametrize(("limits", "name"), [(Limits(clones=1), "MAX_CLONES"), (Limits(probes=2), "MAX_PROBES")])
def test_the_limits_hold_for_a_turned_table(limits, name):
    with pytest.raises(ReadError, match=name):
        read(read_matrix, TURNED.format("Gene"), limits=limits)
