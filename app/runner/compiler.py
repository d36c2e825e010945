"""Compiles one model at a time: those that someone waits for and then, gently, those that are likely to be next."""

import threading
from collections.abc import Iterable

from simcore.engine.compiling.compilation import Compilation


class Compiler:
    """Compiles the models' kernels in the background. Its methods may be called from any thread."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._wanted: list[str] = []
        self._likely: list[str] = []
        self._tried: set[str] = set()
        self.current: Compilation | None = None
        self._thread: threading.Thread | None = None

    def progress(self, kind: str) -> float | None:
        """Return the share that is done of a model that is needed now; None once there is nothing to wait for."""
        with self._lock:
            if kind in self._tried or not Compilation(kind).needed:
                return None
            if kind not in self._wanted:
                self._wanted.append(kind)
            if (current := self.current) is not None and current.gently:
                current.cancel()  # what it has done stays in the cache
            self._begin()
            return current.share if current is not None and current.kind == kind else 0.0

    def look_ahead(self, kinds: Iterable[str]) -> None:
        with self._lock:
            self._likely = list(kinds)
            self._begin()

    def stop(self) -> None:
        with self._lock:
            self._wanted, self._likely, thread = [], [], self._thread
            if self.current is not None:
                self.current.cancel()
        if thread is not None:
            thread.join()

    def _begin(self) -> None:
        if self._thread is None:
            self._thread = threading.Thread(target=self._serve, name="compiler", daemon=True)
            self._thread.start()

    def _serve(self) -> None:
        while (compilation := self._next()) is not None:
            try:
                compilation.run()
            except OSError:  # first use compiles instead
                continue

    def _next(self) -> Compilation | None:
        with self._lock:
            if self.current is not None and not self.current.cancelled:
                self._tried.add(self.current.kind)
            kinds = (kind for kind in (*self._wanted, *self._likely) if kind not in self._tried)
            coming = (Compilation(kind, gently=kind not in self._wanted) for kind in kinds)
            self.current = next((each for each in coming if each.needed), None)
            self._thread = None if self.current is None else self._thread
            return self.current


COMPILER = Compiler()
