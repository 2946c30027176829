"""Building very many objects quickly."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY_OBJECTS = 50_000


@contextmanager
def collection_paused() -> Iterator[None]:
    """Pause the garbage collector, which would search the growing heap again and again, and find nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
                gc.freeze()  # these two pass the new objects to the oldest generation, unsearched
                gc.unfreeze()
            gc.enable()
