"""The continuum's scenes, and a million people who leave a square of 700 m by its four gates."""

import sys
import time

from shapely import LineString, box

from simcore import Simulation, edit_scene, load_scene
from simcore.engine.compiling.warmup import warm_up
from tests.benchmarks.report import report
from tests.support import scene, shapes


def million(kind):
    ends = [(0, 300), (0, 400)], [(700, 300), (700, 400)], [(300, 0), (400, 0)], [(300, 700), (400, 700)]
    return scene(
        model={"kind": kind, "spacing": 2.5, "time_step": 0.05},
        duration=20,
        walkable=box(0, 0, 700, 700),
        doors=shapes(*map(LineString, ends)),
        groups=[{"area": box(0, 0, 700, 700), "count": 1_000_000}],
    )


def built_in(name, kind):
    own = load_scene(name)
    return own if own.model.kind == kind else edit_scene(own, {"model": own.model.switched_to(kind)})


if __name__ == "__main__":
    kind, name = sys.argv[1:]
    warm_up(kind)
    simulation = Simulation(million(kind) if name == "million" else built_in(name, kind), threads=2)
    rows, started = len(simulation.frame()), time.perf_counter()
    simulation.run()
    report(real_time_factor=simulation.time / (time.perf_counter() - started), rows=rows)
