"""The printable report: one HTML file that needs nothing else."""

import base64

from django.template.loader import render_to_string

from labkit.downloads import Download
from selection import plots
from selection.exports.methods import methods
from selection.exports.picks import ExportOptions
from selection.exports.summary import summary
from selection.models import Run


def page(run: Run, options: ExportOptions) -> Download:
    context = summary(run, options)
    context |= {
        "printing": True,
        "methods": methods(run, context["result"]),
        "chart": base64.b64encode(plots.balance_chart(context["probes"], run.size, "svg")).decode(),
    }
    html = render_to_string("selection/report.html", context)
    return Download("html", "text/html; charset=utf-8", [html], inline=True)
