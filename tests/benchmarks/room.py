"""One room for Jostle and JuPedSim alike: 4 people/m² among pillars, leaving by a 4 m door in the middle of a wall."""

import math
import sys
import time

import shapely
from shapely import box

from simcore import Simulation
from simcore.engine.compiling.warmup import warm_up
from simcore.engine.setup.prepared_scene import PreparedScene
from tests.benchmarks.report import report
from tests.support import scene, shapes

PITCH = 12  # m between pillars


def room(count, profile="sph"):
    side = math.sqrt(count / 4.0) + 0.5
    spots = [n * PITCH for n in range(1, int(side / PITCH - 0.2) + 1)]
    return scene(
        model={"kind": "sph_crowd", "profile": profile, "max_rest_density": 4.5},
        walkable=box(0, 0, side, side).union(box(side, side / 2 - 2, side + 5, side / 2 + 2)),
        obstacles=shapes(*(box(x, y, x + 0.8, y + 0.8) for x in spots for y in spots)),
        exits=shapes(box(side + 4, side / 2 - 2, side + 5, side / 2 + 2)),
        groups=[{"area": box(0, 0, side, side), "count": count}],
        gauges=shapes(f"LINESTRING ({side} {side / 2 - 2}, {side} {side / 2 + 2})"),
    )


def jostle(count, profile):
    warm_up("sph_crowd")
    simulation = Simulation(room(int(count), profile), threads=2)
    simulation.run(until=0.5)
    started, steps = time.perf_counter(), simulation.steps
    simulation.run(until=4.5)
    seconds = time.perf_counter() - started
    density = float(simulation.frame().channels["density"].mean())
    report(step=1000 * seconds / (simulation.steps - steps), real_time_factor=4 / seconds, density=density)


def jupedsim(count):
    """At its default step, with the same floor, exit, starting places and speed.

    Only its first 0.3 s are timed: within a second it throws someone through a wall, and stops with an error.
    """
    import jupedsim as jps

    prepared = PreparedScene(room(int(count)))
    floor = shapely.get_geometry(prepared.geometry.floor.in_scene(prepared.geometry.floor.area), 0)
    simulation = jps.Simulation(model=jps.SocialForceModel(), geometry=floor)
    stage = simulation.add_exit_stage(prepared.scene.exits[0].shape)
    way = {"stage_id": stage, "journey_id": simulation.add_journey(jps.JourneyDescription([stage]))}
    for position in prepared.first_frame().positions.tolist():
        person = jps.SocialForceModelAgentParameters(position=tuple(position), radius=0.235, desired_speed=1.4, **way)
        simulation.add_agent(person)
    simulation.iterate(5)
    started = time.perf_counter()
    simulation.iterate(25)
    report(real_time_factor=25 * simulation.delta_time() / (time.perf_counter() - started))


if __name__ == "__main__":
    {"jostle": jostle, "jupedsim": jupedsim}[sys.argv[1]](*sys.argv[2:])
