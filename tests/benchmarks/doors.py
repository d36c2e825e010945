"""Ten seconds of a corridor with 100 rooms, whose doors open one after another or are open from the start."""

import time

from shapely import LineString, box

from simcore import Simulation
from simcore.engine.compiling.warmup import warm_up
from tests.benchmarks.report import report
from tests.support import scene, shapes


def seconds_to_run(*, scheduled):
    rooms = [box(4 * n, y, 4 * n + 4, y + 5) for n in range(50) for y in (-5, 2)]
    doors = shapes(*(LineString([(4 * n + 1, y), (4 * n + 1.9, y)]) for n in range(50) for y in (0, 2)))
    if scheduled:
        doors = [door | {"opens_at": 0.5 + 0.09 * number} for number, door in enumerate(doors)]
    corridor = scene(
        walkable=box(0, 0, 200, 2),
        rooms=shapes(*rooms),
        doors=doors + shapes(*(LineString([(x, 0.2), (x, 1.8)]) for x in (0, 200))),
        groups=[{"area": room.buffer(-0.3), "count": 3} for room in rooms],
        duration=10,
    )
    simulation = Simulation(corridor, threads=2)
    started = time.perf_counter()
    simulation.run()
    return time.perf_counter() - started


if __name__ == "__main__":
    warm_up("walkers")
    report(open=seconds_to_run(scheduled=False), scheduled=seconds_to_run(scheduled=True))
