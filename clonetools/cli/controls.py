"""The `select` and `sizes` commands."""

from argparse import Namespace
from dataclasses import asdict

import clonetools
from clonetools.cli.inputs import given
from clonetools.cli.terminal import image_type, listening, note_once, say, tell, write, write_csv, write_json


def select(arguments: Namespace) -> None:
    with listening() as progress:
        result = clonetools.select(**given(arguments), progress=progress)
    tell("warning", result.warnings)
    if arguments.json:
        write_json(result)
        return
    write(
        [
            *(
                f"{sentence}\n"
                for sentence in (result.verdict, result.advice, result.proof, result.coverage)
                if sentence
            ),
            f"\n{result.algorithm}, seed {result.seed}: C_min {result.c_min}, C_avg {result.c_avg:.2f}, ",
            f"D_max {result.d_max:g}, D_avg {result.d_avg:.2f}, LP bound {result.lp_bound:.2f}",
            " (these count a doubtful control as non-binding)" if result.doubtful else "",
            f"\n\nControls that bind each probe, of {result.size}:\n",
            *(f"{degree:6}  {probe}\n" for probe, degree in result.degrees.items()),
        ]
    )
    if result.doubtful:
        write(["\nControls that surely do not bind it:\n"])
        write(f"{sure:6}  {probe}\n" for probe, sure in result.non_binding.items())
    write(["\nControls:\n", *(f"{name}\n" for name in result.selected)])


def sizes(arguments: Namespace) -> None:
    image = image_type(arguments.plot)
    with listening() as progress:
        plan = clonetools.sizes(**given(arguments), progress=progress)
    if arguments.json:
        write_json(plan)
    else:
        note_once(plan.coverage)
        say(plan.verdict)
        rows = [(row.size, row.c_min, row.bound, int(row.proven_optimal), row.c_min_of_others) for row in plan.table]
        write_csv([("size", "c_min", "bound", "proven_optimal", "c_min_of_others"), *rows])
    if image:
        from selection import plots

        arguments.plot.write_bytes(plots.size_chart(asdict(plan), image))
