import math

import numpy as np
import pytest

from selection.solver import ALGORITHMS, Options, RequestError, Restrictions, rounding, select
from tests.samples import CLONES, PROBES, data, instance_from, instance_of

DENSE = instance_from(np.random.default_rng(0).random((200, 120)) < 0.5)


def test_the_scales_are_the_papers():
    assert rounding.rcm2_scale(100, 30) == pytest.approx(1 - 2 * math.sqrt(math.log(122) / 100))
    assert rounding.rcm2_scale(1, 30) == rounding.rcm2_scale(0, 30) == 0
    assert rounding.rca2_scale(16, 30) == pytest.approx(0.8)


def test_the_verdict_names_what_the_library_limits():
    result = select(instance_of(data("fungi-500.fasta.gz"), data("fungi-40.csv")), Options(100, "reliable", seed=1))
    assert result.verdict == (
        "Every probe has at least 4 controls on each side. The worst is F035 (4 binding, 96 non-binding). "
        "All the others have 16 or more on each side."
    )
    assert result.warnings[0] == "F035 binds only 4 of these 500 clones, so no choice can balance it."
    assert (result.perfectly_balanced, result.controls_on_both_sides) == (False, True)


def test_included_clones_are_not_blamed_on_the_library():
    result = select(instance_from([[1], [1], [0], [0]]), Options(2, restrictions=Restrictions(["c0", "c1"])))
    assert result.c_min == 0
    assert result.limited_probes == {
        "p0": "The clones that had to be included leave p0 no room for a control on one side"
    }
    assert "respect the included and the excluded clones" in result.proof


def test_a_perfect_and_a_hopeless_cover():
    assert select(instance_from([[1], [0], [1]]), Options(2)).perfectly_balanced
    hopeless = select(instance_from([[1, 0], [0, 0]]), Options(2))
    assert not hopeless.controls_on_both_sides
    assert hopeless.limited_probes == {"p1": "p1 binds none of these 2 clones"}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_certain_clones_are_preferred_among_equals(algorithm):
    instance = instance_from([[1, 0], [1, 0], [0, 1], [0, 1]], [[0, 1], [0, 0], [0, 0], [1, 0]])
    assert select(instance, Options(2, algorithm, seed=1)).selected == ["c1", "c2"]


def test_uncertain_clones_are_warned_of_or_left_out():
    instance = instance_from([[1, 0], [0, 1], [0, 1]], [[0, 1], [0, 0], [0, 0]])
    assert select(instance, Options(2)).uncertain == {"c0": ["p1"]}
    assert select(instance, Options(2, restrictions=Restrictions(exclude_uncertain=True))).selected == ["c1", "c2"]


@pytest.mark.parametrize(
    ("algorithm", "paper", "objective"),
    [("balanced", "rcm", "c_min"), ("exact-min", "rcm", "c_min"), ("exact-avg", "rca", "c_avg")],
)
def test_a_run_cut_short_says_so_and_is_no_worse_than_the_roundings(algorithm, paper, objective):
    stages = []
    result = select(DENSE, Options(40, algorithm, seed=3, time_limit=0.3), lambda stage, _: stages.append(stage))
    assert (result.cut_short, result.proven_optimal) == (True, False)
    assert any("cut this run short" in warning for warning in result.warnings)
    assert result.bound >= getattr(result, objective) >= getattr(select(DENSE, Options(40, paper, seed=3)), objective)
    assert stages


@pytest.mark.parametrize(
    ("options", "field", "words"),
    [
        (Options(1), "size", "at least 2"),
        (Options(9), "size", "only 8 clones"),
        (Options(4, "best"), "algorithm", "“best”"),
        (Options(4, repeats=10_001), "repeats", "10,000"),
        (Options(4, time_limit=math.nan), "time_limit", "3,600"),
        (Options(4, restrictions=Restrictions(exclude=["c1", "zz"])), "exclude", "library: zz"),
        (Options(4, restrictions=Restrictions(["c1"], ["c1"])), "include", "excluded: c1"),
        (Options(2, restrictions=Restrictions(["c1", "c2", "c3"])), "size", "3 clones must"),
        (Options(8, restrictions=Restrictions(exclude=["c1"])), "size", "only 7 clones"),
    ],
)
def test_a_question_with_no_answer_is_refused(options, field, words):
    with pytest.raises(RequestError, match=words) as refusal:
        select(instance_of(CLONES, PROBES), options)
    assert refusal.value.field == field
