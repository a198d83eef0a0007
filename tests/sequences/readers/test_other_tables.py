"""What other apps build their own readers on."""

import io

import pytest

from sequences.readers import NoTableError, ReadError, body, find_header, number_of, read_tables
from tests.sequences.readers.writing import workbook, zipped

TITLES = {"name": ["clone", "name"], "signal": ["signal", "f635median"]}


def signals(content):
    found = []

    def read(table):
        if not (header := find_header(table, TITLES, needed=TITLES)):
            raise NoTableError(table.name, "expected signals.")
        for row in body(table, header):
            name, signal = (row.cells[header.columns[role]] for role in TITLES)
            found.append((table.stem, table.place(row), name, signal, number_of(signal)))

    read_tables(io.BytesIO(content.encode() if isinstance(content, str) else content), "x.dat", read)
    return found


def test_decimal_commas_separate_nothing():
    assert signals("May, 2020\nDone, by Ann\nclone;signal\na;1,5\n") == [("x", "x.dat, line 4", "a", "1,5", None)]


def test_a_workbooks_number_is_exact_whatever_it_shows():
    ((_, place, *cells),) = signals(workbook([["signal", "clone"], [1234.56, "a"]], "#,##0"))
    assert (place, cells) == ("x.dat, sheet “Sheet”, row 2", ["a", "1,235", 1234.56])


def test_each_file_in_an_archive_is_a_table_with_its_name():
    scan = 'ATF\t1.0\n2\t3\n"Type=GenePix"\n"Origin=5, 9\t7"\n"Name"\t"F532 Median"\t"F635 Median"\n"a, b"\t7\t 9\n'
    found = signals(zipped({"p1.gpr": scan, "p2.gpr": scan, "notes.txt": "Scanned in May"}))
    assert [(stem, name, signal) for stem, _, name, signal, _ in found] == [("p1", "a, b", "9"), ("p2", "a, b", "9")]


def test_a_file_without_such_a_table_is_refused_with_its_preview():
    with pytest.raises(ReadError, match="expected signals") as caught:
        signals("clone,brightness\na,5\n")
    assert (caught.value.report.asks, caught.value.report.tables[0]["roles"]) == ("columns", ["name", "signal"])
