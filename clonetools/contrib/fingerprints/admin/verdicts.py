"""Grades an analysis for its page, and says what to do about it."""

from dataclasses import dataclass

from clonetools.contrib.fingerprints.calling import Calls
from clonetools.contrib.fingerprints.calling.report import DO_NOT_RELY, MISSING, NOTHING_CALLED, TOO_FEW
from labkit.wording import count, listing

_CHECK_THE_ARRAY = (
    "Check that these signals are this array's, and that each spot has the right clone's name. "
    "If so, hybridize the array again."
)


@dataclass(frozen=True)
class AnalysisVerdict:
    # “good”, “fair”, “poor” or “unfinished”.
    grade: str
    headline: str
    cause: str
    # Empty if there is nothing to do.
    action: str = ""


def verdict_of(calls: Calls) -> AnalysisVerdict:
    """Split an analysis's verdict into a grade, a headline, a cause and an action."""
    cause = calls.verdict.removeprefix(DO_NOT_RELY).strip()
    if calls.verdict.startswith(NOTHING_CALLED):
        finding, _, action = cause.partition(". ")
        return AnalysisVerdict("poor", "This array gives no fingerprints.", f"{finding}.", action)
    if calls.verdict.startswith(DO_NOT_RELY):
        return AnalysisVerdict("poor", DO_NOT_RELY, cause, _CHECK_THE_ARRAY)

    actions = []
    if failed := [probe.name for probe in calls.probe_results if probe.flag not in ("", MISSING, TOO_FEW)]:
        actions.append(f"Hybridize {listing(failed, 5)} again, and upload the new signals.")
    if uncalibrated := [probe.name for probe in calls.probe_results if probe.flag == TOO_FEW]:
        actions.append(f"Give the next array more controls for {listing(uncalibrated, 5)}.")
    if calls.suspect_controls:
        actions.append("Replace the controls that misbehaved before you build the next array.")
    if calls.unfinished:
        actions.append("Upload the scans of the other probes.")
        return AnalysisVerdict("unfinished", "These fingerprints are not complete yet.", cause, " ".join(actions))
    if actions:
        faults = [f"{count(len(failed + uncalibrated), 'probe')} gave no calls"] * bool(failed + uncalibrated)
        faults += [f"{count(len(calls.suspect_controls), 'control')} misbehaved"] * bool(calls.suspect_controls)
        headline = f"These fingerprints can be used, although {' and '.join(faults)}."
        return AnalysisVerdict("fair", headline, cause, " ".join(actions))
    return AnalysisVerdict("good", "The controls show that this array worked.", cause)
