"""The `design` command at its defaults, beside plain greedy. Exits with 1 if a target is missed."""

import json
import random
import sys
import tempfile
from collections.abc import Iterator
from itertools import compress
from pathlib import Path
from typing import Any

from benchmarks.measure import Cost, data_folder, process, row, table
from benchmarks.plain_greedy import greedy, pairs_left
from clonetools.contrib.probe_design.designer import Clones
from clonetools.contrib.probe_design.designer.request import DEFAULT_TIME_LIMIT
from sequences.readers import read_clones

SEEDS = 1, 2, 3
COMMAND = [sys.executable, "-m", "clonetools"]
MOST_MEBIBYTES = 2048


def complete_clones(path: Path) -> list[str]:
    with path.open("rb") as stream:
        sequences = [clone.sequence for clone in read_clones(stream, path.name).records]
    return list(compress(sequences, Clones.of(sequences).counted))


def design(path: Path, count: int, seed: int, *flags: object) -> tuple[dict[str, Any], Cost]:
    cost = process([*COMMAND, "design", path, "--count", count, "--seed", seed, "--json", *flags])
    return json.loads(cost.output), cost


def cases(folder: Path) -> Iterator[tuple[str, list[str], list[str], int, float]]:
    """A name, the library, other clones of its kind, the probes, and the most pairs as a share of greedy's."""
    yield "soil-500", complete_clones(folder / "soil-500.fasta.gz"), [], 20, 42 / 67
    yield "fungi-500", complete_clones(folder / "fungi-500.fasta.gz"), [], 20, 0.75
    many = complete_clones(folder / "bacteria-5000.fasta.gz")
    known = set(many)
    others = [clone for clone in complete_clones(folder / "bacteria-50000.fasta.gz") if clone not in known]
    for seed in SEEDS:
        drawn = random.Random(seed).sample(others, 1000)
        yield f"500 of bacteria-50000, draw {seed}", drawn[:500], drawn[500:], 20, 0.75
    yield "bacteria-5000", many, random.Random(0).sample(others, len(many)), 30, 0.88


def quality(folder: Path, scratch: Path) -> Iterator[bool]:
    titles = "Greedy", "CloneTools, by seed", "Fewer, at worst", "Target", "On unseen clones: greedy, CloneTools"
    table("Library", "Probes", *titles, "Longest (s)", "Cut short")
    for name, clones, unseen, count, share in cases(folder):
        scratch.write_text("".join(f">c{at}\n{clone}\n" for at, clone in enumerate(clones)))
        results, costs = zip(*(design(scratch, count, seed, "--complete") for seed in SEEDS), strict=True)
        chosen = [greedy(clones, count), *([probe["sequence"] for probe in result["probes"]] for result in results)]
        plain, *ours = (pairs_left(clones, probes) for probes in chosen)
        # The command also counts the pairs that only an ambiguous base tells apart.
        assert all(pairs <= result["pairs_left"] for pairs, result in zip(ours, results, strict=True))
        elsewhere = [f"{pairs_left(unseen, probes):,}" for probes in chosen]
        row(
            name,
            count,
            f"{plain:,}",
            " / ".join(f"{pairs:,}" for pairs in ours),
            f"{1 - max(ours) / plain:.0%}",
            f"{1 - share:.0%}",
            f"{elsewhere[0]}, {' / '.join(elsewhere[1:])}" if unseen else "",
            max(cost.seconds for cost in costs),
            sum(result["cut_short"] for result in results),
        )
        yield max(ours) <= share * plain + 1e-9


def scale(folder: Path) -> Iterator[bool]:
    path = folder / "bacteria-50000.fasta.gz"
    baseline = process([*COMMAND, "matrix", path, folder / "bacteria-40.csv"])
    table("50,000 clones", "Pairs left", "Seconds", "Ratio to `matrix`", "Peak MiB", "Cut short")
    for count, length in ((30, 10), (100, 6), (30, 25)):
        result, cost = design(path, count, SEEDS[0], "--length", length)
        figures = cost.seconds, cost.seconds / baseline.seconds, round(cost.mebibytes), int(result["cut_short"])
        row(f"{count} probes of {length} bases", f"{result['pairs_left']:,}", *figures)
        yield cost.seconds <= DEFAULT_TIME_LIMIT and cost.mebibytes < MOST_MEBIBYTES


def main() -> None:
    folder = data_folder(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        met = [*quality(folder, Path(scratch) / "library.fasta"), *scale(folder)]
    print(f"\n{sum(met)} of {len(met)} rows meet their target.")
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
