"""The core, against brute force and a naive matcher."""

import json
import random
from dataclasses import asdict, replace
from functools import cache
from itertools import combinations, compress

import pytest
from Bio.SeqUtils.MeltingTemp import DNA_NN4, Tm_NN

from clonetools.contrib.probe_design.designer import (
    Bounds,
    Clones,
    DesignOptions,
    Oligo,
    check_options,
    design,
    pipeline,
    score,
    search,
)
from labkit.exceptions import RequestError
from sequences.readers import read_clones
from tests.genes import CUTS, gene_family, ragged
from tests.probe_design.libraries import alike, binds, family, same_words, sides, strands, words
from tests.samples import data, read


@cache
def soil():
    return [clone.sequence for clone in read(read_clones, data("soil-500.fasta.gz").read_bytes()).records]


def sequences(result):
    return [probe.sequence for probe in result.probes]


def designed(clones, count, **options):
    return design(Clones.of(clones), DesignOptions(count, **{"seed": 1, "time_limit": 0.3} | options))


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("ambiguous", ["", "NR"])
def test_tiny_designs_match_brute_force(seed, ambiguous):
    clones, count, at_least = family(seed, 12, 22, "ACGT" * 2 + ambiguous), 1 + seed % 3, 1 + seed % 2
    keep = [Oligo("old", clones[3][2:7])] if seed % 5 == 0 else []
    allowed = [word for word in words(clones, 6) if min(sides(clones, word)) >= at_least]
    columns = {frozenset(alike(clones, [word])) for word in allowed}
    start = alike(clones, [probe.sequence for probe in keep])
    best = min(len(start.intersection(*choice)) for choice in combinations(columns, count))

    result = designed(clones, count + len(keep), length=6, at_least=at_least, keep=keep, time_limit=3)

    assert result.pairs_left == len(alike(clones, sequences(result))) >= best >= result.bound
    assert result.proven_optimal == (result.pairs_left == result.bound)
    # The search takes an ambiguous base for a miss, so only without any is it sure to find the best.
    assert result.proven_optimal or ambiguous
    assert set(sequences(result)[len(keep) :]) <= set(allowed)
    assert result.unsplittable == same_words(clones, 6)


@pytest.mark.parametrize("seed", range(6))
def test_annealing_finds_the_optimum_and_claims_no_more_than_it_knows(seed, monkeypatch):
    clones = family(seed, 24, 40)
    exact = designed(clones, 3, length=7, at_least=2, time_limit=30)
    monkeypatch.setattr("clonetools.contrib.probe_design.designer.search.math.comb", lambda *_: 10**30)
    annealed = designed(clones, 3, length=7, at_least=2, time_limit=1)
    assert exact.proven_optimal
    assert annealed.bound < annealed.pairs_left == exact.pairs_left
    assert not annealed.proven_optimal
    assert "Better ones may exist" in annealed.proof


@pytest.mark.parametrize("length", [6, 7, 13, 16, 17, 25])
def test_every_figure_agrees_with_a_naive_matcher(length):
    clones = family(length, 40, 90, "ACGT" * 3 + "NY")
    result = designed(clones, 6, length=length, at_least=4)
    for number, probe in enumerate(result.probes, 1):
        assert len(probe.sequence) == length
        assert (probe.binding, probe.non_binding) == sides(clones, probe.sequence)
        assert min(probe.binding, probe.non_binding) >= 4
        assert probe.pairs_left == len(alike(clones, sequences(result)[:number]))
    assert result.bound >= result.unsplittable == same_words(clones, length)
    assert json.loads(json.dumps(asdict(result)))["pairs"] == 780


