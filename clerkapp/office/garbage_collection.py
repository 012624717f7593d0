"""Python's cycle collector, kept away from bulk work, which makes millions of records and no cycles."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 20_000
_lock = threading.Lock()
_pauses = 0


@contextmanager
def collector_paused() -> Iterator[None]:
    """Its passes would add a fifth to a bill run, and each would stall the window."""
    global _pauses
    with _lock:
        _pauses += 1
        gc.disable()
    try:
        yield
    finally:
        with _lock:
            _pauses -= 1
            if not _pauses:
                if gc.get_count()[0] > _MANY:  # move them to the oldest generation without a look at each
                    gc.freeze()
                    gc.unfreeze()
                gc.enable()


def tune_collector() -> None:
    """A pass through the oldest generation takes a good part of a second, so make that rare."""
    gc.set_threshold(5000, 5, 1000)
