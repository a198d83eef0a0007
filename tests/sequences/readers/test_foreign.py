import gzip

import pytest

from sequences.readers import read_clones, read_matrix
from tests.sequences.readers.writing import FASTA, TWO, clones, refusal, zipped


@pytest.mark.parametrize("reader", [read_clones, read_matrix])
@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"7z\xbc\xaf\x27\x1c\0", "a 7z archive"),
        (b"Rar!\x1a\7\0", "a RAR archive"),
        (b"\x28\xb5\x2f\xfd\0", "a zstd archive"),
        (gzip.compress(b"BAM\1\0"), "a BAM file"),
        (gzip.compress(b"X\n\0\0\0\3"), "an R data file"),
        (b"\x89HDF\r\n", "HDF5"),
        ("#MEGA\n!Title x;\n#a ACGTA\n#b ..C..\n".encode("utf-16"), "a MEGA alignment"),
        ("PileUp\n\n  MSF: 5  Type: N  Check: 1 ..\n Name: a\n//\na ACGTA\n", "MSF"),
        ("!!NA_SEQUENCE 1.0\n\na  Length: 5  Type: N  Check: 1 ..\n\n 1 ACGTA\n", "a GCG sequence file"),
        ("ENTRY           a\nSEQUENCE\n  1 A C G T A\n///\n", "CODATA"),
        ("##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\nx\t5\tv1\tACGTAC\n", "VCF"),
        ("##gff-version 3\nx\t.\trRNA\t1\t9\n", "GFF"),
        ("BLASTN 2.15.0+\n\n>a\nLength=10\n", "a BLAST report"),
        ("((a:0.1,b:0.2):0.1,c:0.3);\n", "a Newick tree"),
        ('[\n {"name": "a",\n "sequence": "ACGTA"}]', "JSON"),
        ('<?xml version="1.0"?>\n<TSeqSet>', "is XML"),
        ('<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>', "a spreadsheet in XML"),
        ("<table><tr><td>ACGTA", "a web page"),
        (zipped({"mimetype": "application/vnd.oasis.opendocument.text", "content.xml": ""}), "OpenDocument text"),
        (zipped({"xl/workbook.bin": ""}), ".xlsb"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_is_refused_is_called_by_its_name(reader, content, name):
    assert name in str(refusal(reader, content))


def test_the_sequences_at_the_end_of_a_short_gff_are_read():
    assert clones(f"##gff-version 3\n##FASTA\n{FASTA}") == TWO
