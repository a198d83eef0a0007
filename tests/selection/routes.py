"""Who may use this app's routes, where that is not the rule of tests/clonetools/test_roles.py."""

from selection import actions
from selection.arrays import failed_clones
from tests import lab
from tests.ladder import MANAGERS, NOBODY, TECHNICIANS, VIEWERS

RULES = [
    (r"\w+ /admin/selection/(run|sizeplan|adoption)/\d+/delete/", NOBODY),
    (r"\w+ /admin/selection/adoption/add/", NOBODY),
    (r"POST /admin/selection/(run|sizeplan|adoption)/\d+/change/", NOBODY),
    (r"GET /admin/selection/.*/\d+/(adopt|repeat|replace|controls|layout|withdraw|clear-failures)/", TECHNICIANS),
    (r"POST /admin/selection/run/(compare|\d+/export)/", VIEWERS),
    (r"\w+ /(api/v1/experiments|admin/selection/experiment)/\d+/(archive|restore)/", MANAGERS),
]


def make_records(manager, run):
    actions.adopt(manager, run, destination="A-1")
    mistaken = lab.run(manager, run.experiment, size=2)
    actions.withdraw(manager, actions.adopt(manager, mistaken), "A mistake")
    failed = list(run.controls.values_list("name", flat=True)[2:])
    lab.finished(actions.replace(manager, run, failed))
    actions.clear_failures(manager, run.experiment, failed[:1], "It had not failed")
    lab.finished(actions.start_size_plan(manager, run.experiment, at_least=1))


def requests(manager, run):
    """Input for the routes that need some, for tests/clonetools/test_api_schema.py."""
    experiment, adoption = run.experiment_id, run.adoptions.get().pk
    yield "post", "experiments/", {"name": "New", "library": run.library_id, "probe_set": run.probe_set_id}
    yield "post", f"experiments/{experiment}/controls/", {"from_run": run.pk}
    for verb in ("archive", "restore"):
        yield "post", f"experiments/{experiment}/{verb}/", {"reason": "Done"}
    failed = [each.name for each in failed_clones(run.experiment)]
    yield "post", f"experiments/{experiment}/clear-failures/", {"clones": failed, "reason": "Misread"}
    yield "post", "runs/", {"experiment": experiment, "size": 2}
    yield "post", f"runs/{run.pk}/replace/", {"failed": [run.controls.first().name]}
    yield "get", f"runs/{run.pk}/compare/", {"with": run.pk}
    yield "post", "size-plans/", {"experiment": experiment, "at_least": 1}
    yield "post", f"adoptions/{adoption}/layout/", {"plate": 384, "reason": "Misread"}
    yield "post", f"adoptions/{adoption}/withdraw/", {"reason": "Never built"}
