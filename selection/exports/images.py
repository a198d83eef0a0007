"""A stored result's plots."""

from labkit.charts import IMAGE_TYPES
from labkit.downloads import Download
from selection import plots
from selection.figures import probe_rows, result_of
from selection.models import Run, SizePlan


def _download(content: bytes, image: str) -> Download:
    return Download(image, IMAGE_TYPES[image], [content])


def balance(run: Run, image: str) -> Download:
    return _download(plots.balance_chart(probe_rows(run), run.size, image), image)


def heat_map(run: Run, image: str) -> Download:
    probes = [row.name for row in probe_rows(run)]
    columns = {probe["name"]: at for at, probe in enumerate(run.probes)}
    # Sorted, so that controls that bind alike lie together.
    rows = sorted(
        (
            ([bits[columns[probe]] == "1" for probe in probes], name)
            for name, bits in run.controls.values_list("name", "fingerprint")
        ),
        reverse=True,
    )
    return _download(plots.heat_map([name for _, name in rows], probes, [bits for bits, _ in rows], image), image)


def sizes(plan: SizePlan, image: str) -> Download:
    return _download(plots.size_chart(result_of(plan), image), image)
