"""Recognizes the kinds of file that CloneTools cannot read, and says what to do about each."""

import re
from collections.abc import Collection

from sequences.readers.report import UnreadableError

_SAVE = "Save it as plain text, FASTA, CSV or XLSX."
_EXPORT = "Export it as FASTA."
_UNPACK = "Unpack it, or pack it as ZIP or gzip."
_ASK = "Ask for the sequences as FASTA, CSV or XLSX."
_TRIM = "Only clones can be read from traces, and only from .ab1 files. Export any other as FASTQ or FASTA."
_TRACE = "a raw sequencing trace"
TRACE = f"this is {_TRACE}. {_TRIM}"
PASSWORD = "this file has a password. Save it again without one."

# How each starts, what it is, and the advice. Those that end in _ASK may lie beside sequences in an archive.
_BINARY_FORMATS = (
    (rb"\s*%PDF-", "a PDF file", _ASK),
    (rb"ABIF[\x00-\x08]|\.scf[\x00-\x08]|\xaeZTR|\.sff\x00", _TRACE, _TRIM),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP|\x00...ftyphei", "a picture", _ASK),
    (rb"\t\x00\x00\x00\x0eSnapGene", "a SnapGene file", "Export it as FASTA or GenBank."),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a zstd archive", _UNPACK),
    (rb"\x04\x22\x4d\x18", "an LZ4 archive", _UNPACK),
    (rb"\x1f\x9d", "a Unix .Z archive", _UNPACK),
    (rb"\x5d\x00\x00|LZIP\x01", "an LZMA archive", _UNPACK),
    (rb"BAM\x01", "a BAM file", _EXPORT),
    (rb"CRAM[\x01-\x04]", "a CRAM file", _EXPORT),
    (rb"\x43\x27\x41\x1a|\x1a\x41\x27\x43", "a 2bit file", _EXPORT),
    (rb"NCBI\.sra", "an SRA file", _EXPORT),
    (rb"\x89HDF", "an HDF5 file, such as BIOM or FAST5", _ASK),
    (rb"\x8bPOD", "a POD5 file of raw signals", _ASK),
    (rb"(RD[XA]\d\n)?X\n\x00\x00\x00", "an R data file", "Write it out as CSV or FASTA."),
    (rb"SQLite format 3\x00", "an SQLite database", _SAVE),
    (rb"\x00\x01\x00\x00Standard (Jet|ACE)", "an Access database", _SAVE),
    (rb"PAR1\x15", "a Parquet file", _SAVE),
    (rb"\x09[\x00\x02\x04][\x04\x06]\x00", "an Excel file from before 1993", _SAVE),
    (rb"L\x00\x00\x00\x01\x14\x02|book\x00\x00\x00\x00mark", "a shortcut", "Use the file that it points to."),
    (rb"\x00\x05\x16\x07", "macOS's notes on a file", "Use the file whose name lacks the “._”."),
)
_TEXT_FORMATS = (
    (r"\{\\rtf", "an RTF document, not plain text", "In TextEdit, choose Format > Make Plain Text."),
    (r"(?s)<\?xml.*(progid=.Excel|office:spreadsheet|opendocument\.spreadsheet)", "a spreadsheet in XML", _SAVE),
    (r"(?is)(<\?xml[^>]*>\s*)?<(!doctype html|html|table|meta)\b", "a web page (HTML)", f"{_SAVE} {_ASK}"),
    (r"<\?xml|<!DOCTYPE", "XML", _ASK),
    (r'(\[\s*)?\{\s*"[^"\n]*"\s*:', "JSON", _ASK),
    (r"(?i)#mega\s", "a MEGA alignment", _EXPORT),
    (r"!![NA]A_MULTIPLE|(.*\n){0,20}.*\bMSF: .*Check:.*\.\.", "a GCG MSF alignment", _EXPORT),
    (r"!![NA]A_SEQUENCE|(.*\n){0,20}.* Length: .*Check:.*\.\.", "a GCG sequence file", _EXPORT),
    (r"ENTRY {5,}\S", "a CODATA file", _EXPORT),
    (r"##maf\b", "a MAF alignment", _EXPORT),
    (r"#FormatVersion Mauve", "an XMFA alignment", _EXPORT),
    (r"AS \d+ \d+\s+CO ", "an ACE assembly", _EXPORT),
    (r"[A-Z][\w-]+ ::= ", "NCBI's ASN.1", _EXPORT),
    (r"(# )?T?BLAST[NPX] \d", "a BLAST report", _ASK),
    (r"##fileformat=VCF", "a VCF file of variants", _ASK),
    (r"(?s)##gff-version(?!.*\n>)", "a GFF annotation", _ASK),
    (r"\([^\n]*,[^\n]*\)[^\n,]*;\s*$|\(\s*\(\s*[^\s,():]+:\d", "a Newick tree", _ASK),
    (r"version https://git-lfs", "a Git LFS pointer", "Download the file that it points to."),
)
_ZIP_DOCUMENTS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint file",
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "Index/Document.iwa": "a Numbers or Pages file",
}
_REPORTS = ("a Word document", "a PowerPoint file")
_OLD_OFFICE_DOCUMENTS = {
    "WordDocument": "an old Word document (.doc)",
    "PowerPoint Document": "an old PowerPoint file (.ppt)",
    "__properties_version1.0": "an Outlook message",
}
_CHARACTERS_MATCHED = 4096


class UnsupportedFormatError(UnreadableError):
    """A file is of a known format that CloneTools cannot read. If `is_extra`, an archive may skip it."""

    def __init__(self, name: str, what: str, advice: str) -> None:
        super().__init__(name, f"this is {what}. {advice}")
        self.what, self.is_extra = what, advice.endswith(_ASK) or what in _REPORTS


def check_bytes(name: str, head: bytes) -> None:
    """Raise UnsupportedFormatError if a file starts as one of the binary formats does."""
    for pattern, what, advice in _BINARY_FORMATS:
        if re.match(pattern, head, re.DOTALL):
            raise UnsupportedFormatError(name, what, advice)


def check_text(name: str, opening: str) -> None:
    """Raise UnsupportedFormatError if a file starts as one of the text formats does."""
    # The patterns take a while to compile, and none fits FASTA.
    if not (opening := opening.lstrip()).startswith(">"):
        for pattern, what, advice in _TEXT_FORMATS:
            if re.match(pattern, opening if "gff" in pattern else opening[:_CHARACTERS_MATCHED]):
                raise UnsupportedFormatError(name, what, advice)


def check_zip_members(name: str, paths: Collection[str]) -> None:
    """Raise UnsupportedFormatError if a ZIP's files show that it is a document, such as one from Word."""
    for path, what in _ZIP_DOCUMENTS.items():
        if path in paths:
            raise UnsupportedFormatError(name, what, _SAVE)
    if "mimetype" in paths and "content.xml" in paths:
        raise UnsupportedFormatError(name, "an OpenDocument text or presentation", _SAVE)
    if len(paths) > 1 and any(re.fullmatch(r"fileData\.\d+", path) for path in paths):
        raise UnsupportedFormatError(name, "a Geneious document", "Export it as FASTA or GenBank.")


def office_file_message(streams: Collection[str]) -> str:
    """Say why an old Office file with these streams cannot be read as a workbook."""
    if "EncryptedPackage" in streams:
        return PASSWORD
    what = next(
        (what for stream, what in _OLD_OFFICE_DOCUMENTS.items() if stream in streams),
        "an Office file, but not a workbook",
    )
    return f"this is {what}. {_SAVE}"
