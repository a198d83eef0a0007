"""Gives a result that release 1.0 stored the verdict that it would get today."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from selection.solver.proof import BY_RELIABLE, under_the_papers_rule
from selection.solver.result import Result, partial_warning, verdict_fields
from selection.solver.verdicts import word_verdict


def restate(stored: Mapping[str, Any], partial: Mapping[str, Collection[str]] | None = None) -> Result:
    """Return a stored result with its sure counts and verdict. One that has sure counts already is left as it is.

    Release 1.0 knew nothing of partial reads: `partial` gives each control that is one, with the
    probes that it binds. The choice, and the figures under the paper's rule, never change.
    """
    result = Result(**stored)
    if result.non_binding:
        return result
    partial = partial or {}
    misses = {name: [probe for probe in result.degrees if probe not in bound] for name, bound in partial.items()}
    doubts = result.uncertain | misses
    doubtful = {name: doubts[name] for name in result.selected if doubts.get(name)}
    lost = Counter(probe for probes in doubtful.values() for probe in probes)
    non_binding = {probe: result.size - degree - lost[probe] for probe, degree in result.degrees.items()}
    sure_c_min = min(*result.degrees.values(), *non_binding.values())
    hopeless = [probe for probe, degree in result.library_degrees.items() if degree in (0, result.candidates)]
    verdict = word_verdict(
        result.degrees,
        non_binding,
        result.size,
        hopeless=hopeless,
        cut_short=result.cut_short,
        remedy=BY_RELIABLE.action if sure_c_min < result.c_min else "",
    )
    reads = [name for name in result.selected if name in partial]
    warnings = [text.replace("it counts as not binding", "it counts on neither side") for text in result.warnings]
    return replace(
        result,
        non_binding=non_binding,
        sure_c_min=sure_c_min,
        doubtful=doubtful,
        partial_controls=reads,
        hopeless_probes=hopeless,
        perfectly_balanced=2 * sure_c_min == result.size,
        controls_on_both_sides=sure_c_min > 0,
        **verdict_fields(verdict),
        proof=under_the_papers_rule(result.proof) if doubtful else result.proof,
        warnings=warnings + ([partial_warning(reads)] if reads else []),
    )
