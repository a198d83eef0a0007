import pytest

from sequences.readers import ReadError, read_probes
from tests.samples import read
from tests.sequences.readers.writing import probes


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("5'-ACG TAC GTA-3'", "ACGTACGTA"),
        ("5′ acg uac 3′", "ACGTAC"),
        ("3'-AACCG-5'", "GCCAA"),
        ("ACIGT", "ACNGT"),
        ("A*C*GT+A+C", "ACGTAC"),
        ("/56-FAM/ACGTAC/3BHQ_1/", "ACGTAC"),
        ("/5Phos/AC/iBiodT/GA", "ACTGA"),
        ("AC/ideoxyI/G/iMe-dC/A", "ACNGCA"),
        ("ACR-TYC-GGM-AT", "ACRTYCGGMAT"),
        ("DIG-ACGTAC", "ACGTAC"),
        ("AC[A/G]TAC", "ACRTAC"),
    ],
)
def test_an_oligo_as_it_is_ordered(written, meant):
    assert probes(f"name\tsequence\np\t{written}\n") == {"p": meant}


@pytest.mark.parametrize(
    "written", ["AC/iSp18/GT", "AC/iUnheardOf/GT", "ACXGT", "TBD", "AMCA-ACGTTGCAAC", "5'-ACGT-5'", "A" * 101]
)
def test_what_cannot_be_read_surely_is_refused(written):
    with pytest.raises(ReadError, match=r"line 3 \(bad\)"):
        probes(f"name,sequence\ngood,ACGTA\nbad,{written}\n")


@pytest.mark.parametrize(
    "content",
    [
        "x,ACGTA\ny,GGCTA\n",
        "ACGTA;x\nGGCTA;y\n",
        "x ACGTA\ny GGCTA\n",
        ">x\nACGTA\n>y\nGGCTA\n",
        "Order 1234\nOligo Name,Scale,Sequence (5' to 3'),Purification\nx,25nm,ACG TA,STD\ny,25nm,GGC TA,STD\n",
    ],
)
def test_tables_with_and_without_a_header(content):
    assert probes(content) == {"x": "ACGTA", "y": "GGCTA"}


def test_a_bare_list_is_numbered():
    assert probes("ACGTA\n\nGGCTA\n") == {"probe1": "ACGTA", "probe2": "GGCTA"}


def test_a_typo_in_the_first_row_does_not_make_it_a_header():
    with pytest.raises(ReadError, match="line 1"):
        probes("x,ACGXTAGG\ny,GGCTAACC\n")


def test_reverse_complements_get_a_warning():
    (warning,) = read(read_probes, "x,AACGG\ny,CCGTT\n").report.warnings
    assert "y is the reverse complement of x" in warning


def test_a_number_before_a_probe_is_its_name():
    assert probes("27 GCTGCC\n338 GTG CTC\n") == {"27": "GCTGCC", "338": "GTGCTC"}


@pytest.mark.parametrize("between", [" ", "   ", "-", " + ", "+", "...", "…", " / ", ", "])
@pytest.mark.parametrize("layout", ["V4 {}\n", "name\tsequence\nV4\t{}\n", ">V4\n{}\n"])
def test_a_pair_of_primers_is_never_one_probe(layout, between):
    with pytest.raises(ReadError):
        probes(layout.format(f"GTGYCAGCMGCCGCGGTAA{between}GGACTACNVGGGTWTCTAAT"))


@pytest.mark.parametrize(
    ("written", "warned"),
    [
        ("CTGGCA GCTGGT", True),
        ("CTGGCAGCTGGTAA\nGCTGGTCCATGA", True),
        ("CTG GCA GCT G GTA ACC TGA T", True),
        ("GCT GCC TCC CGT AGG AGT   AGA GTT TGA TCC TGG CTC", True),
        ("GCTGCCTCCC AGAGTTTGAT GGTTACCTTG", True),
        ("G CTG GCA GCT GG", False),
        ("CTG GCA GC", False),
        ("CTGGC AGCTG GTAAC", False),
    ],
)
def test_what_may_be_a_pair_gets_a_warning(written, warned):
    warnings = read(read_probes, f">x\n{written}\n").report.warnings
    assert ["(x)" in warning and "reverse primer" in warning for warning in warnings] == [True] * warned


def test_a_second_column_of_sequences_is_not_dropped_in_silence():
    (warning,) = read(read_probes, "name,sequence,reverse\nx,ACGTACGTAA,GGCCTTAAGC\n").report.warnings
    assert "“reverse” also holds sequences" in warning


@pytest.mark.parametrize("written", ["R GGACTACNVGGGTWTCTAAT", "GCTGCCTCCC STD", "GCTGCCTCCC (GGACTACNVG)"])
def test_no_remark_is_taken_for_bases_and_no_bases_for_a_label(written):
    with pytest.raises(ReadError, match=r"line 2 \(x\)"):
        probes(f"name,sequence\nx,{written}\n")


def test_words_beside_a_probe_stay_beside_it():
    assert probes("x GCTGCCTCCC DNA\ny GTGCTCCCCC RNA\n") == {"x": "GCTGCCTCCC", "y": "GTGCTCCCCC"}
    assert "of “EUB 338”, only “EUB”" in read(read_probes, "EUB 338 GCTGCCTCCC\n").report.warnings[0]
