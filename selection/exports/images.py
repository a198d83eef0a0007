"""The plots of a run or a size plan, as downloads."""

from labkit.downloads import Download
from labkit.plots import IMAGE_TYPES
from selection import plots
from selection.comparison import probe_rows
from selection.models import Run, SizePlan
from selection.results import expected_fingerprints, result_of


def _download(content: bytes, image: str) -> Download:
    return Download(image, IMAGE_TYPES[image], [content])


def balance(run: Run, image: str) -> Download:
    return _download(plots.balance_chart(probe_rows(run), run.size, image), image)


def heat_map(run: Run, image: str) -> Download:
    """Return the picture of which control binds which probe."""
    probes = [row.name for row in probe_rows(run)]
    columns = {probe["name"]: at for at, probe in enumerate(run.probes)}
    # Sorted, so that controls that bind alike lie together.
    rows = sorted(
        (
            ("".join(marks[columns[probe]] for probe in probes), name)
            for name, marks in expected_fingerprints(run).items()
        ),
        key=lambda row: (row[0].replace("?", "0"), row),
        reverse=True,
    )
    return _download(plots.heat_map([name for _, name in rows], probes, [marks for marks, _ in rows], image), image)


def sizes(plan: SizePlan, image: str) -> Download:
    return _download(plots.size_chart(result_of(plan), image), image)
