"""A run's methods paragraph, for a biologist to put in a paper."""

from collections.abc import Iterator
from typing import Any

from labkit.wording import count
from selection.history import replaced_runs
from selection.models import Run
from selection.results import result_of
from selection.solver import ALGORITHMS

_NEAR = {"end": "its first or last base", "any": "any one base"}


def methods(run: Run, result: dict[str, Any]) -> str:
    return " ".join([*_choice(run), *_binding(run), *_reference(result), *_outcome(run, result)])


def _choice(run: Run) -> Iterator[str]:
    """How the array began, and then what was replaced on it."""
    *_, first = run, *replaced_runs(run)
    controls, software = count(run.size, "control clone"), f"CloneTools {first.software_version}"
    probes = f"the {count(len(first.probes), 'probe')} of “{first.probe_set}”"
    yield "Each probe is calibrated by the control clones that bind it and by those that do not."
    if first.recorded:
        source = "were those of an earlier array" if first.reuses_id else "were given by the laboratory"
        yield f"The {controls}, from the library “{run.library}”, {source}."
        yield f"{software} did not choose them for this array, but checked them against {probes}."
    else:
        yield (
            f"With {software}, {controls} were chosen from {result_of(first)['candidates']:,} candidates in the "
            f"library “{run.library}”, with the aim of dividing them as evenly as possible between binding and "
            f"non-binding for each of {probes} (Fu et al., 2007)."
        )
        if first.include:
            yield f"The laboratory had named {len(set(first.include)):,} of them in advance."
        if first.exclude:
            yield f"It had ruled out {count(len(set(first.exclude)), 'clone')}."
        if first.exclude_uncertain:
            yield "Clones whose ambiguous bases could hide a site were left out."
        if first.require_position:
            yield "Only clones with a known freezer position were considered."
    if run.replaces_id:
        new = run.controls.exclude(clone__in=first.controls.values("clone")).count()
        yield (
            f"In place of {count(new, 'control')} that failed, CloneTools {run.software_version} later chose from the "
            f"same library, to balance {count(len(run.probes), 'probe')} while the other controls were kept."
        )


def _binding(run: Run) -> Iterator[str]:
    """Yield the sentences that say when a clone counted as binding, and when as doubtful."""
    yield "A clone was expected to bind a probe if its sequence holds the probe or its reverse complement."
    doubts = ["ambiguous bases could hide a site"]
    if not run.inserts:
        doubts.append("its sequence covers only part of the insert")
    elif run.inserts.get("placed_clones"):
        doubts.append("its sequence does not cover every part of the gene in which the probe binds other clones")
    elif run.inserts["partial_clones"]:
        doubts.append(f"its sequence covers only part of the insert (under {run.inserts['threshold']:,} bases)")
    if run.near:
        doubts.append(f"a site differs from the probe only in {_NEAR[run.near]}")
    yield f"Otherwise it was counted as non-binding, but on neither side if {', or if '.join(doubts)}."
    if not run.recorded and not ALGORITHMS[run.algorithm].sure:
        yield "The choice itself took any such doubtful pair for non-binding."


def _reference(result: dict[str, Any]) -> Iterator[str]:
    if name := result.get("reference"):
        yield f"A further probe, {name}, was the reference for the amount of DNA in each spot, and was not balanced."


def _outcome(run: Run, result: dict[str, Any]) -> Iterator[str]:
    """Yield the sentences that say how well the controls are balanced."""
    fewest, most = min(result["degrees"].values()), max(result["degrees"].values())
    binding = f"{most:,}" if fewest == most else f"between {fewest:,} and {most:,}"
    yield f"Of the {run.size:,} controls, {binding} were expected to bind each probe."
    if least := result["sure_c_min"]:
        yield f"Every probe has at least {least} binding and {count(least, 'non-binding control')}."
    else:
        lacking = sum(not (degree and result["non_binding"][name]) for name, degree in result["degrees"].items())
        yield f"For {count(lacking, 'probe')}, there is no binding control or no sure non-binding one."
    if not run.recorded:
        if result["sure_bound"] == least:
            yield "No other choice that was allowed gives the worst probe more."
        yield f"The algorithm was “{run.algorithm}”, with seed {run.seed} and a time limit of {run.time_limit:g} s."
