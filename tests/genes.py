"""Simulated clones of one gene, and the ways in which a lab's sequences fall short of them."""

import random

from sequences.alphabet import reverse_complement


def bases(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def gene_family(seed, clones=120, length=1500):
    """Each clone is an earlier one with some substitutions, and perhaps a short insertion or deletion."""
    rng = random.Random(seed)
    family = [bases(rng, length)]
    while len(family) < clones:
        clone = list(rng.choice(family))
        for _ in range(length // 75):
            clone[rng.randrange(20, len(clone) - 20)] = rng.choice("ACGT")
        at = rng.randrange(100, len(clone) - 100)
        clone[at : at + rng.randrange(4)] = bases(rng, rng.randrange(4))
        family.append("".join(clone))
    return family


def with_site(clones, probe, at, every=2):
    """Every so many of the clones get a site at this base, which counts from the end if it is negative."""
    return [
        clone[:at] + probe + clone[at:][len(probe) :] if row % every == 0 else clone for row, clone in enumerate(clones)
    ]


def ragged(clones, rng):
    """As in GenBank, each lacks 0 to 80 bases at its start, and 0 to 160 at its end."""
    return [clone[rng.randint(0, 80) : len(clone) - rng.randint(0, 160)] for clone in clones]


def some_trimmed(clones, rng):
    """Three in ten keep only 1,120 to 1,350 bases, from either end."""
    return [_from_an_end(clone, rng.randint(1120, 1350), rng) if rng.random() < 0.3 else clone for clone in clones]


def single_reads(clones, rng):
    """Each is one read of 700 to 950 bases, from either end."""
    return [_from_an_end(clone, rng.randint(700, 950), rng) for clone in clones]


def _from_an_end(clone, length, rng):
    return rng.choice([clone, reverse_complement(clone)])[:length]


CUTS = {"ragged ends": ragged, "30% trimmed": some_trimmed, "single reads": single_reads}
