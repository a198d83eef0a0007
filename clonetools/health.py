"""The health check, for `/healthz` and the warnings on each page."""

from django import db
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from labkit.disk import has_room
from labkit.models import Worker


def problems(workers: int) -> list[str]:
    """Return a sentence for each thing that keeps the service from working, given the number of live workers."""
    found = [] if workers else ["No worker is running, so imports and runs will wait until one starts."]
    return found if has_room() else [*found, "The server's disk is nearly full, so nothing new can be stored."]


@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        found = problems(workers := Worker.live().count())
    except db.Error:
        workers, found = 0, ["The database is not answering."]
    answer = {"status": "unavailable" if found else "ok", "workers": workers, "problems": found}
    return JsonResponse(answer, status=503 if found else 200)
