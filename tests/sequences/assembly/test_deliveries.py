"""Whole deliveries: their formats, copies, batches and damage."""

import gzip
import struct

import pytest

from sequences.alphabet import reverse_complement
from sequences.readers import ReadError
from tests.sequences.assembly.simulated import (
    ab1,
    clean,
    clones_in,
    dna,
    failed,
    fasta,
    fastq,
    mutated,
    named,
    pair,
    phd,
    qual,
    ragged,
    reading_of,
    relative,
    sequences_in,
    traces,
)
from tests.sequences.readers.writing import tarred, zipped

ONE = dna(1450)
TWO = relative(ONE)
CLONES = {"c1": ONE, "c2": TWO}
READS = named(c1=pair(ONE), c2=pair(TWO))
TRACES = {f"{name}.ab1": ab1(read) for name, read in READS.items()}
TEXTS = {f"seq/{name}.seq": f"{read.bases}\r\n" for name, read in READS.items()}
PHDS = {f"phd_dir/{name}.ab1.phd.1": phd(name, read) for name, read in READS.items()}


def warnings_of(content, **options):
    return "\n".join(reading_of(content, **options).report.warnings)


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(zipped(TRACES), id="traces"),
        pytest.param(gzip.compress(tarred({"run/plate.zip": zipped(TRACES)})), id="nested"),
        pytest.param(zipped({f"{name}.gz": gzip.compress(data) for name, data in TRACES.items()}), id="gzipped"),
        pytest.param(fastq(READS), id="fastq"),
        pytest.param(zipped(PHDS), id="phd"),
        pytest.param("".join(PHDS.values()).replace("\n", "\r\n"), id="phd ball"),
        pytest.param(zipped({"all.fasta.qual": qual(READS), "all.fasta": fasta(READS)}), id="qual"),
        pytest.param(zipped({"all.fasta": fasta(READS), "scores.txt": qual(READS)}), id="qual by content"),
        pytest.param(zipped(TEXTS | {"all.fas": fasta(READS)} | PHDS | TRACES), id="every form"),
        pytest.param(zipped(TRACES | {"all.fasta": fasta({"c1_F.ab1": clean(ONE[30:800])})}), id="trimmed text"),
        pytest.param(zipped(TRACES | {"c1_F.txt": f">order-17_A01\n{ONE[:800]}"}), id="text under another name"),
        pytest.param(zipped(TRACES | {"all.txt": fasta({"lane1": READS["c1_F"], "lane2": READS["c1_R"]})}), id="lanes"),
        pytest.param(zipped(TRACES | {"contigs.fasta": f">c1\n{ONE[9:]}\n>c2_contig\n{TWO}"}), id="contigs"),
        pytest.param(zipped({f"{name[3]}/{name}": data for name, data in TRACES.items()}), id="folder for each end"),
    ],
)
def test_every_form_of_a_delivery_gives_the_same_clones(content):
    reading = reading_of(content)
    assert {record.name: record.sequence for record in reading.records} == CLONES
    assert [len(clone.reads) for clone in reading.assembled.assembly.clones] == [2, 2]
    assert reading.report.warnings == []


def test_the_direction_may_be_in_the_files_name_only():
    ends = {end: fastq({name: pair(clone, 600)[at] for name, clone in CLONES.items()}) for at, end in enumerate("FR")}
    content = zipped({"reverse.fastq": ends["R"], "forward.fastq": ends["F"]})
    assert sequences_in(content) == {name: clone[:600] + "N" * 100 + clone[-600:] for name, clone in CLONES.items()}


def test_a_facilitys_well_is_no_freezer_position():
    rows = "".join(
        f"{name},{read.bases},P,A{n}\n" for n, (name, read) in enumerate(named(c1=pair(ONE, make=clean)).items(), 1)
    )
    [record] = reading_of(f"name,sequence,plate,well\n{rows}").records
    assert (record.name, record.plate, record.well) == ("c1", "", "")


@pytest.mark.parametrize(
    "damaged",
    [
        b"",
        TRACES["c1_R.ab1"][:5000],
        b"\0" * 5000,
        TRACES["c1_R.ab1"][:16] + struct.pack(">HI", 0, 2**31) + TRACES["c1_R.ab1"][22:],
        TRACES["c1_R.ab1"][:16] + struct.pack(">H", 0) + TRACES["c1_R.ab1"][18:],
    ],
    ids=["empty", "cut off", "zeroed", "endless directory", "entries of no size"],
)
def test_a_damaged_trace_is_named_and_stops_nothing_else(damaged):
    reading = reading_of(zipped(TRACES | {"c1_R.ab1": damaged}))
    assert {record.name: record.sequence for record in reading.records} == {"c1": ONE[:900], "c2": TWO}
    assert "c1_R.ab1" in reading.report.warnings[0]


def test_a_damaged_traces_text_is_used_with_a_warning():
    content = zipped(TRACES | {"c1_R.ab1": b"ABIF\0e", "c1_R.seq": reverse_complement(ONE)[:900]})
    assert sequences_in(content) == CLONES
    assert all(words in warnings_of(content) for words in ("c1_R.ab1 was skipped", "no usable qualities"))


