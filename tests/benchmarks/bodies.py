"""Real bodies with Table 1's materials: pressed together, and packed."""

import math
import sys
import time

from shapely import box

from simcore import Simulation
from simcore.engine.rehearsal import rehearse
from simcore.engine.settling import settle
from simcore.engine.site import Site
from simcore.measure.packing import inner_density
from simcore.scene.crowds import crowd_scene
from tests.benchmarks.report import report
from tests.support import scene

DEPTH = 12.9  # m: a larger crowd is wider, so that it is pressed as hard


def pressed(count):
    """They start at 6 /m² and all walk into one wall at full force. Timed once nearly all of them are squeezed."""
    rehearse("bodies")
    pen = box(0, 0, DEPTH, int(count) / 6 / DEPTH)
    model = {"kind": "bodies", "decision": "constant", "force_x": 360}
    groups = [{"area": pen, "count": int(count), "facing": "random"}]
    simulation = Simulation(scene(model=model, walkable=pen, groups=groups), threads=2)
    started = time.perf_counter()
    simulation.run(until=4)
    closing = time.perf_counter() - started
    simulation.run(until=7)
    seconds, frame = time.perf_counter() - started - closing, simulation.frame()
    report(cost=seconds / 3, closing=closing / 4, contacts=2 * len(frame.contacts.ids) / len(frame))


def packed(count):
    rehearse("packing")
    started = time.perf_counter()
    site = Site(crowd_scene({"count": int(count), "layout": "packed", "facing": "random"}))
    settle(site)
    seconds, density = time.perf_counter() - started, inner_density(positions=site.first_frame().positions)
    assert not math.isnan(density)
    report(seconds=seconds, density=density)


if __name__ == "__main__":
    {"pressed": pressed, "packed": packed}[sys.argv[1]](*sys.argv[2:])