def test_any_probes_are_scored_best_first():
    clones = family(1, 30, 60, "ACGTN")
    probes = ["GGGGGGGGGGGG", clones[0][5:12], clones[0][20:26] + "RN", clones[9][30:37], clones[0][:30]]
    result = score(Clones.of(clones), [Oligo(f"p{at}", probe) for at, probe in enumerate(probes)], at_least=3)
    assert sorted(sequences(result)) == sorted(probes)
    assert result.probes[0].pairs_left == min(len(alike(clones, [probe])) for probe in probes)
    assert result.pairs_left == len(alike(clones, probes))
    assert all((probe.binding, probe.non_binding) == sides(clones, probe.sequence) for probe in result.probes)
    assert (result.length, result.unsplittable) == (7, same_words(clones, 7))
    assert "p0 binds no clone; calibrating it takes 3." in result.warnings


def test_chemistry_is_biopythons_and_can_be_bounded():
    bounds = Bounds(min_gc=40, max_gc=60, min_tm=28, max_tm=34, max_run=2)
    for probe in designed(soil()[:60], 6, bounds=bounds).probes:
        assert probe.gc == 10 * sum(map(probe.sequence.count, "GC")) in (40, 50, 60)
        assert 28 <= probe.tm == round(Tm_NN(probe.sequence, nn_table=DNA_NN4, Na=50, dnac1=250, dnac2=0), 1) <= 34
        assert probe.longest_run <= 2
        assert not any(base * 3 in probe.sequence for base in "ACGT")


def test_partial_reads_are_named_as_left_out_and_miss_only_what_their_clone_misses():
    result = designed(soil()[:60] + [clone[:700] for clone in soil()[60:80]], 5)
    assert (result.clones, result.left_out) == (60, 20)
    assert result.left_out_clones == [f"clone {number}" for number in range(61, 81)]
    assert all(probe.non_binding <= sides(soil()[:80], probe.sequence)[1] for probe in result.probes)
    assert "Left out of the pairs: 20 partial sequences (clone 61, " in result.warnings[0]


@pytest.mark.parametrize("cut", CUTS)
def test_no_pair_is_told_apart_by_where_its_records_end(cut):
    whole = gene_family(2, clones=40) * 3
    clones = Clones.of(CUTS[cut](whole, random.Random(1)))
    result = design(clones, DesignOptions(8, seed=1, time_limit=0.3, at_least=5))
    assert len(alike(list(compress(whole, clones.counted)), sequences(result))) <= result.pairs_left


def test_no_probe_is_picked_for_where_records_end():
    with pytest.raises(RequestError, match="also bind where some sequences were not read"):
        designed(ragged(gene_family(2, clones=1) * 60, random.Random(1)), 1)


def test_short_probes_are_found_although_nearly_every_short_word_occurs_near_some_end():
    result = designed(soil(), 100, length=6)
    assert [probe.calibratable for probe in result.probes] == [True] * 100


def test_scoring_counts_no_pair_as_told_apart_by_an_unread_end():
    (gene,) = gene_family(2, clones=1)
    result = score(Clones.of([gene] * 20 + [gene[:-60]] * 20), [Oligo("end", gene[-30:-20])])
    assert (result.pairs_left, result.probes[0].binding, result.probes[0].non_binding) == (780, 20, 0)
    assert "400 of those differ only where a sequence is unread" in result.verdict


def test_unavailable_clones_are_told_apart_but_calibrate_nothing():
    clones = family(2, 60, 80)
    options = DesignOptions(4, length=8, at_least=6, seed=1, time_limit=0.3)
    result = design(Clones.of(clones, available=[at % 3 == 0 for at in range(60)]), options)
    assert all(min(sides(clones[::3], probe)) >= 6 for probe in sequences(result))
    assert result.pairs_left == len(alike(clones, sequences(result)))


