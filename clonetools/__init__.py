"""CloneTools chooses control clones for OFRG arrays.

The names in `__all__` are the whole public Python interface, which docs/python.md describes.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from clonetools.shadowing import explain_shadowing

if TYPE_CHECKING:
    from clonetools.interface.controls import select, sizes
    from clonetools.interface.files import File
    from clonetools.interface.fingerprints import call, cluster
    from clonetools.interface.matrices import Matrix, matrix
    from clonetools.interface.messages import Error, InputNote, InputWarning
    from clonetools.interface.probes import design, score
    from clonetools.interface.reads import assemble

__version__ = "1.2.0"
__all__ = [
    "Error",
    "File",
    "InputNote",
    "InputWarning",
    "Matrix",
    "assemble",
    "call",
    "cluster",
    "design",
    "matrix",
    "score",
    "select",
    "sizes",
]

# Each is imported on first use, so that a command waits only for what it needs.
_MODULES = {
    "controls": ["select", "sizes"],
    "files": ["File"],
    "fingerprints": ["call", "cluster"],
    "messages": ["Error", "InputNote", "InputWarning"],
    "matrices": ["Matrix", "matrix"],
    "probes": ["design", "score"],
    "reads": ["assemble"],
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            with explain_shadowing():
                return getattr(import_module(f"clonetools.interface.{module}"), name)
    raise AttributeError(f"module 'clonetools' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
