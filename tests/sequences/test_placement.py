"""A miss is sure only where a sequence covers the places at which the probe binds."""

import random
import re
from functools import cache
from itertools import compress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import clonetools
from sequences.alphabet import reverse_complement
from sequences.doubt import doubtful_pairs, match_library
from sequences.inserts import LibraryLengths
from sequences.matching import find_sites, match
from sequences.placement import Coverage, coverage, coverage_profile
from sequences.readers import read_clones, read_probes
from tests.genes import CUTS, bases, gene_family, ragged, single_reads, with_site
from tests.samples import data, sequences_of
from tests.sequences.assembly.simulated import mutated

EARLY, MIDDLE, LATE = PROBES = ["GATTACAGGCTA", "CCATGGTTAACG", "TTGACCGTAGCA"]
WHOLE = with_site(with_site(with_site(gene_family(1), EARLY, 200), MIDDLE, 750), LATE, -60)
# It has none of the three sites.
BLANK = WHOLE[1]


def marks(sequences, probes=PROBES, whole=None, **stated):
    """Each sequence's row of 1, 0 and ?, and what is said of the library."""
    lengths = LibraryLengths(list(map(len, sequences)), whole=whole, **stated)
    found = match_library(
        Coverage.of(sequences, lengths), zip(sequences, whole or [False] * len(sequences), strict=True), probes
    )
    assert not (found.matrix.unread & found.matrix.binds).any()
    cells = np.where(found.matrix.binds, "1", np.where(doubtful_pairs(found.matrix), "?", "0"))
    return ["".join(row) for row in cells], found.summary


@cache
def whole_library():
    return Coverage.of(WHOLE)


def row_of(sequence):
    matrix = match_library(whole_library(), [(sequence, False)], PROBES).matrix
    return "".join(np.where(matrix.binds, "1", np.where(doubtful_pairs(matrix), "?", "0"))[0])


def test_whole_clones_have_no_doubt():
    rows, summary = marks(WHOLE)
    assert rows == ["111", "000"] * 60
    assert summary == "All 120 sequences could be placed on one gene, of about 1,500 bases."


@pytest.mark.parametrize("strand", [str, reverse_complement])
@pytest.mark.parametrize(
    ("sequence", "expected"),
    [
        (BLANK[:600], "0??"),
        (BLANK[:900], "00?"),
        (BLANK[400:], "?00"),
        (BLANK[:-55], "00?"),
        (BLANK[:-40], "000"),
        (BLANK[:600] + "N" * 900, "0??"),
        ("N" * 30 + BLANK + "N" * 30, "000"),
        (BLANK[:-55] + "N" * 3, "00?"),
        (BLANK[:600] + "N" * 100 + BLANK[900:], "0?0"),
        (BLANK[:300] + "N" * 100 + reverse_complement(BLANK[600:]), "000"),
        (BLANK[:600] + BLANK[900:], "0?0"),
        (BLANK[:500] + bases(random.Random(1), 400) + BLANK[500:], "000"),
        (BLANK[:900] + BLANK[600:1200], "00?"),
        (BLANK + bases(random.Random(2), 3000), "000"),
        (bases(random.Random(3), 1500), "000"),
        (bases(random.Random(3), 600), "???"),
        ("N" * 1500, "???"),
        (BLANK[:600] + "A" * 900, "000"),
        (BLANK + "N" * 100 + BLANK[300:600], "000"),
        # Its first words are unlike any other clone's, so it has no anchor until after the site's place.
        (mutated(BLANK[180:], [9, 19, 29, 39]), "000"),
    ],
    ids=range(20),
)
def test_a_sequence_is_sure_of_the_places_that_it_covers(sequence, expected, strand):
    assert row_of(strand(sequence)) == expected


def test_a_few_ambiguous_bases_hide_a_site_only_where_they_fit_it():
    assert row_of(WHOLE[0].replace(MIDDLE, MIDDLE[:5] + "NN" + MIDDLE[7:])) == "1?1"
    assert row_of(BLANK[:500] + "NN" + BLANK[502:]) == "000"


@pytest.mark.parametrize("cut", CUTS)
@pytest.mark.parametrize("seed", range(3))
def test_no_sure_miss_is_a_site_of_the_whole_clone(cut, seed):
    rows, _ = marks(CUTS[cut](WHOLE, random.Random(seed)))
    assert not any("0" in row for row in rows[::2])
    assert all(sum(row[column] == "0" for row in rows) >= 8 for column in range(3))


