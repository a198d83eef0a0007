"""Writes the files that the readers' tests read."""

import io
import tarfile
import zipfile

import openpyxl
import pytest

from sequences.readers import Choices, ReadError, read_clones, read_positions, read_probes
from tests.samples import read

TWO = {"a": "ACGTACGTAA", "b": "GGCCTTAAGC"}
FASTA = ">a\nACGTACGTAA\n>b\nGGCCTTAAGC\n"


def chosen(reader, content, name="sample", **choices):
    return read(reader, content, name, choices=Choices(**choices))


def clones(content, **choices):
    return {record.name: record.sequence for record in chosen(read_clones, content, **choices).records}


def probes(content, **choices):
    return {record.name: record.sequence for record in chosen(read_probes, content, **choices).records}


def positions(content, reader=read_positions, **choices):
    return {record.name: (record.plate, record.well) for record in chosen(reader, content, **choices).records}


def refusal(reader, content, **choices):
    with pytest.raises(ReadError) as caught:
        chosen(reader, content, **choices)
    return caught.value


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def tarred(files, form=tarfile.PAX_FORMAT):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w", format=form) as archive:
        for name, text in files.items():
            member, data = tarfile.TarInfo(name), text.encode() if isinstance(text, str) else text
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return content.getvalue()


def workbook(rows, number_format=None, merge=(), formatted="A2"):
    """Of one sheet, or of several if `rows` is a dictionary of them."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in (rows if isinstance(rows, dict) else {"Sheet": rows}).items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
        if number_format:
            sheet[formatted].number_format = number_format
        for cells in merge:
            sheet.merge_cells(cells)
    book.save(content := io.BytesIO())
    return content.getvalue()
