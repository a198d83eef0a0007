import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sequences.readers import Limits, ReadError, read_clones, read_positions, read_probes
from tests.samples import INPUTS, IUPAC, read
from tests.sequences.readers.writing import FASTA, workbook, zipped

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
