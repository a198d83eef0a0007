"""The files that tests and benchmarks share, and plain versions of what the product does fast."""

import gzip
import io
import json
import random
import re
from functools import cache
from itertools import compress
from pathlib import Path

import numpy as np

from selection.solver import Instance
from sequences.inserts import judge_lengths
from sequences.matching import Matrix, match
from sequences.readers import read_clones, read_probes

ROOT = Path(__file__).parent.parent
INPUTS = ROOT / "tests/data/inputs"
CLONES, PROBES = INPUTS / "clones.fasta", INPUTS / "probes.csv"
CASES = json.loads((INPUTS / "cases.json").read_text())
EXPECTED = json.loads((ROOT / "tests/data/libraries/expected.json").read_text())
DOUBTFUL = ROOT / "tests/data/libraries/doubtful"
# The API's lists of the lab's records.
ROUTES = "libraries clones probe-sets probes imports changes experiments runs adoptions users".split()
# As the paper prints it.
PAPER = {"c1": "1001010", "c2": "1010100", "c3": "1001010", "c4": "0100101"}
PAPER |= {"c5": "1111011", "c6": "1011010", "c7": "0100101", "c8": "1011000"}
IUPAC = {"A": "A", "C": "C", "G": "G", "T": "T", "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}
IUPAC |= {"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT"}


def data(name):
    return next(
        path for folder in ("tests/data/libraries", "clonetools/example") if (path := ROOT / folder / name).exists()
    )


def read(reader, content, name="sample", **options):
    return reader(io.BytesIO(content.encode() if isinstance(content, str) else content), name, **options)


@cache
def sequences_of(reader, path):
    return {record.name: record.sequence for record in read(reader, path.read_bytes(), path.name).records}


@cache
def instance_of(clones_path, probes_path, near=None):
    clones, probes = sequences_of(read_clones, clones_path), sequences_of(read_probes, probes_path)
    return Instance(list(clones), list(probes), match(list(clones.values()), list(probes.values()), near=near))


def instance_of_table(path):
    """From a clean, gzipped table of 1, 0 and ?."""
    table = np.array([line.split(",") for line in gzip.decompress(path.read_bytes()).decode().split()])
    cells = table[1:, 1:]
    matrix = Matrix(cells == "1", np.zeros(cells.shape, dtype=bool), unknown=cells == "?")
    return Instance(table[1:, 0].tolist(), table[0, 1:].tolist(), matrix)


def cut_to_reads(sequences, share, seed=0):
    """Simulated single reads: this share of the sequences keeps 550 to 900 bases from either end."""
    rng, reads = random.Random(seed), list(sequences)
    for row in rng.sample(range(len(reads)), round(share * len(reads))):
        bases = rng.randint(550, 900)
        reads[row] = rng.choice([reads[row][:bases], reads[row][-bases:]])
    return reads


def instance_of_reads(clones_path, probes_path, share, seed=0):
    """The library with some clones cut to reads, and judged by its lengths."""
    clones, probes = sequences_of(read_clones, clones_path), sequences_of(read_probes, probes_path)
    reads = cut_to_reads(clones.values(), share, seed)
    partial = frozenset(compress(clones, judge_lengths([len(bases) for bases in reads]).partial))
    return Instance(list(clones), list(probes), match(reads, list(probes.values()), near="end"), partial=partial)


def instance_from(binds, uncertain=None):
    binds = np.array(binds, dtype=bool)
    uncertain = np.zeros_like(binds) if uncertain is None else np.array(uncertain, dtype=bool) & ~binds
    return Instance(
        [f"c{i}" for i in range(len(binds))], [f"p{j}" for j in range(binds.shape[1])], Matrix(binds, uncertain)
    )


def fingerprints(instance):
    return {
        name: "".join(map(str, row))
        for name, row in zip(instance.clones, instance.matrix.binds.astype(int), strict=True)
    }


def balances(result):
    return sorted(min(degree, result["size"] - degree) for degree in result["degrees"].values())


def sure_balances(result):
    return sorted(min(degree, result["non_binding"][probe]) for probe, degree in result["degrees"].items())


def hard_files(clones=200, probes=120):
    """A dense random matrix as sequences. No run on it ends before its time limit."""
    rng = random.Random(0)
    oligos = ["".join(rng.choices("ACGT", k=14)) for _ in range(probes)]
    fasta = "".join(f">h{i}\n{''.join(oligo for oligo in oligos if rng.random() < 0.5)}\n" for i in range(clones))
    return fasta.encode(), "\n".join(oligos).encode()


def large_fasta(clones, bases=1500):
    letters = np.frombuffer(b"ACGT", np.uint8)[
        np.random.default_rng(0).integers(4, size=(clones, bases), dtype=np.uint8)
    ]
    return b"".join(b">big%d\n%s\n" % (number, row.tobytes()) for number, row in enumerate(letters))


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