@pytest.mark.parametrize("cut", CUTS)
def test_real_records_that_are_cut_hide_almost_no_site(cut):
    soil = sequences_of(read_clones, data("soil-500.fasta.gz")).values()
    whole = [clone for clone in soil if re.search("^.{0,5}AGAGTTTGAT.*GTCGTAACAAGG", clone)]
    probes = list(sequences_of(read_probes, data("soil-40.csv")).values())
    cells = np.array([list(row) for row in marks(CUTS[cut](whole, random.Random(1)), probes)[0]])
    assert len(whole) > 100
    assert ((cells == "0") & match(whole, probes).binds).sum() <= 0.002 * cells.size
    assert (cells == "0").mean() > 0.3


def test_reads_from_both_ends_show_the_gene_and_its_direction():
    soil = list(sequences_of(read_clones, data("soil-500.fasta.gz")).values())[:150]
    reads = [reverse_complement(read) for read in single_reads(soil, random.Random(1))]
    found = Coverage.of(reads)
    assert 1400 < found.length < 1560
    assert found.inserts.partial.all()
    for library in (reads, [reverse_complement(clone) for clone in soil]):
        primers = match_library(Coverage.of(library), [], ["CCTGGCTCAG", "GTCGTAACAAGG", "GCCGCGGTAA"])
        assert primers.regions == ["5' end", "3' end", "middle"]


def test_odd_sequences_do_not_spoil_the_others():
    rng = random.Random(4)
    vector = bases(rng, 40) + EARLY + bases(rng, 40)
    odd = [
        WHOLE[2][:700] + reverse_complement(WHOLE[4][700:]),
        WHOLE[6][700:] + WHOLE[8][:700],
        WHOLE[10] + WHOLE[12],
        *(clone[:500] + bases(rng, 400) + clone[500:] for clone in WHOLE[:4]),
        *(clone + vector for clone in WHOLE[:4]),
        *(bases(rng, 2500) for _ in range(3)),
    ]
    for library in (WHOLE, single_reads(WHOLE, rng)):
        before, after = marks(library)[0], marks([*library, *odd])[0]
        assert sum(map(str.__ne__, before, after)) <= 2
    assert "131 of the 134 sequences could be placed" in marks([*WHOLE, *odd])[1]


@pytest.mark.parametrize("clones", [60, 300])
def test_sequences_of_the_one_usual_length_are_whole_whatever_their_ends(clones):
    rng = random.Random(clones)
    probes = ["".join(rng.choices("CGT", k=12)) for _ in range(20)]
    library = ["AA".join(rng.choice([probe, "A" * 12]) for probe in probes) for _ in range(clones)]
    rows, summary = marks([*library, library[0][:140] + "N" * 138], probes)
    assert ("could be placed" in summary, "?" in "".join(rows[:-1]), rows[-1][-8:]) == (True, False, "?" * 8)


def test_a_place_is_the_same_on_both_strands_and_its_share_is_of_those_that_reach_it():
    library = [reverse_complement(clone) if row % 4 == 0 else clone for row, clone in enumerate(WHOLE)]
    library = [clone[:1000] if row % 4 and row >= 40 else clone for row, clone in enumerate(library)]
    early, late = coverage_profile(Coverage.of(library), {"early": EARLY, "late": LATE}).probes
    ((first,), (last,)) = early.places, late.places
    assert first.end - first.start < len(EARLY) + 8
    assert (first.share, last.share) == (0.5, pytest.approx(40 / 60, abs=0.01))


def test_one_length_does_not_make_a_shifted_sequence_whole():
    rows, _ = marks([*(clone[:1250] for clone in WHOLE), BLANK[-1250:]], PROBES[:2])
    assert rows == [*["11", "00"] * 60, "?0"]


def test_records_that_stop_inside_a_shared_insertion_have_not_read_what_follows_it():
    insertion = bases(random.Random(5), 300)
    stopped = [WHOLE[row][:-100] + insertion[:length] for row, length in ((0, 300), (2, 280), (4, 250))]
    assert marks([*ragged(WHOLE, random.Random(1)), *stopped])[0][-3:] == ["11?"] * 3


def test_a_place_that_few_sequences_reach_makes_the_misses_of_the_others_doubtful():
    rows, _ = marks([*WHOLE[:3], *(clone[:-100] for clone in WHOLE[3:])])
    assert (rows[:3], set(rows[3:])) == (["111", "000", "111"], {"11?", "00?"})


