"""`select` and `sizes`, which need no database."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import Any

from clonetools.cli.files import load
from clonetools.cli.terminal import progress_bar, tell, write
from clonetools.errors import ServiceError
from labkit.spreadsheets import csv_lines
from selection import solver
from selection.solver.request import split_names


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except solver.RequestError as error:
        raise ServiceError(str(error)) from error


def _given(arguments: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None}


def _question(arguments: Namespace) -> tuple[solver.Instance, solver.Restrictions]:
    clones, probes, matrix = load(arguments)
    unavailable = frozenset(clone.name for clone in clones if clone.unavailable_reason)
    instance = solver.Instance([c.name for c in clones], [p.name for p in probes], matrix, unavailable)
    include, exclude = (split_names(typed, set(instance.clones)) for typed in (arguments.include, arguments.exclude))
    return instance, solver.Restrictions(include, exclude, arguments.exclude_uncertain)


def _write_json(result: solver.Result | solver.SizePlan) -> None:
    write([json.dumps(asdict(result), indent=2, ensure_ascii=False), "\n"])


def select(arguments: Namespace) -> None:
    options = solver.Options(**_given(arguments, "size", "algorithm", "repeats", "seed", "time_limit"))
    with _refusals():
        solver.check_options(options)
        instance, restrictions = _question(arguments)
        with progress_bar() as progress:
            result = solver.select(instance, replace(options, restrictions=restrictions), progress)
    tell("warning", result.warnings)
    if arguments.json:
        _write_json(result)
        return
    write(
        [
            f"{result.verdict}\n{result.proof}\n\n",
            f"{result.algorithm}, seed {result.seed}: C_min {result.c_min}, C_avg {result.c_avg:.2f}, ",
            f"D_max {result.d_max:g}, D_avg {result.d_avg:.2f}, LP bound {result.lp_bound:.2f}\n\n",
            f"Controls that bind each probe, of {result.size}:\n",
            *(f"{degree:6}  {probe}\n" for probe, degree in result.degrees.items()),
            "\nControls:\n",
            *(f"{name}\n" for name in result.selected),
        ]
    )


def sizes(arguments: Namespace) -> None:
    if arguments.plot:
        from labkit.charts import IMAGE_TYPES
        from selection import plots

        if (image := arguments.plot.suffix[1:].lower()) not in IMAGE_TYPES:
            raise ServiceError(f"{arguments.plot}: the plot's name must end in .png, .svg or .pdf.")
    with _refusals():
        instance, restrictions = _question(arguments)
        question = solver.SizeQuestion(
            **_given(arguments, "at_least", "sizes", "time_limit"), restrictions=restrictions
        )
        with progress_bar() as progress:
            plan = solver.plan_sizes(instance, question, progress)
    if arguments.json:
        _write_json(plan)
    else:
        print(plan.verdict, file=sys.stderr)
        rows = [(row.size, row.c_min, row.bound, int(row.proven_optimal), row.c_min_of_others) for row in plan.table]
        write(csv_lines([("size", "c_min", "bound", "proven_optimal", "c_min_of_others"), *rows], "\n"))
    if arguments.plot:
        arguments.plot.write_bytes(plots.size_chart(asdict(plan), image))
