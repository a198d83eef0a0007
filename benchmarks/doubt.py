"""`reliable`: its speed, and how well it keeps its time limit."""

import json
import random
import tempfile
import time
from dataclasses import asdict
from itertools import compress, pairwise
from pathlib import Path

from benchmarks.measure import data_folder, process, row, table
from benchmarks.plain_leximin import plain_leximin
from selection.solver import Instance, Options, SizeQuestion, plan_sizes, select
from sequences.inserts import judge_lengths
from sequences.matching import match
from sequences.readers import read_clones
from tests.harness import COMMAND
from tests.samples import cut_to_reads, instance_of_table, sequences_of, sure_balances

SEEDS = (1, 2, 3)


def speed(data: Path) -> None:
    table("Matrix, size", "`reliable` CPU s", "Plain program CPU s", "Ratio")
    all_ours = all_plain = 0.0
    for known in json.loads((data / "doubtful/expected.json").read_text()):
        instance, size = instance_of_table(data / "doubtful" / known["matrix"]), known["size"]
        start = time.process_time()
        for seed in SEEDS:
            result = select(instance, Options(size, seed=seed, time_limit=600))
            assert result.proven_optimal
            assert sure_balances(asdict(result)) == known["best_sorted_balance"]
        middle = time.process_time()
        assert plain_leximin(instance.matrix.binds, instance.doubtful(), size) == known["best_sorted_balance"]
        ours, plain = (middle - start) / len(SEEDS), time.process_time() - middle
        row(f"{known['matrix'].split('.')[0]}, {size}", ours, plain, plain / ours)
        all_ours, all_plain = all_ours + ours, all_plain + plain
    row("All", all_ours, all_plain, all_plain / all_ours)


def many_clones(data: Path) -> None:
    clones = sequences_of(read_clones, data / "bacteria-50000.fasta.gz")
    table("50,000 × 40, a fifth cut", "Seconds", "Ratio to `matrix`", "Worst balance", "Probes proven", "Peak MiB")
    with tempfile.TemporaryDirectory() as folder:
        reads = zip(clones, cut_to_reads(clones.values(), 0.2), strict=True)
        files = Path(folder, "reads.fasta"), data / "bacteria-40.csv"
        files[0].write_text("".join(f">{name}\n{bases}\n" for name, bases in reads))
        matrix = process([*COMMAND, "matrix", *files], times=3)
        for size in (48, 96, 384):
            cost = process([*COMMAND, "select", *files, "--size", size, "--seed", 1, "--json"])
            result = json.loads(cost.output)
            assert result["sure_c_min"] == result["sure_bound"]
            row(
                *(f"Size {size}", cost.seconds, cost.seconds / matrix.seconds),
                *(result["sure_c_min"], result["proven_probes"], round(cost.mebibytes)),
            )


def thousand_probes(library: Path) -> Instance:
    """A fifth of the clones cut to reads, and 10-mers drawn from the library itself."""
    clones, rng, probes = sequences_of(read_clones, library), random.Random(0), set[str]()
    reads = cut_to_reads(clones.values(), 0.2)
    while len(probes) < 1000:
        bases = rng.choice(reads)
        at = rng.randrange(len(bases) - 10)
        probes |= set() if (probe := bases[at : at + 10]).strip("ACGT") else {probe}
    partial = frozenset(compress(clones, judge_lengths([len(bases) for bases in reads]).partial))
    return Instance(list(clones), sorted(probes), match(reads, sorted(probes), near="end"), partial=partial)


def many_probes(data: Path) -> None:
    names = ("reliable", "balanced", "exact-avg")
    table("Seconds taken with 1,000 probes", *(f"`{name}`" for name in names), "`sizes`")
    for library in ("bacteria-5000", "bacteria-50000"):
        instance = thousand_probes(data / f"{library}.fasta.gz")
        for limit in (1, 10):
            times = [time.perf_counter()]
            for name in names:
                select(instance, Options(96, name, seed=1, time_limit=limit))
                times.append(time.perf_counter())
            plan_sizes(instance, SizeQuestion(5, time_limit=limit))
            times.append(time.perf_counter())
            row(f"{library}, limit {limit} s", *(end - start for start, end in pairwise(times)))


if __name__ == "__main__":
    folder = data_folder(__doc__)
    for part in (speed, many_clones, many_probes):
        part(folder)
