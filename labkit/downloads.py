"""Files to download."""

import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db import connection, transaction
from django.http import FileResponse

from labkit.spool import spooled
from labkit.spreadsheets import csv_lines

Rows = Iterable[Sequence[object]]


@dataclass(frozen=True)
class Download:
    """A file's content and type, ready to be sent under a name."""

    extension: str
    content_type: str
    content: Iterable[str] | Iterable[bytes]
    # A browser shows it, in place of saving it.
    inline: bool = False
    # Added to the file's name, for a caution that its format has no place for.
    name_suffix: str = ""

    def response(self, name: str) -> FileResponse:
        """Return the HTTP response, with `name` as the stem of the file's name.

        The content may be a generator over `QuerySet.iterator`. It is produced in full first, so a failure comes before
        the first byte, and a client can tell by the length whether it has everything. The web server then sends the
        file without holding a thread, however slow the client is.
        """
        # Outside a transaction, PostgreSQL would first copy all of a cursor's rows to its own disk.
        with transaction.atomic():
            # And it would sort them there, unless it is asked for the plan that starts soonest.
            connection.cursor().execute("SET LOCAL cursor_tuple_fraction = 0")
            file = spooled(part.encode() if isinstance(part, str) else part for part in self.content)
        stem = re.sub(r"[^\w.-]+", "-", name).strip("-.")[:100] or "clonetools"
        return FileResponse(
            file,
            as_attachment=not self.inline,
            filename=f"{stem}{self.name_suffix}.{self.extension}",
            content_type=self.content_type,
        )


def as_csv(rows: Rows, for_excel: bool = False) -> Download:
    """Return rows as a CSV file.

    With `for_excel`, a file that is not plain ASCII gets the byte-order mark that Excel needs. Some other readers trip
    over that mark.
    """
    lines: Iterable[str] = csv_lines(rows)
    if for_excel and not (text := "".join(lines := list(lines))).isascii():
        lines = ["\ufeff", text]
    return Download("csv", "text/csv; charset=utf-8", lines)


def as_xlsx(title: str, rows: Rows) -> Download:
    """Return rows as a workbook of one sheet, with the first row as its header. Text is never run as a formula."""
    import openpyxl  # Slow to import.
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "A2"
    for row in rows:
        sheet.append(list(row))
    for letter, column in zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", sheet.columns, strict=False):
        column[0].font = Font(bold=True)
        sheet.column_dimensions[letter].width = min(60, 3 + max(len(str(cell.value)) for cell in column))
        for cell in column:
            if isinstance(cell.value, str):
                # openpyxl takes =1+1 for a formula, and #N/A for an error.
                cell.data_type, cell.number_format = "s", "@"
    book.save(content := io.BytesIO())
    return Download("xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", [content.getvalue()])
