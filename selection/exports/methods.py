"""A run's methods paragraph, for a biologist to put in a paper."""

from collections.abc import Iterator
from typing import Any

from labkit.wording import count
from selection.models import Run
from selection.solver import ALGORITHMS

_NEAR = {"end": "its first or last base", "any": "any one base"}


def methods(run: Run, result: dict[str, Any]) -> str:
    return " ".join([*_choice(run, result), *_binding(run), *_outcome(run, result)])


def _choice(run: Run, result: dict[str, Any]) -> Iterator[str]:
    controls, software = count(run.size, "control clone"), f"CloneTools {run.software_version}"
    probes = f"the {count(len(run.probes), 'probe')} of “{run.probe_set}”"
    yield "Each probe is calibrated by the control clones that bind it and by those that do not."
    if run.recorded:
        source = "were those of an earlier array" if run.reuses_id else "were given by the laboratory"
        yield f"The {controls}, from the library “{run.library}”, {source}."
        yield f"{software} did not choose them for this array, but checked them against {probes}."
        return
    yield (
        f"With {software}, {controls} were chosen from {result['candidates']:,} candidates in the library "
        f"“{run.library}”, so that for each of {probes} about half bind and half do not (Fu et al., 2007)."
    )
    if run.replaces_id:
        yield (
            f"Of these, {len(run.include):,} were kept from an earlier choice, and "
            f"{run.size - len(run.include):,} chosen in place of controls that had failed."
        )
    elif run.include:
        yield f"The laboratory had named {len(set(run.include)):,} of them in advance."
    if run.exclude:
        yield f"It was barred from choosing {count(len(set(run.exclude)), 'named clone')}."
    if run.exclude_uncertain:
        yield "Clones whose ambiguous bases could hide a site were left out."


def _binding(run: Run) -> Iterator[str]:
    yield "A clone was expected to bind a probe if its sequence holds the probe or its reverse complement."
    doubts = ["ambiguous bases could hide a site"]
    if not run.inserts:
        doubts.append("its sequence covers only part of the insert")
    elif run.inserts["partial_clones"]:
        doubts.append(f"its sequence covers only part of the insert (under {run.inserts['threshold']:,} bases)")
    if run.near:
        doubts.append(f"a site differs from the probe only in {_NEAR[run.near]}")
    yield f"Otherwise it was counted as non-binding, but on neither side if {', or if '.join(doubts)}."
    if not run.recorded and not ALGORITHMS[run.algorithm].sure:
        yield "The choice itself took any such doubtful pair for non-binding."


def _outcome(run: Run, result: dict[str, Any]) -> Iterator[str]:
    if least := result["sure_c_min"]:
        yield f"Every probe has at least {least} binding and {count(least, 'non-binding control')}."
    else:
        lacking = sum(not (binding and result["non_binding"][name]) for name, binding in result["degrees"].items())
        yield f"For {count(lacking, 'probe')}, there is no binding control or no sure non-binding one."
    if not run.recorded:
        if result["sure_bound"] == least:
            yield "No other choice that was allowed gives the worst probe more."
        yield f"The algorithm was “{run.algorithm}”, with seed {run.seed} and a time limit of {run.time_limit:g} s."
