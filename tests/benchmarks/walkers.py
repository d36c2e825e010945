"""5,000 people leave a hall of 70 by 40 m through eight doors 2.4 m wide, in Jostle and in JuPedSim."""

import sys
import time

from shapely import LineString, box

from simcore import Simulation
from simcore.engine.compiling.warmup import warm_up
from simcore.validation.walkers.peer import in_jupedsim
from tests.benchmarks.report import report
from tests.support import scene, shapes

COMPARED = 10.0  # simulated seconds from the start, while the hall is fullest


def hall():
    doors = [LineString([(x, y), (x + 2.4, y)]) for x in (7.5, 25, 42.6, 60.1) for y in (0, 40)]
    floor = box(0, 0, 70, 40)
    return scene(
        model={"kind": "walkers"}, walkable=floor, doors=shapes(*doors), groups=[{"area": floor, "count": 5000}]
    )


def jostle():
    warm_up("walkers")
    simulation, paces, started = Simulation(hall(), threads=2), [], time.perf_counter()
    while not simulation.finished:
        before = simulation.time, time.perf_counter()
        simulation.run(until=simulation.time + COMPARED)
        paces.append((simulation.time - before[0]) / (time.perf_counter() - before[1]))
    assert simulation.exited == 5000
    whole = simulation.time / (time.perf_counter() - started)
    report(first=paces[0], slowest=min(paces), whole=whole, seconds=simulation.time)


def jupedsim():
    simulation, started = in_jupedsim(hall()), time.perf_counter()
    simulation.iterate(round(COMPARED / simulation.delta_time()))
    report(first=COMPARED / (time.perf_counter() - started))


if __name__ == "__main__":
    {"jostle": jostle, "jupedsim": jupedsim}[sys.argv[1]]()
