"""Receivers of the signals that the `sequences` app sends."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from labkit.wording import listing
from selection.models import Adoption
from sequences.models import Library

_MOST_ARRAYS = 10


def warn_of_adopted_controls(library: Library, names: Collection[str], **_: Any) -> list[str]:
    """Return a warning for each array that has one of these clones as a control now."""
    adoptions = Adoption.objects.filter(is_current=True, run__library=library, run__controls__clone__name__in=names)
    rows = adoptions.order_by("-id", "run__controls__slot").values_list(
        "experiment__name", "run", "run__controls__clone__name"
    )
    controls_by_array: dict[str, list[str]] = defaultdict(list)
    for experiment, run, name in rows:
        controls_by_array[f"“{experiment}” (run {run})"].append(name)
    warnings = [
        f"This file has another sequence for {listing(controls, 30)}, "
        f"which {'is a control' if len(controls) == 1 else 'are controls'} on the array of {array}. "
        "With the new sequence, a control may bind other probes than that run expects."
        for array, controls in controls_by_array.items()
    ]
    if others := list(controls_by_array)[_MOST_ARRAYS:]:
        warnings[_MOST_ARRAYS:] = [f"The same is true of controls on the arrays of {listing(others)}."]
    return warnings
