"""From a scene to its first step, for a 700 m site of 2,500 buildings whose only way out is a 0.5 m door."""

import time

from shapely import box

from simcore import Simulation
from simcore.engine.compiling.warmup import warm_up
from tests.benchmarks.report import report
from tests.support import scene, shapes

if __name__ == "__main__":
    warm_up("sph_crowd")
    corners = [5 + 13.5 * n for n in range(50)]
    town = scene(
        walkable=box(0, 0, 700, 700),
        obstacles=shapes("MULTILINESTRING ((690 0, 690 350), (690 350.5, 690 700))")
        + shapes(*(box(x, y, x + 6, y + 8) for x in corners for y in corners)),
        exits=shapes(box(698, 0, 700, 700)),
        groups=[{"area": box(0, 0, 680, 700), "count": 1000}],
    )
    started = time.perf_counter()
    simulation = Simulation(town, threads=2)
    simulation.step()
    seconds = time.perf_counter() - started
    assert simulation.warnings == [], "someone found no way"
    report(seconds=seconds)
