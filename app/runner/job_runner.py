"""Runs one long job at a time in a child process, which cannot hold up the window and can simply be killed."""

import multiprocessing
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject, Signal

from app.crash_report import LOG
from app.runner.serving import serve

_GRACE = 1.5  # s


class JobRunner(QObject):
    """The child lives on between jobs, and so remembers what it has loaded."""

    _arrived = Signal(object, str, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._child: Any = None
        self._listeners: tuple[Callable[[Any], object], Callable[[str], object]] | None = None
        self._arrived.connect(self._pass_on)

    @property
    def busy(self) -> bool:
        return self._listeners is not None

    def start(
        self, job: str, arguments: tuple[Any, ...], news: Callable[[Any], object], done: Callable[[str], object]
    ) -> None:
        """The job is named as "module:name". `done` is told why it failed, or nothing."""
        if self.busy:
            self.stop()
        if self._child is None or not self._child.is_alive():
            context = multiprocessing.get_context("spawn")
            self._pipe, theirs = context.Pipe()
            self._child = context.Process(target=serve, args=(theirs,), daemon=True)
            self._child.start()
            theirs.close()
        self._listeners = news, done
        self._thread = threading.Thread(
            target=self._converse, args=(self._pipe, self._listeners, (job, arguments)), daemon=True
        )
        self._thread.start()

    def stop(self) -> None:
        """Nothing more is heard of the job."""
        self._listeners = None
        if self._child is not None:
            self._child.terminate()  # so that it can tidy up
            self._child.join(_GRACE)
            self._child.kill()
            self._child.join()
            self._thread.join()
            self._child = None

    def _converse(self, pipe: Any, listeners: object, request: object) -> None:
        with suppress(EOFError, OSError):
            pipe.send(request)
            while (message := pipe.recv())[0] != "done":
                if message[0] == "mishap":
                    LOG.error("A job failed", exc_info=RuntimeError(f"in another process:\n{message[1]}"))
                else:
                    self._arrived.emit(listeners, *message)
            self._arrived.emit(listeners, *message)
            return
        self._arrived.emit(listeners, "done", "The job ended unexpectedly. Perhaps the memory ran out.")

    def _pass_on(self, listeners: object, kind: str, content: Any) -> None:
        if self._listeners is not None and listeners is self._listeners:
            news, done = self._listeners
            if kind == "done":
                self._listeners = None
            (news if kind == "news" else done)(content)
