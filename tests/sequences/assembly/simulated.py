"""Simulated Sanger reads of known clones, and the files that facilities deliver them in."""

import random
import struct
from dataclasses import dataclass, replace

import numpy as np

from sequences.alphabet import reverse_complement
from sequences.assembly.reads import AssemblyOptions, StoredReads
from sequences.readers import read_clones
from sequences.readers.deliveries import Delivery
from tests.samples import read
from tests.sequences.readers.writing import zipped

# One spelling each of 27F and 1492R.
FORWARD_PRIMER, REVERSE_PRIMER = "AGAGTTTGATCCTGGCTCAG", "TACGGTTACCTTGTTACGACTT"
_SCANS = 12


def dna(length, seed=0):
    return "".join(random.Random(f"{length} {seed}").choices("ACGT", k=length))


LEFT_VECTOR, RIGHT_VECTOR = dna(90, "left"), dna(110, "right")


def amplicon(gene):
    return FORWARD_PRIMER + gene + reverse_complement(REVERSE_PRIMER)


def in_vector(insert, turned=False):
    return LEFT_VECTOR + (reverse_complement(insert) if turned else insert) + RIGHT_VECTOR


def mutated(sequence, places):
    """With another base at each of the places."""
    bases = list(sequence)
    for place in places:
        bases[place] = "CGTA"["ACGT".index(bases[place])]
    return "".join(bases)


def relative(sequence, every=12):
    """Another clone of the same gene, which has conserved stretches between its differences."""
    return mutated(sequence, [place for place in range(0, len(sequence), every) if place % 120 >= 36])


@dataclass(frozen=True)
class SimulatedRead:
    bases: str
    scores: list[int]
    # A second template's bases, for a mixed trace.
    second: str = ""

    def with_base(self, place, base, score):
        """With `base` in the place of one. It may be empty, or several bases."""
        return replace(
            self,
            bases=self.bases[:place] + base + self.bases[place + 1 :],
            scores=self.scores[:place] + [score] * len(base) + self.scores[place + 1 :],
        )


def clean(bases, score=50):
    return SimulatedRead(bases, [score] * len(bases))


def ragged(bases):
    """A perfect read between two ends of noise."""
    return SimulatedRead(dna(25, bases) + bases + dna(150, bases), [6] * 25 + [50] * len(bases) + [6] * 150)


def pair(clone, length=900, make=ragged):
    """The forward and the reverse read."""
    return make(clone[:length]), make(reverse_complement(clone)[:length])


def failed(seed=0):
    return SimulatedRead(dna(600, seed), [8] * 600)


def noisy(template, rng, good=850):
    """A read whose quality rises and decays as a real one's, and whose errors are as likely as its scores say."""
    template += dna(1200, rng.random())
    places = np.arange(good + 300)
    mean = np.interp(places, [0, 20, 50, good - 250, good, good + 150], [5, 10, 55, 52, 20, 6])
    bases, scores = [], []
    for base, level in zip(template, mean.tolist(), strict=False):
        # A few bases are poor even in the good stretch.
        score = rng.randint(5, 19) if rng.random() < 0.004 else max(2, min(62, round(rng.gauss(level, 5))))
        if rng.random() < 10 ** (-score / 10):
            other = rng.choice([each for each in "ACGT" if each != base])
            base = rng.choices([other, "", base + other], [8, 1, 1])[0]
        bases.append(base)
        scores += [score] * len(base)
    return SimulatedRead("".join(bases), scores)


