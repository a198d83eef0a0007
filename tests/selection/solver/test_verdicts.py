from dataclasses import replace

import numpy as np
import pytest

from selection.solver import Options, Restrictions, SizeQuestion, plan_sizes, select, word_verdict
from tests.samples import instance_from

HALF = instance_from([[1]] * 10 + [[0]] * 10)
MISSES = [f"c{i}" for i in range(10, 19)]


@pytest.mark.parametrize(
    ("least", "grade", "advice"),
    [
        (0, "unusable", "These controls will give no results for a. Ask for more controls"),
        (1, "poor", "Do not rely on the results for a. Ask for more controls"),
        (2, "poor", "Do not rely on the results for a. Ask for more controls"),
        (3, "fair", "These controls will serve, but one failed spot"),
        (5, "good", "These controls are enough"),
    ],
)
def test_the_thinnest_side_sets_the_grade(least, grade, advice):
    verdict = word_verdict({"a": 12, "b": 12}, {"a": least, "b": 12}, 24)
    assert (verdict.grade, "are unreliable" in verdict.text) == (grade, grade == "poor")
    assert verdict.advice.startswith(advice)


def test_a_perfect_balance_of_too_few_is_no_good_news():
    result = select(HALF, Options(4))
    assert result.verdict.endswith("With fewer than 3 controls on a side, a probe's calls are unreliable.")
    assert (result.headline, result.cause, result.action) == (
        "Do not rely on the results for p0.",
        "This many controls cannot give every probe 3 on each side.",
        "Ask for more controls.",
    )


def test_a_proof_blames_no_choice_of_the_user_for_an_unavailable_clone():
    instance = replace(HALF, unavailable=frozenset({"c0"}))
    assert select(instance, Options(4)).proof.endswith("Only the clones that are available were considered.")
    assert select(instance, Options(4, restrictions=Restrictions(exclude=["c1"]))).proof.endswith(
        "excluded clones were compared."
    )


@pytest.mark.parametrize(
    ("instance", "exclude", "cause", "cure"),
    [
        (HALF, MISSES, "were excluded", "Exclude fewer clones."),
        (replace(HALF, unavailable=frozenset(MISSES)), [], "are unavailable", "replace the unavailable clones."),
        (
            replace(HALF, partial=frozenset(MISSES)),
            [],
            "were not read where the probe may bind",
            "partial reads to their ends.",
        ),
    ],
)
def test_a_limit_is_put_down_to_its_cause(instance, exclude, cause, cure):
    result = select(instance, Options(10, restrictions=Restrictions(exclude=exclude)))
    reason = f"p0 can have only 1 non-binding control: of the 10 clones without its site, 9 {cause}"
    assert (result.limited_probes, result.warnings[0]) == ({"p0": reason}, f"{reason}.")
    assert result.advice.endswith(cure)
    assert "library" not in result.advice + result.verdict + " ".join(result.warnings)


def test_a_run_cut_short_tells_the_hopeless_probe_from_those_that_need_time():
    binding = dict.fromkeys("abcdef", 0)
    verdict = word_verdict(binding, dict.fromkeys(binding, 8), 8, hopeless=["f"], cut_short=True)
    assert verdict.text.startswith("1 probe cannot be calibrated, for lack of controls on one side: f (0 binding")
    assert "5 other probes still lacked a side when time ran out: a (" in verdict.text
    assert "Allow more time" in verdict.advice


def test_no_hopeless_probe_goes_unnamed():
    binds = np.hstack([np.eye(40), np.zeros((40, 30))])
    result = select(instance_from(binds), Options(6, "rcm"))
    assert result.hopeless_probes == [f"p{j}" for j in range(40, 70)]
    assert all(probe in result.verdict and probe in " ".join(result.warnings) for probe in result.hopeless_probes)


def test_sizes_do_not_blame_the_library_for_exclusions():
    plan = plan_sizes(HALF, SizeQuestion(3, [4], restrictions=Restrictions(exclude=MISSES)))
    assert plan.verdict.startswith("The clones that were not left out cannot give any probe at least 3")


def test_the_advice_covers_every_probe_that_keeps_the_grade_down():
    rare, apart = np.eye(40)[:, :1], np.repeat(np.eye(4), 10, axis=0)
    result = select(instance_from(np.hstack([rare, apart])), Options(8))
    assert result.advice == (
        "Do not rely on the results for any probe. "
        "p0 binds only 1 of these 40 clones. Replace the probe, or add clones that it binds. Ask for more controls."
    )


def test_many_limited_probes_get_one_cause_and_one_action():
    rare, common = np.zeros((20, 3)), np.ones((20, 3))
    result = select(instance_from(np.hstack([rare, common])), Options(8))
    assert result.cause == "p0 binds none of these 20 clones. 5 other probes fall short too."
    assert result.action == "Replace these probes, or add other clones to the library."


def test_a_probe_that_binds_nearly_every_clone_is_not_blamed_on_a_few_short_reads():
    common = replace(instance_from([[1]] * 96 + [[0]] * 4), partial=frozenset({"c97", "c98", "c99"}))
    result = select(replace(common, regions={"p0": "middle"}), Options(10))
    assert result.cause.startswith("p0 can have only 1 non-binding control: of the 4 clones without its site, 3 were")
    assert result.action.startswith("Replace the probe, or add clones that it does not bind.")
