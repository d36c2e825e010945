"""Fills the disk for a command, or kills it in the middle of a write.

Both come from the system's limit on the size of a file. A write beyond it fails as on a full disk; and where its signal
is not ignored, the process is killed there and then. `python -m tests.faults` does that to the commands on its input.
"""

import json
import os
import signal
import sys
from contextlib import contextmanager, suppress

import pytest

resource = pytest.importorskip("resource", reason="Windows has no limit on the size of a file")


@contextmanager
def room_for(size):
    """No file can grow beyond so many bytes meanwhile."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def save_scene_again(path):
    from app.document import Document

    document = Document("evacuation")
    document.save(path)


def save_talk(path):
    from simcore.formats.talks import write_talk

    write_talk(path, ["evacuation"] * 9)


def save_measurements(folder):
    from simcore.formats.measurements import write_measurements

    write_measurements(folder, {"people": {"id": list(range(99))}})


def record_in_the_window(folder):
    from simcore import Simulation, load_scene
    from simcore.replay.frame_cache_writer import FrameCacheWriter

    writer = FrameCacheWriter(run := Simulation(load_scene(folder / "hall.jostle")), folder / "cache")
    while not run.finished:
        run.step()
        writer.note(run)


def _kill_each(cases):
    """Each case is a folder, a size, and the arguments of a command or the name of a function above with a path."""
    from pathlib import Path

    import av  # noqa: F401

    from app.cli import exchange, main, rendering, running, studying  # noqa: F401
    from simcore.engine.compiling.warmup import warm_up

    warm_up("sph_crowd")  # once for all
    ends = []
    for folder, size, arguments in cases:
        if not (child := os.fork()):
            os.chdir(folder)
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
            with room_for(size), suppress(BaseException):
                globals()[arguments[0]](Path(arguments[1])) if arguments[0] in globals() else main(arguments)
            os._exit(0)
        ends.append(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    return ends


if __name__ == "__main__":
    print(json.dumps(_kill_each(json.load(sys.stdin))))
