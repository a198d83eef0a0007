"""The forms and the table with which a delivery's reads are previewed and corrected."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django import forms

from labkit.admin.forms import LineField
from labkit.exceptions import RequestError
from labkit.text import LONGEST_RECORD_NAME
from sequences.assembly.primers import NAMED_PRIMERS, USUAL_PAIRS, parse_primers
from sequences.assembly.results import OUTCOME_LABELS, CloneOutcome
from sequences.assembly.trimming import POOR_QUALITY, PROFILE_STEP
from sequences.models import CloneAssembly

# Every read's picture has the same scale, so that they can be compared: this many bases wide, and Phred scores tall.
_PICTURE_BASES, _PICTURE_SCORE = 1400, 64
_BADGES = {
    CloneOutcome.MIX_UP: "failed",
    CloneOutcome.FAILED: "failed",
    CloneOutcome.PARTIAL: "partial",
    CloneOutcome.GAP: "partial",
    CloneOutcome.MERGED: "good",
    CloneOutcome.WHOLE_READ: "good",
}


@dataclass(frozen=True)
class CloneRow:
    """A clone in sequences/reads_table.html."""

    assembly: CloneAssembly
    label: str
    badge: str
    # Each read's summary, with its `picture`.
    reads: list[dict[str, Any]]


def clone_rows(assemblies: Iterable[CloneAssembly]) -> list[CloneRow]:
    """Return the table rows for assembled clones, with a picture of each read's quality."""
    return [
        CloneRow(
            each,
            OUTCOME_LABELS[each.outcome],
            _BADGES.get(CloneOutcome(each.outcome), ""),
            [read | {"picture": _quality_picture(read)} for read in each.reads],
        )
        for each in assemblies
    ]


def _quality_picture(read: Mapping[str, Any]) -> dict[str, Any] | None:
    """Lay out a read's quality as two outlines for an SVG: all of it, and the stretch that is used."""
    if not read["quality"]:
        return None
    used = 0 if read["reason"] else read["good_length"]
    return {
        "box": f"0 0 {max(_PICTURE_BASES, read['length'])} {_PICTURE_SCORE}",
        "whole": _outline(read["quality"], 0, read["length"]),
        "used": _outline(read["quality"], read["good_start"], read["good_start"] + used) if used else "",
        "poor": _PICTURE_SCORE - POOR_QUALITY,
    }


def _outline(quality: list[int], start: int, end: int) -> str:
    steps = "".join(
        f"V{max(_PICTURE_SCORE - quality[step], 0)}H{min((step + 1) * PROFILE_STEP, end)}"
        for step in range(start // PROFILE_STEP, (end - 1) // PROFILE_STEP + 1)
    )
    return f"M{start} {_PICTURE_SCORE}{steps}V{_PICTURE_SCORE}Z"


class AssemblyOptionsForm(forms.Form):
    """Asks for the PCR primers, and whether to keep the reads separate. Gives `assembly_options`."""

    usual = forms.ChoiceField(
        label="PCR primers",
        required=False,
        choices=[("", "Not given, or typed below")]
        + [
            (f"{forward} {reverse}", f"{forward} and {reverse}: {gene}")
            for (forward, reverse), gene in USUAL_PAIRS.items()
        ],
        help_text="Each clone is cut to the insert between them, which removes the vector.",
    )
    forward = LineField(label="Or another forward primer", required=False, max_length=100)
    reverse = LineField(
        label="And its reverse primer", required=False, max_length=100, help_text="Write both primers from 5′ to 3′."
    )
    separate_reads = forms.BooleanField(label="Keep the reads separate: each read is a clone", required=False)

    def __init__(self, chosen: Mapping[str, Any], data: Any = None) -> None:
        initial = {"separate_reads": chosen.get("separate_reads", False)}
        if primers := chosen.get("primers"):
            usual = [pair for pair in USUAL_PAIRS if [NAMED_PRIMERS[name] for name in pair] == primers]
            initial |= {"usual": " ".join(usual[0])} if usual else {"forward": primers[0], "reverse": primers[1]}
        super().__init__(data, initial=initial)

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return {}
        values = self.cleaned_data
        typed = [primer for primer in (values["forward"], values["reverse"]) if primer]
        # Where both the list and the boxes say something, the one that was just changed counts.
        primers = values["usual"] if not typed or (values["usual"] and "usual" in self.changed_data) else typed
        try:
            parse_primers(primers)
        except RequestError as error:
            raise forms.ValidationError(str(error)) from error
        return {"assembly_options": {"primers": primers, "separate_reads": values["separate_reads"]}}


class PairingForm(forms.Form):
    """Has a box for each read, with its clone's name. Gives `assembly_options`, with the boxes that were changed."""

    def __init__(self, clones: Mapping[str, str], chosen: Mapping[str, Any], data: Any = None) -> None:
        """`clones` has the clone of each read on the page, and `chosen` the options so far."""
        super().__init__(data)
        self._earlier = chosen.get("pairing", {})
        self._reads = {f"read_{number}": read for number, read in enumerate(clones)}
        for name, read in self._reads.items():
            self.fields[name] = LineField(
                label=read, initial=clones[read], required=False, max_length=LONGEST_RECORD_NAME
            )

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return {}
        changed = {self._reads[name]: self.cleaned_data[name] for name in self.changed_data if name in self.data}
        return {"assembly_options": {"pairing": {} if "forget" in self.data else self._earlier | changed}}
