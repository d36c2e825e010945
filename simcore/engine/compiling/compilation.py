"""First-time compilation in child processes, one to each core.

Compiling in a thread would hold Python's lock for most of a minute and could not be cancelled. Children
fill the cache instead, report their progress a line at a time, and can simply be killed.
"""

import os
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from simcore.cores import count_cores
from simcore.engine.compiling.signatures import count_signatures
from simcore.kernel_cache import FIRE, PACKING, cache_folder, shipped_folder
from simcore.models import MODELS

IN_A_BUNDLE = "--compile-kernels"
"""A bundle has no `python -m`. Given this first, it calls `compile_and_report` with the rest."""
_MOST_CHILDREN = 4  # with more, all would wait for the one that has the largest kernel


def list_kinds() -> list[str]:
    """Return the names of all that can be compiled: the models, the packing of bodies, and the live fire."""
    return [*MODELS, PACKING, FIRE]


def compiled_marker(kind: str) -> Path:
    """Return the file whose presence says that a model's kernels are in the cache."""
    return cache_folder() / f"{kind}.compiled"


class Compilation:
    """Compiles one model's kernels into the cache, and can be cancelled."""

    def __init__(self, kind: str, *, gently: bool = False) -> None:
        """`gently`, it uses one core, and only the time that nothing else wants."""
        self.kind, self.gently = kind, gently
        self.share = 0.0
        self._children: list[subprocess.Popen[str]] = []
        self.cancelled = False
        self._starting = threading.Lock()

    @property
    def needed(self) -> bool:
        marker, shipped = compiled_marker(self.kind), shipped_folder()
        return not marker.exists() and not (shipped and (shipped / marker.name).exists())

    def run(self, progress: Callable[[float], None] = lambda share: None) -> None:
        """Wait for the children, passing on the share that is done. If one fails, first use compiles instead."""
        total, done, lines = count_signatures(self.kind), 0, queue.SimpleQueue[str | None]()
        count = 1 if self.gently or not total else min(count_cores(), _MOST_CHILDREN)
        with tempfile.TemporaryDirectory(prefix="jostle-", ignore_cleanup_errors=True) as claims:
            try:
                with self._starting:
                    while len(self._children) < count and not self.cancelled:
                        self._children.append(self._start_child(claims))
                for child in self._children:
                    threading.Thread(target=_pass_on_lines, args=(child, lines), daemon=True).start()
                for _ in self._children:
                    while (line := lines.get()) is not None:
                        done += line == "done"
                        self.share = done / max(total, 1)
                        progress(self.share)
            except BaseException:
                self.cancel()
                raise
            finally:
                codes = [child.wait() for child in self._children]
        if codes and not any(codes):
            with suppress(OSError):
                compiled_marker(self.kind).touch()

    def cancel(self) -> None:
        """Stop compiling, from any thread. Each entry of the cache is written whole or not at all."""
        with self._starting:
            self.cancelled = True
            for child in self._children:
                child.kill()

    def _start_child(self, claims: str) -> subprocess.Popen[str]:
        paths = [str(Path(__file__).resolve().parents[3]), os.environ.get("PYTHONPATH", "")]
        start = [IN_A_BUNDLE] if getattr(sys, "frozen", False) else ["-P", "-m", "simcore.engine.compiling.child"]
        flags = "CREATE_NO_WINDOW", *["IDLE_PRIORITY_CLASS"] * self.gently
        return subprocess.Popen(
            [sys.executable, *start, self.kind, claims, *["gently"] * self.gently],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
            creationflags=sum(getattr(subprocess, flag, 0) for flag in flags),
        )


def _pass_on_lines(child: subprocess.Popen[str], lines: queue.SimpleQueue[str | None]) -> None:
    """Put each line that a child prints in a queue, and None after the last."""
    assert child.stdout is not None
    with child.stdout:
        for line in child.stdout:
            lines.put(line.strip())
    lines.put(None)


def compile_all() -> None:
    """Compile whatever is not yet in the cache."""
    for kind in list_kinds():
        if (compilation := Compilation(kind)).needed:
            compilation.run()


if __name__ == "__main__":
    for name in sys.argv[1:]:
        Compilation(name).run()
    if not sys.argv[1:]:
        compile_all()
