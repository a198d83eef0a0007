"""Checks the controls of a run that an earlier release judged by length alone, by where they lie on the gene."""

import numpy as np

from labkit.wording import listing
from selection import solver
from selection.models import Run
from selection.results import expected_fingerprints, result_of
from sequences.doubt import doubtful_pairs, match_library
from sequences.matching import Bits


def judged_by_length(run: Run) -> bool:
    """Return whether the run, or the one that it repeats, was made before sequences were placed on their gene."""
    return "placed_clones" not in (run.inserts or {})


def _match_controls(run: Run) -> tuple[list[str], Bits, Bits]:
    """Return the run's controls, which probes they bind, and which pairs today's rule finds doubtful."""
    controls = list(run.controls.values_list("name", "sequence", "clone__complete"))
    probes = [probe["sequence"] for probe in run.probes]
    coverage = run.library.cached_coverage()
    matrix = match_library(coverage, [control[1:] for control in controls], probes, run.near).matrix
    return [control[0] for control in controls], matrix.binds, doubtful_pairs(matrix, near=run.near)


def expected_fingerprints_today(run: Run) -> dict[str, str]:
    """Return `expected_fingerprints`, with a ? also wherever today's rule doubts an older run's 0."""
    expected = expected_fingerprints(run)
    if not judged_by_length(run):
        return expected
    names, _, doubtful = _match_controls(run)
    return {
        name: "".join("?" if doubt else mark for mark, doubt in zip(expected[name], row, strict=True))
        for name, row in zip(names, doubtful.tolist(), strict=True)
    }


def lower_grade_warning(run: Run) -> str:
    """Return a warning if today's rule gives the run's controls a worse grade than it shows, or else nothing."""
    if not (run.succeeded and judged_by_length(run)):
        return ""
    result, (_, binds, doubtful) = result_of(run), _match_controls(run)
    names = [probe["name"] for probe in run.probes]
    binding, non_binding = (
        dict(zip(names, each.sum(axis=0).tolist(), strict=True)) for each in (binds, ~binds & ~doubtful)
    )
    grade = solver.word_verdict(binding, non_binding, run.size).grade
    needed = solver.GRADES[result["grade"]]
    if solver.GRADES[grade] >= needed:
        return ""
    fallen = (
        f"{name} ({non_binding[name]}, not {result['non_binding'][name]})"
        for name in np.array(names)[np.argsort(list(non_binding.values()), kind="stable")].tolist()
        if non_binding[name] < needed
    )
    return (
        f"Today these controls would be graded {grade.capitalize()}, not {result['grade'].capitalize()}. This run "
        "judged sequences by their lengths, but some of its controls were not read where a probe binds. These probes "
        f"have fewer sure non-binding controls than it says: {listing(fallen, 5)}. Choose controls again to see what "
        "the library can give."
    )
