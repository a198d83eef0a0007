"""Matches the names in files to a run's controls and probes, which may have been renamed since the run."""

from collections.abc import Sequence

from clonetools.contrib.fingerprints.spots import SpotLabel, Well
from clonetools.contrib.fingerprints.tables import places
from selection.arrays import layout_of, spots
from selection.models import Run
from sequences.readers import Report

_RENAMED = "{} was named {} at the time of the run, and has that name here."


class RunNames:
    """A run's controls and probes, under the names that the run has and under today's."""

    def __init__(self, run: Run) -> None:
        today = dict(run.probe_set.probes.values_list("sequence", "name"))
        self._probes = {probe["name"]: today.get(probe["sequence"], probe["name"]) for probe in run.probes}
        # Each control's name in the run, and its clone's name today.
        self._controls: dict[str, str] = dict(run.controls.values_list("name", "clone__name"))
        self.controls, self.probes = list(self._controls), list(self._probes)
        self.any_control_name = [*self.controls, *self._controls.values()]
        self.any_probe_name = list(dict.fromkeys([*self.probes, *self._probes.values()]))
        # The control in each well. Empty if the wells were not recorded, since defaults would be a guess.
        layout = layout_of(run)
        self.layout: dict[Well, str] = {(s.plate, s.well): s.name for s in spots(run, layout)} if layout else {}

    def with_former_names(self, labels: Sequence[SpotLabel], report: Report) -> list[SpotLabel]:
        """Return the spots with each renamed control under the name that the run has for it."""
        taken = {name.casefold() for name in self.controls}
        former = {now.casefold(): then for then, now in self._controls.items() if now.casefold() not in taken}

        def renamed(name: str) -> str:
            if then := former.get(name.casefold()):
                report.notice(_RENAMED.format(name, then))
            return then or name

        if not former:
            return list(labels)
        return [label._replace(name=renamed(label.name), other_name=renamed(label.other_name)) for label in labels]

    def probes_as_in_run(self, present: Sequence[str], report: Report) -> list[str]:
        """Return these probes' names, with each of the run's spelled as the run has it."""
        names = list(present)
        former, current = places(self.probes, present), places(list(self._probes.values()), present)
        for (then, now), old, new in zip(self._probes.items(), former, current, strict=True):
            if old >= 0:
                names[old] = then
            elif new >= 0 and new not in former:
                names[new] = then
                report.notice(_RENAMED.format(now, then))
        return names
