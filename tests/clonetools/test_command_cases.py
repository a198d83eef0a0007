"""Files that are easy to misread, through the commands. tests/data/README.md explains the cases."""

import json

import pandas as pd
import pytest

import clonetools
from clonetools.cli import main
from tests.samples import ROOT

FOLDER = ROOT / "tests/data/commands"
CASES = json.loads((FOLDER / "cases.json").read_text())


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.chdir(FOLDER)
    return lambda *arguments: (main(list(arguments)), *capsys.readouterr())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_each_case_has_one_of_its_right_outcomes(run, case):
    status, output, messages = run(*case["args"])
    warnings = "\n".join(line for line in messages.splitlines() if line.startswith("warning"))
    if status:
        assert any(words in messages for words in case.get("refusal_names", [])), messages
    elif not any(words in warnings for words in case.get("warning_names", [])):
        assert "same_as" in case, messages
        assert (0, output) == run(*case["same_as"])[:2]


@pytest.mark.parametrize(
    ("command", "flag"),
    [
        ("select --size 4 --seed 1 --matrix {}", "--clones-in"),
        ("sizes --at-least 1 --sizes 4 --matrix {}", "--clones-in"),
        ("cluster {}", "--clones-in"),
        ("cluster fingerprints.csv --known {}", "--known-clones-in"),
        ("call signals.csv {}", "--control-clones-in"),
    ],
)
def test_every_matrix_can_be_turned_round(run, tmp_path, command, flag):
    pd.read_csv(FOLDER / "controls.csv", index_col=0).T.to_csv(turned := tmp_path / "turned.csv")
    expected = run(*command.format("controls.csv").split())[:2]
    assert run(*command.format(turned).split(), flag, "columns")[:2] == expected
    assert expected[0] == 0
    messages = run(*command.format(turned).split())[2]
    assert "wrong way round" in messages
    assert flag in messages


def test_python_turns_a_matrix_round():
    genes = pd.read_csv(FOLDER / "gene_presence_absence.Rtab", sep="\t", index_col=0)
    expected = clonetools.select(matrix=genes.T, size=4, seed=1).selected
    file = clonetools.File(FOLDER / "gene_presence_absence.Rtab", clones_in="columns")
    assert clonetools.select(matrix=file, size=4, seed=1).selected == expected
    with pytest.warns(clonetools.InputWarning, match="turned round"):
        assert clonetools.select(matrix=genes, size=4, seed=1).selected == expected
