import io
import json
from dataclasses import asdict
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clonetools.contrib.fingerprints.clustering import Clusters, cluster, count_table, member_rows
from clonetools.contrib.fingerprints.tables import Fingerprints
from labkit.exceptions import RequestError


def table(rows, prefix="c"):
    return Fingerprints([f"p{at}" for at in range(len(rows[0]))], {f"{prefix}{at}": row for at, row in enumerate(rows)})


def distance(one, other):
    return sum({a, b} == {"0", "1"} for a, b in zip(one, other, strict=True))


def fewest(rows, groups=()):
    if not rows:
        return len(groups)
    row, *rest = rows
    fitting = [at for at, group in enumerate(groups) if not any(distance(row, other) for other in group)]
    ways = [(*groups[:at], (*groups[at], row), *groups[at + 1 :]) for at in fitting]
    return min(fewest(rest, way) for way in [*ways, (*groups, (row,))])


def random_rows(rng, number, probes, unknown):
    return ["".join(row) for row in rng.choice(list("01N"), (number, probes), p=[(1 - unknown) / 2] * 2 + [unknown])]


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_tiny_cases_get_the_fewest_clusters(seed):
    rng = np.random.default_rng(seed)
    rows = random_rows(rng, rng.integers(1, 10), rng.integers(1, 7), rng.choice([0.2, 0.5, 0.7]))
    result = cluster(table(rows))
    assert result.fewest_possible <= fewest(rows) == len(result.clusters)


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_clusters_keep_their_definitions(seed):
    rng = np.random.default_rng(seed)
    probes = int(rng.choice([3, 9, 70]))
    given = table(random_rows(rng, 60, probes, 0.9 if probes == 70 else 0.4))
    known = table(random_rows(rng, 15, probes, 0), "k")
    clusters = cluster(given, known).clusters
    assert sorted(clone for one in clusters for clone in one.clones) == sorted(given.clones)
    assert all(distance(one.fingerprint, other.fingerprint) for one, other in combinations(clusters, 2))
    for one in clusters:
        rows = {clone: given.clones[clone] for clone in one.clones}
        assert one.fingerprint == "".join(
            "".join(set(calls) - {"N"}) or "N" for calls in zip(*rows.values(), strict=True)
        )
        fitting = {
            clone: sum(not distance(row, other.fingerprint) for other in clusters) for clone, row in rows.items()
        }
        assert one.ambiguous == [clone for clone in rows if fitting[clone] > 1]
        assert one.to_sequence == min(rows, key=lambda clone: (fitting[clone] > 1, rows[clone].count("N")))
        distances = {name: distance(one.fingerprint, row) for name, row in known.clones.items()}
        assert one.distance == min(distances.values())
        assert one.nearest == [name for name in distances if distances[name] == one.distance]


def test_the_order_of_the_rows_does_not_matter():
    given = table(random_rows(np.random.default_rng(1), 200, 10, 0.3))
    backwards = Fingerprints(given.probes, dict(reversed(given.clones.items())))
    first, second = ([set(one.clones) for one in cluster(rows).clusters] for rows in (given, backwards))
    assert first == second


def test_close_relatives_give_no_more_clusters_than_there_are_true_fingerprints():
    rng = np.random.default_rng(2)
    true = np.unique(rng.integers(2, size=(4, 40)).repeat(40, axis=0) ^ (rng.random((160, 40)) < 0.04), axis=0)
    rows = np.where(rng.random((2000, 40)) < 0.06, "N", true[rng.integers(len(true), size=2000)].astype(str))
    assert len(cluster(table(["".join(row) for row in rows])).clusters) <= len(true)


def test_a_clone_that_fits_two_clusters_joins_the_larger_and_is_marked():
    result = cluster(table(["00N", "11N", "111", "NN1", "NNN"]))
    assert [(one.clones, one.fingerprint, one.ambiguous) for one in result.clusters] == [
        (["c1", "c2", "c3", "c4"], "111", ["c3", "c4"]),
        (["c0"], "00N", []),
    ]
    assert result.verdict == "5 clones in 2 clusters, the fewest possible. 2 clones would fit another cluster too."
    assert "only Ns" in result.warnings[0]
    assert ("c3", "cluster-1", "yes", "1", "1", "1") in member_rows(result)
    assert list(count_table(result, "soil"))[1:] == ["cluster-1\t3\tUnassigned\n", "cluster-2\t1\tUnassigned\n"]
    assert Clusters.from_json(json.loads(json.dumps(asdict(result)))) == result


def test_known_clones_are_matched_by_probe_name_and_a_mostly_doubtful_one_names_nothing():
    known = Fingerprints(["P2", "p1", "p0", "other"], {"vague": "??1?", "a": "0110", "b": "0111", "c": "1000"})
    result = cluster(table(["110N", "110N", "101N"]), known)
    assert [(one.name, one.distance, one.nearest) for one in result.clusters] == [
        ("a or 1 other", 0, ["a", "b"]),
        ("near c", 1, ["c"]),
    ]
    assert "p3" in result.warnings[0]


@pytest.mark.parametrize(
    ("rows", "known", "words"),
    [
        (["10", "1x"], None, "c1 needs"),
        (["10", "1"], None, "c1 needs"),
        (["10"], Fingerprints(["q"], {"k": "1"}), "p0"),
    ],
)
def test_bad_tables_are_refused(rows, known, words):
    with pytest.raises(RequestError, match=words):
        cluster(table(rows), known)


def test_the_count_table_survives_awkward_names():
    known = Fingerprints(["p0", "p1"], {'=a"\tb;c': "11", "12": "00"})
    text = "".join(count_table(cluster(table(["11", "11", "00"]), known), "soil\n1"))
    frame = pd.read_csv(io.StringIO(text), sep="\t", index_col="#OTU ID")
    assert frame.to_dict("list") == {"soil 1": [2, 1], "taxonomy": ["'=a b c", "clone 12"]}
