"""Who may use this app's routes, where that is not the rule of tests/clonetools/test_roles.py."""

from clonetools.contrib.fingerprints.actions import start_analysis, start_spot_map, start_study, withdraw_analysis
from tests import lab
from tests.fingerprints.arrays import as_spot_map, as_table, signals_for
from tests.ladder import NOBODY, TECHNICIANS, VIEWERS

RULES = [
    (r"\w+ /admin/fingerprints/analysis/\d+/delete/", NOBODY),
    (r"POST /admin/fingerprints/analysis/\d+/change/", NOBODY),
    (r"GET /admin/fingerprints/analysis/\d+/(call|again|replace|corrected|label|withdraw)/", TECHNICIANS),
    (r"\w+ /admin/fingerprints/(scan/add|(scan|spotmap)/\d+/delete)/", NOBODY),
    (r"POST /admin/fingerprints/(scan|spotmap)/\d+/change/", NOBODY),
    (r"GET /admin/fingerprints/(scan|spotmap)/\d+/(restore|remove|confirm|again)/", TECHNICIANS),
    (r"\w+ /admin/fingerprints/study/\d+/delete/|POST /admin/fingerprints/study/\d+/change/", NOBODY),
    (r"GET /admin/fingerprints/study/\d+/(repeat|again)/", TECHNICIANS),
    (r"POST /admin/fingerprints/study/\d+/picks/", VIEWERS),
]
SHEET = "clone,sample,group,depth\ns1,north,wet,5\ns2,south,dry,10\n"


def make_records(manager, run):
    probes = len(run.probes)
    signals = signals_for(run, {"s1": "1" * probes, "s2": "10" * (probes // 2) + "1" * (probes % 2)})
    lab.finished(start_spot_map(manager, run.experiment, lab.file(as_spot_map(signals)), run=run))
    for withdrawn in (True, False):
        job = lab.finished(
            start_analysis(manager, run.experiment, [lab.file(as_table(signals))], run=run, simulated=True)
        )
        if withdrawn:
            withdraw_analysis(manager, job, "A mistake")
    assert lab.finished(start_study(manager, [run.experiment], lab.file(SHEET))).succeeded


def requests(manager, run):
    """Input for the routes that need some, for tests/clonetools/test_api_schema.py."""
    analysis, signals = run.analyses.first().pk, as_table(signals_for(run))
    yield "post", "analyses/", {"experiment": run.experiment_id, "file": lab.file(signals)}
    yield "post", f"analyses/{analysis}/replace/", {"failed": [run.controls.first().name]}
    yield "get", f"analyses/{analysis}/plot/", {"probe": run.probes[0]["name"]}
    preview = lab.finished(start_analysis(manager, run.experiment, [lab.file(signals)], dry_run=True))
    yield "post", f"analyses/{preview.pk}/confirm/", {}
    yield "post", f"analyses/{analysis}/label/", {"label": "For the paper"}
    yield "post", f"analyses/{analysis}/withdraw/", {"reason": "A mistake"}
    yield "post", "scans/", {"experiment": run.experiment_id, "file": lab.file(signals)}
    spot_map = as_spot_map(signals_for(run))
    yield "post", "spot-maps/", {"experiment": run.experiment_id, "file": lab.file(spot_map)}
    preview = lab.finished(start_spot_map(manager, run.experiment, lab.file(spot_map), run=run, dry_run=True))
    yield "post", f"spot-maps/{preview.pk}/confirm/", {}
    yield "post", "studies/", {"experiment": run.experiment_id, "file": lab.file(SHEET)}
