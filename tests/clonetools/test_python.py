"""`import clonetools`."""

import dataclasses
import inspect
import io
import json
import re
import shutil
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

import clonetools
from clonetools.cli import main
from clonetools.cli.parser import build_parser
from clonetools.contrib.fingerprints.simulation import draw_unknown_clones, simulate
from clonetools.contrib.fingerprints.tables import Fingerprints
from sequences.readers import read_probes
from tests.samples import CLONES, PAPER, PROBES, ROOT, code_blocks, data, sequences_of

RECORDS = list(SeqIO.parse(CLONES, "fasta"))
OLIGOS = sequences_of(read_probes, PROBES)
TABLE = pd.DataFrame([list(map(int, bits)) for bits in PAPER.values()], index=list(PAPER), columns=list(OLIGOS))
FUNCTIONS = [name for name in clonetools.__all__ if name.islower()]

pytestmark = pytest.mark.filterwarnings("ignore::clonetools.InputWarning")


def bits(matrix):
    return {name: "".join(map(str, row)) for name, row in zip(matrix.clones, matrix.binds.astype(int), strict=True)}


@pytest.mark.parametrize(
    "clones",
    [
        lambda: CLONES,
        lambda: str(CLONES),
        lambda: io.BytesIO(CLONES.read_bytes()),
        lambda: io.StringIO(CLONES.read_text()),
        lambda: RECORDS,
        lambda: SeqIO.parse(CLONES, "fasta"),
        lambda: SeqIO.to_dict(RECORDS),
        lambda: {record.id: record.seq for record in RECORDS},
        lambda: {record.id: str(record.seq).lower().replace("t", "u") for record in RECORDS},
        lambda: pd.Series({record.id: str(record.seq) for record in RECORDS}),
    ],
)
def test_every_kind_of_input_gives_the_papers_matrix(clones):
    assert bits(clonetools.matrix(clones(), OLIGOS)) == PAPER


def test_a_result_has_the_commands_keys_and_is_frozen(capsys):
    result = clonetools.select(CLONES, PROBES, size=np.int64(6), algorithm="balanced", seed=5)
    main(["select", str(CLONES), str(PROBES), "--size", "6", "--algorithm", "balanced", "--seed", "5", "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert {key: getattr(result, key) for key in printed} == printed
    assert result.c_min == 2
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.c_min = 3
    with pytest.raises(ValueError, match="read-only"):
        clonetools.matrix(CLONES, PROBES).binds[0, 0] = False


@pytest.mark.parametrize(
    "table",
    [TABLE, TABLE.astype(bool), TABLE.astype(float), TABLE.reset_index(names="clone"), TABLE.to_dict("index")],
)
def test_a_table_in_memory_serves_as_a_matrix(table):
    expected = clonetools.select(CLONES, PROBES, size=6, seed=1)
    result = clonetools.select(matrix=table, size=6, seed=1)
    assert (result.selected, result.degrees) == (expected.selected, expected.degrees)


@pytest.mark.parametrize("dtype", ["float", "Int64", "boolean", "object"])
def test_a_missing_value_is_doubtful(dtype):
    table = pd.DataFrame({"p": [1, None, 0]}, index=["=a", "b", "c"]).astype(dtype)
    result = clonetools.select(matrix=table, size=3)
    assert (result.selected, result.degrees, result.non_binding) == (["=a", "b", "c"], {"p": 1}, {"p": 1})


def test_a_matrix_keeps_its_doubts():
    clones = {"whole": "A" * 90 + "CCGGCCGGCA", "other": "A" * 100, "third": "A" * 100, "read": "A" * 40}
    with pytest.warns(clonetools.InputNote, match="partial"):
        found = clonetools.matrix(clones, {"p": "CCGGCCGGCA"}, insert_length=100)
    assert found.doubtful[:, 0].tolist() == [False, False, False, True]
    assert clonetools.select(matrix=found, size=4).non_binding == {"p": 2}


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        ("matrix", {"clones": "missing.fasta"}, "missing.fasta: No such file"),
        ("matrix", {"clones": ">a\nACGT\n"}, "StringIO"),
        ("matrix", {"clones": 5}, "not int"),
        ("matrix", {"clones": {}}, "no clones"),
        ("matrix", {"clones": {"a": None}}, "record 1: expected a sequence"),
        ("matrix", {"clones": {"a": "ACGT!ACGT"}}, "(a)"),
        ("matrix", {"clones": [SeqRecord(Seq(None, 20), "a")]}, "no bases"),
        ("matrix", {"near": "far"}, "not “far”"),
        ("matrix", {"insert_length": 0}, "at least 1"),
        ("matrix", {"probes": clonetools.File(PROBES, header_row=-1)}, "header row"),
        ("select", {"size": 9}, "only 8 clones"),
        ("select", {"size": "4"}, "size must be a whole number"),
        ("select", {"size": 4, "time_limit": float("nan")}, "time limit"),
        ("select", {"size": 4, "include": "nobody"}, "nobody"),
        ("select", {"size": 4, "matrix": TABLE}, "one or the other"),
        ("select", {"size": 4, "probes": None}, "Give both"),
        ("select", {"size": 4, "clones": None, "probes": None, "matrix": TABLE * 2}, "“2” for p1"),
        ("select", {"size": 4, "clones": None, "probes": None, "matrix": TABLE, "near": "end"}, "need sequences"),
        ("sizes", {"at_least": 0}, "Ask for 1"),
        ("score", {"at_least": 1.5}, "at_least must be a whole number"),
    ],
)
def test_bad_input_raises_the_one_error(function, arguments, words):
    with pytest.raises(clonetools.Error, match=re.escape(words)):
        getattr(clonetools, function)(**{"clones": CLONES, "probes": PROBES} | arguments)


