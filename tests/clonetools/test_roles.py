"""Every route against every role. The routes are found, so a new one cannot be missed."""

import re
from importlib import import_module

import pytest
from django.apps import apps
from django.conf import settings
from django.contrib.admindocs.views import extract_views_from_urlpatterns, simplify_regex
from django.db import transaction
from django.db.models import Max
from django.test import Client

from clonetools import urls
from clonetools.models import ApiToken
from sequences.models import Clone
from tests.ladder import LADDER, MANAGERS, TECHNICIANS, VIEWERS

APPS = [import_module(f"tests.{app.split('.')[-1]}.routes") for app in ("clonetools", *reversed(settings.LAB_APPS))]
OPEN = "/(healthz|favicon.ico|admin/login/)?"
# Django's own helpers, which lead to other routes or serve scripts.
HELPERS = (
    r"/admin/(logout/|autocomplete/|r/.*|jsi18n/|<app_label>/|<url>|sequences/change/<rest>|\w+/\w+/<path:object_id>/)"
)
# The first that fits gives the lowest rung that may do it.
RULES = [
    *(rule for app in APPS for rule in app.RULES),
    (r"DELETE .*|\w+ .*/delete/", MANAGERS),
    (r"GET /admin/.*/(add|\d+/cancel)/", TECHNICIANS),
    (r"GET .*|POST /admin/(\w+/\w+/|.*/history/)", VIEWERS),
    (r".*", TECHNICIANS),
]


@pytest.fixture
def requests(run, manager, person):
    for app in APPS:
        if hasattr(app, "make_records"):
            app.make_records(manager, run)
    person("viewers", "someone")
    ids = {model._meta.model_name: model._default_manager.aggregate(id=Max("pk"))["id"] for model in apps.get_models()}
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
