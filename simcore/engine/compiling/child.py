"""A child process that compiles its share of a model's kernels, and prints a line for each."""

import gc
import os
import sys
from pathlib import Path

from simcore.engine.compiling.signatures import count_signatures, list_signatures


def compile_and_report(kind: str, claims: str, gently: str = "") -> None:
    """Compile those of a model's kernels that no other child has begun.

    Args:
        claims: A folder that the children share. Each puts a file in it for the kernel that it begins.
        gently: If it is not empty, the process takes only the time that nothing else wants.
    """
    if gently and hasattr(os, "nice"):
        os.nice(19)
    gc.disable()  # Numba keeps nearly all that it makes, so collecting only costs time
    for number, (kernel, types) in enumerate(list_signatures(kind)):
        try:
            Path(claims, str(number)).touch(exist_ok=False)
        except FileExistsError:
            continue
        kernel.compile(types)
        print("done", flush=True)
    if not count_signatures(kind):  # a model that is not in the list compiles by being run
        from simcore.engine.compiling.warmup import warm_up

        warm_up(kind)
    os._exit(0)  # freeing it all would take seconds


if __name__ == "__main__":
    compile_and_report(*sys.argv[1:])
