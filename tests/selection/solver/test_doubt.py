import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from selection.solver import ALGORITHMS, Instance, Options, RequestError, Restrictions, restate, score, select
from sequences.matching import match
from tests.samples import (
    DOUBTFUL,
    data,
    instance_from,
    instance_of,
    instance_of_reads,
    instance_of_table,
    sure_balances,
)

SOIL = data("soil-500.fasta.gz"), data("soil-30.csv")
FUNGI = data("fungi-500.fasta.gz"), data("fungi-40.csv")


def of_sequences(probe, **clones):
    return Instance(list(clones), ["p"], match(list(clones.values()), [probe], near="any"))


@pytest.mark.parametrize("known", json.loads((DOUBTFUL / "expected.json").read_text()), ids=lambda row: row["matrix"])
def test_the_known_optima_are_reached_and_proven(known):
    result = select(instance_of_table(DOUBTFUL / known["matrix"]), Options(known["size"], seed=1, time_limit=600))
    assert sure_balances(asdict(result)) == known["best_sorted_balance"]
    assert (result.proven_optimal, result.proven_probes) == (True, len(result.degrees))
    assert result.sure_bound == result.sure_c_min <= result.c_min <= result.bound


@pytest.mark.parametrize("files", [SOIL, FUNGI], ids=["soil", "fungi"])
@pytest.mark.parametrize("share", [0.2, 0.5])
def test_what_is_promised_of_reads_holds_for_the_whole_clones(files, share):
    reads, options = instance_of_reads(*files, share), Options(48, seed=1, time_limit=600)
    result = select(reads, options)
    whole = score(instance_of(*files), result.selected)
    for probe in reads.probes:
        assert whole.degrees[probe] >= result.degrees[probe]
        assert whole.non_binding[probe] >= result.non_binding[probe]
    dropped = select(reads, replace(options, restrictions=Restrictions(exclude=sorted(reads.partial))))
    assert sure_balances(asdict(result)) >= sure_balances(asdict(dropped))


def test_a_partial_read_serves_as_a_binding_control():
    result = select(replace(instance_from([[0], [1], [0]]), partial=frozenset(["c0", "c1"])), Options(2))
    assert (result.selected, result.partial_controls, result.perfectly_balanced) == (["c1", "c2"], ["c1"], True)
    assert result.warnings == [
        "1 control is a partial read: c1. "
        "Such a control counts on neither side of a probe that may bind in the part that was not read."
    ]


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name != "reliable"])
def test_the_papers_rule_chooses_as_before_but_promises_only_what_is_sure(algorithm):
    result = select(replace(instance_from([[1], [0]]), partial=frozenset(["c1"])), Options(2, algorithm))
    assert (result.c_min, result.sure_c_min, result.non_binding, result.doubtful) == (1, 0, {"p0": 0}, {"c1": ["p0"]})
    assert (result.perfectly_balanced, result.controls_on_both_sides, result.grade) == (False, False, "unusable")
    assert "p0 (1 binding, 0 non-binding, 1 doubtful)" in result.verdict
    assert result.proof.endswith("may have more controls that surely do not bind.")


def test_exclude_uncertain_leaves_partial_reads_in():
    instance = replace(instance_from([[1], [0], [0]], [[0], [1], [0]]), partial=frozenset(["c0"]))
    result = select(instance, Options(2, restrictions=Restrictions(exclude_uncertain=True)))
    assert (result.selected, result.candidates) == (["c0", "c2"], 2)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_freezer_position_decides_among_alike_clones_but_never_outweighs_doubt(algorithm):
    instance = instance_from([[1, 0]] * 3 + [[0, 1]] * 3, [[0, 0]] * 4 + [[1, 0], [0, 0]])
    result = select(replace(instance, placed=frozenset(["c2", "c4"])), Options(2, algorithm, seed=1))
    assert result.selected == ["c2", "c3"]


def test_near_matches_are_counted_and_can_be_avoided():
    instance = of_sequences("AACCGT", site="AACCGT", end="AACCGA", middle="AATCGT", far="CCCCCC")
    by_default = select(instance, Options(2))
    assert (by_default.selected, by_default.near_misses) == (["site", "end"], {"p": 1})
    assert "Every non-binding control of p matches the probe in all but its" in by_default.warnings[0]
    for near, control in (("end", "middle"), ("any", "far")):
        result = select(instance, Options(2, near=near))
        assert (result.selected, result.near_misses, result.warnings) == (["site", control], {"p": 0}, [])
    assert score(instance, ["site", "end", "far"]).near_misses == {"p": 1}
    assert not score(instance, ["site", "end", "far"]).warnings


def test_near_matches_need_sequences():
    with pytest.raises(RequestError, match="need the sequences"):
        select(instance_from([[1], [0]]), Options(2, near="end"))


def test_a_result_of_the_first_release_gets_todays_verdict():
    instance = instance_from(np.eye(4)[:, :2], [[0, 1], [0, 0], [0, 0], [0, 0]])
    then = asdict(select(instance, Options(4, "balanced")))
    stored = {key: then[key] for key in list(then)[: list(then).index("non_binding")]}
    restated = restate(stored, {"c2": [], "c3": []})
    today = select(replace(instance, partial=frozenset(["c2", "c3"])), Options(4, "balanced"))
    assert (restated.c_min, restated.non_binding, restated.grade) == (1, {"p0": 1, "p1": 0}, "unusable")
    for key in ("non_binding", "doubtful", "partial_controls", "controls_on_both_sides", "selected"):
        assert getattr(restated, key) == getattr(today, key)
    assert restate(asdict(today)) == today
