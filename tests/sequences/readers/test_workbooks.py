import datetime
import io
import struct

import pytest
import xlwt

from sequences.readers import Limits, ReadError, read_clones, read_probes
from tests.samples import read
from tests.sequences.readers.writing import TWO, chosen, clones, positions, refusal, workbook, zipped

HEADER = ["name", "sequence"]
PLATE = [["plate", "well", "clone"], ["P1", "A1", "a"], [None, "B1", "b"]]


def xls(rows, number_format="General", merge=(), hidden=()):
    book = xlwt.Workbook()
    for name, table in (rows if isinstance(rows, dict) else {"Sheet": rows}).items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name in hidden)
        if merge:
            sheet.merge(1, 2, 0, 0)
        for y, row in enumerate(table):
            for x, value in enumerate(row):
                style = xlwt.easyxf(num_format_str=number_format if (y, x) == (1, 0) else "General")
                sheet.write(y, x, xlwt.Formula(value[1:]) if str(value)[0] == "=" else value, style)
    book.save(content := io.BytesIO())
    return content.getvalue()


def cell(text=None, attributes='office:value-type="string"'):
    return f"<table:table-cell {attributes}>{f'<text:p>{text}</text:p>' if text else ''}</table:table-cell>"


def row(*cells, repeated=1):
    cells = "".join(text if text.startswith("<") else cell(text) for text in cells)
    return f'<table:table-row table:number-rows-repeated="{repeated}">{cells}</table:table-row>'


def ods(*rows, hidden="", manifest=""):
    """Written out, to hold what LibreOffice writes and libraries do not."""
    names = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in "office table text style".split()
    )
    content = (
        f'<office:document-content {names}><style:style style:name="h"><style:table-properties table:display="false"/>'
        f'</style:style><office:spreadsheet><table:table table:name="Old" table:style-name="h">{hidden}</table:table>'
        f'<table:table table:name="New">{"".join(rows)}</table:table></office:spreadsheet></office:document-content>'
    )
    media_type = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": media_type, "content.xml": content, "META-INF/manifest.xml": manifest})


@pytest.mark.parametrize("write", [workbook, xls])
@pytest.mark.parametrize(
    ("value", "form", "shown"),
    [
        (1, '"CL-"000', "CL-001"),
        (1.1, "0.00", "1.10"),
        (7, "\\P00\\-00", "P00-07"),
        (12, "General", "12"),
        ("x", '"CL-"@', "CL-x"),
    ],
)
def test_a_name_is_what_its_cell_shows(write, value, form, shown):
    assert list(clones(write([HEADER, [value, "ACGTA"]], form))) == [shown]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        *((write([HEADER, ["a", "ACGTA"], ["=A2", "=B2"]]), "row 3 (=") for write in (workbook, xls)),
        *((write([HEADER, ["a", '=UPPER("acgta")']]), "formula") for write in (workbook, xls)),
        (ods(row(*HEADER), row("a", cell(attributes='table:formula="of:=B1"'))), "formula"),
        *((write([HEADER, [datetime.date(2024, 3, 1), "ACGTA"]], "d-mmm"), "date") for write in (workbook, xls)),
        (ods(row(*HEADER), row(cell("1-Mar", 'office:value-type="date"'), "ACGTA")), "date"),
        (
            ods(row(*HEADER), row(cell("8.91E+05", 'office:value-type="float" office:value="891000"'), "ACGTA")),
            "as text",
        ),
        (ods(manifest="<manifest:encryption-data/>"), "password"),
        (ods(row(*HEADER), "<table:table-row>"), "damaged"),
        (xls([HEADER])[:900], "damaged"),
        (xls([HEADER]).replace("Workbook".encode("utf-16-le"), "Whatever".encode("utf-16-le")), "not a workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_lost_is_refused(content, words):
    assert words in str(refusal(read_probes, content))


def test_a_merged_plate_counts_for_each_of_its_rows():
    merged = ods(
        row(*PLATE[0]),
        row(cell("P1", 'table:number-rows-spanned="2"'), "A1", "a"),
        row("<table:covered-table-cell/>", "B1", "b"),
    )
    for content in (workbook(PLATE, merge=["A2:A3"]), xls(PLATE, merge=True), merged):
        assert positions(content) == {"a": ("P1", "A01"), "b": ("P1", "B01")}


def test_a_hidden_sheet_is_read_only_if_it_is_chosen():
    for content in (
        xls({"Old": [HEADER, ["x", "ACGTA"]], "New": [HEADER, *TWO.items()]}, hidden=["Old"]),
        ods(row(*HEADER), *(row(*pair) for pair in TWO.items()), hidden=row(*HEADER) + row("x", "ACGTA")),
    ):
        assert clones(content) == TWO
        assert clones(content, sheet="Old") == {"x": "ACGTA"}


def test_an_ods_cell_is_its_text_without_its_comment():
    blank = cell(attributes='table:number-columns-repeated="16000"')
    number = cell("CL-001", 'office:value-type="float" office:value="1"')
    bases = cell('AC<text:span>GT</text:span><text:s text:c="2000000000"/>AC').replace(
        "<text:p>", "<office:annotation><text:p>TTTT</text:p></office:annotation><text:p>"
    )
    content = ods(row(*HEADER, blank), row(blank, repeated=3), row(number, bases), row(blank, repeated=1_048_000))
    (record,) = chosen(read_clones, content).records
    assert (record.place, record.name, record.sequence) == ("sample, sheet “New”, row 5", "CL-001", "ACGTAC")


def test_repeated_cells_count_towards_the_limit():
    content = ods(row(*HEADER), row("a", "ACGTA", cell("x", 'table:number-columns-repeated="9000"'), repeated=10**6))
    with pytest.raises(ReadError, match="MAX_UNPACKED_BYTES"):
        read(read_clones, content, limits=Limits(unpacked_bytes=10**6))


def test_one_row_cannot_fill_the_memory():
    assert "row of this workbook is too large" in str(refusal(read_clones, ods(row(cell("A" * 1000) * 4200))))


def test_a_loop_of_short_sectors_ends():
    content = bytearray(xls([HEADER]))
    # The first sector becomes the table of short sectors, and says that sector 0 follows itself.
    struct.pack_into("<ii", content, 60, 0, 1)
    content[512:516] = bytes(4)
    struct.pack_into("<i", content, 512 + 512 * struct.unpack_from("<i", content, 76)[0], -2)
    struct.pack_into("<ii", content, content.index("Root Entry".encode("utf-16-le")) + 116, 1, 3584)
    struct.pack_into("<ii", content, content.index("Workbook".encode("utf-16-le")) + 116, 0, 64)
    assert "loop" in str(refusal(read_clones, bytes(content)))
