"""Every route against every role. The routes are found, so a new one cannot be missed."""

import re

import pytest
from django.contrib.admindocs.views import extract_views_from_urlpatterns, simplify_regex
from django.db import transaction
from django.test import Client

from clonetools import urls
from clonetools.models import ApiToken
from labkit.models import Change
from selection import actions
from selection.models import Adoption, Experiment, Run, SizePlan
from sequences.models import Clone, Import, Library, Probe, ProbeSet
from tests import lab

LADDER = ["anonymous", None, "viewers", "technicians", "managers"]
NOBODY = len(LADDER)
OPEN = "/(healthz|favicon.ico|admin/login/)?"
# Django's own helpers, which lead to other routes or serve scripts.
HELPERS = (
    r"/admin/(logout/|autocomplete/|r/.*|jsi18n/|<app_label>/|<url>|sequences/change/<rest>|\w+/\w+/<path:object_id>/)"
)
# The first that fits gives the lowest rung that may do it.
RULES = [
    (r"\w+ /(api/v1/(tokens/.*|schema/|docs/)?)", 1),
    (r"\w+ /admin/(tokens/|password_change/.*)?", 2),
    (r"\w+ /admin/\w+/(clone|probe|import|change)/add/", NOBODY),
    (r"\w+ /admin/\w+/(library|probeset|run|sizeplan|import|change|user)/\d+/delete/", NOBODY),
    (r"POST /admin/\w+/(run|sizeplan|import)/\d+/change/", NOBODY),
    (r"\w+ /(api/v1/users|admin/auth/user)/.*", 4),
    (r"DELETE .*|\w+ .*/(delete|archive)/", 4),
    (r"GET /admin/.*/(add|\d+/(import|positions|confirm|cancel|adopt|repeat|replace))/", 3),
    (r"GET .*|POST /admin/(\w+/\w+/|.*/(history|compare)/|labkit/change/.*)", 2),
    (r".*", 3),
]


@pytest.fixture
def requests(run, manager, person):
    actions.adopt(manager, run)
    lab.finished(actions.start_size_plan(manager, run.experiment, at_least=1))
    lab.experiment(manager)  # With no runs, so that its records can be deleted.
    models = (Adoption, Change, Clone, Experiment, Import, Library, Probe, ProbeSet, Run, SizePlan)
    ids = {model._meta.model_name: model.objects.latest("id").pk for model in models}
    ids |= {"user": person("viewers", "someone").pk, "apitoken": ApiToken.issue(manager, "")[0].pk}
    found = []
    for view, pattern, _, name in extract_views_from_urlpatterns(urls.urlpatterns):
        route = simplify_regex(pattern)
        if re.fullmatch(OPEN, route) or re.fullmatch(HELPERS, route):
            continue
        if "<" in route:
            route = re.sub(
                "<.*?>", str(ids[name.split("-")[0] if route.startswith("/api") else route.split("/")[3]]), route
            )
        methods = getattr(view, "actions", ["get"]) if route.startswith("/api") else ["get", "post"]
        found += [(method.upper(), route) for method in methods if method != "head"]
    assert len(found) > 180
    return found


@pytest.mark.parametrize("role", LADDER)
def test_each_route_lets_in_just_the_right_roles(requests, person, role):
    client, headers, wrong = Client(), {}, []
    if role != "anonymous":
        client.force_login(user := person(role), "django.contrib.auth.backends.ModelBackend")
        headers = {"Authorization": f"Token {ApiToken.issue(user, '')[1]}"}
    for method, route in requests:
        least = next(rung for pattern, rung in RULES if re.fullmatch(pattern, f"{method} {route}"))
        for sender, sent in [(client, {}), (Client(), headers)][: 1 + route.startswith("/api")]:
            with transaction.atomic():
                answer = sender.generic(method, route, headers=sent)
                transaction.set_rollback(True)
            refused = answer.status_code in (401, 403) or "/login/" in answer.get("Location", "")
            if refused != (LADDER.index(role) < least):
                wrong.append((method, route, answer.status_code))
    assert wrong == []


def test_a_technician_cannot_archive_by_editing(experiment, person, client):
    client.force_login(person("technicians"), "django.contrib.auth.backends.ModelBackend")
    url = f"/api/v1/libraries/{experiment.library_id}/"
    assert client.patch(url, {"name": "x", "archived": True}, "application/json").status_code == 403
    assert client.patch(url, {"name": "y"}, "application/json").json()["archived"] is False


def test_a_viewer_cannot_use_the_bulk_actions(experiment, person, client):
    client.force_login(person("viewers"), "django.contrib.auth.backends.ModelBackend")
    client.post(
        "/admin/sequences/clone/",
        {"action": "mark_unavailable", "_selected_action": Clone.objects.first().pk, "reason": "x"},
    )
    assert not Clone.objects.exclude(unavailable_reason="").exists()
