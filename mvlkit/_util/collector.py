"""Pausing Python's cycle collector.

The collector would take a third of the time while the many objects of a large model are made.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

MANY = 5_000  # new objects, from which skipping the young collections pays


@contextmanager
def paused() -> Iterator[None]:
    """Leave the collector as it was found. Reference counting goes on freeing memory meanwhile."""
    was_enabled = gc.isenabled()
    if was_enabled:
        gc.collect(1)  # the young garbage so far, which must not be counted as old below
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            _skip_young_collections()
            gc.enable()


def _skip_young_collections() -> None:
    """Count many new objects as old, or the collector would go through them twice on their way.

    A full collection still finds any garbage among them.
    """
    new_objects, _, _ = gc.get_count()
    if new_objects > MANY and not gc.get_freeze_count():  # what the user has frozen stays so
        gc.freeze()
        gc.unfreeze()