def test_a_trace_that_was_damaged_in_its_archive_stops_nothing_else():
    content = bytearray(zipped(TRACES))
    content[200:220] = bytes(20)
    assert sequences_in(bytes(content)) == {"c1": ONE[-900:], "c2": TWO}
    assert "c1_F.ab1" in warnings_of(bytes(content))


def test_an_archive_that_is_cut_off_is_refused():
    with pytest.raises(ReadError, match="cut off"):
        reading_of(tarred(TRACES)[:300_000])


def test_a_facilitys_reports_stop_nothing():
    extras = {"order.csv": "name,sequence\n27F,AGAGTTTGATCMTGGCTCAG\n", "c3_F.seq": "", "notes.rtf": "{\\rtf1 hi}"}
    assert sequences_in(zipped(TRACES | extras)) == CLONES
    assert all(name in warnings_of(zipped(TRACES | extras)) for name in ("27F", "c3_F.seq", "notes.rtf"))


def test_qualities_that_do_not_fit_are_not_used_in_silence():
    reads = named(c1=pair(ONE, make=clean))
    content = zipped({"a.fasta": fasta(reads), "a.qual": qual(reads | {"c1_F": clean(ONE[:20])})})
    assert "20 scores for c1_F, which has 900 bases" in warnings_of(content)


def test_a_trace_whose_qualities_are_all_zero_is_read_with_a_warning_unless_others_have_some():
    assert "no usable qualities" in warnings_of(ab1(clean(ONE[:800], 0)))
    assert clones_in(traces(READS | {"c3_F": clean(ONE[:800], 0)}))["c3"].outcome == "failed"


def test_a_delivery_in_which_everything_failed_is_refused_with_the_cause():
    with pytest.raises(ReadError, match=r"no clone could be made(.|\n)*c1_F failed.*no good bases"):
        reading_of({"c1_F": failed()})


@pytest.mark.parametrize(
    "other",
    [TWO, reverse_complement(TWO), reverse_complement(mutated(ONE, [700])), ONE, dna(1450, "other")],
    ids=["related", "turned", "nearly the same and turned", "the same", "unrelated"],
)
@pytest.mark.parametrize("among_reads", [False, True])
def test_names_alone_never_merge_finished_sequences(other, among_reads):
    reads = fasta(named(c1=pair(ONE, make=clean))) * among_reads
    found = sequences_in(content := f"{reads}>clone_F\n{ONE}\n>clone_R\n{other}\n")
    assert found == {"clone_F": ONE, "clone_R": other} | ({"c1": ONE} if among_reads else {})
    assert "clone_F and clone_R" in warnings_of(content)


def test_short_sequences_with_no_sign_of_being_reads_stay_apart_until_the_user_pairs_them():
    content = fasta(named(c1=pair(ONE, 600, clean)))
    assert list(sequences_in(content)) == ["c1_F", "c1_R"]
    assert sequences_in(content, pairing={"c1_F": "c1", "c1_R": "c1"}) == {"c1": ONE[:600] + "N" * 100 + ONE[-600:]}


def test_other_pairs_show_that_sequences_without_qualities_are_reads():
    reads = named(c1=pair(ONE, make=clean), c2=pair(TWO, 600, clean), c3=[clean(ONE[:700])])
    assert sequences_in(fasta(reads)) == {"c1": ONE, "c2": TWO[:600] + "N" * 100 + TWO[-600:], "c3": ONE[:700]}


def test_finished_sequences_in_fastq_stay_as_they_are():
    finished = {"a": ONE, "b": ONE[:60], "clone_F": ONE, "clone_R": TWO}
    assert sequences_in({name: clean(sequence, 40) for name, sequence in finished.items()}) == finished
    assert sequences_in({"a": clean("ACGTACGTAA", 5)}) == {"a": "ACGTACGTAA"}


def test_separate_reads_are_trimmed_clones_under_their_own_names():
    found = sequences_in(named(c1=pair(ONE), c2=[failed()]), separate_reads=True)
    assert found == {"c1_F": ONE[:900], "c1_R": reverse_complement(ONE)[:900]}


def test_the_user_can_correct_the_pairing():
    swapped = READS | {"c1_R": READS["c2_R"], "c2_R": READS["c1_R"], "c3_F": ragged(dna(500))}
    assert sequences_in(swapped, pairing={"c1_R": "c2", "c2_R": "c1", "c3_F": ""}) == CLONES
    with pytest.raises(ReadError, match="not in this delivery: c9_F"):
        reading_of(READS, pairing={"c9_F": "c1"})


def batches(first, second):
    return zipped(
        {
            f"{batch}/{name}.ab1": ab1(read)
            for batch, reads in (("may", first), ("june", second))
            for name, read in reads.items()
        }
    )


def test_two_batches_with_the_same_names_stay_apart():
    # Under the name c2, both batches happen to have the same species.
    content = batches(READS, named(c1=pair(TWO), c2=pair(TWO, 880), c3=pair(ONE)))
    assert sequences_in(content) == {"may/c1": ONE, "june/c1": TWO, "may/c2": TWO, "june/c2": TWO, "c3": ONE}
    assert "The batches june and may use the same names for different clones" in warnings_of(content)


