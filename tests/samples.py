"""The files that tests and benchmarks share, and plain versions of what the product does fast."""

import io
import json
import random
import re
from functools import cache
from pathlib import Path

import numpy as np

from selection.solver import Instance
from sequences.matching import Matrix, match
from sequences.readers import read_clones, read_probes

ROOT = Path(__file__).parent.parent
INPUTS = ROOT / "tests/data/inputs"
CLONES, PROBES = INPUTS / "clones.fasta", INPUTS / "probes.csv"
CASES = json.loads((INPUTS / "cases.json").read_text())
EXPECTED = json.loads((ROOT / "tests/data/libraries/expected.json").read_text())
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
def instance_of(clones_path, probes_path):
    clones = read(read_clones, clones_path.read_bytes(), clones_path.name).records
    probes = read(read_probes, probes_path.read_bytes(), probes_path.name).records
    matrix = match([clone.sequence for clone in clones], [probe.sequence for probe in probes])
    return Instance([clone.name for clone in clones], [probe.name for probe in probes], matrix)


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
