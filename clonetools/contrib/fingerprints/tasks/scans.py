"""Decides which scans an analysis is made from, and reads them into one table of signals."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import IO

from clonetools.contrib.fingerprints.models import Analysis, Scan, SpotMap
from clonetools.contrib.fingerprints.models.analyses import default_reference
from clonetools.contrib.fingerprints.readers import SignalsError
from clonetools.contrib.fingerprints.readers.collector import SpotIndex
from clonetools.contrib.fingerprints.readers.pipeline import SpotsReading, match_file_names, read_spots
from clonetools.contrib.fingerprints.reports import likely_reference
from clonetools.contrib.fingerprints.spots import CloneSignals, Measurements, combine_spots
from clonetools.contrib.fingerprints.tables import Fingerprints
from clonetools.contrib.fingerprints.tasks.names import RunNames
from labkit.progress import Progress
from labkit.wording import listing
from sequences.readers import Choices, Limits, Report, UnreadableError


@dataclass(frozen=True)
class ScanPlan:
    """What an analysis starts from. Two plans are equal if they would give the same result."""

    # The stored scans to use, unless the analysis's own files supersede them.
    scans: list[Scan]
    reads_own_files: bool
    spot_map: SpotMap | None
    of_earlier_scans: bool = False


def plan_scans(job: Analysis) -> ScanPlan:
    """Work out the plan from the experiment's records as they are now."""
    in_use = SpotMap.objects.light().filter(experiment=job.experiment_id, in_use=True).first()

    def map_after(earlier: Analysis | None) -> SpotMap | None:
        # A map for another run's controls is of another membrane.
        other_array = in_use and in_use.run_id != job.run_id
        return earlier.spot_map if earlier and earlier.spot_map_id and other_array else in_use

    repeated = job.repeat_of
    while repeated and not repeated.succeeded:
        repeated = repeated.repeat_of
    if repeated:
        scans, current = list(repeated.scans.order_by("id")), Analysis.objects.current_of(job.experiment)
        overtaken = current and (repeated.of_earlier_scans or current.is_later_than(repeated))
        if current and overtaken and set(current.scans.all()) != set(scans):
            return ScanPlan(scans, False, repeated.spot_map, of_earlier_scans=True)
        return ScanPlan(scans, False, map_after(repeated))

    base = Analysis.objects.latest_of_array(job.run, job.simulated) if job.adds_to_scans else None
    scans = [scan for scan in base.scans.order_by("id") if scan != job.removed_scan] if base else []
    if restored := job.restored_scan:
        scans = [*(scan for scan in scans if scan.probe.casefold() != restored.probe.casefold()), restored]
    return ScanPlan(scans, job.files.exists(), map_after(base))


@dataclass
class GatheredScans:
    """The result of reading an analysis's scans. `signals` is None if the report has a problem."""

    report: Report = field(default_factory=Report)
    channels: list[str] = field(default_factory=list)
    # Unsaved: those in the analysis's own files. And the stored ones that these do not supersede.
    new: list[Scan] = field(default_factory=list)
    kept: list[Scan] = field(default_factory=list)
    signals: CloneSignals | None = None


