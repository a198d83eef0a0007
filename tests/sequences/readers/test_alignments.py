import io

import pytest
from Bio import SeqIO
from Bio.Seq import Seq

from sequences.readers import read_clones
from tests.samples import CLONES
from tests.sequences.readers.writing import TWO, chosen, clones, refusal

FIRST = "ACGTTGCAAGGCTTAACCGGATCGATTACA"


def nexus(matrix, form="", size="ntax=2 nchar=10"):
    return f"#NEXUS\nbegin data;\ndimensions {size};\nformat datatype=dna {form};\nmatrix\n{matrix}\n;\nend;\n"


@pytest.mark.parametrize("form", "clustal phylip phylip-relaxed phylip-sequential nexus stockholm pir".split())
@pytest.mark.parametrize("repeats", [1, 30])
def test_what_biopython_writes_is_read(form, repeats):
    records = list(SeqIO.parse(CLONES, "fasta"))
    meant = {record.id: str(record.seq) * repeats for record in records}
    for at, record in enumerate(records):
        record.annotations["molecule_type"] = "DNA"
        record.seq = Seq(f"{meant[record.id][:at]}--{meant[record.id][at:]}")
    SeqIO.write(records, text := io.StringIO(), form)
    assert clones(text.getvalue().replace("\n", "\r\n").encode("utf-16")) == meant


