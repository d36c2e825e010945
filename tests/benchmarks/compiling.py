"""How long kernels take to compile into an empty cache, as Jostle does it and as plain Numba does in one process."""

import os
import sys
import tempfile
import time

from tests.benchmarks.report import report


def jostle():
    from simcore.engine.compiling.compilation import Compilation, compile_all

    started = time.perf_counter()
    Compilation("walkers").run()
    first = time.perf_counter() - started
    compile_all()
    report(first=first, all=time.perf_counter() - started)


def plain():
    started = time.perf_counter()
    from numba.core.compiler import Compiler

    from simcore import numba_internals

    assert "simcore.jit" not in sys.modules
    numba_internals.LeanCompiler = Compiler
    from simcore.engine.compiling.warmup import warm_up

    warm_up("walkers")
    report(first=time.perf_counter() - started)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["JOSTLE_CACHE_DIR"]:
        {"jostle": jostle, "plain": plain}[sys.argv[1]]()
