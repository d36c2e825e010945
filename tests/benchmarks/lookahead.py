"""The two models of Golas 2015, and the RVO2 library."""

import sys
import time

import numpy as np
from shapely import box

from simcore import Simulation, edit_scene, load_scene
from simcore.engine.compiling.warmup import warm_up
from simcore.validation.lookahead.peer import PLAIN_ORCA, in_rvo2
from tests.benchmarks.report import report
from tests.support import scene


def crossing(count, side, model):
    """Two halves of a square walk through each other."""
    halves = {"east": box(-side / 2, -side / 2, 0, side / 2), "west": box(0, -side / 2, side / 2, side / 2)}
    reach = side / 2 + 30
    exits = {"east": box(reach - 1, -reach, reach, reach), "west": box(-reach, -reach, 1 - reach, reach)}
    return scene(
        model=model,
        walkable=box(-reach, -reach, reach, reach),
        exits=[{"name": name, "shape": shape} for name, shape in exits.items()],
        groups=[{"area": area, "count": count // 2, "route": [name]} for name, area in halves.items()],
    )


def seconds_a_step(simulation, until):
    steps, started = simulation.steps, time.perf_counter()
    simulation.run(until=until)
    return (time.perf_counter() - started) / (simulation.steps - steps)


def orca():
    """In turns, each from the same state. Ours includes routes, exits and measurements."""
    settings = crossing(10_000, 100, PLAIN_ORCA | {"sight": 5.0})
    simulation, ours, theirs = Simulation(settings, threads=2), [], []
    for _ in range(5):
        simulation.run(until=simulation.time + 2)
        frame = simulation.frame()
        peer = in_rvo2(settings, frame, np.outer(1 - 2 * frame.groups, [settings.model.walking_speed, 0]))
        peer.do_step()
        started = time.perf_counter()
        for _ in range(20):
            peer.do_step()
        theirs.append((time.perf_counter() - started) / 20)
        ours.append(seconds_a_step(simulation, simulation.time + 2))
    report(ours=1000 * np.mean(ours), theirs=1000 * np.mean(theirs), ratio=np.mean(theirs) / np.mean(ours))


def four_way():
    """The first minute, while all 2,000 are there."""
    simulation = Simulation(load_scene("four-way"), threads=2)
    steps = [1000 * seconds_a_step(simulation, until) for until in range(10, 70, 10)]
    assert simulation.remaining > 1900
    report(step=np.mean(steps), slowest=max(steps))


def pilgrimage():
    simulation = Simulation(edit_scene(load_scene("pilgrimage"), {"groups.0.count": 6800}), threads=2)
    simulation.run(until=2)
    report(real_time_factor=simulation.time_step / seconds_a_step(simulation, 12), people=simulation.remaining)


def continuum():
    simulation = Simulation(crossing(100_000, 260, {"kind": "lookahead", "method": "continuum"}), threads=2)
    simulation.run(until=2)
    report(real_time_factor=simulation.time_step / seconds_a_step(simulation, 10))


if __name__ == "__main__":
    warm_up("turbulence" if sys.argv[1] == "pilgrimage" else "lookahead")
    {each.__name__: each for each in (orca, four_way, pilgrimage, continuum)}[sys.argv[1]]()
