"""The commands that need no database."""

import gzip
import json
import os
import pty
import re
import subprocess
from contextlib import suppress

import pytest

from clonetools.cli import main
from clonetools.contrib.fingerprints.simulation import Noise, draw_unknown_clones, simulate
from clonetools.contrib.fingerprints.tables import Fingerprints
from labkit.spreadsheets import csv_lines
from selection.solver import Options, select
from sequences.readers import read_clones
from tests.harness import COMMAND
from tests.samples import CLONES, INPUTS, PAPER, PROBES, cut_to_reads, data, fingerprints, instance_of, sequences_of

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
    assert (result["algorithm"], result["seed"], result["c_min"], result["proven_optimal"]) == ("reliable", 5, 2, True)
    assert {"c1", "c2"} <= set(result["selected"]) <= set(PAPER) - {"c8"}
    assert main(["select", *FILES, "--size", "6"]) == 0
    assert capsys.readouterr().out.startswith("Every probe has at least 2 controls on each side.")


def test_sizes(capsys, tmp_path):
    assert main(["sizes", *FILES, "--at-least", "1", "--sizes", "2", "8", "--plot", str(tmp_path / "plot.png")]) == 0
    out, err = capsys.readouterr()
    assert "2 controls give every probe at least 1 binding" in err
    assert out.splitlines()[1:] == ["2,1,1,1,", "8,2,2,1,"]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def printed(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def written(path, text):
    path.write_text(text)
    return str(path)


def test_a_flag_may_stand_between_the_files(capsys):
    assert printed(capsys, "select", CLONES, "--size", 6, PROBES)["c_min"] == 2


@pytest.mark.parametrize(
    ("flags", "digits"),
    [
        ([], "10000"),
        (["--doubtful"], "10?0?"),
        (["--doubtful", "--complete"], "10?00"),
        (["--doubtful", "--insert-length", "400"], "1????"),
        (["--doubtful", "--near", "end"], "10???"),
    ],
)
def test_matrix_marks_doubtful_pairs(capsys, tmp_path, flags, digits):
    ends = ["CCGGCCGGCA", "A" * 10, "CCGGCNGGCA", "CCGGCCGGCT"]
    fasta = "".join(f">c{at}\n{'A' * 190}{end}\n" for at, end in enumerate(ends)) + f">read\n{'A' * 80}\n"
    files = written(tmp_path / "clones.fasta", fasta), written(tmp_path / "probes.txt", "CCGGCCGGCA\n")
    assert main(["matrix", *files, *flags]) == 0
    assert "".join(line[-1] for line in capsys.readouterr().out.splitlines()[1:]) == digits


def test_the_promise_holds_for_the_whole_clones(capsys, tmp_path):
    clones, probes = data("soil-500.fasta.gz"), data("soil-30.csv")
    whole = sequences_of(read_clones, clones)
    reads = zip(whole, cut_to_reads(whole.values(), 0.2), strict=True)
    cut = written(tmp_path / "reads.fasta", "".join(f">{name}\n{bases}\n" for name, bases in reads))
    truth = fingerprints(instance_of(clones, probes))

    def broken(*flags):
        result = printed(capsys, "select", cut, probes, "--size", 16, "--seed", 1, "--time-limit", 2, *flags)
        columns = zip(*(truth[clone] for clone in result["selected"]), strict=True)
        return [p for p, c in zip(result["degrees"], columns, strict=True) if c.count("0") < result["non_binding"][p]]

    assert broken() == []
    assert broken("--complete") != []


def test_a_matrix_takes_the_place_of_both_files(capsys, tmp_path):
    table = written(tmp_path / "table.csv", "clone;p;q\na;1;0\nb;0;1\nc;?;1\nd;1;?\n")
    result = printed(capsys, "select", "--matrix", table, "--size", 4)
    assert (result["degrees"], result["non_binding"]) == ({"p": 2, "q": 2}, {"p": 1, "q": 1})
    assert printed(capsys, "select", "--matrix", table, "--size", 2)["selected"] == ["a", "b"]
    assert printed(capsys, "sizes", "--matrix", table, "--at-least", 2)["impossible_probes"] == {"p": 1, "q": 1}


def test_a_file_can_come_through_a_pipe():
    piped = gzip.compress(CLONES.read_bytes())
    done = subprocess.run([*COMMAND, "matrix", "-", PROBES], input=piped, capture_output=True, check=True)
    assert done.stdout.decode().splitlines()[1] == ",".join(["c1", *PAPER["c1"]])


def test_a_question_names_the_flag_that_answers_it(capsys, tmp_path):
    probes = written(tmp_path / "probes.csv", "name,one,other\np,CTGGCA,GGGGGGGGGG\nq,TACATA,CCCCCCCCCC\n")
    assert main(["matrix", str(CLONES), probes]) == 2
    assert "--probe-columns" in capsys.readouterr().err
    assert main(["matrix", str(CLONES), probes, "--probe-columns", "sequence=other"]) == 0
    assert capsys.readouterr().out.splitlines()[:2] == ["clone,p,q", "c1,0,0"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["matrix", "missing.fasta", str(PROBES)], "missing.fasta: No such file"),
        (["matrix", str(CLONES), str(INPUTS)], "Is a directory"),
        (["matrix", str(INPUTS / "same-name.fasta"), str(PROBES)], "(c2)"),
        (["select", *FILES, "--size", "9"], "only 8 clones"),
        (["select", *FILES, "--size", "4", "--algorithm", "x"], "no algorithm"),
        (["select", *FILES, "--size", "4", "--include", "nobody"], "nobody"),
        (["sizes", *FILES, "--at-least", "0"], "Ask for 1"),
        (["select", str(CLONES), "--size", "4"], "Give both"),
        (["select", *FILES, "--matrix", str(PROBES), "--size", "4"], "one or the other"),
        (["select", "--matrix", str(PROBES), "--size", "4", "--probe-sheet", "A"], "--probe-sheet is about"),
        (["matrix", "-", "-"], "Only one"),
        (["matrix", *FILES, "--header-row", "x"], "header row"),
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


def test_designed_probes_are_a_file_of_probes(capsys, tmp_path):
    arguments = ["design", str(CLONES), "--count", "3", "--length", "6", "--at-least", "2", "--seed", "1"]
    assert main([*arguments, "--complete"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("name,sequence\n")
    assert "untried" in err
    probes = written(tmp_path / "designed.csv", out)
    designed = printed(capsys, *arguments, "--complete")
    scored = printed(capsys, "score", CLONES, probes, "--at-least", 2, "--complete")
    assert scored["probes"] == designed["probes"]
    assert min(min(probe["binding"], probe["non_binding"]) for probe in scored["probes"]) >= 2
    more = printed(capsys, *arguments, "--complete", "--count", 4, "--keep", probes)
    assert more["probes"][:3] == designed["probes"]


def test_signals_become_fingerprints_and_then_clusters(capsys, tmp_path):
    library = instance_of(data("soil-500.fasta.gz"), data("soil-30.csv"))
    known = fingerprints(library)
    controls = {name: known[name] for name in select(library, Options(24, "exact-min", seed=1)).selected}
    samples = draw_unknown_clones(Fingerprints(library.probes, known), 40, kinds=3, seed=1).clones
    failed = next(iter(controls))
    signals = simulate(Fingerprints(library.probes, controls | samples), 1, Noise(contrast=30), failed=[failed])

    def table(name, rows):
        lines = [["clone", *library.probes], *([clone, *cells] for clone, cells in rows)]
        return written(tmp_path / name, "".join(csv_lines(lines)))

    measured = list(zip(signals.clones, signals.values.tolist(), strict=True))
    files = table("signals.csv", measured), table("controls.csv", controls.items())
    called = printed(capsys, "call", *files)
    assert list(called["suspect_controls"]) == [failed]
    assert all(re.fullmatch(called["fingerprints"][name].replace("N", "."), bits) for name, bits in samples.items())
    halves = table("a.csv", measured[:30]), table("b.csv", measured[30:])
    assert printed(capsys, "call", *halves, files[1]) == called
    assert printed(capsys, "call", files[0], "--confidence", 0.9, files[1])["confidence"] == 0.9
    assert main(["call", *files]) == 0
    calls = written(tmp_path / "calls.csv", capsys.readouterr().out)
    clusters = printed(capsys, "cluster", calls, "--known", table("known.csv", known.items()))["clusters"]
    assert {cluster["fingerprint"] for cluster in clusters} == set(samples.values())
    assert all(known[cluster["nearest"][0]] == cluster["fingerprint"] for cluster in clusters)
    assert main(["cluster", calls, "--table", "counts"]) == 0
    assert capsys.readouterr().out.startswith("#OTU ID\tcalls\t")
