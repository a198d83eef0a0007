"""What a design or a score can be downloaded as."""

from collections.abc import Callable, Iterator, Sequence

from clonetools.contrib.probe_design import plots
from clonetools.contrib.probe_design.models import Design, ProbeJob
from labkit.downloads import Download, Rows, as_csv, as_xlsx
from labkit.plots import IMAGE_TYPES

ORDER_SHEETS: dict[str, Callable[[Rows], Download]] = {
    "csv": lambda rows: as_csv(rows, for_excel=True),
    "xlsx": lambda rows: as_xlsx("Order sheet", rows),
}


def order_sheet(design: Design, kind: str, new_only: bool) -> Download:
    """It imports again unchanged."""
    result = design.require_result()
    kept = design.descriptions(result["kept"])

    def rows() -> Iterator[Sequence[object]]:
        yield "Name", "Sequence", "Description", "Length", "GC (%)", "Tm (C)"
        for probe in result["probes"]:
            name, sequence = probe["name"], probe["sequence"]
            if not (new_only and name in kept):
                yield name, sequence, kept.get(name, result["label"]), len(sequence), probe["gc"], probe["tm"]

    return ORDER_SHEETS[kind](rows())


def plot(job: ProbeJob, kind: str, image: str) -> Download:
    return Download(image, IMAGE_TYPES[image], [plots.PLOTS[kind](job.require_result(), image)])
