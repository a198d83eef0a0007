"""The arguments of the commands that need no database. Each is named as in the Python interface.

These are public: add to them, and never take one away.
"""

from argparse import ArgumentParser
from pathlib import Path

# How to read a table: each choice's value, and what it says.
TABLE_CHOICES = {
    "columns": ("ROLES", "each role's column, by number or title, as in name=2,sequence=Seq"),
    "header_row": ("N", "the row with the titles; 0 for none"),
    "sheet": ("NAME", "the workbook's sheet"),
    "separator": ("NAME", "tab, comma, semicolon, bar or spaces"),
    "wells_by": ("ORDER", "whether numbered wells run by row or by column"),
    "plate_size": ("N", "96 or 384, for numbered wells"),
    "dots": ("MEANING", "whether an alignment's dots are gaps, or the same as in its first sequence"),
    "clones_in": ("WAY", "rows or columns: where a matrix has its clones"),
}
_OF_ANY_TABLE = ("columns", "header_row", "sheet", "separator")
_OF_CLONES = (*_OF_ANY_TABLE, "wells_by", "plate_size", "dots")
_OF_A_MATRIX = (*_OF_ANY_TABLE, "clones_in")
_CLONES = "Sanger reads, FASTA, GenBank, an alignment, a table, or an archive or folder of them; - for standard input"


def spelling(prefix: str, choice: str) -> str:
    return f"--{prefix}{choice}".replace("_", "-")


def assemble(parser: ArgumentParser) -> None:
    parser.add_argument(
        "reads", metavar="READS", nargs="+", help="AB1, FASTQ, PHD, or FASTA with QUAL: files, folders or archives"
    )
    _add_reads(parser)
    parser.add_argument(
        "--pairing",
        nargs=2,
        action="append",
        metavar=("READ", "CLONE"),
        help="this read is of that clone, whatever its name says; can be repeated",
    )
    _add_json(parser)
    _add_choices(parser, "a table of reads", "")


def matrix(parser: ArgumentParser) -> None:
    _add_sequences(parser)
    _add_near(parser)
    parser.add_argument("--doubtful", action="store_true", help="print ? for a pair that may bind without a known site")


def select(parser: ArgumentParser) -> None:
    parser.add_argument("--size", type=int, required=True, metavar="S", help="how many controls")
    parser.add_argument(
        "--algorithm",
        metavar="A",
        help="reliable (the default), balanced, exact-min, exact-avg, rcm, rcm2, rdm, rca, rca2 or anneal",
    )
    parser.add_argument(
        "--repeats", type=int, metavar="N", help="how many roundings to take the best of (default: 100)"
    )
    _add_seed(parser, "clones")
    _add_question(parser, "--size S")


def sizes(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--at-least", type=int, required=True, metavar="K", help="controls wanted on each side of every probe"
    )
    parser.add_argument("--sizes", type=int, nargs="+", metavar="S", help="the table's sizes (default: 8 to 192)")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="also draw the table, as .png, .svg or .pdf")
    _add_question(parser, "--at-least K")


def call(parser: ArgumentParser) -> None:
    parser.add_argument(
        "signals", metavar="SIGNALS", nargs="+", help="clones × probes, a long table, or a file for each probe"
    )
    parser.add_argument("controls", metavar="CONTROLS", help="the controls' matrix of 1, 0 and ?")
    parser.add_argument("--spots", metavar="MAP", help="a table or .gal that says which clone is at each position")
    parser.add_argument("--reference", metavar="PROBE", help="a probe that binds every clone, to divide by")
    parser.add_argument("--channel", metavar="WAVELENGTH", help="which channel shows the probes, such as 635")
    parser.add_argument("--confidence", type=float, metavar="P", help="a less certain call is N (default: 0.95)")
    _add_json(parser)
    _add_choices(parser, "SIGNALS", "", _OF_A_MATRIX)
    _add_choices(parser, "the spot map", "spot_")
    _add_choices(parser, "CONTROLS", "control_", _OF_A_MATRIX)


def cluster(parser: ArgumentParser) -> None:
    parser.add_argument(
        "fingerprints",
        metavar="FINGERPRINTS",
        nargs="+",
        help="a matrix of 1, 0 and N for each array; - for standard input",
    )
    parser.add_argument(
        "--samples", metavar="FILE", help="a table with the columns clone or plate, sample, and optionally group"
    )
    parser.add_argument("--known", metavar="MATRIX", help="name each cluster after the nearest of these clones")
    parser.add_argument(
        "--table",
        choices=("members", "clusters", "counts", "samples", "taxonomy"),
        help="a row for each clone (the default), or for each cluster, or an OTU table for R and QIIME; "
        "with --samples, also the samples or the clusters' names for those tools",
    )
    _add_json(parser)
    _add_choices(parser, "FINGERPRINTS", "", _OF_A_MATRIX)
    _add_choices(parser, "the sample sheet", "sample_")
    _add_choices(parser, "the known clones", "known_", _OF_A_MATRIX)