@pytest.mark.parametrize(("near", "places"), [("end", [0, 6]), ("any", range(7))])
def test_a_near_match_is_no_sure_miss_if_asked(near, places):
    def surely_misses(clone, probe):
        return not any(binds(clone, f"{probe[:at]}N{probe[at + 1 :]}") for at in places)

    def sure_sides(probe):
        return sides(clones, probe)[0], sum(surely_misses(clone, probe) for clone in clones)

    def told_apart(one, other, probes):
        return any(binds(a, p) and surely_misses(b, p) for p in probes for a, b in [(one, other), (other, one)])

    clones = family(6, 30, 20)
    allowed = [word for word in words(clones, 7) if min(sure_sides(word)) >= 7]
    assert set(allowed) < {word for word in words(clones, 7) if min(sides(clones, word)) >= 7}
    result = designed(clones, 2, length=7, at_least=7, near=near, time_limit=3)
    assert set(sequences(result)) <= set(allowed)
    assert all((probe.binding, probe.non_binding) == sure_sides(probe.sequence) for probe in result.probes)
    assert result.pairs_left == sum(not told_apart(*pair, sequences(result)) for pair in combinations(clones, 2))


def test_a_probe_that_is_out_of_use_does_not_come_back():
    clones = family(6, 30, 60)
    (best,) = designed(clones, 1, at_least=3).probes
    (other,) = designed(clones, 1, at_least=3, avoid=[Oligo(best.name, strands(best.sequence)[1])]).probes
    assert other.name != best.name
    assert other.sequence not in strands(best.sequence)


def test_improving_keeps_the_good_and_counts_gains_and_losses():
    clones = family(3, 40, 80)
    ranked = sorted(
        words(clones, 8),
        key=lambda word: min(sum(binds(c, word) for c in clones), 40 - sum(binds(c, word) for c in clones)),
    )
    old = [Oligo("D001", ranked[40]), Oligo("good", ranked[-1]), Oligo("absent", "AAAAAAAAAAAA")]
    result = designed(clones, 3, length=8, at_least=6, keep=old, improve=True)
    before, after = alike(clones, [probe.sequence for probe in old]), alike(clones, sequences(result))
    assert [probe.name for probe in result.probes] == ["good", "D002", "D003"]
    assert result.kept == ["good"]
    change = result.improvement
    assert list(change.replaced) == ["D001", "absent"]
    assert (change.pairs_gained, change.pairs_lost) == (len(before - after), len(after - before))
    assert change.worst_before == 0 < 6 <= change.worst_after
    with pytest.raises(RequestError, match="nothing to replace"):
        designed(clones, 1, at_least=6, keep=old[1:2], improve=True)


def test_a_seed_repeats_and_the_search_beats_greedy(monkeypatch):
    first, again = (designed(soil(), 20, time_limit=1) for _ in range(2))
    assert first == again
    assert not first.cut_short
    monkeypatch.setattr(search.ProbeSearch, "_cool", lambda *_: 10**9)
    assert first.pairs_left < 0.9 * designed(soil(), 20, time_limit=1).pairs_left


def test_the_trial_never_sees_the_clones_that_it_is_tried_on():
    rng = random.Random(0)
    strangers = ["".join(rng.choices("ACGT", k=60)) for _ in range(40)]
    unseen = designed(strangers, 10, length=20, at_least=1).unseen
    # Each probe marks one clone that it was designed on, and no other.
    assert (unseen.clones, unseen.trial, unseen.seen[-1], unseen.unseen) == (20, True, 45, [190] * 10)


@pytest.mark.parametrize("at_least", [2, 45])
def test_a_large_library_is_sampled_but_measured_whole(at_least, monkeypatch):
    monkeypatch.setattr(pipeline, "_MOST_BASES", 50 * 100)
    clones = family(4, 200, 100, "ACGT" * 4 + "N")
    result = designed(clones, 3, length=8, at_least=at_least)
    assert result.pairs_left == len(alike(clones, sequences(result)))
    assert all(min(sides(clones, probe)) >= at_least for probe in sequences(result))
    assert not result.unseen.trial
    assert not result.proven_optimal


