"""A record's name is the one that its owner sees."""

import pytest

from sequences.readers import read_clones
from tests.sequences.readers.writing import chosen, clones, refusal


def genbank(locus, accession="."):
    return f"LOCUS       {locus}\nACCESSION   {accession}\nORIGIN\n        1 acgtacgtaa\n//\n"


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (genbank("ECO16S 10 bp DNA", "J01695"), "J01695"),
        (genbank("c1 10 bp DNA", "urn.local...3a-k7q0x2m"), "c1"),
        *((genbank("c1 10 bp DNA", accession), "c1") for accession in ("N/A", "XXXXXXXX", "Unknown.1")),
        ("ID   clone 1; SV 1; linear; DNA; STD; UNC; 10 BP.\nSQ   10 BP;\n     acgtacgtaa 10\n//\n", "clone 1"),
        (genbank("clone 1 (M13F)      10 bp    DNA"), "clone 1 (M13F)"),
        (genbank("clone 1      10 bp    DNA", "clone 1"), "clone 1"),
        (genbank("insert 500 bp      10 bp    DNA"), "insert 500 bp"),
        (genbank("contig_110 bp    DNA"), "contig_1"),
        (genbank("contig_a10 bp    DNA"), "contig_a"),
        (genbank("c1 10bp DNA"), "c1"),
        (genbank("Exported File      10 bp ds-DNA"), "A01"),
        (genbank("10 bp DNA"), "A01"),
        (
            "ID   XXX; XXX; linear; XXX; XXX; XXX; 10 BP.\nAC * _c1\nSQ   10 BP;\n     acgtacgtaa 10\n//\n",
            "c1",
        ),
        (">c1\x01AB01.1 the same\nACGTACGTAA\n", "c1"),
        (f">{'k__Fungi;' * 100}\nACGTACGTAA\n", "k__Fungi;" * 100),
    ],
    ids=lambda value: ascii(value[:36]),
)
def test_the_name(content, name):
    assert clones(content, name="A01.gb") == {name: "ACGTACGTAA"}


def test_a_length_that_does_not_fit_is_no_part_of_the_name():
    assert "should have 125 bases" in str(refusal(read_clones, genbank("contig_125 bp DNA")))


@pytest.mark.parametrize(
    "content",
    [
        "sequence,count\nACGTA,90\nACGTC,12\n",
        "Reads,Sequence\n7,ACGTA\n31,ACGTC\n",
        "soil,water,sequence\n5,17,ACGTA\n90,2,ACGTC\n",
        "90 ACGTA\n12 ACGTC\n3 ACGTG\n",
        "sequence,soil,water\nACGTA,5,17\nACGTC,90,2\n",
        "sequence,soil\nACGTA,5\nACGTC,NA\nACGTG,1e+05\n",
        "sequence,pond_acid\nACGTA,5\nACGTC,90\n",
        "ACGTA,5 reads\nACGTC,90 reads\n",
        "ACGTA\tsize=5\nACGTC\tsize=90\n",
    ],
)
def test_read_counts_are_no_names(content):
    error = refusal(read_clones, content)
    assert ("no names" in str(error), error.report.asks) == (True, "columns")


@pytest.mark.parametrize("name", ["8.91E+05", "8,91E+05", "1-Mar", "02/03/2024", "02/03/24", "01-janv"])
def test_a_name_that_a_spreadsheet_may_have_changed_gets_a_warning(name):
    (warning,) = chosen(read_clones, f"name;sequence\n{name};{'ACGT' * 6}\n").report.warnings
    assert f"line 2: the name “{name}”" in warning