def design(parser: ArgumentParser) -> None:
    parser.add_argument("clones", metavar="CLONES", help=_CLONES)
    parser.add_argument("--count", type=int, required=True, metavar="N", help="how many probes, with those kept")
    parser.add_argument("--length", type=int, metavar="L", help="their bases, from 6 to 25 (default: 10)")
    _add_at_least(parser)
    _add_near(parser)
    parser.add_argument("--keep", metavar="PROBES", help="a file of probes to keep")
    parser.add_argument("--improve", action="store_true", help="replace the kept probes that fall short of K")
    for side, word in (("min", "lowest"), ("max", "highest")):
        parser.add_argument(f"--{side}-gc", type=float, metavar="PERCENT", help=f"the {word} GC share")
        parser.add_argument(f"--{side}-tm", type=float, metavar="CELSIUS", help=f"the {word} melting temperature")
    parser.add_argument("--max-run", type=int, metavar="N", help="the longest run of one base")
    _add_inserts(parser)
    _add_reads(parser)
    _add_seed(parser, "probes")
    _add_time_limit(parser)
    _add_json(parser)
    _add_choices(parser, "CLONES", "", _OF_CLONES)
    _add_choices(parser, "the kept probes", "keep_")


def score(parser: ArgumentParser) -> None:
    _add_sequences(parser)
    _add_at_least(parser)
    _add_near(parser)
    _add_json(parser)


def _add_question(parser: ArgumentParser, required: str) -> None:
    parser.usage = f"%(prog)s (CLONES PROBES | --matrix FILE) {required} [options]"
    _add_sequences(parser, required=False)
    _add_near(parser)
    parser.add_argument("--matrix", metavar="FILE", help="a clone × probe table of 1, 0 and ?, in place of both files")
    parser.add_argument(
        "--reference", metavar="PROBE", help="a probe that binds every clone: it is not balanced, and controls bind it"
    )
    _add_time_limit(parser)
    for option, need in (("--include", "must"), ("--exclude", "must not")):
        text = f"clones that {need} be chosen; commas separate names too"
        parser.add_argument(option, nargs="+", action="extend", default=[], metavar="NAME", help=text)
    parser.add_argument(
        "--exclude-uncertain", action="store_true", help="leave out clones whose ambiguous bases could hide a site"
    )
    _add_json(parser)


def _add_sequences(parser: ArgumentParser, required: bool = True) -> None:
    # With nargs="?", argparse would not let a flag stand between the two files.
    parser.add_argument("clones", metavar="CLONES", help=_CLONES).required = required
    parser.add_argument("probes", metavar="PROBES", help="a table, FASTA, or a list of sequences").required = required
    _add_inserts(parser)
    _add_reads(parser)
    if required:
        _add_choices(parser, "CLONES", "", _OF_CLONES)
    else:
        _add_choices(parser, "CLONES or the matrix", "", tuple(TABLE_CHOICES))
    _add_choices(parser, "PROBES", "probe_")


def _add_near(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--near", choices=("end", "any"), help="doubt a pair that is one base from a site: at an end, or anywhere"
    )


def _add_at_least(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--at-least", type=int, metavar="K", help="clones that a probe must bind, and must surely miss (default: 10)"
    )


def _add_inserts(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--insert-length", type=int, metavar="N", help="the bases of a whole insert (default: inferred from CLONES)"
    )
    parser.add_argument("--complete", action="store_true", help="every sequence is a whole insert, however short")


def _add_reads(parser: ArgumentParser) -> None:
    parser.add_argument("--separate-reads", action="store_true", help="make a clone of each Sanger read")
    parser.add_argument(
        "--primers",
        nargs=2,
        metavar=("FORWARD", "REVERSE"),
        help="the PCR primers, which bound the insert: sequences, or names such as 27F 1492R, NS1 NS8 or ITS1F ITS4",
    )


def _add_choices(parser: ArgumentParser, file: str, prefix: str, choices: tuple[str, ...] = _OF_ANY_TABLE) -> None:
    group = parser.add_argument_group(f"how to read {file}, where the guess is wrong")
    for choice in choices:
        value, meaning = TABLE_CHOICES[choice]
        group.add_argument(spelling(prefix, choice), metavar=value, help=meaning)


def _add_seed(parser: ArgumentParser, chosen: str) -> None:
    parser.add_argument(
        "--seed", type=int, metavar="N", help=f"the same seed gives the same {chosen} (default: a new one)"
    )


def _add_time_limit(parser: ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="then give the best so far (default: 30)")


def _add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")
