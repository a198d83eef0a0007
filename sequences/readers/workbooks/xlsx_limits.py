"""Refuses an XLSX file that would take openpyxl too much memory or time, before openpyxl sees it.

openpyxl builds each row and each shared string whole, and keeps all other XML, at up to a hundred times its size.
"""

import re
import zipfile
from xml.parsers import expat

from sequences.readers.report import UnreadableError
from sequences.readers.tables import LAST_COLUMN
from sequences.readers.types import SourceFile
from sequences.readers.workbooks import LAST_ROW

# A sheet whose columns are formatted down to the last row has a million for each.
MOST_EMPTY_CELLS = 10_000_000
# Below this size, a part cannot break any of the limits by much.
_SMALL_PART = 2**20
_LARGEST_HELD_PART = _LARGEST_ROW = 2**25
_STREAMED = re.compile(r"xl/(worksheets/[^/]+|sharedStrings\.xml|calcChain\.xml|media/.*)")
# The root elements of the parts that openpyxl parses. It passes over charts, comments and pivot tables.
_PARSED = {"worksheet", "sst", "styleSheet", "workbook", "Types", "Relationships"}
# A cell is an element, and so are its value, its formula, and each piece of its text.
_MOST_ELEMENTS_IN_A_ROW = 8 * LAST_COLUMN
_MOST_OTHER_ELEMENTS = 1_000_000
_MOST_STRINGS = 4 * LAST_ROW
_ADVICE = "Copy the table alone into a new workbook, or save the sheet as CSV."


def check_parts(archive: zipfile.ZipFile, source: SourceFile) -> None:
    """Raise UnreadableError if any of the workbook's XML files is beyond a limit."""
    for member in archive.infolist():
        if member.file_size > _LARGEST_HELD_PART and not _STREAMED.fullmatch(member.filename):
            raise UnreadableError(source.name, f"this workbook's part {member.filename} is too large. {_ADVICE}")
        if member.file_size > _SMALL_PART:
            _PartChecker(source).check(archive, member)


def too_many_empty_cells(source: SourceFile) -> UnreadableError:
    return UnreadableError(source.name, f"a sheet has more than {MOST_EMPTY_CELLS:,} empty cells. {_ADVICE}")


class _PartChecker:
    """Counts the elements of one XML file of a workbook, without building any."""

    def __init__(self, source: SourceFile) -> None:
        self._source = source
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._root = ""
        # Counted from the row or shared string that is open, and 0 outside one.
        self._depth = self._elements_in_row = 0
        self._rows = self._other_elements = self._last_row_end = 0

    def check(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
        with archive.open(member) as part:
            try:
                while (not self._root or self._root in _PARSED) and (block := part.read(_SMALL_PART)):
                    self._parser.Parse(block)
                    if part.tell() - self._last_row_end > _LARGEST_ROW:
                        self._refuse("a row of this workbook is too large to read.")
                    is_first_block = part.tell() == len(block)
                    if is_first_block and self._root == "worksheet":
                        self._check_empty_cells(archive, member)
            except expat.ExpatError:
                # It is a picture, or else openpyxl will report the damage at the same place.
                return

    def _check_empty_cells(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
        """Count a large sheet's empty elements in its bytes, which is many times faster than parsing it."""
        empty = 0
        with archive.open(member) as part:
            while block := part.read(_SMALL_PART):
                if (empty := empty + block.count(b"/>")) > MOST_EMPTY_CELLS:
                    raise too_many_empty_cells(self._source)

    def _start(self, name: str, attributes: object) -> None:
        if self._depth:
            self._depth += 1
            self._elements_in_row += 1
            if self._elements_in_row > _MOST_ELEMENTS_IN_A_ROW:
                self._refuse(f"a row of this workbook has more than the {LAST_COLUMN:,} cells that Excel allows.")
            return
        name = name.rpartition(":")[2]
        self._root = self._root or name
        if (self._root, name) in (("worksheet", "row"), ("sst", "si")):
            self._depth, self._elements_in_row = 1, 0
            self._rows += 1
            if self._rows > (most := LAST_ROW if name == "row" else _MOST_STRINGS):
                self._refuse(f"this workbook has more than {most:,} {'rows' if name == 'row' else 'different texts'}.")
        else:
            self._other_elements += 1
            if self._other_elements > _MOST_OTHER_ELEMENTS:
                self._refuse("this workbook has too many styles, links or merged cells to read.")

    def _end(self, name: str) -> None:
        if self._depth:
            self._depth -= 1
            if not self._depth:
                self._last_row_end = self._parser.CurrentByteIndex

    def _refuse(self, cause: str) -> None:
        raise UnreadableError(self._source.name, f"{cause} {_ADVICE}")
