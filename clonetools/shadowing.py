"""Explains the import error that follows when a user's file has the name of one of CloneTools' packages."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

# The wheel installs these beside `clonetools`.
_PACKAGES = ("labkit", "selection", "sequences")


class ShadowedPackageError(ImportError):
    """Python found a user's file in place of a package that CloneTools needs."""


@contextmanager
def explain_shadowing() -> Iterator[None]:
    """Within this block, importing a shadowed package raises `ShadowedPackageError`, and does not run the user's file.

    A file that shadows a package which the block does not import does no harm, and raises nothing.
    """
    shadows = {name: path for name in _PACKAGES if (path := _shadow_of(name))}
    blocked = [name for name in shadows if name not in sys.modules]
    sys.modules.update(dict.fromkeys(blocked))  # type: ignore[arg-type]  # None makes an import fail.
    try:
        yield
    except ImportError as error:
        if (name := (error.name or "").partition(".")[0]) not in shadows:
            raise
        raise ShadowedPackageError(
            f"{shadows[name]} has the same name as CloneTools' package “{name}”, and Python finds it first. "
            f"Rename it, for example to my_{shadows[name].name}.",
            name=name,
        ) from None
    finally:
        for name in blocked:
            sys.modules.pop(name, None)


def _shadow_of(name: str) -> Path | None:
    """Return the file or folder that Python finds under this name, unless that is CloneTools' own package."""
    with suppress(OSError, ValueError):
        spec = find_spec(name)
        if spec and spec.origin and not os.path.samefile(spec.origin, Path(__file__).parents[1] / name / "__init__.py"):
            return Path(spec.origin).parent if spec.submodule_search_locations else Path(spec.origin)
    return None
