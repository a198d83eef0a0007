import numpy as np
import pytest

from sequences.inserts import judge_lengths
from sequences.readers import read_clones
from tests.samples import cut_to_reads, data, sequences_of


@pytest.mark.parametrize("library", ["soil-500", "fungi-500"])
@pytest.mark.parametrize("share", [0, 0.2, 0.5, 0.7])
@pytest.mark.parametrize("chimeras", [0, 25])
def test_exactly_the_cut_clones_count_as_partial(library, share, chimeras):
    whole = list(sequences_of(read_clones, data(f"{library}.fasta.gz")).values())
    lengths = np.array([len(bases) for bases in cut_to_reads(whole, share)] + [2900, 5200, 40_000, 3000, 2500] * 5)
    lengths = lengths[: 500 + chimeras]
    inserts = judge_lengths(lengths)
    assert inserts.partial[lengths <= 900].all()
    assert inserts.partial[lengths > 900].sum() <= 3
    assert inserts.length == pytest.approx(np.median([len(bases) for bases in whole]), rel=0.05)


@pytest.mark.parametrize("length", [1000, 1080, 1150, 1300, 2400, 4500])
@pytest.mark.parametrize("share", [0.2, 0.5, 0.8])
def test_reads_are_found_whatever_the_gene(length, share):
    rng = np.random.default_rng(0)
    cut = rng.random(1000) < share
    lengths = np.where(cut, rng.integers(550, 901, 1000), rng.normal(length, length / 100, 1000).astype(int))
    assert (judge_lengths(lengths).partial == cut).all()


def test_a_few_concatemers_do_not_make_a_short_gene_partial():
    inserts = judge_lengths([490] * 92 + [1470] * 8)
    assert (inserts.length, inserts.partial.any()) == (490, False)


def test_a_few_whole_clones_among_reads_show_the_insert():
    whole = list(sequences_of(read_clones, data("soil-500.fasta.gz")).values())
    lengths = np.array([len(bases) for bases in cut_to_reads(whole, 0.95)])
    assert (judge_lengths(lengths).partial == (lengths <= 900)).all()


@pytest.mark.parametrize(
    "species",
    [
        {600: 1.0},
        {450: 0.2, 520: 0.2, 590: 0.2, 660: 0.2, 730: 0.2},
        {480: 0.15, 560: 0.25, 650: 0.6},
        {550: 0.4, 620: 0.3, 700: 0.15, 840: 0.15},
    ],
)
@pytest.mark.parametrize("spread", [5, 40])
def test_lengths_that_vary_by_nature_are_left_alone(species, spread):
    rng = np.random.default_rng(0)
    lengths = rng.normal(rng.choice(list(species), 1000, p=list(species.values())), spread).astype(int)
    inserts = judge_lengths([*lengths, 200, 250, 1300])
    assert inserts.partial[:1000].mean() < 0.03
    assert inserts.partial[1000:].tolist() == [True, True, False]
    assert "say that the sequences are complete" in inserts.summary


@pytest.mark.parametrize("share", [0.2, 0.5, 0.8])
def test_poor_reads_of_a_short_gene_are_found(share):
    rng = np.random.default_rng(0)
    cut = rng.random(1000) < share
    lengths = np.where(cut, rng.integers(200, 400, 1000), rng.normal(650, 10, 1000).astype(int))
    assert (judge_lengths(lengths).partial == cut).all()


@pytest.mark.parametrize("lengths", [[1500], [700, 1500], [700, 720, 1500], [700, 800, 1480, 1500, 4000]])
def test_a_handful_of_clones(lengths):
    assert judge_lengths(lengths).partial.tolist() == [length < 1000 for length in lengths]


def test_a_library_of_reads_alone_needs_a_stated_length():
    reads = range(550, 900)
    assert "state its length" in judge_lengths(reads).summary
    assert judge_lengths(reads).needs_telling
    assert not judge_lengths(reads, complete=True).needs_telling
    assert not judge_lengths([1500, 1490]).needs_telling
    inserts = judge_lengths(reads, stated=1500)
    assert inserts.partial.all()
    assert inserts.summary == (
        "A whole insert has 1,500 bases, as stated. 350 of 350 clones are partial reads, with fewer than 1,100 bases. "
        "No sequence is that long: check the length."
    )


def test_a_library_or_a_clone_can_be_declared_complete():
    lengths = [600, 700, 1500, 1500]
    assert not judge_lengths(lengths, complete=True).partial.any()
    assert judge_lengths(lengths, whole=[True, False, False, False]).partial.tolist() == [False, True, False, False]


def test_no_clones_and_no_length():
    assert judge_lengths([]).partial.tolist() == []
    with pytest.raises(ValueError, match="at least 1"):
        judge_lengths([1500], stated=0)
