"""What recording costs, how fast the window goes back, whether its memory grows, and how a study scales."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from shapely import box

from simcore import Simulation, edit_scene
from simcore.engine.compiling.warmup import warm_up
from simcore.replay.frame_cache import FrameCache
from simcore.replay.timeline import Timeline
from tests.benchmarks.report import report, resident
from tests.benchmarks.room import room
from tests.support import scene, shapes


def recording(folder, kind):
    """Twenty seconds of the same run with its frames and copies and without, in turns."""
    warm_up(kind)
    hall = (
        room(10_000)
        if kind == "sph_crowd"
        else edit_scene(room(30_000), {"groups.0.count": 10_000, "model": {"kind": kind}})
    )
    bare = Simulation(hall, on_sample=lambda _: None)
    kept = Timeline(lambda listener: Simulation(hall, on_sample=listener), lambda _: None, folder)
    seconds = [0.0, 0.0]
    while bare.time < 20:
        for number, each in enumerate((bare, kept)):
            started = time.perf_counter()
            for _ in range(25):
                each.step()
            seconds[number] += time.perf_counter() - started
    report(cost=100 * (seconds[1] / seconds[0] - 1))


class Driver:
    """The real window."""

    def __init__(self, folder, hall):
        os.environ["XDG_STATE_HOME"] = os.environ["XDG_CONFIG_HOME"] = str(folder)
        from PySide6.QtWidgets import QApplication

        from app.document import Document
        from tests.app.window import Window

        self.application = QApplication([])
        self.window = Window(Document(hall))
        self.window.show()

    def seek(self, moment):
        """Returns the seconds until the window has that moment's frame, with all that it draws meanwhile."""
        started, playback = time.perf_counter(), self.window.playback
        playback.seek(moment)
        while abs(playback.time - moment) > 0.06:
            assert not playback.status.error
            self.application.processEvents()
            time.sleep(0.001 if moment < playback.end else 0.5)
        return time.perf_counter() - started


def seeking(folder):
    driver = Driver(folder, edit_scene(room(10_000), {"duration": 601, "exits": [], "groups.0.goal": [25, 25]}))
    driver.seek(600)
    assert len(driver.window.playback.status.frame) == 10_000
    moments = np.random.default_rng(1).permutation(np.arange(7, 600, 15)).tolist()
    waits = [1000 * driver.seek(moment) for moment in moments]
    frame_cache, reads = FrameCache.open(next(folder.rglob("*.tape"))), []
    for moment in moments:
        started = time.perf_counter()
        frame_cache.at(moment)
        reads.append(1000 * (time.perf_counter() - started))
    report(slowest=max(waits), median=statistics.median(waits), read=max(reads), frame_cache=frame_cache.size / 1e6)
    driver.window.stop_workers()


def hour(folder):
    street = scene(
        model={"kind": "sph_crowd"},
        duration=3601,
        walkable=box(0, 0, 100, 20),
        sources=[{"area": box(0, 0, 5, 20), "count": 15}],
        exits=shapes(box(99, 0, 100, 20)),
        gauges=shapes("LINESTRING (50 0, 50 20)"),
    )
    driver = Driver(folder, street)
    driver.seek(600)
    early = resident()
    driver.seek(3600)
    report(early=early, late=resident(), people=driver.window.playback.status.exited)
    driver.window.stop_workers()


def study(folder):
    """The whole command, with its start."""
    seconds = []
    for processes in "12":
        command = ["study", "theatre", "--seeds", "12", "--processes", processes, "--out", folder / processes]
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "app", *command], check=True, capture_output=True)
        seconds.append(time.perf_counter() - started)
    report(one=seconds[0], two=seconds[1])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        jobs = {each.__name__: each for each in (recording, seeking, hour, study)}
        jobs[sys.argv[1]](Path(scratch), *sys.argv[2:])