def test_a_warning_points_at_the_callers_line():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        clonetools.matrix({"a": "ACGU" * 9}, OLIGOS)
    assert [(warning.category, warning.filename) for warning in caught] == [(clonetools.InputNote, __file__)]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_flag_is_an_argument(name):
    [commands] = build_parser()._subparsers._group_actions
    flags = {action.dest for action in commands.choices[name]._actions}
    choices = tuple(field.name for field in dataclasses.fields(clonetools.File))
    flags = {flag for flag in flags if not flag.endswith(choices)} - {"help", "json", "plot", "table", "doubtful"}
    assert flags == set(inspect.signature(getattr(clonetools, name)).parameters) - {"progress", "stop"}


def test_it_imports_no_django_and_a_command_only_what_it_needs():
    def imported(code):
        script = f"import sys, clonetools; {code}; print(*{{name.split('.')[0] for name in sys.modules}})"
        return set(subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()[-1].split())

    assert "django" not in imported("from clonetools import *; import selection.plots")
    slow = {"django", "scipy", "highspy", "matplotlib", "openpyxl", "Bio"}
    matrix = f"from clonetools.cli import main; main(['matrix', {str(CLONES)!r}, {str(PROBES)!r}])"
    assert imported(matrix) & {"numpy", *slow} == {"numpy"}


def test_what_release_1_0_exported_is_still_there():
    from selection.solver import ALGORITHMS, Instance, Options, select
    from sequences.matching import match
    from sequences.readers import read_clones

    with CLONES.open("rb") as file:
        records = read_clones(file, "clones").records
    matrix = match([record.sequence for record in records], list(OLIGOS.values()))
    instance = Instance([record.name for record in records], list(OLIGOS), matrix)
    assert {select(instance, Options(6, algorithm, seed=1)).size for algorithm in ALGORITHMS} == {6}


def test_the_manuals_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(data("soil-500.fasta.gz"), "clones.fasta.gz")
    shutil.copy(data("soil-probes.csv"), "probes.csv")
    first, *others = code_blocks("docs/python.md", "python")
    names = {}
    exec(first, names)

    found = clonetools.matrix("clones.fasta.gz", "probes.csv")
    library = Fingerprints.from_bits(found.clones, found.probes, found.binds, found.doubtful)
    samples = draw_unknown_clones(Fingerprints(found.probes, bits(found)), 60, kinds=5, seed=1)
    spotted = {clone: library.clones[clone] for clone in names["result"].selected} | samples.clones
    signals = simulate(Fingerprints(found.probes, spotted), seed=1)
    pd.DataFrame(signals.values, index=signals.clones, columns=signals.probes).to_csv("signals.csv")
    for block in others:
        exec(block, names)

    assert names["sides"].shape == (30, 2)
    assert names["by_size"]["size"].tolist() == [12, 24]
    assert names["binds"].shape == (500, 2)
    assert "only 500 clones" in names["refusal"]
    assert names["order"]["sequence"].str.len().tolist() == [8] * 4
    assert len(names["thresholds"]) == 30
    assert sorted(names["clusters"]["clones"].sum()) == sorted(samples.clones)
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in clonetools.__all__ if f"`{name}" not in page] == []