@pytest.mark.parametrize(
    "content",
    [
        "MUSCLE (3.8) multiple sequence alignment\n\n\na ACGTA\nb GGCCT\n   *\n\na CGTAA\nb TAAGC\n",
        "CLUSTAL O(1.2.4) alignment\n\na   ACG-TA\t5\nb   GGCCT-\t5\n\n\na   CGTAA\t10\nb   TAAGC\t10\n",
        "CLUSTAL W\n\na ACGTACGTAA\n\nCLUSTAL W\n\nb GGCCTTAAGC\n",
        "MUSCLE alignment of May\n>a\nACGTACGTAA\n>b\nGGCCTTAAGC\n",
        "12 2024\nname,sequence\na,ACGTACGTAA\nb,GGCCTTAAGC\n",
        " 2 10\na\nACGTA\nCGTAA\nb\nGGCCT\nTAAGC\n",
        "2 10 I\na\tACG TA\nb\tGGCCT\n\nCGTAA\nTAAGC\n",
        "# STOCKHOLM 1.0\n#=GF CC\n#=GS a DE x\na\tACGUA..\nb GGCCUua\n#=GC SS_cons <<.>>..\n\na CGUAA\nb --AGC\n//\n",
        nexus("a ACGTA [5]\n'b' GGCCT\n\n[it's a comment]\na CGTAA\nb TAAGC", "interleave"),
        nexus("a\nACGTA\nCGTAA\nb GGCCT\nTAAGC", "interleave=no"),
        "#nexus\nBEGIN TAXA; DIMENSIONS NTAX=2; TAXLABELS a b; END;\nBEGIN CHARACTERS; TITLE x; DIMENSIONS NCHAR=10;\n"
        "FORMAT DATATYPE = DNA; MATRIX a ACGTACGTAA\nb GGCCTTAAGC; END;\nBEGIN TREES; TREE t = (a,b); END;\n",
        ">P1;a\nFirst\nACGTA CGTAA*\n\n>DL;b\n\nGGCCTTAAGC\n*\n",
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_other_programs_dialects(content):
    assert clones(content) == TWO


def test_names_stay_whole():
    assert list(clones("2 5\nclone 1   ACGTA\nclone.no10GGCCT\n")) == ["clone 1", "clone.no10"]
    assert list(clones(nexus("CL-001 ACGTACGTAA\n'Ann''s 2' GGCCTTAAGC"))) == ["CL-001", "Ann's 2"]
    assert list(clones(">P1;size=5\nACGTA\nCGTAA\n")) == ["P1;size=5"]


def test_nexus_chooses_its_signs():
    content = nexus("a AC.TA{AG}GTAA\nb __G0_(C,T)____", "gap=. missing=0 matchchar=_")
    assert clones(content) == {"a": "ACTARGTAA", "b": "ACGNAYGTAA"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("CLUSTAL W\n\na ACGTA\nb GGCCT\n\na CGTAA\n", "Clustal file is cut off"),
        ("CLUSTAL O(1.2.4) multiple sequence alignment\n\n", "ends where sequences should start"),
        ("CLUSTAL W\n\na ACGTA\n\nCLUSTAL W\n", "ends where sequences should start"),
        ("CLUSTAL W\n\na ACGTA\nb GGC", "Clustal file is cut off"),
        ("CLUSTAL W\n\na ACGTA\na GGCCT\n", "another sequence"),
        ("CLUSTAL W\n\nclone A ACGTA\n", "line 3"),
        ("3 5\na ACGTA\nb GGCCT\n", "3 sequences of 5"),
        ("2 5\na ACGTA\nb GGCCT\nc GGCCA\n", "2 sequences of 5"),
        ("2 10\na ACGTA\nb GGCCT\n", "2 sequences of 10"),
        ("2 5\na AC\nC GT\nG AT\nT CG\n", "two ways"),
        ("# STOCKHOLM 1.0\na ACGTA\nb GGCCT\n", "//"),
        (nexus("a ACGTACGTAA"), "NTAX is 2"),
        (nexus("a ACGTACGTAA\nb GGCCT"), "“b” has 5 columns"),
        (nexus("a ACGTACGTAA\na GGCCTTAAGC"), "another sequence"),
        (nexus("a ACGTA\nb GGCCT\nb TAAGC\na CGTAA", "interleave"), "“b” stands where “a”"),
        (nexus("a ACGTACGTAA\nb GGCCTTAAGC")[:-12], "cut off"),
        (nexus("1 AC\n2 GT", "transpose", "ntax=2 nchar=2"), "transposed"),
        ("#NEXUS\nbegin trees; tree t = (a,b); end;\n", "only trees"),
        (">DL;a\nACGTACGTAA\nACGTA*\n", "description"),
        (">DL;a\n\nACGTA*\n>DL;b\n", "line 4: this PIR file is cut off"),
    ],
    ids=lambda value: value[:12],
)
def test_a_broken_alignment_is_refused(content, words):
    assert words in str(refusal(read_clones, content))


@pytest.mark.parametrize("layout", [">a\n{}\n>b\n{}\n", "2 30\na {}\nb {}\n", "CLUSTAL\na {}\nb {}\n", "a,{}\nb,{}\n"])
def test_dots_can_stand_for_the_first_sequence(layout):
    reading = chosen(read_clones, layout.format(FIRST, "...A" + "." * 24 + "-?"))
    assert reading.records[1].sequence == "ACGA" + FIRST[4:28] + "N"
    assert any("dots" in notice for notice in reading.report.notices)


def test_dots_can_be_gaps():
    assert clones(f">a\n{FIRST}\n>b\n...{FIRST[3:26]}....\n")["b"] == FIRST[3:26]


def test_fragments_between_dots_need_not_overlap():
    content = f">a\n{FIRST[:9]}{'.' * 21}\n>b\n{'.' * 22}T-T-A-CA\n>c\n..G-T-G{'.' * 23}\n"
    assert clones(content) == {"a": FIRST[:9], "b": "TTACA", "c": "GTG"}


def test_dots_mean_one_thing_in_a_file():
    content = f">a\n{FIRST}\n>b\n...A{'.' * 26}\n>c\n{FIRST[:28]}..\n"
    assert refusal(read_clones, content).report.asks == "dots"


def test_dots_that_could_be_either_are_asked_about():
    content = f">a\n{FIRST}\n>b\nA..T{'.' * 20}G.....\n"
    assert refusal(read_clones, content).report.asks == "dots"
    assert clones(content, dots="gaps")["b"] == "ATG"
    assert clones(content, dots="same")["b"] == FIRST[:24] + "G" + FIRST[25:]


@pytest.mark.parametrize(
    ("headers", "names"),
    [(["a soil clone, deep", "b 2"], ["a", "b"]), (["Clone 1", "Clone 2"], ["Clone 1", "Clone 2"])],
)
def test_kalign_keeps_whole_headers(headers, names):
    blocks = [zip(headers, pieces, strict=True) for pieces in (["ACG-TA", "GGCCT-"], ["CGTAA", "TAAGC"])]
    rows = "\n\n".join("".join(f"{header:24}{bases}\n" for header, bases in block) for block in blocks)
    content = f"Kalign (3.3.5) multiple sequence alignment\n\n{rows}"
    assert clones(content) == dict(zip(names, TWO.values(), strict=True))


def test_mrbayes_gives_each_gene_a_type():
    content = nexus("a ACGTACGTAA\nb GGCCTTAAGC")
    assert clones(content.replace("=dna", "=mixed(DNA:1-5,DNA:6-10)")) == TWO
    assert "no matrix of DNA" in str(refusal(read_clones, content.replace("=dna", "=mixed(DNA:1-5,Standard:6-10)")))


def test_dots_for_a_later_sequence_are_not_dropped():
    error = refusal(read_clones, f">b\n...A{'.' * 26}\n>a\n{FIRST}\n")
    assert (
        "line 1 (b): the dots in this sequence seem to stand for the bases of a" in str(error),
        error.report.asks,
    ) == (True, "dots")


def test_dots_that_are_both_gaps_and_bases_are_asked_about():
    content = f">a\n{FIRST[:9]}..{FIRST[9:]}\n>b\n...A{'.' * 28}\n"
    assert refusal(read_clones, content).report.asks == "dots"
    assert clones(content, dots="same")["b"] == "ACGA" + FIRST[4:]


@pytest.mark.parametrize("printed", [f"{FIRST}...", f"{FIRST}...{FIRST}"])
def test_a_sequence_that_was_shortened_for_print_gets_a_warning(printed):
    (warning,) = chosen(read_clones, f"name,sequence\na,{printed}\n").report.warnings
    assert "line 2 (a): “...” is dropped" in warning
