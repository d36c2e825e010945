"""Whether the window's memory grows under random use."""

import os
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.report import report, resident

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_STATE_HOME"] = os.environ["XDG_CONFIG_HOME"] = scratch
        from app.runner.free_memory import return_free_memory
        from app.window.launch import start_qt
        from tests.app.monkey import let_loose

        application, sizes = start_qt("There is no display."), []
        with let_loose(7, Path(scratch)) as monkey:
            for _ in range(2):
                monkey.act(3000)
                monkey.start_afresh()
                return_free_memory()  # the last window has only just been collected
                sizes.append(resident())
            unused = sorted(set(monkey.window.commands) - monkey.used - {"quit"})
        print(f"Never used: {', '.join(unused) or 'none'}", file=sys.stderr)
        report(early=sizes[0], late=sizes[1], errors=len(monkey.errors))
