"""What a run can be downloaded as. To add a format, write its function and add a line below."""

from collections.abc import Callable

from labkit.downloads import Download
from selection.exports import echo, images, lists, report
from selection.exports.picks import ExportOptions
from selection.models import Run

FORMATS: dict[str, Callable[[Run, ExportOptions], Download]] = {
    "csv": lists.pick_list_csv,
    "xlsx": lists.pick_list_xlsx,
    "fasta": lists.controls_fasta,
    "fingerprints": lists.fingerprints,
    "echo": echo.pick_list,
    "report": report.page,
}
PLOTS: dict[str, Callable[[Run, str], Download]] = {"balance": images.balance, "heatmap": images.heat_map}
