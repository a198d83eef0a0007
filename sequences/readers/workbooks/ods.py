"""OpenDocument spreadsheets. odfdo would hold a document whole, so it is given a row at a time."""

import pickle
import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import IO, Any

from lxml import etree
from odfdo import Element

from sequences.readers import unsupported
from sequences.readers.report import UnreadableError
from sequences.readers.tables import LAST_COLUMN, MANGLED, UNSAVED, Cell, Row
from sequences.readers.types import SCRATCH_IN_MEMORY, ReadContext, SourceFile
from sequences.readers.workbooks import LAST_ROW, Merges, Sheet, text_cell
from sequences.readers.workbooks.number_formats import number_cell

_TABLE, _STYLE, _TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{n}:1.0}}" for n in ("table", "style", "text"))
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
# In memory, XML takes up to thirty times its size.
_LARGEST_ROW = 2**22
_MOST_SHEETS = 10_000
_EXPONENT = re.compile(r"-?\d([.,]\d+)?E[+-]\d+")
_LARGEST_MANIFEST, _BLOCK = 2**20, 2**16


def sheets(source: SourceFile, context: ReadContext, stack: ExitStack) -> list[Sheet]:
    """Return the workbook's sheets. They share one stream of XML, so their rows are first copied to a scratch file."""
    archive = zipfile.ZipFile(source.stream)
    if "META-INF/manifest.xml" in archive.namelist():
        with archive.open("META-INF/manifest.xml") as manifest:
            if b":encryption-data" in manifest.read(_LARGEST_MANIFEST):
                raise UnreadableError(source.name, unsupported.PASSWORD)
    scratch = stack.enter_context(tempfile.SpooledTemporaryFile(max_size=SCRATCH_IN_MEMORY))  # noqa: SIM115
    found: list[Sheet] = []
    hiding: set[str] = set()
    for element in _elements(archive, source):
        if element.tag == f"{_TABLE}table-row":
            pickle.dump(_cell_runs(element), scratch)
        elif element.tag == f"{_TABLE}table":
            pickle.dump(None, scratch)
            hidden = element.get(f"{_TABLE}style-name") in hiding
            found.append(Sheet(element.get(f"{_TABLE}name", ""), hidden, partial(_rows, scratch, scratch.tell())))
        elif element.get(f"{_TABLE}display") == "false":
            hiding.add(element.getparent().get(f"{_STYLE}name", ""))
        if len(found) + len(hiding) > _MOST_SHEETS:
            raise UnreadableError(source.name, f"this workbook has more than {_MOST_SHEETS:,} sheets.")
    pickle.dump(None, scratch)
    return found


def _elements(archive: zipfile.ZipFile, source: SourceFile) -> Iterator[Any]:
    """Yield each sheet's element as it starts, and each row and sheet style once it is whole."""
    parser = etree.XMLPullParser(("start", "end"), resolve_entities=False, remove_comments=True, remove_pis=True)
    size, held, row = archive.getinfo("content.xml").file_size, 0, None
    with archive.open("content.xml") as xml:
        while block := xml.read(_BLOCK):
            source.advance(xml.tell() / size)
            if (held := held + len(block)) > _LARGEST_ROW:
                raise UnreadableError(source.name, "a row of this workbook is too large. Save the sheet as CSV.")
            parser.feed(block)
            for event, element in parser.read_events():
                if row is not None and element is not row:
                    continue
                if event == "start":
                    row = element if element.tag == f"{_TABLE}table-row" else None
                    if element.tag == f"{_TABLE}table":
                        yield element
                    continue
                if row is not None or element.tag == f"{_STYLE}table-properties":
                    yield element
                held, row = 0, None
                element.clear()
                while element.getprevious() is not None:
                    del element.getparent()[0]
    parser.close()


def _cell_runs(row: Any) -> tuple[int, list[tuple[str, int, int]]]:
    """Return how often a row repeats, and each cell's text, number of repeats and merged height."""
    # A few bytes can ask for any number of spaces.
    for spaces in row.iter(f"{_TEXT}s"):
        spaces.attrib.clear()
    cells = [
        (
            "" if cell.tag != _CELLS[0] else _cell_text(Element.from_tag(cell)),
            _count(cell, "number-columns-repeated"),
            _count(cell, "number-rows-spanned"),
        )
        for cell in row.iterchildren(*_CELLS)
    ]
    while cells and not cells[-1][0]:
        cells.pop()
    return _count(row, "number-rows-repeated"), cells


def _count(element: Any, attribute: str) -> int:
    return max(1, int(element.get(_TABLE + attribute, 1)))


def _cell_text(cell: Any) -> str:
    """Return what a cell shows, which ODS stores beside its value."""
    lines = [paragraph.inner_text for paragraph in cell.get_elements("text:p")]
    shown, value = "\n".join(lines), cell.get_attribute_string("office:value")
    if cell.formula and not lines and value is None and not cell.get_attribute_string("office:string-value"):
        return Cell("=", doubt=UNSAVED)
    if cell.type in ("date", "time"):
        return Cell(shown or str(cell.value), doubt=MANGLED)
    if cell.type == "boolean":
        return str(cell.value).upper()
    if value is None or cell.type == "string":
        return text_cell(shown or cell.get_attribute_string("office:string-value") or "")
    plain = number_cell(float(value), "General")
    if plain.doubt or not (shown := shown.strip()):
        return plain
    return Cell(shown, plain.number, MANGLED if _EXPONENT.fullmatch(shown) else "")


def _rows(scratch: IO[bytes], offset: int, merges: Merges) -> Iterator[Row]:
    """Yield one sheet's rows from the scratch file, with repeated rows and cells written out."""
    number = 1
    while number <= LAST_ROW:
        # Another sheet may have been read meanwhile.
        scratch.seek(offset)
        if not (stored := pickle.load(scratch)):
            return
        offset, (repeats, runs) = scratch.tell(), stored
        cells: list[str] = []
        for text, width, height in runs:
            if len(cells) + width > LAST_COLUMN:
                raise ValueError(f"row {number} has more than {LAST_COLUMN:,} cells")
            if height > 1:
                columns = range(len(cells), len(cells) + width)
                merges.setdefault(number, {}).update(dict.fromkeys(columns, number + height - 1))
            cells += [text] * width
        for at in range(number, min(number + repeats, LAST_ROW + 1)) if cells else ():
            yield Row(at, list(cells))
        number += repeats
