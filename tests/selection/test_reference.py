"""A reference probe is not balanced, and every control binds it if any clone does."""

import pytest

import clonetools
from selection import actions
from tests import lab

pytestmark = pytest.mark.filterwarnings("ignore::clonetools.InputWarning")

PROBES = {"one": "GATTACAGGCTA", "two": "TTGACCGTAGCA", "EUB338": "GCTGCCTCCCGTAGGAGT", "vector": "GTAAAACGACGGCCAG"}
# The first four clones of the sixteen lack the site of EUB338. None has that of the vector primer.
CLONES = {
    f"c{row}": "".join(
        bases if has else "A" * len(bases)
        for bases, has in zip(PROBES.values(), (row & 1, row & 2, row > 3, False), strict=True)
    )
    for row in range(16)
}
LACKING = {"c0", "c1", "c2", "c3"}


def without(name):
    return {key: bases for key, bases in PROBES.items() if key != name}


def test_controls_bind_the_reference_where_the_solver_would_seek_those_that_miss_it():
    assert set(clonetools.select(CLONES, without("vector"), size=8).selected) >= LACKING
    result = clonetools.select(CLONES, without("vector"), size=12, reference="EUB338")
    assert set(result.selected) == set(CLONES) - LACKING
    assert (result.degrees, result.grade, result.reference) == ({"one": 6, "two": 6}, "good", "EUB338")


def test_a_vector_primer_constrains_nothing():
    result = clonetools.select(CLONES, without("EUB338"), size=16, reference="vector")
    assert (result.degrees, result.perfectly_balanced) == ({"one": 8, "two": 8}, True)


def test_sizes_leaves_the_reference_out():
    plan = clonetools.sizes(CLONES, without("vector"), at_least=5, reference="EUB338")
    assert (plan.smallest_size, plan.impossible_probes) == (10, {})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"reference": "EUB"}, "There is no probe EUB"),
        ({"size": 13}, "has no site in 4 clones. That leaves 12"),
        ({"include": ["c1", "c5"]}, "have no site for it: c1."),
    ],
)
def test_what_the_reference_rules_out_is_refused_with_the_cause(options, words):
    with pytest.raises(clonetools.Error, match=words):
        clonetools.select(CLONES, PROBES, **{"size": 8, "reference": "EUB338"} | options)


def test_a_probe_set_marks_one_reference_and_runs_keep_the_one_that_they_had(manager, api):
    files = ("".join(f">{name}\n{bases}\n" for name, bases in each.items()) for each in (CLONES, without("vector")))
    experiment = lab.experiment(manager, *files)
    one, _, eub = experiment.probe_set.probes.all()
    assert api.patch(f"/api/v1/probes/{eub.pk}/", {"reference": True}).status_code == 200
    assert api.patch(f"/api/v1/probes/{one.pk}/", {"reference": True}).status_code == 400

    run = lab.run(manager, experiment, size=8, seed=1)
    assert not LACKING & set(run.result["selected"])
    assert [probe["name"] for probe in run.probes] == list(run.result["degrees"]) == ["one", "two"]
    assert b"EUB338, was the reference" in lab.body(api.get(f"/api/v1/runs/{run.pk}/export/?as=report"))

    assert api.patch(f"/api/v1/probes/{eub.pk}/", {"reference": False}).status_code == 200
    assert lab.finished(actions.repeat(manager, run)).result == run.result
    assert set(lab.run(manager, experiment, size=8).result["selected"]) >= LACKING
