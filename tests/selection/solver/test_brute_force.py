from dataclasses import asdict, replace
from itertools import combinations
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from selection.solver import (
    ALGORITHMS,
    Options,
    Restrictions,
    SizeQuestion,
    diving,
    exact,
    plan_sizes,
    rounding,
    score,
    select,
)
from tests.samples import balances, instance_from, sure_balances

SCORES = {"reliable": list, "balanced": list, "exact-min": min, "exact-avg": sum}


@st.composite
def questions(draw):
    """With duplicate clones, probes that bind all or none, doubtful pairs, odd sizes, and restrictions."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    clones, probes = int(rng.integers(2, 13)), int(rng.integers(1, 10))
    binds = rng.random((clones, probes)) < rng.choice([0, 0.2, 0.5, 0.5, 0.5, 0.5, 0.8, 1], probes)
    if draw(st.booleans()):
        binds = binds[rng.integers(clones, size=clones)]
    instance = instance_from(binds, rng.random(binds.shape) < rng.choice([0, 0.05, 0.3]))
    partial = rng.random(clones) < rng.choice([0, 0.3])
    instance = replace(instance, partial=frozenset(f"c{i}" for i in np.flatnonzero(partial)))
    roles = rng.choice(["in", "out", "free"], clones, p=[0.15, 0.15, 0.7] if draw(st.booleans()) else [0, 0, 1])
    include, exclude = ([f"c{i}" for i in np.flatnonzero(roles == role)] for role in ("in", "out"))
    assume(clones - len(exclude) >= 2)
    size = int(rng.integers(max(2, len(include)), clones - len(exclude) + 1))
    return instance, size, Restrictions(include, exclude)


def sides(instance, names):
    """How many of the clones bind each probe, and how many surely do not."""
    rows = [int(name[1:]) for name in names]
    whole = [int(name[1:]) for name in names if name not in instance.partial]
    return instance.matrix.binds[rows].sum(axis=0), (~instance.matrix.binds & ~instance.matrix.uncertain)[whole].sum(
        axis=0
    )


def every_choice(instance, size, restrictions, sure=True):
    """Each allowed selection's balances, by probe."""
    for names in combinations([name for name in instance.clones if name not in restrictions.exclude], size):
        if set(restrictions.include) <= set(names):
            degrees, non_binding = sides(instance, names)
            yield np.minimum(degrees, non_binding if sure else size - degrees)


@pytest.mark.parametrize("algorithm", SCORES)
@settings(max_examples=200)
@given(questions())
def test_the_exact_algorithms_prove_the_optimum(algorithm, question):
    instance, size, restrictions = question
    result = asdict(select(instance, Options(size, algorithm, seed=0, restrictions=restrictions)))
    measure, sure = SCORES[algorithm], algorithm == "reliable"
    best = max(measure(sorted(choice.tolist())) for choice in every_choice(*question, sure))
    assert measure(sure_balances(result) if sure else balances(result)) == best
    assert result["proven_optimal"]


@pytest.mark.parametrize("nodes", [1, 70])
@pytest.mark.parametrize("seed", range(25))
def test_a_search_of_some_clones_is_not_taken_for_a_proof(seed, nodes):
    """With no lucky start, and with pools that are too small to hold the optimum."""
    rng = np.random.default_rng(seed)
    instance = instance_from(rng.random((15, 12)) < 0.45, rng.random((15, 12)) < 0.15)
    with (
        patch.object(exact, "tabu_search"),
        patch.object(exact, "_FIRST_POOL", 0),
        patch.multiple(diving, _POOL=0, _NODES=nodes),
        patch.object(rounding, "round_once", lambda space, *_: space.resize(space.lower, np.random.default_rng(0))),
    ):
        result = asdict(select(instance, Options(4, seed=seed)))
    assert result["proven_optimal"]
    assert sure_balances(result) == max(sorted(choice.tolist()) for choice in every_choice(instance, 4, Restrictions()))


@settings(max_examples=30)
@given(questions())
def test_with_no_doubt_reliable_is_balanced(question):
    instance, size, restrictions = question
    instance = instance_from(instance.matrix.binds)
    reliable, balanced = (
        select(instance, Options(size, name, seed=1, restrictions=restrictions)) for name in ("reliable", "balanced")
    )
    assert replace(reliable, algorithm="balanced", sure_bound=None) == balanced


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@settings(max_examples=25)
@given(questions(), st.integers(0, 99))
def test_every_result_is_true_and_repeatable(algorithm, question, seed):
    instance, size, restrictions = question
    options = Options(size, algorithm, repeats=3, seed=seed, restrictions=restrictions)
    result = select(instance, options)
    assert len(set(result.selected)) == len(result.selected) == size
    assert set(restrictions.include) <= set(result.selected)
    assert not set(restrictions.exclude) & set(result.selected)

    degrees, non_binding = sides(instance, result.selected)
    assert list(result.non_binding.values()) == non_binding.tolist()
    assert result.sure_c_min == min(*degrees, *non_binding)
    assert result.controls_on_both_sides == (result.grade != "unusable") == (result.sure_c_min > 0)
    assert sum(map(len, result.doubtful.values())) == (size - degrees - non_binding).sum()
    caps = dict(zip(instance.probes, np.max(list(every_choice(*question)), axis=0), strict=True))
    assert all(caps[probe] < size // 2 for probe in result.limited_probes)
    assert set(result.hopeless_probes) == {probe for probe in caps if not caps[probe]}
    deviations = abs(degrees - size / 2)
    assert list(result.degrees.values()) == degrees.tolist()
    assert (result.d_max, result.d_avg) == pytest.approx((deviations.max(), deviations.mean()))
    assert (result.c_min, result.c_avg) == pytest.approx((size / 2 - result.d_max, size / 2 - result.d_avg))

    average = algorithm in ("rca", "rca2", "exact-avg")
    best = max(choice.mean() if average else choice.min() for choice in every_choice(*question, sure=False))
    assert (size / 2 - result.lp_bound if algorithm == "rdm" else result.lp_bound) >= best - 1e-6
    assert result.bound >= best - 1e-6
    if algorithm == "reliable":
        assert result.sure_bound == result.sure_c_min
    else:
        assert not result.proven_optimal or (result.c_avg if average else result.c_min) == pytest.approx(best)
    assert select(instance, options) == result
    scored = score(instance, result.selected)
    assert (scored.degrees, scored.non_binding, scored.grade) == (result.degrees, result.non_binding, result.grade)


@settings(max_examples=60)
@given(questions(), st.integers(1, 3))
def test_the_smallest_size_is_the_smallest(question, at_least):
    instance, size, restrictions = question
    plan = plan_sizes(instance, SizeQuestion(at_least, [size], restrictions=restrictions))
    sizes = range(max(2, len(restrictions.include)), len(instance.clones) - len(restrictions.exclude) + 1)
    (whole,) = every_choice(instance, sizes[-1], restrictions)
    possible = whole >= at_least
    assert plan.impossible_probes == {f"p{j}": whole[j] for j in np.flatnonzero(~possible)}
    enough = [s for s in sizes if any((c[possible] >= at_least).all() for c in every_choice(instance, s, restrictions))]
    assert plan.smallest_size == (enough[0] if possible.any() else None)
    (row,) = plan.table
    assert row.c_min == max(choice.min() for choice in every_choice(*question))
    if possible.any() and not possible.all():
        assert row.c_min_of_others == max(choice[possible].min() for choice in every_choice(*question))
