import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sequences.doubt import doubtful_pairs
from sequences.matching import match
from sequences.sites import sites
from tests.samples import (
    CLONES,
    DOUBTFUL,
    EXPECTED,
    IUPAC,
    PAPER,
    PROBES,
    data,
    fingerprints,
    instance_of,
    instance_of_table,
)

PARTNER = dict(zip("ACGT", "TGCA", strict=True))


def naive(clone, probe):
    """The sites of each kind, as (start, strand)."""
    forward = [set(IUPAC[code]) for code in probe]
    backward = [{PARTNER[base] for base in bases} for bases in reversed(forward)]
    found = {kind: set() for kind in ("sure", "ambiguous", "end", "any")}
    for sign, strand in [("+", forward), ("-", backward)][: 1 + (forward != backward)]:
        for at in range(len(clone) - len(probe) + 1):
            site = list(zip(clone[at:], strand, strict=False))
            wrong = [place for place, (base, allowed) in enumerate(site) if base not in allowed]
            for kind, holds in {
                "sure": not wrong,
                "ambiguous": wrong and all(set(IUPAC[base]) & allowed for base, allowed in site),
                "end": wrong in ([0], [len(probe) - 1]),
                "any": len(wrong) == 1,
            }.items():
                if holds:
                    found[kind].add((at + 1, sign))
    return found


def sequences(longest):
    return st.one_of(
        st.text(letters, min_size=1, max_size=longest) for letters in ("ACGT", "AT", "ACGTN", "".join(IUPAC))
    )


@settings(max_examples=300)
@given(
    st.lists(sequences(40), min_size=1, max_size=20),
    st.lists(sequences(7), min_size=1, max_size=5),
    st.sampled_from([None, "end", "any"]),
)
def test_it_agrees_with_a_naive_matcher(clones, probes, near):
    matrix = match(clones, probes, near=near)
    found = [[naive(clone, probe) for probe in probes] for clone in clones]

    def without_a_site(*kinds):
        return [[not pair["sure"] and any(pair[kind] for kind in kinds) for pair in row] for row in found]

    assert matrix.binds.tolist() == [[bool(pair["sure"]) for pair in row] for row in found]
    assert matrix.uncertain.tolist() == without_a_site("ambiguous")
    assert matrix.near_end.tolist() == without_a_site("end") if near else matrix.near_end is None
    assert matrix.near_any.tolist() == without_a_site("any") if near == "any" else matrix.near_any is None
    partial = [len(clone) < 10 for clone in clones]
    doubtful = doubtful_pairs(matrix, partial, near)
    for row, expected in enumerate(without_a_site("ambiguous", near or "ambiguous")):
        assert doubtful[row].tolist() == ((~matrix.binds[row]).tolist() if partial[row] else expected)


@settings(max_examples=200)
@given(sequences(40), sequences(7), st.sampled_from(["end", "any"]))
def test_a_clones_sites_agree_with_a_naive_matcher(clone, probe, near):
    (found,), expected = sites(clone, [probe], near), naive(clone, probe)

    def starts(kind):
        return {(site.start, site.strand) for site in found if site.kind == kind}

    def covered(stretches):
        return {(base, strand) for start, end, strand in stretches for base in range(start, end + 1)}

    assert starts("sure") == expected["sure"]
    assert starts("near") == expected[near] - expected["ambiguous"]
    assert covered((site.start, site.end, site.strand) for site in found if site.kind == "ambiguous") == covered(
        (start, start + len(probe) - 1, strand) for start, strand in expected["ambiguous"]
    )


@pytest.mark.parametrize(("clones", "probes"), [("soil-500", "soil-30"), ("fungi-500", "fungi-40")])
def test_it_finds_the_known_near_matches(clones, probes):
    matrix = instance_of(data(f"{clones}.fasta.gz"), data(f"{probes}.csv"), "end").matrix
    known = instance_of_table(DOUBTFUL / f"{clones}-{probes}.csv.gz").matrix
    assert (matrix.binds == known.binds).all()
    assert (doubtful_pairs(matrix, near="end") == known.unknown | matrix.uncertain).all()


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


def test_no_site_spans_two_clones():
    # The ninth clone follows the first in the same bit, and clones of eight bases leave no padding of their own.
    assert not match(["AAAAAGGA", *["AAAAAAAA"] * 7, "TTCAAAAA"], ["GGATTC"]).binds.any()
