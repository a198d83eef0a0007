"""How often calls are wrong or N, which spoiled controls are caught, and what chosen controls gain."""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.special import expit

from benchmarks.measure import row, table
from clonetools.contrib.fingerprints.calling import call
from clonetools.contrib.fingerprints.simulation import Noise, simulate
from clonetools.contrib.fingerprints.tables import UNKNOWN, Digits, Fingerprints, Floats, Signals, digits_as_text
from selection.solver import Instance, Options, select
from sequences.matching import Matrix

PROBES = 40


@dataclass(frozen=True)
class Trial:
    """An array whose first rows are its controls."""

    signals: Floats
    truth: Digits
    controls: int
    spoiled: frozenset[int] = frozenset()


# A rule gives the samples' calls, and the controls that it suspects.
Rule = Callable[[Trial], tuple[Digits, set[int]]]


def names(number: int) -> list[str]:
    return [str(at) for at in range(number)]


def clonetools(trial: Trial, confidence: float = 0.95) -> tuple[Digits, set[int]]:
    clones, probes = map(names, trial.truth.shape)
    controls = Fingerprints(probes, dict(zip(clones, digits_as_text(trial.truth[: trial.controls]), strict=False)))
    calls = call(Signals(clones, probes, trial.signals), controls, confidence=confidence)
    return Fingerprints(probes, calls.fingerprints).digits(), set(map(int, calls.suspect_controls))


def _sides(trial: Trial) -> tuple[Floats, np.ma.MaskedArray, np.ma.MaskedArray]:
    already_logarithms = trial.signals.max() < 30
    logs, size = trial.signals if already_logarithms else np.log(np.maximum(trial.signals, 1)), trial.controls
    negative, positive = (np.ma.array(logs[:size], mask=trial.truth[:size] != side) for side in (0, 1))
    return logs[size:], negative, positive


def between_extremes(trial: Trial) -> tuple[Digits, set[int]]:
    samples, negative, positive = _sides(trial)
    ends = np.array([negative.max(axis=0).filled(np.nan), positive.min(axis=0).filled(np.nan)])
    return np.select([samples > ends.max(axis=0), samples < ends.min(axis=0)], [1, 0], UNKNOWN), set()


def two_normals(trial: Trial) -> tuple[Digits, set[int]]:
    samples, *sides = _sides(trial)
    low, high = (side.mean(axis=0).filled(np.nan) for side in sides)
    variance = sum((side.anom(axis=0) ** 2).sum(axis=0).filled(0) for side in sides) / (trial.controls - 2)
    binding = expit((high - low) * (samples - (high + low) / 2) / (variance + 1e-12))
    return np.select([binding >= 0.95, binding <= 0.05], [1, 0], UNKNOWN), set()


RULES: dict[str, Rule] = {
    "Between the extremes": between_extremes,
    "Two normals": two_normals,
    "CloneTools": clonetools,
}


def real_trials(signals: Floats, truth: Digits, arrays: int, controls: int = 24) -> Iterator[Trial]:
    rng = np.random.default_rng(1)
    for _ in range(arrays):
        cells = np.ix_(rng.permutation(len(truth)), rng.choice(truth.shape[1], PROBES, replace=False))
        yield Trial(signals[cells], truth[cells], controls)


