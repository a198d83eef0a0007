"""An experiment's scans, spot map and current analysis."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from django.db import IntegrityError, connection, transaction

from clonetools.contrib.fingerprints import actions
from clonetools.contrib.fingerprints.models import Analysis, Scan, SpotMap
from clonetools.contrib.fingerprints.tasks import analyses as tasks
from labkit.admin.base import page_url
from labkit.exceptions import RefusedError
from labkit.models import Change, Upload
from selection.actions import adopt
from selection.arrays import array_of
from tests import lab
from tests.fingerprints.arrays import as_spot_map, as_table, by_position, signals_for


def only(signals, *probes):
    return replace(signals, probes=probes, values=signals.values[:, [signals.probes.index(p) for p in probes]])


def spoiled(signals, probe):
    """The scan of a hybridization that failed."""
    return replace(only(signals, probe), values=np.random.default_rng(0).normal(400, 50, (len(signals.clones), 1)))


def queue(user, array, files, **options):
    files = files if isinstance(files, dict) else {"signals.csv": as_table(files)}
    return actions.add_scans(
        user, array.run.experiment, [lab.file(text, name) for name, text in files.items()], **options
    )


def add(user, array, files, **options):
    return lab.finished(queue(user, array, files, **options))


def current(array):
    return Analysis.objects.current_of(array.run.experiment)


def called(analysis):
    return analysis.stored_calls(with_fingerprints=True).fingerprints


def states(pages, array):
    page = pages.get(page_url(array.run.experiment))
    return {probe.name: probe.state for probe in page.context["probes"]}


def use_map(user, array, text, **options):
    return lab.finished(actions.start_spot_map(user, array.run.experiment, lab.file(text, "map.csv"), **options))


def test_scans_that_come_one_by_one_give_what_all_at_once_do(pages, manager, array):
    signals = array.signals
    first = add(manager, array, only(signals, "p0"))
    assert first.summary["verdict"].startswith("This array is unfinished: 1 of its 20 probes has been scanned.")
    assert states(pages, array) == {"p0": "good"} | {f"p{at}": "missing" for at in range(1, 20)}
    clone_page = page_url(array.run.library.clones.get(name=array.mixed_up))
    assert "Not judged yet" in pages.get(clone_page).text
    add(manager, array, only(signals, "reference"), reference="reference", confidence=0.9)
    last = add(manager, array, only(signals, *signals.probes[1:-1]))
    assert (current(array), called(last), last.scans.count()) == (last, array.samples, 21)
    assert (last.reference, last.confidence, last.summary["unfinished"]) == ("reference", 0.9, False)
    assert pages.get(clone_page).text.count("Misbehaved") == 1


def test_a_redone_probe_supersedes_its_failed_scan_which_can_be_brought_back(pages, manager, array, analysis):
    bad = add(manager, array, spoiled(array.signals, "p3")).new_scans.get()
    assert (bad.state, bad.flag, states(pages, array)["p3"]) == ("failed", "not separating", "failed")
    preview = add(
        manager, array, {"P3 redo.csv": as_table(only(array.signals, "p3")).replace("p3", "signal")}, dry_run=True
    )
    assert [(s["probe"], s["state"], s["supersedes"]) for s in preview.report["new_scans"]] == [("p3", "good", bad.pk)]
    redone = lab.finished(actions.confirm(manager, preview))
    assert (called(redone), redone.scans.count(), states(pages, array)["p3"]) == (array.samples, 21, "good")

    back = lab.finished(actions.restore_scan(manager, bad))
    assert (current(array), back.scans.get(probe="p3"), list(back.summary["flagged_probes"])) == (back, bad, ["p3"])
    with pytest.raises(RefusedError, match="in use already"):
        actions.restore_scan(manager, bad)
    without = lab.finished(actions.remove_scan(manager, bad))
    assert (without.report["missing_probes"], states(pages, array)["p3"]) == (["p3"], "missing")
    assert pages.get(page_url(bad)).text.count("Bring this scan back") == Scan.objects.filter(probe="p3").count() == 3


def test_a_scan_that_ends_while_another_is_being_called_is_not_lost(manager, array, monkeypatch):
    slow, cluster = queue(manager, array, only(array.signals, "p0")), tasks.cluster

    def overtaken(*arguments):
        monkeypatch.undo()
        add(manager, array, only(array.signals, "p1"))
        return cluster(*arguments)

    monkeypatch.setattr(tasks, "cluster", overtaken)
    lab.work()
    assert current(array) == slow
    assert sorted(slow.scans.values_list("probe", flat=True)) == ["p0", "p1"]


def test_a_file_that_names_no_probe_is_asked_about(manager, array):
    table = as_table(only(array.signals, "p3")).replace("p3", "signal")
    asked = add(manager, array, {"monday.csv": table}, dry_run=True)
    assert (asked.status, asked.report["asks"]) == ("failed", "probe")
    first = lab.finished(actions.confirm(manager, lab.finished(actions.look_again(manager, asked, probe="p3"))))
    assert add(manager, array, only(array.signals, "p4")).scans.get(probe="p3") == first.new_scans.get()
    assert "several probes" in add(manager, array, array.signals, probe="p3").error


def test_scans_with_other_controls_or_other_clones_are_not_mixed_in_silence(manager, array, analysis):
    renamed = replace(array.signals, clones=[name.replace("s", "other") for name in array.signals.clones])
    assert "share only 0 of their 6" in " ".join(
        add(manager, array, only(renamed, "p0"), dry_run=True).report["warnings"]
    )
    adopt(manager, later := lab.finished(actions.replace_suspects(manager, analysis)))
    assert add(manager, array, only(signals_for(later), "p0")).scans.count() == 1


def test_a_control_that_is_renamed_between_two_scans_stays_one_control(manager, array):
    add(manager, array, only(array.signals, *array.signals.probes[:10]))
    lab.edit(manager, array.run.controls.first().clone, name="renamed")
    today = replace(array.signals, clones=["renamed", *array.signals.clones[1:]])
    assert called(add(manager, array, only(today, *today.probes[10:]))) == array.samples


def test_a_withdrawn_analysis_marks_no_clone_and_gives_way_to_the_one_before(pages, manager, array, analysis):
    clone_page = page_url(array.run.library.clones.get(name=array.failed))
    wrong = add(manager, array, spoiled(array.signals, "p3"))
    assert pages.post(page_url(wrong, "withdraw"), {"reason": ""}).context["form"].errors
    pages.post(page_url(wrong, "withdraw"), {"reason": "Another membrane"})
    assert (current(array), states(pages, array)["p3"]) == (analysis, "good")
    assert "Another membrane" in pages.get(page_url(wrong)).text
    for action, arguments in ((actions.withdraw_analysis, ["Twice"]), (actions.replace_suspects, [])):
        with pytest.raises(RefusedError, match="withdrawn"):
            action(manager, Analysis.objects.get(pk=wrong.pk), *arguments)
    last = lab.finished(actions.repeat(manager, analysis))
    assert "Misbehaved" in pages.get(clone_page).text
    actions.withdraw_analysis(manager, last, "The wrong plate", earlier_too=True)
    assert (current(array), "Misbehaved" in pages.get(clone_page).text) == (None, False)
    assert lab.finished(actions.repeat(manager, last)) == current(array)


def test_calling_superseded_scans_again_leaves_the_current_analysis(manager, array, analysis):
    newer = add(manager, array, spoiled(array.signals, "p3"))
    again = lab.finished(actions.repeat(manager, analysis, confidence=0.8))
    assert (again.of_earlier_scans, set(again.scans.all()), current(array)) == (True, set(analysis.scans.all()), newer)
    assert lab.finished(actions.repeat(manager, again)).of_earlier_scans
    assert lab.finished(actions.repeat(manager, newer, confidence=0.8)) == current(array)


def test_a_simulated_analysis_neither_joins_nor_displaces_a_real_one(manager, array, analysis):
    simulated = add(manager, array, only(array.signals, "p0"), simulated=True)
    assert (simulated.scans.count(), current(array)) == (1, analysis)


def test_a_corrected_sequence_is_reported_and_can_be_used(pages, manager, array, analysis):
    library = array.run.library
    assert "today's sequences" not in pages.get(page_url(analysis)).text
    control = library.clones.get(name=array.mixed_up)
    lab.edit(manager, control, sequence=library.clones.get(name=array.sources[0]).sequence)
    assert "Call again with today's sequences" in pages.get(page_url(analysis)).text
    stale = lab.finished(actions.repeat(manager, analysis))
    assert array.mixed_up in stale.summary["suspect_controls"]
    assert "The old sequence was used for 1 control" in " ".join(stale.report["warnings"])
    pages.post(page_url(stale, "corrected"))
    lab.work()
    fresh = add(manager, array, only(array.signals, "p0"))
    assert (list(fresh.summary["suspect_controls"]), fresh.outdated_controls()) == ([array.failed], [])
    lab.edit(manager, control, sequence=array.run.controls.get(name=array.mixed_up).sequence)
    assert fresh.outdated_controls() == [array.mixed_up]


def test_a_corrected_map_calls_the_scans_again(manager, array):
    scans = by_position(array.signals)
    assert add(manager, array, scans, dry_run=True).report["asks"] == "spots"
    backwards = use_map(manager, array, as_spot_map(replace(array.signals, clones=array.signals.clones[::-1])))
    assert not add(manager, array, scans).summary["reliable"]
    right = use_map(manager, array, as_spot_map(array.signals))
    assert (right.report["controls"], right.report["unknown_clones"]) == (16, 6)
    assert (current(array).spot_map, called(current(array))) == (right, array.samples)
    assert list(SpotMap.objects.values_list("pk", "in_use")) == [(right.pk, True), (backwards.pk, False)]


@pytest.mark.parametrize("with_map", [False, True])
def test_the_adopted_layout_names_the_controls_in_all_their_wells(manager, array, with_map):
    adopt(manager, later := lab.run(manager, array.run.experiment, size=16, seed=2, algorithm="rcm"), replicates=2)
    signals = signals_for(later, array.samples)
    wells = [(spot.plate, spot.well, spot.name) for spot in array_of(later.experiment).spots]
    wells += [(f"Soil {at % 2}", f"A{at // 2 + 1}", name) for at, name in enumerate(array.samples)]
    positions = [str(at) if with_map else f"{plate},{well}" for at, (plate, well, _) in enumerate(wells)]
    if with_map:
        use_map(manager, array, "Spot,Plate,Well\n" + "".join(f"{at},{p},{w}\n" for at, (p, w, _) in enumerate(wells)))
    rows = (
        ",".join(map(str, [at, *signals.values[signals.clones.index(w[2])]]))
        for at, w in zip(positions, wells, strict=True)
    )
    table = "\n".join([",".join(["Spot" if with_map else "Plate,Well", *signals.probes]), *rows])
    analysis = add(manager, array, {"scan.csv": table})
    assert list(called(analysis).values()) == list(array.samples.values())
    assert analysis.clone_wells()["Soil 1_A02"] == ("Soil 1", "A02")
    assert "Combined the replicate spots of 16 clones, by their median." in analysis.report["notices"]


def test_wells_on_another_plate_than_the_adopted_one_are_refused_with_both_names(manager, array):
    error = add(manager, array, {"p0.csv": "Plate,Well,Signal\nP9,A1,5\n"}).error
    assert "on the plate Array 1, but these spots are from P9" in error
    assert "on the plate Array 1" in use_map(manager, array, "Spot,Plate,Well\n1,P9,A1\n").error


def test_the_database_keeps_scans_maps_and_withdrawals_but_lets_a_label_change(manager, array, analysis, monkeypatch):
    use_map(manager, array, as_spot_map(array.signals))
    actions.label_analysis(manager, analysis, "For the paper")
    assert Change.history(analysis.experiment).first().values == {"label": ["", "For the paper"]}
    actions.withdraw_analysis(manager, analysis, "A mistake")
    for statement in (
        "UPDATE fingerprints_analysis SET label = 'x', reference = 'x'",
        "UPDATE fingerprints_scan SET probe = probe || 'x'",
        "DELETE FROM fingerprints_analysis_scans",
        "DELETE FROM fingerprints_analysiswithdrawal",
        "UPDATE fingerprints_spotmap SET spots = '[]'",
        "DELETE FROM fingerprints_spotmap",
        "DELETE FROM labkit_uploadchunk WHERE upload_id IN (SELECT upload_id FROM fingerprints_spotmap)",
    ):
        with pytest.raises(IntegrityError, match="cannot be"), transaction.atomic():
            connection.cursor().execute(statement)
    forgotten = use_map(manager, array, as_spot_map(array.signals), dry_run=True)
    monkeypatch.setattr("clonetools.contrib.fingerprints.models.scans.PREVIEW_LIFETIME", timedelta(seconds=-1))
    SpotMap.clean_up()
    assert (SpotMap.objects.count(), Upload.objects.filter(pk=forgotten.upload_id).count()) == (1, 0)


def test_the_api_takes_a_map_and_scans_and_says_what_is_current(api, array):
    def post(url, files=(), **data):
        if files:
            data |= {"experiment": array.run.experiment_id, "file": [lab.file(files[name], name) for name in files]}
        answer = api.post(f"/api/v1/{url}", data, format="multipart")
        assert answer.status_code in (200, 202), answer.content
        lab.work()
        return answer.json()

    def listed(url):
        return api.get(f"/api/v1/{url}&experiment={array.run.experiment_id}").json()["results"]

    preview = post("spot-maps/", {"map.csv": as_spot_map(array.signals)}, dry_run=True)
    assert (
        b"Control" in lab.body(api.get(f"/api/v1/spot-maps/{preview['id']}/plot/?as=svg")),
        listed("spot-maps/?in_use=true"),
    ) == (True, [])
    spot_map = post(f"spot-maps/{preview['id']}/confirm/")
    first = post("scans/", by_position(spoiled(array.signals, "p0")))
    second = post("scans/", by_position(only(array.signals, "p0", "p1")))
    scans = listed("scans/?probe=p0")
    assert [(row["state"], row["current"]) for row in scans] == [("good", True), ("failed", False)]
    (now,) = listed("analyses/?current=true")
    assert (now["id"], now["spot_map"], sorted(now["scans"])) == (
        second["id"],
        spot_map["id"],
        [scans[0]["id"], scans[0]["id"] + 1],
    )
    assert post(f"analyses/{second['id']}/label/", label="Tuesday")["label"] == "Tuesday"
    assert post(f"analyses/{second['id']}/withdraw/", reason="Wrong day")["withdrawal"]["reason"] == "Wrong day"
    assert [[row["id"] for row in listed(f"analyses/?{key}=true")] for key in ("current", "withdrawn")] == [
        [first["id"]],
        [second["id"]],
    ]
    post(f"scans/{scans[0]['id']}/restore/")
    assert [row["id"] for row in listed("scans/?current=true")] == [scans[0]["id"]]
    # The older route still analyses only the files that it is given.
    alone = post("analyses/", by_position(only(array.signals, "p5")))
    assert [row["analysis"] for row in listed("scans/?current=true")] == [alone["id"]]
