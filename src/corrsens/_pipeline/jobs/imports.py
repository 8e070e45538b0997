"""Quicker imports, for processes that live for a few seconds."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def importing() -> Iterator[None]:
    """Keep the garbage collector away from what is imported meanwhile, now and later.

    It would find nothing to free. And in a fork, its first look would copy all these objects.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
