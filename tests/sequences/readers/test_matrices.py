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
        ("probe,a,b\np1,1,0\np2,1,1\n", ["each row must be a clone"]),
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
        ("clone,Site,p1,p2\na,soil,1,0\nb,lake,0,1\n", "took “Site” for no probe"),
        ("clone,p1,p2,Total\na,1,0,1\nb,0,1,1\n", "took “Total” for no probe"),
        ("Unnamed: 0,clone,p1,p2\n0,a,1,0\n1,b,0,1\n", "took “Unnamed: 0” for no probe"),
        ("clone,p1,p2\na,1,0\nb,0,1\nTotal,1,1\n", "line 4 (Total): skipped"),
    ],
)
def test_totals_and_remarks_are_neither_probes_nor_clones(content, words):
    assert matrix(content) == (["p1", "p2"], {"a": "10", "b": "01"})
    assert [words in warning for warning in chosen(read_matrix, content).report.warnings] == [True]
