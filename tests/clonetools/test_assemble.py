"""Sanger reads through the Python interface and the command."""

import io
import json

import pytest
from Bio import SeqIO

import clonetools
from clonetools.cli import main
from sequences.readers import read_clones
from tests.samples import data, sequences_of
from tests.sequences.assembly.simulated import (
    ab1,
    amplicon,
    delivery,
    dna,
    failed,
    fastq,
    in_vector,
    mutated,
    named,
    pair,
    traces,
)

pytestmark = pytest.mark.filterwarnings("ignore::clonetools.InputWarning")

INSERTS = {f"c{n}": amplicon(dna(1400, n)) for n in range(4)}
READS = named(**{name: pair(in_vector(insert)) for name, insert in INSERTS.items()}, c9=(failed(1), failed(2)))
PRIMERS = ("27F", "1492R")
# The first two bind one clone each, and the last only the vector.
PROBES = {"p0": INSERTS["c0"][1300:1312], "p1": INSERTS["c1"][100:112], "vector": in_vector("")[20:32]}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("delivery")
    for name, read in READS.items():
        (folder / f"{name}.ab1").write_bytes(ab1(read))
    return folder


def test_reads_come_as_a_folder_a_list_of_files_or_biopythons_records(folder):
    paths = sorted(folder.iterdir())
    for reads in (folder, str(folder), paths, folder.glob("*.ab1"), [SeqIO.read(path, "abi") for path in paths]):
        assert clonetools.assemble(reads, primers=PRIMERS).sequences == INSERTS


def test_the_result_says_what_became_of_the_reads_even_if_all_failed(folder):
    with pytest.warns(clonetools.InputWarning, match="2 reads failed"):
        [clone] = clonetools.assemble([folder / "c9_F.ab1", folder / "c9_R.ab1"]).clones
    assert (clone.name, clone.outcome, [read.outcome for read in clone.reads]) == ("c9", "failed", ["failed"] * 2)


def test_finished_sequences_pass_through():
    assembly = clonetools.assemble(INSERTS)
    assert (assembly.sequences, {clone.outcome for clone in assembly.clones}) == (INSERTS, {"finished"})


def test_bad_arguments_are_refused(folder, tmp_path):
    for arguments, words in [
        ({"reads": folder, "primers": ["27F", "1493R"]}, "1493R"),
        ({"reads": folder, "pairing": {"c5_F": "c5"}}, "c5_F"),
        ({"reads": [folder, tmp_path / "lost.ab1"]}, "lost.ab1"),
        ({"reads": tmp_path}, "empty"),
    ]:
        with pytest.raises(clonetools.Error, match=words):
            clonetools.assemble(**arguments)


def test_the_matrix_is_of_clones_cut_to_their_inserts(folder):
    cut = clonetools.matrix(folder, PROBES, primers=PRIMERS)
    assert (cut.clones, cut.binds.sum(axis=0).tolist()) == (list(INSERTS), [1, 1, 0])
    assert clonetools.matrix(folder, PROBES).binds.sum(axis=0).tolist() == [1, 1, 4]
    assert clonetools.matrix(folder, PROBES, separate_reads=True).clones == list(READS)[:8]


@pytest.mark.parametrize(
    "call",
    [
        lambda clones, **options: clonetools.select(clones, PROBES, size=2, **options),
        lambda clones, **options: clonetools.sizes(clones, PROBES, at_least=1, sizes=[2], **options),
        lambda clones, **options: clonetools.score(clones, PROBES, at_least=1, **options),
        lambda clones, **options: clonetools.design(clones, count=1, at_least=1, time_limit=0.2, **options),
    ],
    ids=["select", "sizes", "score", "design"],
)
def test_every_function_that_takes_clones_takes_the_options_for_reads(folder, call):
    with pytest.warns(clonetools.InputWarning) as caught:
        call(folder, separate_reads=True, primers=("NS1", "NS8"))
    said = " ".join(str(warning.message) for warning in caught)
    assert "10 reads gave 8 clones" in said
    assert "NS1 and NS8 were found in no clone" in said


@pytest.mark.parametrize("clones", [4, 24], ids=["judged by length", "placed"])
def test_forward_reads_alone_give_no_sure_miss_beyond_their_end(clones):
    gene = dna(1450)
    reads = {f"c{n}_F": pair(mutated(gene, [100 + n]))[0] for n in range(clones)}
    probes = {"read": gene[300:312], "unread": gene[1300:1312]}
    found = clonetools.matrix(io.BytesIO(fastq(reads).encode()), probes)
    assert (found.binds.sum(axis=0).tolist(), found.doubtful.sum(axis=0).tolist()) == ([clones, 0], [0, clones])
    assert not clonetools.matrix(io.BytesIO(fastq(reads).encode()), probes, complete=True).doubtful.any()


def test_noisy_reads_of_real_genes_give_under_one_false_sure_pair_in_a_thousand():
    truth, reads, spoilt, swapped = delivery(sequences_of(read_clones, data("soil-500.fasta.gz")).values(), 100)
    assembly = clonetools.assemble(io.BytesIO(traces(reads)), primers=PRIMERS)
    assert {read.name for clone in assembly.clones for read in clone.reads if read.outcome == "failed"} == spoilt
    assert {clone.name for clone in assembly.clones if clone.outcome == "mix_up"} <= swapped
    made = {name: sequence for name, sequence in assembly.sequences.items() if name not in swapped}
    found = clonetools.matrix(made, data("soil-40.csv"))
    true = clonetools.matrix({name: truth[name] for name in made}, data("soil-40.csv"))
    assert len(made) > 80 and found.doubtful.mean() < 0.4
    assert ((found.binds != true.binds) & ~found.doubtful).mean() < 0.001


def test_the_command_prints_a_record_for_each_clone(folder, capsys):
    assert not main(["assemble", *map(str, sorted(folder.iterdir())), "--primers", *PRIMERS])
    output, messages = capsys.readouterr()
    assert {record.id: str(record.seq) for record in SeqIO.parse(io.StringIO(output), "fasta")} == INSERTS
    assert "warning: 2 reads failed" in messages


def test_the_commands_json_says_what_became_of_each_read(folder, capsys):
    assert not main(["assemble", str(folder), "--json", "--pairing", "c0_R", "other", "--pairing", "c1_R", ""])
    result = json.loads(capsys.readouterr().out)
    outcomes = {clone["name"]: (clone["outcome"], len(clone["reads"])) for clone in result["clones"]}
    assert outcomes == dict.fromkeys(("c0", "other", "c1"), ("partial", 1)) | {
        "c2": ("merged", 2),
        "c3": ("merged", 2),
        "c9": ("failed", 2),
    }
    assert [read["name"] for read in result["left_out"]] == ["c1_R"]


def test_the_command_fails_if_there_is_no_clone_to_print(folder, capsys):
    assert main(["assemble", str(folder / "c9_F.ab1")])
    assert "no good bases" in capsys.readouterr().err


def test_other_commands_take_the_flags(folder, capsys, tmp_path):
    (probes := tmp_path / "probes.txt").write_text(PROBES["vector"])
    assert not main(["matrix", str(folder), str(probes), "--separate-reads", "--primers", *PRIMERS])
    assert capsys.readouterr().out.split()[1:] == [f"{name},0" for name in list(READS)[:8]]