class ScanReader:
    """Reads the scans of one analysis. Each upload is read with its own choices."""

    def __init__(self, job: Analysis, controls: Fingerprints, progress: Progress) -> None:
        self._job, self._controls, self._progress = job, controls, progress
        self._names, self._spots, self._limits = RunNames(job.run), SpotIndex(), Limits.from_environment()

    def gather(self, plan: ScanPlan) -> GatheredScans:
        """Read the new scans and the earlier ones that stay in use, and join them into signals by clone."""
        found, new = GatheredScans(), []
        try:
            if plan.reads_own_files:
                new = self._read_new(found)
            superseded = {scan.probe.casefold() for scan in found.new}
            found.kept = [scan for scan in plan.scans if scan.probe.casefold() not in superseded]
            kept = self._read_kept(found)
            if not found.report.problem_count:
                found.signals = self._combine([*kept, *new], plan.spot_map, found.report)
        except SignalsError as error:
            found.report, found.channels = error.report, error.channels
        except UnreadableError as error:
            found.report.problem(error.place, error.cause, asks=error.asks)
        return found

    def _read_new(self, found: GatheredScans) -> list[Measurements]:
        """Read the job's own files, and note in `found` a new scan for each probe in them."""
        job = self._job
        reference = job.reference or default_reference(job.run)
        read, probes = self._read(job, reference)
        found.report, found.channels = read.report, read.channels
        parts: dict[str, list[Measurements]] = defaultdict(list)
        for part in read.measurements:
            parts[probes[part.probe]].append(part)
        found.new = [
            Scan(
                experiment=job.experiment,
                analysis=job,
                probe=probe,
                names_in_files=list(dict.fromkeys(part.probe for part in own)),
                source=listing((part.table for part in own), 3),
            )
            for probe, own in parts.items()
        ]
        place, expected = read.measurements[0].table, [*self._names.probes, reference]
        if job.probe and len({part.probe for part in read.measurements if not part.named_by_file}) > 1:
            raise UnreadableError(place, f"it has several probes, so it is not a scan of {job.probe} alone.", "probe")
        if not (job.probe or {*map(str.casefold, parts)} & {*map(str.casefold, expected)} or likely_reference(parts)):
            cause = (
                f"None of the probes is in the signals. They are matched by name: expected "
                f"{listing(self._names.probes, 3)}, but found {listing(parts, 3)}. Say which probe this is a scan of, "
                "or name each file or column after its probe."
            )
            raise UnreadableError(place, cause, asks="probe" if len(parts) == 1 else "columns")
        return [replace(part, probe=probe) for probe, own in parts.items() for part in own]

    def _read_kept(self, found: GatheredScans) -> list[Measurements]:
        """Read the scans that stay in use again, from the files of the analyses that brought them."""
        by_upload: dict[int, list[Scan]] = defaultdict(list)
        for scan in found.kept:
            by_upload[scan.analysis_id].append(scan)
        own_uploads = None if found.new else list(self._job.files.values_list("upload", flat=True))
        measurements, warnings = [], []
        for source in Analysis.objects.light().defer("report").filter(pk__in=by_upload).order_by("id"):
            scans = by_upload[source.pk]
            try:
                read, probes = self._read(source, source.reference, *(n for s in scans for n in s.names_in_files))
            except SignalsError as error:
                cause = (
                    f"they can no longer be read, so upload them again or stop using them. {error.report.problems[0]}"
                )
                raise UnreadableError(f"The scans of analysis {source.pk}", cause) from None
            # A repeat shows how its own files were read, as the analysis that it repeats does.
            if own_uploads and own_uploads == list(source.files.values_list("upload", flat=True)):
                found.report, found.channels = read.report, read.channels
            else:
                warnings += read.report.warnings
            for scan in scans:
                names = scan.names_in_files or [
                    name for name in probes if probes[name].casefold() == scan.probe.casefold()
                ]
                measurements += [replace(part, probe=scan.probe) for part in read.measurements if part.probe in names]
        for warning in dict.fromkeys(warnings):
            found.report.warn(warning)
        return measurements

    def _read(self, source: Analysis, *other_probes: str) -> tuple[SpotsReading, dict[str, str]]:
        """Read an upload. Also return the probe, as the run names it, for each name in the files."""
        files, known = list(source.files.select_related("upload")), [*self._names.any_probe_name]
        known += filter(None, other_probes)

        def opened() -> Iterator[tuple[IO[bytes], str]]:
            for file in files:
                with file.upload.open() as stream:
                    yield stream, file.name

        choices, controls = Choices.from_json(source.choices), self._names.any_control_name
        read = read_spots(
            opened(), len(files), self._spots, self._progress, self._limits, choices, source.channel, controls, known
        )
        if source.probe:
            probes = {part.probe: source.probe for part in read.measurements}
        else:
            probes = match_file_names(read.measurements, known, read.report)
        distinct = list(dict.fromkeys(probes.values()))
        in_run = dict(zip(distinct, self._names.probes_as_in_run(distinct, read.report), strict=True))
        return read, {name: in_run[probe] for name, probe in probes.items()}

    def _combine(self, measurements: Sequence[Measurements], spot_map: SpotMap | None, report: Report) -> CloneSignals:
        if not measurements:
            raise UnreadableError("This array", "it has no scans to call. Upload its signals.")
        names = self._names
        return combine_spots(
            names.with_former_names(self._spots.labels, report),
            measurements,
            self._controls,
            report,
            self._limits,
            spot_map=names.with_former_names(spot_map.labels(), report) if spot_map else None,
            layout=names.layout,
        )
