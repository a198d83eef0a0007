import gzip
import io

import pytest
from Bio import SeqIO

from sequences.readers import ReadError, read_clones, read_positions
from tests.samples import CLONES, read
from tests.sequences.readers.writing import FASTA, TWO, clones, workbook, zipped


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"x/y.dat": data})])
@pytest.mark.parametrize("form", ["fasta", "genbank", "embl", "fastq", "tab"])
def test_each_format_is_told_by_its_content(form, pack):
    records = list(SeqIO.parse(CLONES, "fasta"))
    for record in records:
        record.annotations["molecule_type"] = "DNA"
        record.letter_annotations["phred_quality"] = [31] * len(record)  # Written as @.
    SeqIO.write(records, text := io.StringIO(), form)
    assert clones(pack(text.getvalue().encode()), name="wrong.pdf") == {r.id: str(r.seq) for r in records}


@pytest.mark.parametrize(
    "content",
    [
        *(FASTA.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        "\ufeff>a\nACGTACGTAA\n\ufeff>b\nGGCCTTAAGC\n",
        f"```fasta\n{FASTA}```\n",
        ">a\nACGTACGTAA>b\nGGCCTTAAGC",
        "My clones\n; a comment\n\n>a\r\n\r\nacgua cguaa\r>b\n1 GGCCT\u00a0TAAGC 10\n",
        ">a\n--ACGT..ACGTAA~~\n>mask\n0011110011111100\n>b\nGGCC--TTAAGC\n",
        "sep=;\nSequence;Notes;Clone ID\nACGTACGTAA;x;a\n;;\nGGCCTTAAGC;y;b\n",
        "Plate of May\n\n\tNAME\t\tSeq\n\ta\t\tACGTACGTAA\n\tb\t\tGGCCTTAAGC\n",
        'a,"ACGTA\nCGTAA"\nb,GGCCTTAAGC\n',
        workbook([["Our clones"], [], ["Clone", "Sequence"], *TWO.items()]),
        zipped({"run/a.seq": "ACGTA\r\nCGTAA", "run/b.txt": "ggccttaagc", "__MACOSX/run/._a.seq": "\0\5"}),
        zipped(
            {
                "a.seq": TWO["a"],
                "a.ab1": "ABIF\0e",
                "a.phd.1": "BEGIN",
                "b.seq": TWO["b"],
                "b.qual": ">b\n9 9",
                "qc.pdf": "%PDF-",
            }
        ),
        ">a\n\nACGTA\n\nCGTAA\n\n>b\nGgcct\nTaagc\n",
        gzip.compress(b">a\nACGTACGTAA\n") + gzip.compress(b">b\nGGCCTTAAGC\n"),
    ],
    ids=lambda content: ascii(content[:20]) if isinstance(content, str) else "bytes",
)
def test_mess_makes_no_difference(content):
    assert clones(content) == TWO


def test_a_legacy_code_page_keeps_its_letters():
    assert list(clones("name;sequence\nRöhre µ1;ACGTAC\n".encode("cp1252"))) == ["Röhre µ1"]


def test_names_that_look_like_numbers_stay_text():
    assert list(clones("name,sequence\n891e3,ACGTA\n007,ACGTC\n1-Mar,ACGTG\nNA,ACGTT\n")) == [
        "891e3",
        "007",
        "1-Mar",
        "NA",
    ]
    assert list(clones(workbook([["name", "sequence"], [7, "ACGTA"], [12, "ACGTC"]], "000"))) == ["007", "12"]


def test_it_says_which_columns_it_used():
    reading = read(read_clones, "Well,Clone,Yield,Plate,Sequence\na1,x,5,P1,ACGTA\nB02,y,6,P1,ACGTC\n")
    assert [(record.plate, record.well) for record in reading.records] == [("P1", "A01"), ("P1", "B02")]
    assert "“Clone” as the name" in reading.report.notices[0]
    assert "ignored “Yield”" in reading.report.notices[0]


def test_positions_need_no_sequence():
    (record,) = read(read_positions, "plate\twell\tclone\nP 2\th12\tx\n").records
    assert (record.name, record.plate, record.well) == ("x", "P 2", "H12")


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        (f"{'acgt' * 6},P1", "b has the same sequence as a."),
        ("NNNNN,P1", "b has only 0 known bases: it may be a failed read."),
        (f"{'ACGG' * 6},p1", "“p1” and “P1” are read as two different plates. If they are one, spell them alike."),
    ],
)
def test_what_is_doubtful_gets_a_warning(row, warning):
    table = f"name,sequence,plate\na,{'ACGT' * 6},P1\nb,{row}\n"
    assert read(read_clones, table).report.warnings == [f"sample, line 3: {warning}"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", ["empty"]),
        (">p\nMEEPQSDPSVEPPLSQETFSDLWKLL\n", ["line 1", "protein"]),
        ("{\\rtf1\\ansi >a", ["RTF"]),
        ("%PDF-1.7\n", ["PDF"]),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), ["Word"]),
        (b"ABIF\0e" + bytes(200), ["trace", "damaged"]),
        (b".scf\0" + bytes(200), ["trace", ".ab1", "FASTQ"]),
        (zipped({"a.fasta": FASTA})[:-30], ["cut off"]),
        (gzip.compress(FASTA.encode())[:-6], ["cut off"]),
        (">a\nACGTACGT\n\nThanks\nAnna\n", ["(a)", "“Thanks”", "words"]),
        (">a\nacgtacgt\nRun 3\n>b\nACGT\n", ["(a)", "“Run 3”"]),
        (">a\nACGTACGT\n\nBATCH\n>b\nACGT\n", ["(a)", "“BATCH”"]),
        (">c1\nACGTACGTACGT\nc2\nGGCCTTAAGC\n", ["(c1)", "“2”", "after a >"]),
        (">a\nACGTACGTACGT\n5B\nGGCCTTAAGC\n", ["(a)", "“5”"]),
        (">a\nACGTAC…GTACGT\n", ["(a)", "left out"]),
        ("name sequence\nclone A ACGTACGTAA\n", ["line 2", "part of the name"]),
        (workbook([[">a"], ["ACGTACGTAA"], [">b"], ["GGCCTTAAGC"]]), ["pasted"]),
        ("name,sequence\na,ACGTA\nb,n.d.\n", ["line 3", "placeholder"]),
        (zipped({"report.pdf": "%PDF-1.7"}), ["report.pdf", "PDF"]),
        (">a\n>b\nACGT\n", ["line 1", "(a)", "no sequence"]),
        (">a\nACGT\n>a\nACGA\n", ["line 3", "another sequence", "line 1"]),
        (">a\nACGT\n>b\nACéGT\n", ["(b)", "é"]),
        ("name,sequence,plate,well\na,ACGTA,P,A1\nb,ACGTC,P,A01\n", ["line 3", "A01 already holds a"]),
        ("name,sequence,plate,well\na,ACGTA,P,Z9\n", ["line 2", "Z9"]),
        (workbook([["name", "sequence"], [891e3, "ACGTA"]], "0.00E+00"), ["row 2", "as text"]),
        ("LOCUS       a 20 bp DNA linear UNK 01-JAN-1980\nORIGIN\n        1 acgtacgtac", ["line 1"]),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, list) else "",
)
def test_a_refusal_names_the_file_the_place_and_the_cause(content, words):
    with pytest.raises(ReadError) as refusal:
        clones(content, name="mine.dat")
    assert [word for word in ["mine.dat", *words] if word not in str(refusal.value)] == []


def test_it_lists_the_first_hundred_problems_and_counts_the_rest():
    with pytest.raises(ReadError) as refusal:
        clones("".join(f">c{number}\n" for number in range(130)))
    assert str(refusal.value).splitlines()[99:] == [
        "sample, line 100 (c99): there is no sequence.",
        "… and 30 more problems.",
    ]


def test_question_marks_and_x_are_unknown_bases():
    assert clones(">a\n??ACGTxX-A?\n") == {"a": "NNACGTNNAN"}
    assert clones("Taxa,Bases\na,ACGTACGT?A\n") == {"a": "ACGTACGTNA"}
    with pytest.raises(ReadError, match="placeholder"):
        clones("name,sequence\na,???\n")
