import gzip
import io
import tarfile
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sequences.readers import Limits, ReadError, read_clones, read_matrix, read_positions, read_probes
from sequences.readers.workbooks import xlsx, xlsx_limits
from tests.samples import INPUTS, IUPAC, read
from tests.sequences.readers.writing import FASTA, TWO, clones, refusal, workbook, zipped

MANY = "".join(f">c{number}\nACGTACGTAC\n" for number in range(20_000))


@pytest.mark.parametrize(
    ("reader", "content", "limit", "value"),
    [
        (read_clones, FASTA, "clones", 1),
        (read_probes, FASTA, "probes", 1),
        (read_clones, FASTA, "clone_bases", 9),
        (read_probes, FASTA, "probe_bases", 9),
        (read_clones, gzip.compress(MANY.encode()), "unpacked_bytes", 200_000),
        (read_clones, zipped({"a": MANY[:150_000], "b": gzip.compress(MANY.encode())}), "unpacked_bytes", 400_000),
        (
            read_clones,
            workbook([["name", "sequence"], *([n, "A" * 30_000 + "C" * n] for n in range(20))]),
            "unpacked_bytes",
            200_000,
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isidentifier() else "",
)
def test_each_limit_is_settable_and_named(monkeypatch, reader, content, limit, value):
    monkeypatch.setenv(variable := f"CLONETOOLS_MAX_{limit.upper()}", str(value))
    with pytest.raises(ReadError, match=variable):
        read(reader, content)


def test_a_file_at_the_limits_is_read():
    assert len(read(read_clones, FASTA, limits=Limits(clones=2, clone_bases=10)).records) == 2


def workbook_with(xml, part="xl/worksheets/sheet1.xml", before="</sheetData>"):
    """A workbook of two clones, with more XML in one of its parts."""
    with zipfile.ZipFile(io.BytesIO(workbook([["name", "sequence"], *TWO.items()]))) as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    assert before in parts[part]
    return zipped(parts | {part: parts[part].replace(before, xml + before)})


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: workbook_with("<row>" + "<c/>" * 300_000 + "</row>"), "16,384 cells"),
        (lambda: workbook_with("<row>" + "<c/><row></row><!--</row>-->" * 100_000 + "</row>"), "16,384 cells"),
        (lambda: workbook_with(f"<row><c><v>{'1' * 4_000_000}</v></c></row>"), "row of this workbook is too large"),
        (lambda: workbook_with(f"<row>{'<c/>' * 100}</row>" * 3000), "empty cells"),
        (lambda: workbook_with("".join(f'<row><c r="XFD{n}"/></row>' for n in range(4, 30))), "empty cells"),
        (lambda: workbook_with("<xf/>" * 300_000, "xl/styles.xml", "</cellXfs>"), "too many styles"),
    ],
)
def test_a_workbook_that_would_fill_the_memory_is_refused(monkeypatch, make, words):
    monkeypatch.setattr(xlsx, "MOST_EMPTY_CELLS", 200_000)
    for name, value in {"MOST_EMPTY_CELLS": 200_000, "_MOST_OTHER_ELEMENTS": 1000, "_LARGEST_ROW": 2**21}.items():
        monkeypatch.setattr(xlsx_limits, name, value)
    assert words in str(refusal(read_clones, make()))


def test_a_workbook_with_many_formatted_cells_is_read():
    assert clones(workbook_with(f"""<row>{'<c s="0"/>' * 110}</row>""" * 1000)) == TWO


@pytest.mark.parametrize(
    ("reader", "words"),
    [(read_clones, "16,001 columns"), (read_positions, "16,001 columns"), (read_matrix, "MAX_PROBES")],
)
def test_a_very_wide_table_is_refused(reader, words):
    content = "clone" + "".join(f",x{number}" for number in range(16_000)) + ("\na" + ",1" * 16_000) * 30
    assert words in str(refusal(reader, content))


def test_a_row_wider_than_any_table_is_refused_at_once():
    with pytest.raises(ReadError, match="line 1: this row has more than"):
        read(read_matrix, "1," * 20_000 + "1\n", limits=Limits(clones=10))


def test_a_table_that_excel_has_padded_to_its_last_column_is_read():
    rows = [["name", "sequence"], *TWO.items()]
    assert clones("".join(",".join(row) + "," * 16_382 + "\n" for row in rows)) == TWO


def folders_in(form, count):
    if form == "zip":
        return zipped({**{f"{number}/": "" for number in range(count)}, "a.fasta": FASTA})
    folder, file = tarfile.TarInfo("folder"), tarfile.TarInfo("a.fasta")
    folder.type, file.size = tarfile.DIRTYPE, len(FASTA)
    return folder.tobuf() * count + file.tobuf() + FASTA.encode().ljust(2048, b"\0")


@pytest.mark.parametrize("form", ["zip", "tar"])
def test_an_archive_of_mostly_folders_is_refused(form):
    assert clones(folders_in(form, 100)) == TWO
    assert "more than 10,000 folders" in str(refusal(read_clones, folders_in(form, 10_002)))


@st.composite
def damaged_samples(draw):
    content = bytearray(draw(st.sampled_from(sorted(INPUTS.iterdir()))).read_bytes())
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(content)))
        content[at : at + draw(st.sampled_from([0, 1, 1, 5, 10**6]))] = draw(st.binary(max_size=3))
    return bytes(content)


PIECES = [
    *'>@+;#,\t\n\n\r" /-\0é',
    "ACGTAC",
    "name",
    "sequence",
    "well",
    "A1",
    "LOCUS   ",
    "ORIGIN\n",
    "//\n",
    "ID   ",
    "SQ   ",
    "sep=",
]
ANY_BYTES = (
    st.binary() | damaged_samples() | st.lists(st.sampled_from(PIECES), max_size=30).map(lambda p: "".join(p).encode())
)


@settings(max_examples=1000)
@given(st.sampled_from([read_clones, read_probes, read_positions]), ANY_BYTES)
def test_any_bytes_give_records_or_a_refusal(reader, content):
    try:
        records = read(reader, content, "mine.dat").records
    except ReadError as refusal:
        assert str(refusal).startswith("mine.dat")
        assert all(line.isprintable() for line in str(refusal).split("\n"))
    else:
        assert len({record.name for record in records if record.name}) == len(records) > 0
        assert all(set(record.sequence) <= set(IUPAC) for record in records)
