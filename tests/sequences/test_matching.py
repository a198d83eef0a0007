import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sequences.matching import match
from tests.samples import CLONES, EXPECTED, IUPAC, PAPER, PROBES, data, fingerprints, instance_of

PARTNER = dict(zip("ACGT", "TGCA", strict=True))


def naive(clone, probe):
    """Whether it binds, and whether it is uncertain."""
    forward = [set(IUPAC[code]) for code in probe]
    backward = [{PARTNER[base] for base in bases} for bases in reversed(forward)]
    sites = [
        list(zip(clone[at:], strand, strict=False))
        for strand in (forward, backward)
        for at in range(len(clone) - len(probe) + 1)
    ]
    binds = any(all(base in allowed for base, allowed in site) for site in sites)
    could = any(all(set(IUPAC[base]) & allowed for base, allowed in site) for site in sites)
    return binds, could and not binds


def sequences(longest):
    return st.one_of(
        st.text(letters, min_size=1, max_size=longest) for letters in ("ACGT", "AT", "ACGTN", "".join(IUPAC))
    )


@settings(max_examples=300)
@given(st.lists(sequences(40), min_size=1, max_size=20), st.lists(sequences(7), min_size=1, max_size=5))
def test_it_agrees_with_a_naive_matcher(clones, probes):
    matrix = match(clones, probes)
    found = [
        list(zip(*rows, strict=True)) for rows in zip(matrix.binds.tolist(), matrix.uncertain.tolist(), strict=True)
    ]
    assert found == [[naive(clone, probe) for probe in probes] for clone in clones]


def test_it_gives_the_papers_matrix_and_degrees():
    instance = instance_of(CLONES, PROBES)
    assert fingerprints(instance) == PAPER
    assert instance.matrix.binds[[0, 1, 2, 4, 5, 7]].sum(axis=0).tolist() == [6, 1, 4, 5, 1, 4, 1]
    assert instance.matrix.binds[[1, 3, 4, 5, 6, 7]].sum(axis=0).tolist() == [4, 3, 4, 3, 3, 2, 3]


@pytest.mark.parametrize(
    ("clones", "probes", "edges"), sorted({(r["clones"], r["probes"], r["edges"]) for r in EXPECTED})
)
def test_it_finds_the_known_edges(clones, probes, edges):
    assert instance_of(data(clones), data(probes)).matrix.binds.sum() == edges


def test_degeneracy_and_runs_of_n_are_not_expanded():
    matrix = match(["N" * 1_000_000, "ACGT" * 30, "ACGT" * 24], ["N" * 100])
    assert matrix.binds.ravel().tolist() == [False, True, False]
    assert matrix.uncertain.ravel().tolist() == [True, False, False]
