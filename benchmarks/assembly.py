"""Sanger reads: real ones against their lab's own contigs, simulated ones against the truth, and the speed."""

import argparse
import io
import resource
import shutil
import subprocess
import sys
import tempfile
import warnings
import zipfile
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from Bio import SeqIO

import clonetools
from benchmarks.measure import process, row, table
from sequences.alphabet import reverse_complement
from sequences.assembly.trimming import trim
from sequences.readers import read_clones, read_probes
from tests.harness import COMMAND
from tests.samples import sequences_of
from tests.sequences.assembly import simulated

TRACES = 2000
SIMULATED_CLONES = 500
_PARSE = """
import io, sys, zipfile
from Bio import SeqIO
with zipfile.ZipFile(sys.argv[1]) as archive:
    for name in archive.namelist():
        SeqIO.read(io.BytesIO(archive.read(name)), "abi")
"""


def compare(
    label: str, clones: Mapping[str, str], truth: Mapping[str, str], probes: Path
) -> list[tuple[str, str, str]]:
    """Print how the clones' cells differ from the true ones, and return each cell in which only one has a site."""
    found, true = clonetools.matrix(clones, probes), clonetools.matrix(truth, probes)
    names = [name for name in truth if name in clones]
    rows = [found.clones.index(name) for name in names]
    binds, doubtful = found.binds[rows], found.doubtful[rows]
    has_site = true.binds[[true.clones.index(name) for name in names]]
    wrong = {"sure miss": has_site & ~binds & ~doubtful, "site": binds & ~has_site}
    shares = (f"{cells.sum():,} ({cells.mean():.2%})" for cells in (*wrong.values(), doubtful))
    row(label, f"{len(names)} of {len(truth)}", f"{binds.size:,}", *shares)
    wrong["doubtful cell"] = has_site & doubtful
    return [(kind, names[at], found.probes[p]) for kind, cells in wrong.items() for at, p in np.argwhere(cells)]


def against_contigs(sanger: Path, probes: Path) -> None:
    contigs = sequences_of(read_clones, sanger / "microseq-contigs.fasta")
    with open(sanger / "microseq.zip", "rb") as stream:
        assembled = read_clones(stream, "microseq.zip").assembled
    assert assembled
    ours, reads = assembled.assembly.sequences, assembled.reads
    table("Method", "Clones", "Cells", "Sure misses, contig has a site", "Sites that the contig lacks", "Doubtful")
    differing = compare("CloneTools", ours, contigs, probes)
    unscored = {read.name: read.bases for pair in reads.values() for read in pair}
    without = compare("CloneTools, without the qualities", clonetools.assemble(unscored).sequences, contigs, probes)
    differing += [(f"{kind} (no qualities)", name, p) for kind, name, p in without if kind != "doubtful cell"]
    if shutil.which("merger"):
        raw = {name: [read.bases for read in pair] for name, pair in reads.items()}
        good = {name: [r.read.bases[r.start : r.end] for r in map(trim, pair)] for name, pair in reads.items()}
        for label, pairs in (("raw reads", raw), ("reads as CloneTools trims them", good)):
            compare(f"EMBOSS `merger`, {label}", {name: merger(*pairs[name]) for name in contigs}, contigs, probes)
    else:
        print("EMBOSS's merger is not on the PATH.")

    table("CloneTools has a", "Clone", "Probe", "Each read's Phred scores, where it has the site")
    oligos = sequences_of(read_probes, probes)
    for kind, name, probe in differing:
        evidence = [
            f"{read.direction}, base {at + 1}: {list((read.qualities or b'')[at : at + len(site)])}"
            for read in reads[name]
            for site in (oligos[probe], reverse_complement(oligos[probe]))
            if (at := read.bases.find(site)) >= 0
        ]
        row(kind, name, probe, "; ".join(evidence) or "Neither has it")


def merger(forward: str, reverse: str) -> str:
    options = ["-asequence", f"asis:{forward}", "-bsequence", f"asis:{reverse_complement(reverse)}", "-auto"]
    output = subprocess.check_output(["merger", *options, "-outfile", "/dev/null", "-outseq", "stdout"], text=True)
    return str(SeqIO.read(io.StringIO(output), "fasta").seq).upper()


def against_simulated(library: Path, probes: Path) -> None:
    genes = sequences_of(read_clones, library).values()
    truth, reads, failed, swapped = simulated.delivery(genes, SIMULATED_CLONES)
    assembly = clonetools.assemble(io.BytesIO(simulated.traces(reads)), primers=("27F", "1492R"))
    table("Simulated", "Clones", "Cells", "False sure misses", "False sites", "Doubtful")
    compare("Reads of one clone", assembly.sequences, {n: s for n, s in truth.items() if n not in swapped}, probes)
    used = {read.name for clone in assembly.clones for read in clone.reads if read.outcome in ("used", "mix_up")}
    print(f"\nFailed reads that were used: {len(failed & used)} of {len(failed)}.")
    print(f"Good reads that were not: {len(reads.keys() - failed - used)} of {len(reads) - len(failed)}.")
    for label, is_swapped in (("Reads of one clone", False), ("Swapped pairs with two good reads", True)):
        clones = [clone for clone in assembly.clones if (clone.name in swapped) == is_swapped]
        clones = [clone for clone in clones if not is_swapped or all(read.name in used for read in clone.reads)]
        print(f"{label}: {dict(Counter(clone.outcome.value for clone in clones))}")


def speed(sanger: Path) -> None:
    """Time the real traces, copied under new names, in processor time and in turns."""
    with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(sanger / "microseq.zip") as real:
        names = sorted(name for name in real.namelist() if name.endswith(".ab1"))
        with zipfile.ZipFile(path := Path(scratch) / "many.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as many:
            for number in range(TRACES):
                name = names[number % len(names)]
                many.writestr(f"s{number // len(names)}-{Path(name).name}", real.read(name))
        commands = {"Biopython's parser": [sys.executable, "-c", _PARSE], "`assemble`": [*COMMAND, "assemble"]}
        table(f"{TRACES:,} traces", "Processor seconds", "MiB")
        for label, command in [*commands.items()] * 2:
            before = _children_seconds()
            cost = process([*command, path])
            row(label, _children_seconds() - before, round(cost.mebibytes))


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of libraries that docs/figures.md describes")
    parser.add_argument("sanger", type=Path, help="a folder with microseq.zip and microseq-contigs.fasta")
    folders = parser.parse_args()
    warnings.simplefilter("ignore", clonetools.InputWarning)
    against_contigs(folders.sanger, folders.data / "bacteria-40.csv")
    against_simulated(folders.data / "bacteria-5000.fasta.gz", folders.data / "bacteria-40.csv")
    speed(folders.sanger)
