"""Files that people bring in place of their sequences, and what to do about each."""

import re
from collections.abc import Collection

_AS_TEXT = "Save it as plain text, FASTA, CSV or XLSX."
_AS_ZIP = "Unpack it, or pack it as ZIP or gzip."
TRACE = "this is a raw sequencing trace. Trim it and export it as FASTA first."
PDF = "this is a PDF file. Ask for the sequences as FASTA, CSV or XLSX."

_SIGNATURES = (
    (
        rb"(\xef\xbb\xbf)?\s*\{\\rtf",
        "this is an RTF document, not plain text. In TextEdit, choose Format > Make Plain Text.",
    ),
    (rb"\s*%PDF-", PDF),
    (rb"ABIF[\x00-\x08]|\.scf[\x00-\x08]|\xaeZTR|\.sff\x00", TRACE),
    (rb"\xd0\xcf\x11\xe0", f"this is an old Word (.doc) or Excel (.xls) file, or has a password. {_AS_TEXT}"),
    (rb"\t\x00\x00\x00\x0eSnapGene", "this is a SnapGene file. Export it as FASTA or GenBank."),
    (
        rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
        f"this is a bzip2, xz, 7z, RAR or zstd archive. {_AS_ZIP}",
    ),
    (rb"(?s:.{257})ustar[\x00 ]", f"this is a tar archive. {_AS_ZIP}"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*", "this is a picture, not a file of sequences."),
    (rb"(?i:(\xef\xbb\xbf)?\s*<(!doctype html|html|\?xml))", f"this is a web page or XML. {_AS_TEXT}"),
    (rb"CLUSTAL |# STOCKHOLM|#NEXUS", "this is a Clustal, Stockholm or NEXUS alignment. Export it as FASTA."),
)


def by_signature(head: bytes) -> str | None:
    return next((cause for pattern, cause in _SIGNATURES if re.match(pattern, head)), None)


def by_members(names: Collection[str]) -> str | None:
    """Office documents are ZIP archives too."""
    if "word/document.xml" in names:
        return f"this is a Word document. {_AS_TEXT}"
    if "ppt/presentation.xml" in names:
        return f"this is a PowerPoint file. {_AS_TEXT}"
    if "xl/workbook.bin" in names:
        return f"this is a binary Excel workbook (.xlsb). {_AS_TEXT}"
    if "mimetype" in names and "content.xml" in names:
        return f"this is an OpenDocument file. {_AS_TEXT}"
    if "Index/Document.iwa" in names:
        return f"this is a Numbers or Pages file. {_AS_TEXT}"
    return None
