"""Every route's real response fits the OpenAPI schema. The routes come from the schema, so none can be missed.

Each route is tried on the records that the apps' `routes.make_records` store. A route that needs input gets it from its
app's `routes.requests`, which yields a method, a path and the data to send.
"""

from importlib import import_module

import jsonschema
import pytest
from django.conf import settings
from django.db import transaction
from django.urls import resolve

from labkit.jobs import queue

APPS = [import_module(f"tests.{app.split('.')[-1]}.routes") for app in ("clonetools", *reversed(settings.LAB_APPS))]


def as_strict_json_schema(node):
    """Translate OpenAPI 3.0's `nullable`, and forbid the keys that an object's schema does not list."""
    if isinstance(node, list):
        return [as_strict_json_schema(item) for item in node]
    if not isinstance(node, dict):
        return node
    strict = {key: as_strict_json_schema(value) for key, value in node.items()}
    if node.get("type") == "object" and "properties" in node:
        strict.setdefault("additionalProperties", False)
    return {"anyOf": [{"type": "null"}, strict]} if node.get("nullable") is True else strict


def differences(schema, operation, response):
    described = operation["responses"].get(str(response.status_code))
    if not described:
        return [f"status {response.status_code} is not described"]
    if not (content := described.get("content", {}).get("application/json")):
        return [] if response.streaming or not response.content else ["the body is not described"]
    validator = jsonschema.Draft4Validator(content["schema"] | {"components": schema["components"]})
    errors = (jsonschema.exceptions.best_match([error]) for error in validator.iter_errors(response.json()))
    return [f"{error.json_path}: {error.message[:200]}" for error in errors]


def plain_requests(api, path, method):
    """Yield the route on each stored record, with no input, or for a PUT with the record itself."""
    if "{id}" not in path:
        yield path, {}
        return
    records = api.get(path.partition("{id}")[0]).json()["results"]
    for record in records[:4] + records[4:][-2:]:
        yield path.replace("{id}", str(record["id"])), record if method == "put" else {}


def leave_jobs_running():
    """Store a running copy of one job of each kind, for the routes that cancel or stop one."""
    for model in queue.job_models():
        job = model.objects.first()
        job.pk, job.status, job.finished_at = None, "running", None
        for field in model._meta.fields:
            if field.null and (field.unique or field.get_internal_type() == "JSONField"):
                setattr(job, field.name, None)
        job.save()


def route_of(url):
    return resolve(url.replace("{id}", "1")).url_name


@pytest.mark.slow
def test_every_response_fits_the_schema(api, manager, run):
    for app in APPS:
        if hasattr(app, "make_records"):
            app.make_records(manager, run)
    examples = [request for app in APPS if hasattr(app, "requests") for request in app.requests(manager, run)]
    leave_jobs_running()
    schema = as_strict_json_schema(api.get("/api/v1/schema/?format=json").json())
    operations = [(path, *each) for path, methods in schema["paths"].items() for each in methods.items()]
    wrong, never_succeeded = set(), []
    for path, method, operation in operations:
        given = [
            (f"/api/v1/{url}", data)
            for verb, url, data in examples
            if verb == method and route_of(f"/api/v1/{url}") == route_of(path)
        ]
        statuses = []
        for url, data in given or plain_requests(api, path, method):
            encoding = {"format": "multipart"} if any(hasattr(value, "read") for value in data.values()) else {}
            with transaction.atomic():
                response = getattr(api, method)(url, data, **encoding)
                transaction.set_rollback(True)
            statuses.append(response.status_code)
            wrong |= {f"{method} {path}: {text}" for text in differences(schema, operation, response)}
        if min(statuses, default=404) >= 300:
            never_succeeded.append(f"{method} {path}: {statuses}")
    assert len(operations) > 90
    assert not wrong, "\n".join(sorted(wrong))
    assert not never_succeeded, "\n".join(["Give these their input, in tests/APP/routes.py:", *never_succeeded])
