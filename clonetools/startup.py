"""Speeds up the start of the service's processes."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def long_lived_imports() -> Iterator[None]:
    """Keep the garbage collector away from the objects that the block creates, during it and afterwards.

    Importing Django and SciPy creates very many objects that live as long as the process. Searching them for
    garbage again and again takes about a fifth of the start.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
