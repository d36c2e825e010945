"""How many cores and processes there are to work with."""

import os
import sys

_MOST_ON_WINDOWS = 61  # processes that one pool can wait for


def count_cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def count_workers(wanted: int | None = None) -> int:
    """Return how many processes a pool may have: as many as are wanted, or one to each core."""
    count = wanted or count_cores()
    return min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count
