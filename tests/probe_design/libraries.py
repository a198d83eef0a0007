"""Small made-up libraries, and a naive matcher to judge designs by."""

import random
from itertools import combinations, product

from tests.samples import IUPAC

COMPLEMENT = str.maketrans("ACGT", "TGCA")


def strands(probe):
    readings = ["".join(bases) for bases in product(*(IUPAC[code] for code in probe))]
    return readings + [reading.translate(COMPLEMENT)[::-1] for reading in readings]


def binds(clone, probe):
    return any(strand in clone for strand in strands(probe))


def may_bind(clone, probe):
    return any(
        all(base in IUPAC[code] for base, code in zip(strand, clone[at:], strict=False))
        for strand in strands(probe)
        for at in range(len(clone) - len(probe) + 1)
    )


def sides(clones, probe):
    return sum(binds(clone, probe) for clone in clones), sum(not may_bind(clone, probe) for clone in clones)


def alike(clones, probes):
    """The pairs of which no probe binds one and surely misses the other."""
    cells = [[(binds(clone, probe), may_bind(clone, probe)) for probe in probes] for clone in clones]
    return {
        (a, b)
        for a, b in combinations(range(len(clones)), 2)
        if all(one[0] <= other[1] and other[0] <= one[1] for one, other in zip(cells[a], cells[b], strict=True))
    }


def words(clones, length):
    found = {clone[at : at + length] for clone in clones for at in range(len(clone) - length + 1)}
    return sorted({min(strands(word)) for word in found if not word.strip("ACGT")})


def same_words(clones, length):
    """How many pairs of clones hold just the same words."""
    return sum(words([one], length) == words([other], length) for one, other in combinations(clones, 2))


def family(seed, size, bases, codes="ACGT"):
    """Each clone is an earlier one, with up to three bases changed, on either strand."""
    rng = random.Random(seed)
    clones = ["".join(rng.choices("ACGT", k=bases))]
    while len(clones) < size:
        clone = list(rng.choice(clones))
        for _ in range(rng.randrange(4)):
            clone[rng.randrange(bases)] = rng.choice(codes)
        clones.append("".join(clone))
    return [c.translate(COMPLEMENT)[::-1] if rng.random() < 0.3 and not c.strip("ACGT") else c for c in clones]


CLONES = family(7, 60, 120)
_RANKED = sorted(words(CLONES, 8), key=lambda word: abs(sum(binds(clone, word) for clone in CLONES) - 30))
RARE = next(word for word in _RANKED if sum(binds(clone, word) for clone in CLONES) == 3)
PROBES = f"name,sequence,description\n=good,{_RANKED[0]},Größe\nrare,{RARE},\nfine,{_RANKED[40]},\n"


def fasta(clones=CLONES):
    return "".join(f">c{at}\n{clone}\n" for at, clone in enumerate(clones))
