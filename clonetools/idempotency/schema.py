"""Documents the `Idempotency-Key` header in the OpenAPI schema."""

from typing import Any

from clonetools.idempotency.keys import HEADER, LONGEST
from clonetools.idempotency.middleware import REPLAYED
from clonetools.models import IdempotentResponse

_PARAMETER = {
    "in": "header",
    "name": HEADER,
    "schema": {"type": "string", "minLength": 1, "maxLength": LONGEST},
    "description": (
        f"Any text of your own, such as a UUID. For {IdempotentResponse.LIFE.days} days, the same request "
        f"with the same key changes nothing, and gets the first answer again, with `{REPLAYED}: true`. "
        "A refusal uses no key up."
    ),
}


def add_keys(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Add the header, and its 422 response, to every POST. This is a postprocessing hook of drf-spectacular."""
    for operation in (path["post"] for path in result["paths"].values() if "post" in path):
        operation["parameters"] = [*operation.get("parameters", []), _PARAMETER]
        responses = operation["responses"]
        responses["422"] = responses["409"] | {"description": f"The {HEADER} was used for another request."}
    return result