def test_more_probes_than_can_help_are_named():
    result = designed(["ACGTTGCAAGGCTA"] * 2 + ["TTTTGGGACACACC"] * 2, 3, length=6, at_least=2)
    assert len(set(sequences(result))) == 3
    assert (result.pairs_left, result.unsplittable, result.proven_optimal) == (2, 2, True)
    assert "split no further pair: D002, D003" in result.warnings[0]


@pytest.mark.parametrize("stop_after", [0, 1, 20])
def test_a_stop_gives_the_best_so_far(stop_after):
    calls = []
    options = DesignOptions(12, seed=1, time_limit=3600)
    result = design(Clones.of(soil()), options, lambda *call: calls.append(call), lambda: len(calls) >= stop_after)
    assert len(set(sequences(result))) == 12
    assert all(probe.calibratable for probe in result.probes)
    assert result.cut_short
    assert "A stop cut this design short" in " ".join(result.warnings)


def test_the_clock_ends_a_search_and_the_result_says_so(monkeypatch):
    monkeypatch.setattr(pipeline, "_SEARCH_WORK", 10_000)
    result = designed(soil(), 20, time_limit=0.2)
    assert (len(result.probes), result.cut_short, result.proven_optimal) == (20, True, False)
    assert "The time limit of 0.2 s cut this design short" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"count": 0}, "count", "from 1 to 500"),
        ({"length": 5}, "length", "from 6 to 25"),
        ({"length": 26}, "length", "from 6 to 25"),
        ({"at_least": 0}, "at_least", "at least 1"),
        ({"seed": -1}, "seed", "from 0"),
        ({"time_limit": float("nan")}, "time_limit", "above 0"),
        ({"keep": [Oligo(name, "ACGTAC") for name in "abc"]}, "count", "3 are kept"),
        ({"keep": [Oligo("a", "ACGTAC")] * 2}, "keep", "share a name"),
        ({"improve": True}, "keep", "no probes"),
        ({"bounds": Bounds(min_gc=0.4, max_gc=0.6)}, "min_gc", "in per cent"),
        ({"bounds": Bounds(min_tm=40, max_tm=30)}, "min_tm", "above the highest"),
        ({"bounds": Bounds(max_tm=float("nan"))}, "max_tm", "must be from"),
        ({"bounds": Bounds(max_run=0)}, "max_run", "from 1 to"),
    ],
)
def test_bad_options_are_refused_without_a_library(changes, field, words):
    with pytest.raises(RequestError, match=words) as refusal:
        check_options(replace(DesignOptions(2), **changes))
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("clones", "options", "field", "words"),
    [
        ([], {}, "library", "no clones"),
        (["ACGTACGTACGTAA"], {}, "library", "no pair"),
        (family(0, 19, 40), {}, "at_least", "needs 20 clones, but the library has only 19"),
        (["ACGTTGCAAGGCTA"] * 30, {}, "at_least", "this library has none"),
        (["ACGT"] * 30, {}, "at_least", "this library has none"),
        ([clone + "N" * 10 for clone in family(0, 30, 40)], {"at_least": 1}, "at_least", "has none"),
        (family(0, 60, 40), {"bounds": Bounds(min_tm=90)}, "min_tm", "lowest melting temperature ruled out"),
    ],
)
def test_what_a_library_cannot_give_is_refused_with_the_reason(clones, options, field, words):
    with pytest.raises(RequestError, match=words) as refusal:
        designed(clones, 2, **options)
    assert refusal.value.field == field


def test_the_words_fit_when_no_pair_or_no_choice_is_left():
    clones = soil()[:2]
    whole = designed(clones, 1, at_least=1)
    assert whole.verdict == "With 1 probe, each of the 2 clones has a fingerprint of its own."
    assert whole.proof == "This is the best possible."
    kept = designed(clones, 1, at_least=1, keep=[Oligo("old", "ACGTACGTAC")])
    assert kept.proof == "All of the probes are kept, so there was nothing to choose."
