"""What an analysis can be downloaded as. To add a format, write its function and add a line below."""

from collections.abc import Callable

from django.http import FileResponse

from clonetools.contrib.fingerprints.exports import tables
from clonetools.contrib.fingerprints.map_plot import spot_map_chart
from clonetools.contrib.fingerprints.models import Analysis, SpotMap
from clonetools.contrib.fingerprints.plots import probe_chart
from clonetools.contrib.fingerprints.tasks.spot_maps import named_spots
from labkit.downloads import Download
from labkit.exceptions import RequestError
from labkit.models import Upload
from labkit.plots import IMAGE_TYPES, labels
from labkit.wording import listing

FORMATS: dict[str, Callable[[Analysis], Download]] = {
    "fingerprints": tables.fingerprints,
    "clusters": tables.clusters,
    "members": tables.members,
    "counts": tables.counts,
    "controls": tables.controls,
    "probes": tables.probes,
}


def file_name(analysis: Analysis, what: str) -> str:
    return f"analysis-{analysis.pk}{'-simulated' * analysis.simulated}-{what}"


def picture(analysis: Analysis, probe: str, image: str) -> Download:
    calls = analysis.stored_calls()
    if probe not in calls.probes:
        raise RequestError("probe", f"There is no such probe. There are {listing(calls.probes)}.")
    at = calls.probes.index(probe)
    expected = "".join(row.expected[at] for row in calls.control_results)
    left_out = [bool(row.fault) for row in calls.control_results]
    title = labels([probe])[1][0] + " (simulated signals)" * analysis.simulated
    return Download(image, IMAGE_TYPES[image], [probe_chart(calls.probe_results[at], expected, left_out, title, image)])


def spot_map_picture(spot_map: SpotMap, image: str) -> Download:
    return Download(image, IMAGE_TYPES[image], [spot_map_chart(*named_spots(spot_map), image)])


def as_uploaded(upload: Upload, name: str) -> FileResponse:
    chunks = upload.chunks.order_by("id").values_list("data", flat=True).iterator(chunk_size=1)
    stem, dot, extension = name.rpartition(".")
    if not (dot and extension.isascii() and extension.isalnum()):
        stem, extension = name, "txt"
    return Download(extension, "application/octet-stream", map(bytes, chunks)).response(stem)
