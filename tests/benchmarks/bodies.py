"""Real bodies with Table 1's materials: pressed together, and packed."""

import math
import sys
import time

import numpy as np
from shapely import box

from simcore import Simulation
from simcore.engine.compiling.warmup import warm_up
from simcore.engine.setup.initial_packing import pack_bodies
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.measure.packing import inner_density
from simcore.scene.crowds import crowd_scene
from tests.benchmarks.report import report
from tests.support import scene

DEPTH = 12.9  # m: a larger crowd is wider, so that it is pressed as hard


def _crowd(count):
    """They start at 6 /m² and all walk into one wall at full force."""
    pen = box(0, 0, DEPTH, count / 6 / DEPTH)
    model = {"kind": "bodies", "decision": "constant", "force_x": 360}
    groups = [{"area": pen, "count": count, "facing": "random"}]
    return Simulation(scene(model=model, walkable=pen, groups=groups), threads=2)


def _cost(simulation, seconds):
    started = time.perf_counter()
    simulation.run(until=simulation.time + seconds)
    return (time.perf_counter() - started) / seconds


def pressed():
    """Timed once nearly all are squeezed. The two take turns, so that other load weighs on both alike."""
    warm_up("bodies")
    small, large = _crowd(1000), _crowd(10_000)
    closing, _ = _cost(small, 4), _cost(large, 4)
    costs = np.mean([(_cost(small, 0.1), _cost(large, 0.1)) for _ in range(30)], axis=0)
    report(
        cost=costs[0], ratio=costs[1] / costs[0], closing=closing, contacts=2 * len(small.frame().contacts.ids) / 1000
    )


def packed(count):
    warm_up("packing")
    started = time.perf_counter()
    prepared = PreparedScene(crowd_scene({"count": int(count), "layout": "packed", "facing": "random"}))
    pack_bodies(prepared)
    seconds, density = time.perf_counter() - started, inner_density(positions=prepared.first_frame().positions)
    assert not math.isnan(density)
    report(seconds=seconds, density=density)


if __name__ == "__main__":
    {"pressed": pressed, "packed": packed}[sys.argv[1]](*sys.argv[2:])