def test_a_long_stretch_that_few_sequences_reach_may_hide_any_site():
    rng = random.Random(1)
    rows, _ = marks([*WHOLE[:4], *(clone[: rng.randint(500, 900)] for clone in WHOLE[4:])], [EARLY])
    assert (rows[:4], set(rows[4:])) == (["1", "0", "1", "0"], {"1", "?"})


def test_reads_from_one_end_are_not_sure_of_a_probe_that_binds_nowhere_in_them():
    rng = random.Random(1)
    reads = [clone[: rng.randint(780, 1000)] for clone in WHOLE]
    rows, summary = marks([*reads, bases(rng, 900)])
    assert (set(rows[:-1]), rows[-1]) == ({"11?", "00?"}, "???")
    assert "look like single reads from one end" in summary


def test_what_the_lab_states_comes_first():
    reads = [clone[:900] for clone in WHOLE]
    assert set(marks(reads)[0]) == {"110", "000"}
    assert set(marks(reads, stated=1500)[0]) == {"11?", "???"}
    library = [*WHOLE, BLANK[:900], BLANK[:300]]
    assert marks(library)[0][-2:] == marks(library, stated=1500)[0][-2:] == ["00?", "0??"]
    assert marks(library, stated=900)[0][-2:] == ["000", "0??"]
    assert marks(library, complete=True)[0][-2:] == ["000", "000"]
    assert marks(library, whole=[False] * 121 + [True])[0][-2:] == ["00?", "000"]


def spacers(rng):
    flanks = [bases(rng, length) for length in (60, 160, 60)]
    return [bases(rng, rng.randint(100, 400)).join(flanks) for _ in range(80)]


@pytest.mark.parametrize(
    ("library", "why"),
    [
        ([*WHOLE[:18], BLANK[:900]], "at least 20"),
        ([bases(random.Random(n), 1500 if n else 600) for n in range(40)], "not of one gene"),
        (spacers(random.Random(1)), "differ too much in length"),
        ([clone for seed in range(4) for clone in gene_family(seed, 30)] + [BLANK[:900]], "not of one gene"),
    ],
    ids=["tiny", "unrelated", "ITS", "four genes"],
)
def test_what_cannot_be_placed_is_judged_by_length_and_says_so(library, why):
    rows, summary = marks(library)
    assert ["?" in row for row in rows] == LibraryLengths(list(map(len, library))).judge().partial.tolist()
    assert why in summary
    assert "judged by their lengths alone" in summary


def test_a_large_library_is_learned_from_a_sample(monkeypatch):
    monkeypatch.setattr(coverage, "SAMPLE_SIZE", 50)
    library = [*WHOLE * 7, BLANK[:900]]
    assert marks(library)[0] == ["111", "000"] * 420 + ["00?"]
    assert coverage_profile(Coverage.of(library), {}).sampled == 50


def test_the_order_of_a_library_makes_no_difference():
    reads = single_reads(WHOLE, random.Random(1))
    assert marks(reads[::-1])[0] == marks(reads)[0][::-1]


@pytest.mark.filterwarnings("ignore::clonetools.InputNote")
def test_a_probe_at_the_genes_end_surely_misses_only_records_with_other_bases_there():
    found = clonetools.matrix(data("soil-500.fasta.gz"), data("soil-30.csv"))
    column = found.probes.index("S008")
    missed = compress(sequences_of(read_clones, data("soil-500.fasta.gz")).values(), ~found.doubtful[:, column])
    places = [re.findall("AAGT.G(.{10})", clone)[-1] for clone in missed if "TAACAAGGTA" not in clone]
    assert found.binds[:, column].sum() == 191
    assert places == ["TAACAAGGAA", "TAACAAGTTA", "TGACAAGGTA", "TAACAAAGGT"]


@given(st.lists(st.text("ACGTN", min_size=1, max_size=30), max_size=20), st.text("ACGT", min_size=1, max_size=4))
def test_sites_are_found_where_a_naive_search_finds_them(clones, probe):
    ((rows, starts),) = find_sites(clones, [probe])
    strands = tuple({probe, reverse_complement(probe)})
    naive = [(row, at) for row, clone in enumerate(clones) for at in range(len(clone)) if clone.startswith(strands, at)]
    assert sorted(zip(rows.tolist(), starts.tolist(), strict=True)) == naive


def test_no_site_spans_two_clones():
    assert not match(["AAAAAGGA"] + ["AAAAAAAA"] * 7 + ["TTCAAAAA"], ["GGATTC"]).binds.any()
