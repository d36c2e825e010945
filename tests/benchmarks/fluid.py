"""Steps of the fluid solver: in a plane, and the hybrid beside the full grid on one scene."""

import sys
import time
import tracemalloc

from simcore import Simulation, edit_scene, load_scene
from simcore.engine.rehearsal import rehearse
from tests.benchmarks.report import report

SETTLED = {"smoke-sphere": 12.0, "birds-in-smoke": 12.0}  # s, after which the hybrid's vortices are at their most


def started(name, until, **model):
    scene = edit_scene(load_scene(name), {f"model.{key}": value for key, value in model.items()})
    simulation = Simulation(scene, threads=2)
    simulation.run(until)
    return simulation


def timed(simulation, seconds):
    """The real time for some simulated time, and the solver's steps in it."""
    before = time.perf_counter(), simulation.model.pieces
    simulation.run(simulation.time + seconds)
    return time.perf_counter() - before[0], simulation.model.pieces - before[1]


def in_a_plane(simulation, seconds):
    taken, steps = timed(simulation, seconds)
    report(step=taken / steps, particles=simulation.model.medium.particles)


def both(name):
    """In turns, so that a busy host slows both. A full grid's step costs the same early as late."""
    tracemalloc.start()
    runs, peaks = {}, {}
    for method, until in (("hybrid", SETTLED[name]), ("grid", 0.4)):
        held = tracemalloc.get_traced_memory()[0]
        tracemalloc.reset_peak()
        runs[method] = started(name, until, method=method)
        peaks[f"{method}_memory"] = (tracemalloc.get_traced_memory()[1] - held) / 1e6
    tracemalloc.stop()
    turns = [[timed(runs["hybrid"], 0.6), timed(runs["grid"], 0.12)] for _ in range(5)]
    hybrid, grid = (sum(t for t, _ in own) / sum(n for _, n in own) for own in zip(*turns, strict=True))
    cost = runs["hybrid"].cost
    report(hybrid=hybrid, grid=grid, faster=grid / hybrid, cells=cost.cells, vortices=cost.vortices, **peaks)


if __name__ == "__main__":
    rehearse("fluid")
    {
        "smoke": lambda: in_a_plane(started("smoke-plume", 5), 4),
        "water": lambda: in_a_plane(started("dam-break", 0, cells=388), 3),
        "both": both,
    }[sys.argv[1]](*sys.argv[2:])
