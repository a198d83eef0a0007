"""Who may use this app's routes, where that is not the rule of tests/clonetools/test_roles.py."""

from sequences.models import CloneAssembly
from tests import lab
from tests.ladder import MANAGERS, NOBODY, TECHNICIANS
from tests.samples import CLONES, PROBES
from tests.sequences.assembly.simulated import dna, failed, fastq, named, pair

RULES = [
    (r"\w+ /admin/sequences/(clone|probe|import)/add/", NOBODY),
    (r"\w+ /admin/sequences/import/\d+/delete/", NOBODY),
    (r"POST /admin/sequences/import/\d+/change/", NOBODY),
    (r"\w+ /admin/sequences/.*/archive/", MANAGERS),
    (r"\w+ /(admin/sequences/import|api/v1/imports)/\d+/undo/", MANAGERS),  # The import is the manager's.
    (r"GET /admin/sequences/.*/\d+/(import|positions|confirm|again|pairing|retire|reinstate)/", TECHNICIANS),
]


def make_records(manager, run):
    lab.experiment(manager)  # With no runs, so that its records can be deleted.
    lab.imported(manager, "clones", fastq(named(c1=pair(dna(1450)), c2=[failed()])))


def requests(manager, run):
    """Input for the routes that need some, for tests/clonetools/test_api_schema.py."""
    library, probe_set, clone = run.library_id, run.probe_set_id, run.controls.first().clone
    for route, pk, content in (("libraries", library, CLONES), ("probe-sets", probe_set, PROBES)):
        for dry_run in (False, True):
            yield "post", f"{route}/", {"name": "New", "file": lab.file(content), "dry_run": dry_run}
        yield "post", f"{route}/{pk}/import/", {"file": lab.file(content)}
    yield "post", f"libraries/{library}/positions/", {"file": lab.file("clone,plate,well\nc1,P,A1\n")}
    yield "post", f"libraries/{library}/availability/", {"clones": [clone.name], "unavailable_reason": "lost"}
    yield "get", f"clones/{clone.pk}/sites/", {"probe_set": probe_set}
    yield "get", f"probes/{run.probe_set.members.first().pk}/share/", {"library": library}
    yield "delete", f"libraries/{lab.imported(manager, 'clones', CLONES).library_id}/", {}
    yield "delete", f"probe-sets/{lab.imported(manager, 'probes', PROBES).probe_set_id}/", {}
    yield "post", f"imports/{lab.imported(manager, 'clones', CLONES, dry_run=True).pk}/confirm/", {}
    yield "get", f"imports/{CloneAssembly.objects.first().job_id}/reads/", {}
