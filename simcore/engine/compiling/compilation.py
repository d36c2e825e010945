"""First-time compilation in a child process.

Compiling in a thread would hold Python's lock for most of a minute and could not be cancelled. A child
fills the cache instead, reports its progress a line at a time, and can simply be killed.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path

from simcore.kernel_cache import cache_folder

IN_A_BUNDLE = "--compile-kernels"
"""A bundle has no `python -m`. Given this first, it calls `compile_and_report` with the rest."""


def compiled_marker(kind: str) -> Path:
    """Return the file whose presence says that a model's kernels are in the cache."""
    return cache_folder() / f"{kind}.compiled"


class Compilation:
    """Compiles one model's kernels into the cache, and can be cancelled."""

    def __init__(self, kind: str, *, gently: bool = False) -> None:
        """`gently`, it only takes the time that nothing else wants."""
        self.kind, self.gently = kind, gently
        self.share = 0.0
        self._child: subprocess.Popen[str] | None = None
        self.cancelled = False
        self._starting = threading.Lock()

    @property
    def needed(self) -> bool:
        return not compiled_marker(self.kind).exists()

    def run(self, progress: Callable[[float], None] = lambda share: None) -> None:
        """Wait for the child, passing on the share that is done. If it fails, first use compiles instead."""
        paths = [str(Path(__file__).resolve().parents[3]), os.environ.get("PYTHONPATH", "")]
        start = [IN_A_BUNDLE] if getattr(sys, "frozen", False) else ["-P", "-m", "simcore.engine.compiling.child"]
        flags = "CREATE_NO_WINDOW", *["IDLE_PRIORITY_CLASS"] * self.gently
        with self._starting:
            if self.cancelled:
                return
            self._child = subprocess.Popen(
                [sys.executable, *start, self.kind, *["gently"] * self.gently],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
                creationflags=sum(getattr(subprocess, flag, 0) for flag in flags),
            )
        with self._child as child:
            try:
                for line in child.stdout or ():
                    if line.startswith("done "):
                        self.share = float(line.split()[1])
                        progress(self.share)
            except BaseException:
                child.kill()
                raise

    def cancel(self) -> None:
        """Stop compiling, from any thread. Numba writes each cache entry whole or not at all."""
        with self._starting:
            self.cancelled = True
            if self._child is not None:
                self._child.kill()
