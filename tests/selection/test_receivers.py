"""An import says when it would change the sequence of a control."""

from selection import actions
from tests import lab


def other_sequences(names):
    return "".join(f">{name}\n{'ACGGT' * (9 + number)}\n" for number, name in enumerate(names))


def about_controls(job):
    return [text for text in job.report["warnings"] if "on the array of" in text]


def test_a_preview_names_the_controls_and_their_arrays(manager, pages, experiment):
    superseded = lab.run(manager, experiment, size=2, include=["c3", "c4"])
    current = lab.run(manager, experiment, size=2, include=["c1", "c2"])
    for run in (superseded, current):
        actions.adopt(manager, run)
    preview = lab.imported(manager, "clones", other_sequences(["c1", "c3", "c8"]), experiment.library, dry_run=True)
    expected = f"another sequence for c1, which is a control on the array of “Example” (run {current.pk})."
    assert [expected in text for text in about_controls(preview)] == [True]
    assert expected in pages.get(f"/admin/sequences/import/{preview.pk}/change/").text


def test_nothing_is_said_if_no_control_would_change(manager, experiment):
    actions.adopt(manager, lab.run(manager, experiment, size=2, include=["c1", "c2"]))
    file, other_library = other_sequences(["c1"]), lab.experiment(manager).library
    assert about_controls(lab.imported(manager, "clones", file, experiment.library, on_conflict="keep")) == []
    assert about_controls(lab.imported(manager, "clones", file, other_library, dry_run=True)) == []
