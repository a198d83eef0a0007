"""The commands that need no database."""

import json
import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest

from clonetools.cli import main
from tests.harness import COMMAND
from tests.samples import CLONES, INPUTS, PAPER, PROBES

FILES = [str(CLONES), str(PROBES)]


def test_matrix(capsys):
    assert main(["matrix", *FILES]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "clone,p1,p2,p3,p4,p5,p6,p7",
        *(",".join([name, *bits]) for name, bits in PAPER.items()),
    ]


def test_select(capsys):
    assert (
        main(["select", *FILES, "--size", "6", "--seed", "5", "--json", "--include", "c1,c2", "--exclude", "c8"]) == 0
    )
    result = json.loads(capsys.readouterr().out)
    assert (result["algorithm"], result["seed"], result["c_min"], result["proven_optimal"]) == ("balanced", 5, 2, True)
    assert {"c1", "c2"} <= set(result["selected"]) <= set(PAPER) - {"c8"}
    assert main(["select", *FILES, "--size", "6"]) == 0
    assert capsys.readouterr().out.startswith("Every probe has at least 2 controls on each side.")


def test_sizes(capsys, tmp_path):
    assert main(["sizes", *FILES, "--at-least", "1", "--sizes", "2", "8", "--plot", str(tmp_path / "plot.png")]) == 0
    out, err = capsys.readouterr()
    assert "2 controls give every probe at least 1 binding" in err
    assert out.splitlines()[1:] == ["2,1,1,1,", "8,2,2,1,"]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["matrix", "missing.fasta", str(PROBES)], "missing.fasta: No such file"),
        (["matrix", str(INPUTS), str(PROBES)], "Is a directory"),
        (["matrix", str(INPUTS / "same-name.fasta"), str(PROBES)], "(c2)"),
        (["select", *FILES, "--size", "9"], "only 8 clones"),
        (["select", *FILES, "--size", "4", "--algorithm", "x"], "no algorithm"),
        (["select", *FILES, "--size", "4", "--include", "nobody"], "nobody"),
        (["sizes", *FILES, "--at-least", "0"], "Ask for 1"),
    ],
)
def test_bad_input_exits_with_2(capsys, arguments, words):
    assert main(arguments) == 2
    out, err = capsys.readouterr()
    assert not out
    assert words in err


def test_progress_shows_on_a_terminal():
    ours, theirs = pty.openpty()
    subprocess.run([*COMMAND, "matrix", *FILES], stdout=subprocess.DEVNULL, stderr=theirs, check=True)
    os.close(theirs)
    shown = b""
    with open(ours, "rb", buffering=0) as terminal, suppress(OSError):
        while part := terminal.read(4096):
            shown += part
    assert b"%" in shown


def test_the_readers_and_the_solver_import_no_django():
    code = "import sys, clonetools.cli.solving, selection.plots; print('django' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
