"""The printable report: one HTML file that needs nothing else."""

import base64

from django.template.loader import render_to_string

from labkit.downloads import Download
from selection import plots
from selection.exports.picks import Bench, Pick, pick_list
from selection.figures import limits, probe_rows
from selection.models import Run
from selection.plates import PLATES, ROWS
from selection.results import result_of
from selection.solver import ALGORITHMS


def _plate_maps(controls: list[Pick], wells: int) -> list[tuple[str, list[tuple[str, list[str]]]]]:
    """Each plate's name and rows; each row's letter and clones."""
    rows, columns = PLATES[wells]
    names = {(pick.destination_plate, pick.destination_well): pick.name for pick in controls}
    return [
        (
            plate,
            [
                (row, [names.get((plate, f"{row}{column + 1:02}"), "") for column in range(columns)])
                for row in ROWS[:rows]
            ],
        )
        for plate in sorted({plate for plate, _ in names}, key=lambda plate: (len(plate), plate))
    ]


def page(run: Run, bench: Bench) -> Download:
    picks, rows, algorithm = pick_list(run, bench), probe_rows(run), ALGORITHMS.get(run.algorithm)
    controls = picks.picks
    context = {
        "run": run,
        "result": result_of(run),
        "method": algorithm.title if algorithm else "",
        "chart": base64.b64encode(plots.balance_chart(rows, run.size, "svg")).decode(),
        "limits": limits(rows),
        "picks": controls,
        "plates": _plate_maps(controls, picks.layout.plate),
        "columns": range(1, PLATES[picks.layout.plate][1] + 1),
        "adoption": run.adoptions.filter(is_current=True).first(),
    }
    return Download(
        "html", "text/html; charset=utf-8", [render_to_string("selection/report.html", context)], inline=True
    )
