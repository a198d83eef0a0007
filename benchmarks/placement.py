"""Placement, on whole records that are cut and then recounted whole. Exits with 1 if a target is missed."""

import json
import random
import re
import statistics
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress
from pathlib import Path

import numpy as np

import clonetools
from benchmarks.measure import data_folder, process, row, table
from selection.solver import Result
from sequences.matching import match
from sequences.readers import read_clones, read_probes
from tests.genes import CUTS
from tests.samples import sequences_of

DRAWS, RECORDS, SIZE = range(1, 6), 600, 48
# The primers 27F and 1492R, as they read in a record.
PRIMER_TO_PRIMER = re.compile("AGAGTTTGAT[CT][AC]TGGCTCAG.*AAGTCGTAACAAGGT")
LEAST_SHARE = {"ragged ends": 0.87, "30% trimmed": 0.87, "single reads": 0.52}
COMMAND = [sys.executable, "-m", "clonetools"]


def named(sequences: Sequence[str]) -> dict[str, str]:
    return {str(number): sequence for number, sequence in enumerate(sequences)}


def choose(sequences: Sequence[str], probes: dict[str, str], complete: bool = False) -> Result:
    return clonetools.select(named(sequences), probes, size=SIZE, seed=1, complete=complete)


def choose_knowing_the_misses(cut: Sequence[str], whole: Sequence[str], probes: dict[str, str]) -> Result:
    """Choose as if placement could not err: only the sites that the cut took away are doubtful."""
    seen, true = (match(sequences, list(probes.values())) for sequences in (cut, whole))
    cells = np.where(seen.binds, "1", np.where(true.binds | true.uncertain, "?", "0")).tolist()
    rows = {f"clone {number}": dict(zip(probes, marks, strict=True)) for number, marks in enumerate(cells)}
    return clonetools.select(matrix=rows, size=SIZE, seed=1)


def mean_balance(result: Result) -> float:
    return statistics.mean(min(result.degrees[probe], result.non_binding[probe]) for probe in result.degrees)


def overstated(result: Result, whole: Sequence[str], probes: dict[str, str]) -> tuple[int, int]:
    """Return how many probes were promised too many non-binding controls, and by how many at most."""
    binds = match([whole[int(name)] for name in result.selected], list(probes.values())).binds
    excess = np.array([result.non_binding[probe] for probe in probes]) - (~binds).sum(axis=0)
    return int((excess > 0).sum()), max(0, int(excess.max()))


def worst(figures: Sequence[tuple[int, int]]) -> str:
    return "{}; {}".format(*map(max, zip(*figures, strict=True)))


def cuts(draws: list[list[str]], probes: dict[str, str]) -> Iterator[bool]:
    uncut = [mean_balance(choose(whole, probes)) for whole in draws]
    print(f"\nUncut, the mean sure balance is {statistics.mean(uncut):.1f}.")
    titles = "Taken for whole: probes overstated; by at most", "Placed", "Share of the uncut balance", "Range"
    table("Cut", *titles, "Target", "If every miss were known")
    for name, cut in CUTS.items():
        libraries = [cut(whole, random.Random(seed)) for seed, whole in zip(DRAWS, draws, strict=True)]
        unplaced, placed = ([choose(each, probes, complete) for each in libraries] for complete in (True, False))
        before, after = (
            [overstated(result, whole, probes) for result, whole in zip(results, draws, strict=True)]
            for results in (unplaced, placed)
        )
        shares = [mean_balance(result) / balance for result, balance in zip(placed, uncut, strict=True)]
        share, least = statistics.mean(shares), LEAST_SHARE[name]
        ideal = statistics.mean(
            mean_balance(choose_knowing_the_misses(library, whole, probes)) / balance
            for library, whole, balance in zip(libraries, draws, uncut, strict=True)
        )
        spread = f"{min(shares):.0%}–{max(shares):.0%}"
        row(name, worst(before), worst(after), f"{share:.1%}", spread, f"{least:.0%}", f"{ideal:.1%}")
        yield all(number <= 3 and excess <= 1 for number, excess in after)
        yield share >= least


def wrong_bases(draws: list[list[str]], probes: dict[str, str]) -> None:
    table("Random substitutions", "Probes overstated; by at most")
    for rate in (0.001, 0.005):
        rng, figures = random.Random(1), []
        for whole in draws:
            wrong = [
                "".join(rng.choice("ACGT".replace(base, "")) if rng.random() < rate else base for base in clone)
                for clone in whole
            ]
            figures.append(overstated(choose(wrong, probes), whole, probes))
        row(f"{rate:.1%}", worst(figures))


def designs(whole: list[str]) -> Iterator[bool]:
    table("20 probes designed on", "Clones counted", "Pairs left: said", "Recounted whole", "Ratio")
    for name, cut in CUTS.items():
        design = clonetools.design(named(cut(whole, random.Random(1))), count=20, seed=1)
        counted = compress(whole, (name not in design.left_out_clones for name in named(whole)))
        binds = match(list(counted), [probe.sequence for probe in design.probes]).binds
        left = sum(size * (size - 1) // 2 for size in Counter(map(bytes, binds)).values())
        row(name, design.clones, f"{design.pairs_left:,}", f"{left:,}", left / design.pairs_left)
        yield left <= 1.1 * design.pairs_left


def scale(sequences: list[str], probes: Path) -> Iterator[bool]:
    titles = "`matrix` (s)", "`--doubtful`, ratio", "`select`, ratio", "Probes proven", "Peak MiB"
    table("Clones", *titles)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "clones.fasta")
        for clones in (len(sequences) // 4, len(sequences) // 2, len(sequences)):
            path.write_text("".join(f">{name}\n{bases}\n" for name, bases in named(sequences[:clones]).items()))
            plain = process([*COMMAND, "matrix", path, probes], times=3)
            doubtful = process([*COMMAND, "matrix", path, probes, "--doubtful"], times=3)
            select = process([*COMMAND, "select", path, probes, "--size", SIZE, "--seed", 1, "--json"])
            result, ratios = json.loads(select.output), [each.seconds / plain.seconds for each in (doubtful, select)]
            row(f"{clones:,}", plain.seconds, *ratios, result["proven_probes"], round(select.mebibytes))
    yield ratios[0] <= 2.5
    yield result["proven_optimal"] and select.mebibytes < 512


def main() -> None:
    warnings.simplefilter("ignore", clonetools.InputWarning)
    folder = data_folder(__doc__)
    sequences = list(sequences_of(read_clones, folder / "bacteria-50000.fasta.gz").values())
    probes = sequences_of(read_probes, folder / "bacteria-40.csv")
    whole = [sequence for sequence in sequences if PRIMER_TO_PRIMER.search(sequence)]
    draws = [random.Random(seed).sample(whole, RECORDS) for seed in DRAWS]
    met = [*cuts(draws, probes), *designs(draws[0]), *scale(sequences, folder / "bacteria-40.csv")]
    wrong_bases(draws, probes)
    print(f"\n{sum(met)} of {len(met)} targets are met.")
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
