"""Studies of simulated arrays: how far the counts are off, and what the job and its page cost in a running service."""

import statistics
import tempfile
import warnings
from datetime import datetime
from functools import partial
from itertools import combinations
from pathlib import Path

import clonetools
from benchmarks.measure import process, row, seconds, table
from benchmarks.service import logged_in
from clonetools.contrib.fingerprints.calling import call
from clonetools.contrib.fingerprints.clustering.sequencing import check_sequences
from clonetools.contrib.fingerprints.simulation import Noise, simulate
from clonetools.contrib.fingerprints.tables import Fingerprints
from clonetools.interface.files import in_memory
from tests.fingerprints.soils import CLEAN, EXAMPLE, found_counts, scan_arrays, simulated_soils, sure_fingerprints
from tests.harness import COMMAND, Service
from tests.samples import data

FILES = data("soil-500.fasta.gz"), data("soil-probes.csv")
NOISES = {"Clean": CLEAN, "The example's": EXAMPLE, "Noisier": Noise(flagged=0.02)}
KINDS, STUDIES = 300, 10
# The ranks of the planted cluster, which then has 3.2% or 0.5% of the untreated soils' clones.
PLANTED = 4, 29


def accuracy(kinds: list[str]) -> None:
    library = clonetools.matrix(*FILES)
    known = Fingerprints.from_bits(library.clones, library.probes, library.binds, library.doubtful)
    chosen = (clonetools.select(*FILES, size=48, seed=seed, algorithm="rcm").selected for seed in range(4))
    controls = [Fingerprints(known.probes, {name: known.clones[name] for name in names}) for names in chosen]
    table(
        "Simulated signals",
        "Clones miscounted",
        "Exact",
        "Clusters (true)",
        "Worst share, points off",
        "First",
        "Rare: rank",
    )
    for label, noise in NOISES.items():
        off, clusters, true_clusters, worst, ranks = [], [], [], [], {planted: [] for planted in PLANTED}
        for seed, planted in enumerate(PLANTED * STUDIES):
            soils, calls = simulated_soils(kinds, arrays=4, plates=10, samples=8, seed=seed, planted=planted), []
            for at, (clones, own) in enumerate(zip(soils.arrays, controls, strict=True)):
                truth = Fingerprints(own.probes, {**own.clones, **clones})
                calls.append(call(simulate(truth, 4 * seed + at, noise, reference="ref"), own, "ref"))
            result = clonetools.cluster(calls, samples=in_memory(soils.sheet, "samples.csv"))
            true, found = soils.true_counts(), found_counts(result)
            off.append((true - found).total())
            worst.append(max(abs(true[key] - found[key]) for key in true | found) / result.samples[0].clones)
            clusters.append(len(result.clusters))
            true_clusters.append(len(set(soils.clones.values())))
            order = sorted(zip(result.abundances, result.clusters, strict=True), key=lambda pair: -pair[0].difference)
            ranks[planted].append([one.fingerprint for _, one in order].index(soils.planted) + 1)
        common, rare = ranks.values()
        sizes = f"{statistics.mean(clusters):.0f} ({statistics.mean(true_clusters):.0f})"
        first, spread = f"{common.count(1)} of {STUDIES}", f"{min(rare)} to {max(rare)}, first in {rare.count(1)}"
        row(
            label,
            f"{sum(off):,} ({statistics.mean(off) / true.total():.2%})",
            off.count(0),
            sizes,
            100 * max(worst),
            first,
            spread,
        )


def wrong_wells(kinds: list[str]) -> None:
    pairs = {str(at): pair for at, pair in enumerate(combinations(kinds, 2))}
    probes = list(map(str, range(len(kinds[0]))))
    check = check_sequences(*(Fingerprints(probes, {name: two[at] for name, two in pairs.items()}) for at in (0, 1)))
    print(f"\nOf wrong wells that hold another fingerprint, {len(check.contradictions) / len(pairs):.1%} are flagged.")


def cost(service: Service, kinds: list[str], label: str, folder: Path) -> None:
    soils = simulated_soils(kinds, arrays=10, plates=100, samples=20)
    analyses = scan_arrays(service, soils, NOISES[label])
    tables = [service.request("GET", f"analyses/{one['id']}/export/").text.splitlines(True) for one in analyses]
    (folder / "all.csv").write_text("".join([tables[0][0], *(line for lines in tables for line in lines[1:])]))
    (folder / "samples.csv").write_text(soils.sheet)
    for at, lines in enumerate(tables):
        (folder / f"array-{at}.csv").write_text("".join(lines))
    several = [*folder.glob("array-*.csv"), "--samples", folder / "samples.csv"]
    alone, command, job = [], [], []
    for _ in range(5):
        alone.append(process([*COMMAND, "cluster", folder / "all.csv", "--table", "counts"]).seconds)
        command.append(process([*COMMAND, "cluster", *several, "--table", "counts"]).seconds)
        sent = {"data": {"experiment": [one["experiment"] for one in analyses]}, "files": {"file": soils.sheet}}
        study = service.ended(service.request("POST", "studies/", **sent).json(), "studies")
        start, end = (datetime.fromisoformat(study[key]) for key in ("started_at", "finished_at"))
        job.append((end - start).total_seconds())
    base, get = statistics.median(alone), logged_in(service).get
    paths = f"selection/run/{analyses[0]['run']}", f"fingerprints/study/{study['id']}"
    pages = [partial(get, f"{service.url}/admin/{path}/change/") for path in paths]
    assert all(page().ok for page in pages)
    run_page, study_page = map(statistics.median, zip(*([*map(seconds, pages)] for _ in range(21)), strict=True))
    ratios = statistics.median(command) / base, statistics.median(job) / base
    row(label, f"{study['summary']['clusters']:,}", base, *ratios, round(1000 * run_page), study_page / run_page)


if __name__ == "__main__":
    warnings.simplefilter("ignore", clonetools.InputWarning)
    fingerprints = list(sure_fingerprints(*FILES))[:KINDS]
    accuracy(fingerprints)
    wrong_wells(fingerprints)
    table(
        "Simulated signals", "Clusters", "`cluster` (s)", "× with `--samples`", "× a study", "Run's page (ms)", "× page"
    )
    with tempfile.TemporaryDirectory() as scratch, Service(Path(scratch) / "home") as made:
        made.start().experiment(*FILES)
        for name in list(NOISES)[1:]:
            cost(made, fingerprints, name, Path(scratch))