def test_batches_may_differ_only_by_the_date_in_their_names():
    reads = {
        f"{name}_2025-0{month}-01": read
        for month, clone in ((5, ONE), (6, TWO))
        for name, read in named(c1=pair(clone)).items()
    }
    assert sequences_in(reads) == {"2025-05-01/c1": ONE, "2025-06-01/c1": TWO}


def test_a_second_batch_that_agrees_is_a_repeat_but_not_in_silence():
    content = batches(named(c1=(pair(ONE)[0], failed())), {"c1_R": pair(ONE)[1]})
    assert sequences_in(content) == {"c1": ONE}
    assert "use the same names: c1" in warnings_of(content)


def stored_reads(reads):
    return reading_of(reads).assembled.reads


def test_a_later_read_completes_a_stored_clone():
    stored = stored_reads(named(c1=(pair(ONE)[0], failed())))
    clone = clones_in({"B07_c1_R": pair(ONE)[1]}, stored=stored)["c1"]
    assert (clone.sequence, [(read.name, read.stored) for read in clone.reads]) == (
        ONE,
        [("c1_F", True), ("B07_c1_R", False)],
    )


def test_the_same_delivery_again_is_not_counted_twice():
    assert [len(clone.reads) for clone in clones_in(READS, stored=stored_reads(READS)).values()] == [2, 2]


def test_later_reads_that_disagree_with_the_stored_ones_are_not_merged_with_them():
    stored = stored_reads(READS)
    assert sequences_in(named(c1=pair(TWO, 880)), stored=stored) == {"c1": TWO}
    assert "disagree with the stored ones" in warnings_of(named(c1=pair(TWO, 880)), stored=stored)


def test_a_later_batch_that_reuses_the_names_is_merged_with_no_stored_read():
    stored = stored_reads(READS | {"c3_F": pair(ONE, 600)[0]})
    later = named(c1=pair(TWO, 880), c2=pair(ONE, 880)) | {"c3_R": pair(TWO, 600)[1]}
    assert sequences_in(later, stored=stored) == {"c1": TWO, "c2": ONE, "c3": TWO[-600:]}


@pytest.mark.parametrize("ends", [("Eub338", "1492R"), ("b1", "g1"), ("1", "2"), ("L", "R"), ("Z27", "A1492")])
def test_unknown_primers_are_learned_from_reads_that_overlap(ends):
    reads = {
        f"{name}_{end}": read for name, clone in CLONES.items() for end, read in zip(ends, pair(clone), strict=True)
    }
    found = sequences_in(reads)
    assert found in (CLONES, {name: reverse_complement(clone) for name, clone in CLONES.items()})
    assert found == CLONES or ends[0] == "Z27"


def test_single_reads_of_two_plates_are_not_taken_for_pairs():
    reads = {f"{name}_{plate}": pair(clone)[0] for name, clone in CLONES.items() for plate in ("soil", "gut")}
    assert list(sequences_in(reads)) == list(reads)


@pytest.mark.parametrize("ends", [("F", "R"), ("27F", "1492R")])
def test_each_clone_may_have_a_folder_of_its_own(ends):
    files = {
        f"run/{name}/{end}.ab1": ab1(read)
        for name, clone in CLONES.items()
        for end, read in zip(ends, pair(clone), strict=True)
    }
    assert sequences_in(zipped(files)) == CLONES


def test_two_batches_in_one_file_are_not_merged_in_silence():
    reading = reading_of(fastq(READS) + fastq(named(c1=pair(ONE, 880))))
    assert {record.name: record.sequence for record in reading.records} == CLONES
    assert "use the same names: c1." in reading.report.warnings[0]
    other = fastq(named(c1=pair(TWO, 880), c2=pair(ONE, 880)))
    assert sequences_in(fastq(READS) + other) == {"main/c1": ONE, "main/c2": TWO, "part2/c1": TWO, "part2/c2": ONE}


def test_two_traces_from_one_end_are_no_whole_clone_whatever_their_names():
    clone = clones_in(traces({"c1_F": pair(ONE)[0], "c1_R": pair(ONE, 880)[0]}))["c1"]
    assert (clone.outcome, clone.sequence, clone.sequence_again) == ("partial", ONE[:900], "other end")
    assert "from the same end" in clone.notes[0]


def test_a_reads_text_is_known_under_another_name():
    clipped = {f"{name}_clipped": clean(read.bases[30:800]) for name, read in READS.items()}
    numbered = {f"read{number}": read for number, read in enumerate(READS.values())}
    files = {"traces.zip": traces(READS), "clipped.fasta": fasta(clipped), "all.fastq": fastq(numbered)}
    assert sequences_in(zipped(files)) == CLONES


def test_another_batchs_text_is_no_copy_of_a_trace_with_its_name():
    other = dna(1450, "other")
    files = {"may.zip": traces(named(c1=pair(ONE))), "june.fastq": fastq(named(c1=pair(other)))}
    assert sequences_in(zipped(files)) == {"may/c1": ONE, "june/c1": other}