# What a spot with only background may show, from the array's signals and truth.
BACKGROUNDS: dict[str, Callable[[Floats, Digits], Floats]] = {
    "the array's weakest signals": lambda signals, _: np.random.default_rng(0).choice(
        np.sort(signals, axis=None)[: signals.size // 20], PROBES
    ),
    "each probe's weakest signal": lambda signals, _: signals.min(axis=0),
    "a non-binding clone's signals": lambda signals, truth: np.ma.median(
        np.ma.array(signals, mask=truth != 0), 0
    ).filled(0),
    "zero": lambda *_: np.zeros(PROBES),
}


def spoil(trial: Trial, background: str = next(iter(BACKGROUNDS))) -> Trial:
    """One control gets a sample's signals, and another only background."""
    signals = trial.signals.copy()
    signals[0], signals[1] = signals[-1], BACKGROUNDS[background](trial.signals, trial.truth)
    return replace(trial, signals=signals, spoiled=frozenset({0, 1}))


def swap(trial: Trial) -> Trial:
    return replace(trial, signals=trial.signals[[1, 0, *range(2, len(trial.signals))]], spoiled=frozenset({0, 1}))


def with_chosen_controls(trial: Trial, candidates: int) -> Trial:
    truth = trial.truth[:candidates]
    instance = Instance(names(candidates), names(PROBES), Matrix(truth == 1, truth == UNKNOWN))
    chosen = select(instance, Options(trial.controls, seed=0, time_limit=5)).selected
    return keeping(trial, list(map(int, chosen)), candidates)


def keeping(trial: Trial, controls: list[int], candidates: int) -> Trial:
    rows = [*controls, *range(candidates, len(trial.truth))]
    return Trial(trial.signals[rows], trial.truth[rows], len(controls))


def score(rule: Rule, trials: list[Trial]) -> list[str]:
    """The shares of calls that are wrong and N, of spoiled controls caught, and of good ones accused."""
    total: Counter[str] = Counter()
    for trial in trials:
        calls, suspects = rule(trial)
        truth = trial.truth[trial.controls :]
        total.update(
            known=int((truth != UNKNOWN).sum()),
            wrong=int(((truth != UNKNOWN) & (calls == 1 - truth)).sum()),
            unknown=int(((truth != UNKNOWN) & (calls == UNKNOWN)).sum()),
            spoiled=len(trial.spoiled),
            caught=len(suspects & trial.spoiled),
            good=trial.controls - len(trial.spoiled),
            accused=len(suspects - trial.spoiled),
        )
    shares = ("wrong", "known", 2), ("unknown", "known", 1), ("caught", "spoiled", 1), ("accused", "good", 2)
    return [f"{total[part] / total[whole]:.{digits}%}" if total[whole] else "" for part, whole, digits in shares]


def simulated_trials(noise: Noise, change: Callable[[Floats], Floats], arrays: int) -> Iterator[Trial]:
    for seed in range(arrays):
        rng = np.random.default_rng(seed + 1000)
        truth = (rng.random((224, PROBES)) < rng.uniform(0.2, 0.8, PROBES)).astype(np.int8)
        fingerprints = Fingerprints(names(PROBES), dict(zip(names(224), digits_as_text(truth), strict=True)))
        yield Trial(change(simulate(fingerprints, seed, noise).values), truth, 24)


SIMULATIONS: dict[str, tuple[Noise, Callable[[Floats], Floats]]] = {
    "The example's noise": (Noise(), np.asarray),
    "Weak contrast": (Noise(contrast=2.5), np.asarray),
    "Uneven spots": (Noise(brightness_spread=0.7), np.asarray),
    "Many outliers": (Noise(tails=3), np.asarray),
    "Negative after background": (Noise(background=150), lambda values: values - 400),
    "Cut off at zero": (Noise(background=150), lambda values: np.maximum(values - 400, 0)),
    "Background left in": (Noise(brightness_spread=0.5), lambda values: values + 1500),
    "Saturated": (Noise(), lambda values: np.minimum(values, 2500)),
    "Logarithms": (Noise(background=0), lambda values: np.log2(values / 1000)),
}


def accuracy(signals: Floats, truth: Digits, arrays: int) -> None:
    clean = list(real_trials(signals, truth, arrays))
    spoiled = list(map(spoil, clean))
    table("Rule", "Controls", "Wrong", "N", "Spoiled controls caught", "Good controls accused")
    for name, rule in RULES.items():
        for state, trials in (("Clean", clean), ("Two spoiled", spoiled)):
            row(name, state, *score(rule, trials))
    table("Spoiled otherwise", "Wrong", "N", "Spoiled controls caught", "Good controls accused")
    for background in list(BACKGROUNDS)[1:]:
        row(f"The blank spot shows {background}", *score(clonetools, [spoil(trial, background) for trial in clean]))
    row("Two wells swapped", *score(clonetools, list(map(swap, clean))))


def confidences(signals: Floats, truth: Digits, arrays: int) -> None:
    clean = list(real_trials(signals, truth, arrays))
    table("Confidence", "Wrong", "N", "Right among the calls that the next confidence makes N")
    levels = 0.5, 0.8, 0.9, 0.95, 0.99, 0.999
    wanted = np.vstack([trial.truth[trial.controls :] for trial in clean])
    made = [np.vstack([clonetools(trial, level)[0] for trial in clean])[wanted != UNKNOWN] for level in levels]
    wanted = wanted[wanted != UNKNOWN]
    for level, calls, stricter in zip(levels, made, [*made[1:], UNKNOWN], strict=True):
        right = (calls == wanted)[(calls != UNKNOWN) & (stricter == UNKNOWN)].mean()
        row(str(level), f"{(calls == 1 - wanted).mean():.2%}", f"{(calls == UNKNOWN).mean():.1%}", f"{right:.1%}")


def gain(signals: Floats, truth: Digits, arrays: int, candidates: int = 30) -> None:
    """Both kinds of controls come from the same candidates, and call the same other clones."""
    table("Controls", "Rule", "Random: wrong", "N", "Chosen: wrong", "N")
    for size in (8, 12, 16):
        trials = list(real_trials(signals, truth, arrays, size))
        random = [keeping(trial, list(range(size)), candidates) for trial in trials]
        chosen = [with_chosen_controls(trial, candidates) for trial in trials]
        for name, rule in RULES.items():
            row(size, name, *score(rule, random)[:2], *score(rule, chosen)[:2])


def other_noise(arrays: int) -> None:
    table(
        "Simulated", "Two normals: wrong", "N", "CloneTools: wrong", "N", "Two spoiled: wrong", "N", "Caught", "Accused"
    )
    for name, (noise, change) in SIMULATIONS.items():
        trials = list(simulated_trials(noise, change, arrays))
        clean = [share for rule in (two_normals, clonetools) for share in score(rule, trials)[:2]]
        row(name, *clean, *score(clonetools, list(map(spoil, trials))))


def load(folder: Path, tuning: bool) -> tuple[Floats, Digits]:
    """The method was tuned on the first half of the columns, so the figures come from the second."""
    read = partial(np.genfromtxt, delimiter=",", skip_header=1)
    signals, truth = (
        np.array_split(read(folder / name)[:, 1:], 2, axis=1)[not tuning] for name in ("signal.csv", "truth.csv")
    )
    return signals, np.nan_to_num(truth, nan=UNKNOWN).astype(np.int8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with signal.csv and truth.csv; see docs/fingerprints.md")
    parser.add_argument("--arrays", type=int, default=100)
    parser.add_argument("--tuning", action="store_true", help="use the columns that the method was tuned on")
    options = parser.parse_args()
    signals, truth = load(options.data, options.tuning)
    accuracy(signals, truth, options.arrays)
    confidences(signals, truth, options.arrays)
    gain(signals, truth, options.arrays // 2)
    other_noise(options.arrays // 10)


if __name__ == "__main__":
    main()
