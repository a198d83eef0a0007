"""What the imports of release 1.0 did, as far as it can be told. They stored no claim, and no former values."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any

from labkit.models import Change
from labkit.wording import count, listing
from sequences.models import Claim, Collection, FormerSequence, Import, Library

# {field: [old, new]}
Values = dict[str, list[Any]]
# What an import changed in the clone of that id.
_Found = tuple[Import, int, Values]

# That release's warning, which a report has for its first hundred moves.
_MOVE = re.compile(r".*?, (?:line|row) \d+: (.+) moves from (.*) ([A-P]\d\d) to (.*) ([A-P]\d\d|)\.")


class Unrecorded:
    def __init__(self, collection: Collection) -> None:
        self._collection = collection
        stored = collection.imports.filter(dry_run=False, status=Import.Status.SUCCEEDED)
        jobs = stored.exclude(report__has_key="tables").order_by("finished_at", "id")
        self._reports: dict[Import, dict[str, Any]] = {job: job.report for job in jobs}
        events = Change.objects.filter(kind=collection._meta.model_name, record=collection.pk, values__has_key="import")
        self._events = {values["import"][1]: pk for pk, values in events.values_list("pk", "values")}

    def claim(self, job: Import, sources: Mapping[int, int | None]) -> Claim:
        """Not saved. It lacks the members that the file named and left as they were."""
        event = self._events.get(job.pk)
        added = [pk for pk, source in sources.items() if event and source == event]
        return Claim(job=job, event_id=event, members=[*added, *self.values(job)])

    def values(self, job: Import) -> dict[int, Values]:
        """By the id of each clone that it is known to have changed."""
        return self._values[job] if job in self._reports and isinstance(self._collection, Library) else {}

    def doubts(self, job: Import) -> Iterator[str]:
        """Yield notes on what undoing cannot restore, because release 1.0 did not record it."""
        if not (report := self._reports.get(job)):
            return
        noun = self._collection.NOUN
        if unknown := max(report["updated"] - len(self.values(job)), 0):
            yield f"Release 1.0 did not record what it changed in {count(unknown, noun)}, so that stays as it is."
        if any("sequence" in values for values in self.values(job).values()):
            yield "Release 1.0 kept former sequences only. Any description or well that came with a new one stays."
        jobs = list(self._reports)
        later = [
            f"import {other.pk}"
            for other in jobs[jobs.index(job) + 1 :]
            if other.kind == job.kind and not other.undone_id and self._reports[other]["unchanged"]
        ]
        if later:
            yield (
                f"Some {noun}s were already stored at {listing(later)}, and release 1.0 did not record which. "
                "If they were among these, import that file again."
            )

    @cached_property
    def _values(self) -> dict[Import, dict[int, Values]]:
        found: dict[Import, dict[int, Values]] = defaultdict(dict)
        moves = list(self._moves())
        for job, pk, values in (*self._sequences(), *moves, *self._first_positions(moves)):
            found[job].setdefault(pk, {}).update(values)
        return found

    def _changes(self, *fields: str) -> Any:
        return Change.objects.filter(parent_kind="library", parent=self._collection.pk, values__has_any_keys=fields)

    def _sequences(self) -> Iterator[_Found]:
        """A trigger kept every former sequence. The changes that no history explains are those of these imports."""
        replacing = [job for job, r in self._reports.items() if job.on_conflict == "replace" and r["conflict_count"]]
        if not replacing:
            return
        formers: dict[int, list[str]] = defaultdict(list)
        kept = FormerSequence.objects.filter(clone__library=self._collection.pk)
        for pk, sequence in kept.order_by("id").values_list("clone", "sequence"):
            formers[pk].append(sequence)
        explained: dict[int, list[list[str]]] = defaultdict(list)
        for pk, values in self._changes("sequence").values_list("record", "values"):
            explained[pk].append(values["sequence"])
        for clone in self._collection.members.filter(pk__in=kept.values("clone")).iterator(500):
            steps = [list(step) for step in pairwise([*formers[clone.pk], clone.sequence])]
            for step in explained[clone.pk]:
                if step in steps:
                    steps.remove(step)
            jobs = [job for job in replacing if self._events[job.pk] > (clone.source_id or 0)]
            if len(jobs) != len(steps):
                name = f": {clone.name}"
                jobs = [job for job in jobs if any(line.endswith(name) for line in self._reports[job]["conflicts"])]
            if len(jobs) == len(steps):
                yield from ((job, clone.pk, {"sequence": step}) for job, step in zip(jobs, steps, strict=True))

    def _moves(self) -> Iterator[_Found]:
        for job, report in self._reports.items():
            moves = {found[1]: found for found in map(_MOVE.fullmatch, report["warnings"]) if found}
            for pk, name in self._collection.members.filter(name__in=moves).values_list("id", "name"):
                old_plate, old_well, plate, well = moves[name].groups()[1:]
                yield job, pk, {"plate": [old_plate, plate], "well": [old_well, well]}

    def _first_positions(self, moves: list[_Found]) -> list[_Found]:
        """If all other files have only moved clones, one table gave the positions that no history explains."""
        moved = Counter(job for job, _, _ in moves)
        placing = [
            job
            for job, report in self._reports.items()
            if (report["with_position"] or any(record["plate"] or record["well"] for record in report["first_records"]))
            and report["new"] + report["updated"] > moved[job]
        ]
        if [job.kind for job in placing] != [Import.Kind.POSITIONS] or moved[job := placing[0]]:
            return []
        clones = self._collection.members.filter(source__lt=self._events[job.pk]).exclude(well="")
        first = {pk: (plate, well) for pk, plate, well in clones.values_list("id", "plate", "well")}
        edited = dict(self._changes("plate", "well").order_by("-id").values_list("record", "id"))
        for mover, pk, values in reversed(moves):
            if edited.get(pk, math.inf) > self._events[mover.pk]:
                first[pk] = values["plate"][0], values["well"][0]
                edited.pop(pk, None)
        found = [(job, pk, {"plate": ["", at[0]], "well": ["", at[1]]}) for pk, at in first.items() if pk not in edited]
        return found if len(found) <= self._reports[job]["updated"] else []
