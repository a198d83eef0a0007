import bz2
import gzip
import io
import lzma
import tarfile
import zlib

import pytest
from Bio import bgzf

from sequences.readers import Limits, ReadError, read_clones
from tests.samples import read
from tests.sequences.readers.writing import FASTA, TWO, chosen, clones, refusal, tarred, zipped

A, B = b">a\nACGTACGTAA\n", b">b\nGGCCTTAAGC\n"
TAR = tarred({"./run/a.fasta": A, "./run/._a.fasta": b"\0\5\x16\7", f"./{'long/' * 40}b.seq": TWO["b"]})
QIIME = "0f3c2a10-1111-4222-8333-444455556666"


def bgzipped(*blocks):
    writer = bgzf.BgzfWriter(fileobj=(content := io.BytesIO()))
    for block in blocks:
        writer.write(block)
        writer.flush()
    content.close = lambda: None
    writer.close()
    return content.getvalue()


def tar_header(kind, size=0, **attributes):
    member = tarfile.TarInfo("a.fasta")
    member.type, member.size, member.pax_headers = kind, size, attributes
    return member.tobuf()


@pytest.mark.parametrize(
    "content",
    [
        TAR,
        tarred({"a": A, "b": gzip.compress(B)}, tarfile.GNU_FORMAT),
        *(pack(TAR) for pack in (gzip.compress, bz2.compress, lzma.compress)),
        bz2.compress(A) + bz2.compress(B),
        lzma.compress(A) + bytes(4) + lzma.compress(B),
        bgzipped(A, B),
        zipped({"a.seq.xz": lzma.compress(TWO["a"].encode()), "b.seq.bz2": bz2.compress(TWO["b"].encode())}),
    ],
    ids=lambda content: ascii(content[:4]),  # Then comes gzip's time, which differs between workers.
)
def test_each_container_gives_what_is_in_it(content):
    assert clones(content) == TWO


@pytest.mark.parametrize(
    "content",
    [
        tarred({"a": A, "b": B})[:1024],
        tarred({"a": A, "b": B})[:1540],
        tarred({"a": A, "b": B}).replace(b"b\0\0", b"c\0\0"),
        tarred({"a": A}) + tarred({"b": B}),
        *(pack(A) + pack(B)[:-5] for pack in (bz2.compress, lzma.compress)),
        *(pack(A) + b"?" + pack(B)[1:] for pack in (bz2.compress, lzma.compress, gzip.compress)),
        bgzipped(A, B)[: len(bgzipped(A)) - 28],
    ],
    ids=lambda content: ascii(content[:4]),
)
def test_no_part_of_a_damaged_container_is_read(content):
    assert "cut off or damaged" in str(refusal(read_clones, content))


@pytest.mark.parametrize(
    "pack",
    [
        bz2.compress,
        lzma.compress,
        lambda data: gzip.compress(tarred({"a": data})),
        lambda data: tarred({name: gzip.compress(data[:60_000]) for name in "ab"}),
        lambda data: zipped({name: gzip.compress(tarred({"a": A}) + bytes(50_000)) for name in "ab"}),
        lambda _: tar_header(tarfile.REGTYPE, **{"GNU.sparse.map": "0,0", "GNU.sparse.size": "9000000"}) + bytes(1024),
    ],
)
def test_the_limit_on_unpacked_size_holds(pack):
    with pytest.raises(ReadError, match="MAX_UNPACKED_BYTES"):
        read(read_clones, pack(A + b"\n" * 200_000), limits=Limits(unpacked_bytes=100_000))


def test_a_file_in_a_compressed_tar_counts_once():
    content = gzip.compress(tarred({"a": A + b"\n" * 80_000}))
    assert len(read(read_clones, content, limits=Limits(unpacked_bytes=100_000)).records) == 1


def test_a_header_cannot_ask_for_any_amount_of_memory():
    assert "too large" in str(refusal(read_clones, tar_header(tarfile.GNUTYPE_LONGNAME, 2**29) + bytes(1024)))
    packed = bytearray(lzma.compress(A))
    packed[16] = 36  # A dictionary of 1 GiB.
    packed[20:24] = zlib.crc32(packed[12:20]).to_bytes(4, "little")
    assert "too much memory" in str(refusal(read_clones, bytes(packed)))


def test_a_link_is_not_followed():
    assert "a.fasta: this is a link" in str(refusal(read_clones, tar_header(tarfile.SYMTYPE) + bytes(1024)))


def test_a_zips_names_are_utf8_even_if_it_does_not_say_so():
    content = zipped({"Pr__ve.seq": TWO["a"]})
    assert list(clones(content.replace(b"__", "ø".encode()))) == ["Prøve"]
    reading = chosen(read_clones, content.replace(b"__", "üf".encode("cp437")))
    assert reading.records[0].name == "Prüfve"
    assert "encoding was guessed" in reading.report.warnings[0]


@pytest.mark.parametrize("pack", [zipped, tarred])
@pytest.mark.parametrize(
    "beside",
    [
        {
            f"{QIIME}/VERSION": "QIIME 2\n",
            f"{QIIME}/metadata.yaml": "uuid: x\n",
            f"{QIIME}/provenance/m.tsv": "x\tACGTA",
        },
        {
            "README.md": "# NCBI Datasets\n",
            "md5sum.txt": "0a1b  gene.fna\n",
            "ncbi_dataset/data/data_report.jsonl": '{"gene": "rrsA"}\n',
            "ncbi_dataset/data/protein.faa": ">p\nMEEPQSDPSVEPPLSQETF\n",
            "ncbi_dataset/data/data_summary.tsv": "Organism\tSize\nE. coli\t4600000\n",
            "ncbi_dataset/data/data_table.tsv": "gene_id\tgene_symbol\n1\tGATA\n2\tCAT\n",
        },
        {"report.docx": zipped({"word/document.xml": ""})},
        {"report": "<html><p>Done</p>", "gel": b"\x89PNG", "run": '{"id": 5}', "notes.txt": "Hello\nSee you\n"},
        {"samples.tsv": "#SampleID\tBarcodeSequence\ns1\tACGTACGTACGT\ns2\tTTGTACGTACGA\n"},
    ],
    ids=["QIIME", "NCBI", "Word", "reports", "barcodes"],
)
def test_metadata_beside_the_sequences_is_skipped_aloud(beside, pack):
    reading = chosen(read_clones, pack(beside | {"data/sequences.fasta": FASTA}))
    assert {record.name: record.sequence for record in reading.records} == TWO
    said = "\n".join(reading.report.notices + reading.report.warnings)
    assert [path for path in beside if path not in said and "provenance" not in path] == []


def test_a_clone_is_never_taken_for_metadata():
    assert clones(zipped({"MD5-1.seq": TWO["a"], "b.log": B})) == {"MD5-1": TWO["a"], "b": TWO["b"]}
    assert "b.seq" in str(refusal(read_clones, zipped({"a.seq": TWO["a"], "b.seq": "GGCCZ TAAGC"})))


def test_a_blast_database_and_a_trace_are_skipped_beside_their_sequences():
    files = {"a.ab1": b"ABIF\0e", "a.ab1.seq": FASTA, "a.nhr": b"0\x80\0\1"}
    assert clones(zipped(files)) == TWO


def test_primers_beside_the_clones_get_a_warning():
    files = {"clones.fasta": f">a\n{'ACGT' * 9}\n", "16S_primers.csv": "name,sequence\n27F,AGAGTTTGATCMTGGCTCAG\n"}
    (warning,) = chosen(read_clones, zipped(files)).report.warnings
    assert "16S_primers.csv: its sequences are read as clones" in warning
