"""NEXUS. Biopython finds the blocks and their commands.

Its reading of a matrix is not used: it ends a name at a hyphen, renames a repeated one, and takes time that grows
with the square of the rows.
"""

import io
import re
from collections.abc import Iterator, Mapping
from typing import Any

from sequences.alphabet import BASES
from sequences.readers.cleaning import fill_dots
from sequences.readers.formats.alignments import alignment_lines, refuse_broken_format, sequence_place
from sequences.readers.report import UnreadableError, excerpt
from sequences.readers.text import TextFile
from sequences.readers.types import ReadContext, Record

MatrixOptions = Mapping[str, Any]

_KNOWN_BLOCK = re.compile(r"(?i)\bbegin\s+(?:\[[^\[\]]*\]\s*)*(?=(?:taxa|data|characters|trees|sets|codons)\b)")
_ROW = re.compile(r"""\s*(?:'((?:[^']|'')*)'|"([^"]*)"|(\S+))(.*)""")
_MIXTURE = re.compile(r"[({]([ACGTU,/]+)[)}]", re.IGNORECASE)
# MrBayes lists a type for each gene.
_NUCLEOTIDES = re.compile(r"[dr]na|nucleotide|mixed\(([dr]na:[\d-]+,?)+\)")
_CODES = {frozenset(bases): code for code, bases in BASES.items()}


def starts(text: TextFile, at: int, context: ReadContext) -> bool:
    return text.head[at][1].lstrip()[:6].upper() == "#NEXUS"


def read(text: TextFile, first: int, context: ReadContext) -> Iterator[Record]:
    name, rows = text.source.name, []
    with refuse_broken_format(name, "NEXUS"):
        for options, matrix in _matrices("\n".join(line for _, line in alignment_lines(text, first, context))):
            if not _NUCLEOTIDES.fullmatch(datatype := str(options.get("datatype", "dna")).lower()):
                context.report.warn(
                    f"{name}: skipped a matrix of the type “{excerpt(datatype)}”, which is not DNA or RNA."
                )
            elif {"transpose", "nolabels"} & options.keys():
                raise UnreadableError(name, "this NEXUS matrix is transposed, or has no names. Export it as FASTA.")
            else:
                rows += _with_standard_signs(_rows(matrix, options), options)
    if not rows:
        cause = "this NEXUS file has no matrix of DNA or RNA. It may hold protein or only trees, or be cut off."
        raise UnreadableError(name, cause)
    return (Record(sequence_place(text, number), *row) for number, row in enumerate(rows, 1))


def _matrices(content: str) -> list[tuple[MatrixOptions, str]]:
    """Return each matrix's text, with the dimensions and the format that hold for it."""
    from Bio.Nexus.Nexus import Commandline, Nexus, NexusError  # Slow to import.

    found: list[tuple[MatrixOptions, str]] = []
    taxa: dict[str, Any] = {}
    try:
        # Biopython interprets the blocks that it knows, and hands over the others as they are. So all are renamed.
        for block in Nexus(io.StringIO(_KNOWN_BLOCK.sub(r"\g<0>raw_", content))).unknown_blocks:
            title = block.title.removeprefix("raw_")
            options = taxa if title == "taxa" else dict(taxa)
            for command in block.commandlines[0] if title in ("taxa", "data", "characters") else ():
                if command[:6].lower() == "matrix":
                    found.append((options, command[6:]))
                elif command.lower().startswith(("dimensions", "format")):
                    options |= Commandline(command, title).options
    except NexusError as error:
        raise ValueError(error) from error
    if len(found) < len(re.findall(r"(?im)^ *matrix *$", content)):
        raise ValueError("a matrix has no end")
    return found


def _rows(matrix: str, options: MatrixOptions) -> list[tuple[str, str]]:
    """Return each sequence's name and columns, or raise ValueError if they do not fit NTAX and NCHAR."""
    if not (options.get("ntax") and options.get("nchar")):
        raise ValueError("NTAX or NCHAR is missing")
    height, width = int(options["ntax"]), int(options["nchar"])
    interleaved = str(options.get("interleave", "no")).lower() != "no"
    rows: list[tuple[str, list[str]]] = []
    missing = 0
    for at, line in enumerate(filter(str.strip, matrix.split("\n"))):
        if not interleaved and missing > 0:
            pieces = rows[-1][1]
        elif found := _ROW.match(line):
            name, line, missing = (found[1] or "").replace("''", "'") or found[2] or found[3] or "", found[4], width
            if not interleaved or at < height:
                rows.append((name, pieces := []))
            elif rows[at % height][0] == name:
                pieces = rows[at % height][1]
            else:
                raise ValueError(f"“{name}” stands where “{rows[at % height][0]}” should")
        pieces.append(_MIXTURE.sub(_mixture_code, "".join(line.split())))
        missing -= len(pieces[-1])
    for name, pieces in rows:
        if (columns := sum(map(len, pieces))) != width:
            raise ValueError(f"“{name}” has {columns:,} columns, and NCHAR is {width:,}")
    if len(rows) != height:
        raise ValueError(f"it has {len(rows):,} sequences, and NTAX is {height:,}")
    return [(name, "".join(pieces)) for name, pieces in rows]


def _mixture_code(mixture: re.Match[str]) -> str:
    """Return the IUPAC code for a set of bases such as {AG}."""
    return _CODES.get(frozenset(mixture[1].upper().replace("U", "T")) - {",", "/"}, mixture[0])


def _with_standard_signs(rows: list[tuple[str, str]], options: MatrixOptions) -> list[tuple[str, str]]:
    """Replace the file's own signs for a gap, an unknown base and the first sequence's base."""
    meanings = {"gap": "-", "missing": "?", "matchchar": "."}
    signs = {ord(str(options[key]).strip("'\"")[0]): sign for key, sign in meanings.items() if options.get(key)}
    rows = [(name, bases.translate(signs)) for name, bases in rows]
    return [(name, fill_dots(bases, rows[0][1])) for name, bases in rows] if options.get("matchchar") else rows
