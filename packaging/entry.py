"""What a bundle's program runs. It also stands in for Python, when Jostle starts a process of its own."""

import multiprocessing
import os
import sys

if __name__ == "__main__":
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:  # a windowed program has none on Windows
            setattr(sys, stream, open(os.devnull, "w"))  # noqa: PTH123, SIM115

    from simcore.kernel_cache import use_shipped_kernels

    use_shipped_kernels()
    multiprocessing.freeze_support()

    from simcore.engine.compiling.child import compile_and_report
    from simcore.engine.compiling.compilation import IN_A_BUNDLE
    from simcore.formats.plans.ifc import child

    if sys.argv[1:2] == [child.IN_A_BUNDLE]:
        child.serve()
    elif sys.argv[1:2] == [IN_A_BUNDLE]:
        compile_and_report(*sys.argv[2:])
    else:
        from app.cli import main

        from_finder = sys.platform == "darwin" and len(sys.argv) == 2 and os.getppid() == 1
        main(["open", "--desktop", sys.argv[1]] if from_finder else None)
