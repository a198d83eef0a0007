"""The experiments of Fu et al. (2007), with every algorithm. Draws the plots of docs/algorithms.md."""

import multiprocessing
from dataclasses import dataclass
from itertools import groupby, product
from statistics import mean

import numpy as np
from matplotlib.figure import Figure

from benchmarks.measure import row, table
from selection.solver import ALGORITHMS, Instance, Options, select
from tests.samples import ROOT, data, instance_from, instance_of

SHAPES, DENSITIES, RANDOM_SIZES = [(100, 30), (100, 100), (200, 60), (200, 200)], [2, 4, 8], range(20, 91, 5)
PAIRS = [(library, probes) for library in ("soil", "fungi") for probes in (30, 40)]
REAL_SIZES = [24, 48, 96, *range(200, 401, 10)]
# Its table for one 100 × 30 matrix, at RANDOM_SIZES.
PAPER_LP = [10, 12.5, 15, 17.5, 20, 22.5, 25, 27.5, 29.82, 31.89, 33.88, 35.76, 37.54, 39.11, 40]
PAPER_RCM = [7, 10, 13, 15, 18, 19, 23, 25, 28, 30, 32, 34, 35, 38, 40]
# As in the paper, a rounding's figure is the mean of ten single ones.
TRIALS, TIME_LIMIT = 10, 1.0
BOUND, CHANCE = "LP bound", "random choice"
OBJECTIVES = {"c_min": ["rcm", "rcm2", "rdm", "anneal", "exact-min", "balanced"], "c_avg": ["rca", "rca2", "exact-avg"]}
COLOURS = ["#E69F00", "#D55E00", "#CC79A7", "#009E73", "#56B4E9", "#0072B2"]


@dataclass(frozen=True)
class Case:
    panel: str
    instance: Instance
    size: int


Scores = dict[str, dict[str, float]]


def random_matrix(clones: int, probes: int, one_in: int, seed: int) -> Instance:
    return instance_from(np.random.default_rng([clones, probes, one_in, seed]).random((clones, probes)) < 1 / one_in)


def measure(case: Case) -> Scores:
    rng, binds = np.random.default_rng(0), case.instance.matrix.binds
    degrees = np.array([rng.choice(binds, case.size, replace=False).sum(axis=0) for _ in range(100)])
    chance = np.minimum(degrees, case.size - degrees)
    scores = {"c_min": {CHANCE: chance.min(axis=1).mean()}, "c_avg": {CHANCE: chance.mean()}}
    for objective, names in OBJECTIVES.items():
        for name in names:
            seeds = range(1 if ALGORITHMS[name].improve else TRIALS)
            results = [select(case.instance, Options(case.size, name, 1, seed, TIME_LIMIT)) for seed in seeds]
            scores[objective][name] = mean(getattr(result, objective) for result in results)
            scores[objective].setdefault(BOUND, results[0].lp_bound)
    return scores


def draw(name: str, objective: str, measured: list[tuple[Case, Scores]], columns: int) -> None:
    panels = [(title, list(points)) for title, points in groupby(measured, lambda point: point[0].panel)]
    figure = Figure((3.2 * columns, 0.6 + 2.6 * len(panels) / columns), layout="constrained")
    styles = {BOUND: {"color": "black", "linestyle": "--"}, CHANCE: {"color": "grey", "linestyle": ":"}}
    for algorithm, colour, marker in zip(OBJECTIVES[objective], COLOURS, "ov^sx+", strict=False):
        styles[algorithm] = {"color": colour, "marker": marker, "markersize": 3}
    for axes, (title, points) in zip(figure.subplots(len(panels) // columns, columns).flat, panels, strict=True):
        for label, style in styles.items():
            axes.plot(
                [case.size for case, _ in points],
                [scores[objective][label] for _, scores in points],
                label=label,
                linewidth=1,
                **style,
            )
        axes.set_title(title, fontsize=10)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(styles), frameon=False)
    figure.supxlabel("Controls")
    figure.supylabel(objective.capitalize())
    figure.savefig(ROOT / f"docs/images/{name}-{objective.replace('_', '-')}.png", dpi=80)


def main() -> None:
    random = [
        Case(f"{clones} × {probes}, density 1/{one_in}", random_matrix(clones, probes, one_in, 0), size)
        for one_in, (clones, probes), size in product(DENSITIES, SHAPES, RANDOM_SIZES)
    ]
    real = [
        Case(
            f"{name}-500 × {name}-{probes}",
            instance_of(data(f"{name}-500.fasta.gz"), data(f"{name}-{probes}.csv")),
            size,
        )
        for (name, probes), size in product(PAIRS, REAL_SIZES)
    ]
    with multiprocessing.get_context("spawn").Pool() as pool:
        sets = {
            name: list(zip(cases, pool.map(measure, cases, 1), strict=True))
            for name, cases in (("random", random), ("real", real))
        }
    for (name, measured), objective in product(sets.items(), OBJECTIVES):
        draw(name, objective, measured, columns=4)

    table("Mean distance below the LP bound", "Objective", "Random matrices", "Real libraries")
    for objective, names in OBJECTIVES.items():
        for name in [CHANCE, *names]:
            gaps = [mean(s[objective][BOUND] - s[objective][name] for _, s in measured) for measured in sets.values()]
            row(name, objective.capitalize(), *map(float, gaps))

    single = [
        select(random_matrix(100, 30, 2, seed), Options(size, "rcm", 1, seed))
        for seed, size in product(range(10), RANDOM_SIZES)
    ]
    large = [scores["c_min"] for case, scores in sets["real"] if case.size >= 200]
    table("One RCM rounding", "The paper", "Here")
    row(
        "Mean distance below MinLP, 100 × 30",
        mean(PAPER_LP) - mean(PAPER_RCM),
        mean(result.lp_bound - result.c_min for result in single),
    )
    row("Real cases within 3% of MinLP", "92.8%", f"{mean(s['rcm'] >= 0.97 * s[BOUND] for s in large):.1%}")


if __name__ == "__main__":
    main()
