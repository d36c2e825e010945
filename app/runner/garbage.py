"""Runs Python's garbage collector in the window's thread alone.

Left to itself, it runs in whichever thread allocates next. It would then destroy Qt's objects outside their own
thread, or in the middle of a call that goes through them, and either can crash the program.
"""

import gc
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from PySide6.QtCore import QCoreApplication, QTimer

_INTERVAL = 100  # ms
_DUE = 700, 7_000, 70_000  # new objects after which each generation is collected, as Python has it
_REST = 10  # times as long as a full collection took passes before the next
_LONGEST_WAIT = 1.0  # s for the window's thread


class GarbageCollector:
    """Takes over from Python's automatic collection, for as long as the application lives."""

    def __init__(self) -> None:
        self._new = [0] * len(_DUE)
        self._rests_until = 0.0
        self._pause = threading.Lock()
        self._has_frozen = False
        self._request: threading.Event | None = None
        gc.disable()
        timer = QTimer(QCoreApplication.instance(), interval=_INTERVAL)
        timer.timeout.connect(self._collect)
        timer.start()

    @contextmanager
    def freezing(self) -> Iterator[None]:
        """From another thread, leave all that exists by the end of a block out of later collections."""
        with self._pause:
            if self._has_frozen:  # there has been a run, whose garbage would be kept for ever
                self._request = request = threading.Event()
                request.wait(_LONGEST_WAIT)
                self._request = None
            yield
            gc.freeze()
            self._has_frozen = True

    def _collect(self) -> None:
        if (request := self._request) is not None and not request.is_set():
            gc.collect()
            request.set()
        elif (count := gc.get_count()[0]) >= _DUE[0] and not self._pause.locked():
            self._new = [each + count for each in self._new]
            started = time.monotonic()
            is_full = self._new[2] >= _DUE[2] and started >= self._rests_until
            generation = 2 if is_full else 1 if self._new[1] >= _DUE[1] else 0
            gc.collect(generation)
            self._new[: generation + 1] = [0] * (generation + 1)
            if is_full:
                self._rests_until = started + (1 + _REST) * (time.monotonic() - started)


@cache
def get_collector() -> GarbageCollector:
    """Return the application's collector. The first call starts it, and must come from the window's thread."""
    return GarbageCollector()
