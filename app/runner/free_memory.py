"""Hands freed memory back to the system."""

import ctypes
import sys


def return_free_memory() -> None:
    """The GNU C library keeps what a large run has freed, for each thread apart. Elsewhere this does nothing."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)) is not None:
        trim(0)
