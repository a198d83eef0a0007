"""A finished selection, measured and put into words."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np

from labkit.wording import listing
from selection.solver.limits import ProbeLimits
from selection.solver.pairs import Pairs
from selection.solver.proof import Proof
from selection.solver.request import Options
from selection.solver.search_space import Ints
from selection.solver.verdicts import Verdict, word_verdict
from sequences.matching import Bits

_FEW = 3


@dataclass(frozen=True)
class Result:
    """The chosen controls, with their figures and verdict.

    It is stored with each run, so fields may be added but never changed. docs/api.md explains them.
    """

    algorithm: str
    size: int
    seed: int
    selected: list[str]
    degrees: dict[str, int]
    c_min: int
    c_avg: float
    d_max: float
    d_avg: float
    lp_bound: float
    bound: float
    proven_optimal: bool
    proven_probes: int
    cut_short: bool
    perfectly_balanced: bool
    controls_on_both_sides: bool
    candidates: int
    library_degrees: dict[str, int]
    limited_probes: dict[str, str]
    uncertain: dict[str, list[str]]
    verdict: str
    proof: str
    warnings: list[str]
    non_binding: dict[str, int] = field(default_factory=dict)
    sure_c_min: int | None = None
    sure_bound: int | None = None
    doubtful: dict[str, list[str]] = field(default_factory=dict)
    near: str = ""
    near_misses: dict[str, int] | None = None
    library_non_binding: dict[str, int] = field(default_factory=dict)
    partial_controls: list[str] = field(default_factory=list)
    hopeless_probes: list[str] = field(default_factory=list)
    grade: str = ""
    advice: str = ""
    headline: str = ""
    cause: str = ""
    action: str = ""
    reference: str = ""
    coverage: str = ""


def describe(pairs: Pairs, rows: Ints, limits: ProbeLimits, proof: Proof, options: Options) -> Result:
    """Measure the clones in `rows` as controls, and put the figures into words."""
    instance, size = pairs.instance, len(rows)
    probes, matrix = np.array(instance.probes, dtype=object), instance.matrix

    def by_probe(counts: Ints) -> dict[str, int]:
        return dict(zip(instance.probes, counts.tolist(), strict=True))

    def by_control(marked: Bits) -> dict[str, list[str]]:
        return {instance.clones[row]: probes[marked[row]].tolist() for row in rows[marked[rows].any(axis=1)].tolist()}

    degrees, non_binding = pairs.sides(rows)
    balances = np.minimum(degrees, size - degrees)
    c_min, c_avg = int(balances.min()), float(balances.mean())
    sure_c_min = int(np.minimum(degrees, non_binding).min())
    near_misses = None
    if matrix.near_end is not None:
        near_misses = by_probe((matrix.near_end[rows] & ~pairs.doubtful[rows]).sum(axis=0))
    remedy = limits.remedy(np.minimum(degrees, non_binding), proof.remedy)
    verdict = word_verdict(
        by_probe(degrees),
        by_probe(non_binding),
        size,
        hopeless=limits.hopeless,
        cut_short=proof.cut_short,
        remedy=remedy.action,
        cause=remedy.cause,
    )
    result = Result(
        algorithm=options.algorithm,
        size=size,
        seed=options.seed,
        selected=[instance.clones[row] for row in rows.tolist()],
        degrees=by_probe(degrees),
        c_min=c_min,
        c_avg=c_avg,
        d_max=size / 2 - c_min,
        d_avg=size / 2 - c_avg,
        lp_bound=proof.lp_bound,
        bound=proof.bound,
        proven_optimal=proof.optimal,
        proven_probes=proof.probes,
        cut_short=proof.cut_short,
        perfectly_balanced=2 * sure_c_min == size,
        controls_on_both_sides=sure_c_min > 0,
        candidates=int(pairs.allowed.sum()),
        library_degrees=by_probe(limits.binding),
        limited_probes=limits.reasons,
        uncertain=by_control(matrix.uncertain),
        proof=proof.text,
        warnings=limits.warnings(),
        non_binding=by_probe(non_binding),
        sure_c_min=sure_c_min,
        sure_bound=proof.sure_bound,
        doubtful=by_control(pairs.doubtful),
        near=options.near,
        near_misses=near_misses,
        library_non_binding=by_probe(limits.non_binding),
        partial_controls=[instance.clones[row] for row in rows[pairs.partial[rows]].tolist()],
        hopeless_probes=limits.hopeless,
        reference=instance.reference.name if instance.reference else "",
        coverage=instance.coverage,
        **verdict_fields(verdict),
    )
    return replace(result, warnings=[*result.warnings, *_cautions(result, pairs, proof, options)])


def verdict_fields(verdict: Verdict) -> dict[str, Any]:
    """Return the fields of a `Result` that hold this verdict."""
    fields = asdict(verdict)
    return {"verdict": fields.pop("text"), **fields}


def partial_warning(controls: list[str]) -> str:
    subject = "1 control is a partial read" if len(controls) == 1 else f"{len(controls):,} controls are partial reads"
    return (
        f"{subject}: {listing(controls, 5)}. "
        "Such a control counts on neither side of a probe that may bind in the part that was not read."
    )


def _cautions(result: Result, pairs: Pairs, proof: Proof, options: Options) -> Iterator[str]:
    """Yield one warning for each kind of trouble, however many controls or probes have it."""
    if unavailable := [name for name in result.selected if name in pairs.instance.unavailable]:
        yield f"These controls are marked unavailable, but were counted: {listing(unavailable)}."
    if dark := set(compress(pairs.instance.clones, pairs.instance.missing_the_reference())) & set(result.selected):
        yield (
            f"The reference probe {result.reference} has no known site in {listing(sorted(dark))}. "
            "An analysis that uses it may take those for failed spots."
        )
    if result.partial_controls:
        yield partial_warning(result.partial_controls)
    if len(result.uncertain) > _FEW:
        yield (
            f"{len(result.uncertain):,} controls have ambiguous bases that could hide a site: "
            f"{listing(result.uncertain, 5)}. They count on neither side of the probes concerned."
        )
    else:
        for clone, names in result.uncertain.items():
            yield f"{clone} has ambiguous bases that could hide a site for {listing(names)}; it counts on neither side."
    if shaky := [probe for probe, near in (result.near_misses or {}).items() if 0 < near == result.non_binding[probe]]:
        yield (
            f"Every non-binding control of {listing(shaky)} matches the probe in all but its first or last base, and "
            "may bind all the same. To avoid such controls, choose again with near matches counted on neither side."
        )
    if proof.cut_short:
        yield f"The time limit of {options.time_limit:g} s cut this run short, so the same seed may give other clones."
    if not proof.lp_solved:
        yield "There was no time to finish the linear program, so the LP bound is valid but may be loose."