def delivery(genes, clones):
    """Read 16S genes in a vector from both ends. A quarter of the reads fail, and one pair in 20 is swapped.

    Returns the true inserts, the reads, the names of the failed reads, and those of the swapped clones.
    """
    rng = random.Random(1)
    genes = [gene for gene in genes if set(gene) <= set("ACGT") and "ATTAGATACCC" in gene and len(gene) > 1400]
    # Without whatever primers a record has at its ends.
    truth = {f"c{number}": amplicon(gene[25:-25]) for number, gene in enumerate(genes[:clones])}
    swapped = set(rng.sample(sorted(truth), len(truth) // 20))
    reads, spoilt = {}, set()
    for name, insert in truth.items():
        turned = rng.random() < 0.5
        other = truth[rng.choice(sorted(truth.keys() - {name}))] if name in swapped else insert
        ends = in_vector(insert, turned), reverse_complement(in_vector(other, turned))
        for primer, template in zip(("M13F", "M13R"), ends, strict=True):
            each = noisy(template, rng, good=rng.randint(700, 1000))
            if rng.random() < 0.25:
                spoilt.add(f"{name}_{primer}")
                each = replace(each, second=dna(1200, name)) if rng.random() < 0.5 else failed(name)
            reads[f"{name}_{primer}"] = each
    return truth, reads, spoilt, swapped


def ab1(simulated):
    """The tags of a trace that hold the base calls, their qualities and the peaks."""
    places = _SCANS // 2 + _SCANS * np.arange(len(simulated.bases))
    peak = np.exp(-(np.arange(-_SCANS // 2, _SCANS // 2) ** 2) / 8)
    tags = [
        (b"PBAS", 2, 2, simulated.bases.encode()),
        (b"PCON", 2, 2, bytes(simulated.scores)),
        (b"PLOC", 2, 4, places.astype(">i2").tobytes()),
        (b"FWO_", 1, 2, b"GATC"),
    ]
    first, second = (
        np.array(list(each.ljust(len(places))[: len(places)])) for each in (simulated.bases, simulated.second)
    )
    for number, base in enumerate("GATC", 9):
        heights = 1000 * (first == base) + 600 * (second == base)
        tags.append((b"DATA", number, 4, np.outer(heights, peak).astype(">i2").tobytes()))
    data, directory = b"", b""
    for name, number, kind, value in tags:
        size = kind // 2
        place = value.ljust(4, b"\0") if len(value) <= 4 else struct.pack(">I", 128 + len(data))
        directory += struct.pack(">4sIHHII4sI", name, number, kind, size, len(value) // size, len(value), place, 0)
        data += value
    header = struct.pack(">4sH4sIHHIII", b"ABIF", 101, b"tdir", 1, 1023, 28, len(tags), len(directory), 128 + len(data))
    return header.ljust(128, b"\0") + data + directory


def fastq(reads):
    return "".join(
        f"@{name}\n{each.bases}\n+\n{''.join(chr(score + 33) for score in each.scores)}\n"
        for name, each in reads.items()
    )


def fasta(reads):
    return "".join(f">{name}\n{each.bases}\n" for name, each in reads.items())


def qual(reads):
    return "".join(f">{name}\n{' '.join(map(str, each.scores))}\n" for name, each in reads.items())


def phd(name, simulated):
    calls = zip(simulated.bases.lower(), simulated.scores, strict=True)
    lines = "".join(f"{base} {score} {_SCANS * place}\n" for place, (base, score) in enumerate(calls))
    comment = f"BEGIN_COMMENT\nCHROMAT_FILE: {name}.ab1\nEND_COMMENT"
    return f"BEGIN_SEQUENCE {name}.ab1\n\n{comment}\n\nBEGIN_DNA\n{lines}END_DNA\n\nEND_SEQUENCE\n"


def named(**clones):
    """For each clone's forward and reverse read, the names that a facility would give."""
    return {f"{name}_{end}": each for name, reads in clones.items() for end, each in zip("FR", reads, strict=False)}


def traces(reads):
    """A ZIP of traces."""
    return zipped({f"{name}.ab1": ab1(each) for name, each in reads.items()})


def reading_of(content, stored=None, **options):
    """Read a file, or a dict of reads as FASTQ."""
    delivery = Delivery(AssemblyOptions.from_json(options), StoredReads(stored or {}))
    return read(read_clones, fastq(content) if isinstance(content, dict) else content, "run", delivery=delivery)


def sequences_in(content, **options):
    return {record.name: record.sequence for record in reading_of(content, **options).records}


def clones_in(content, **options):
    return {clone.name: clone for clone in reading_of(content, **options).assembled.assembly.clones}
