"""JuPedSim's collision-free speed model, at its defaults, on a Jostle scene. It needs the `context` extra."""

from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import numpy as np
import shapely

from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.measure.flow import steady_flow
from simcore.people.placement import spread
from simcore.scene.schema import Scene
from simcore.space.floor import shrunk
from simcore.validation.walkers import setups
from simcore.validation.walkers.experiments import ENTRANCE_AREA, Figures
from simcore.validation.walkers.replicas import Replica
from simcore.validation.walkers.setups import Case
from simcore.validation.walkers.tracks import FPS, Tracks

_RADIUS = 0.21  # m: a little over that of its discs, which may not start in touch
_STUCK = 30.0  # s without anyone leaving


def is_installed() -> bool:
    return find_spec("jupedsim") is not None


def in_jupedsim(scene: Scene) -> Any:
    """Return the same floor and exits, and as many people in the same areas. Each takes the nearest exit."""
    import jupedsim as jps

    prepared, rng = PreparedScene(scene), np.random.default_rng(scene.seed)
    floor = shapely.get_geometry(prepared.geometry.floor.in_scene(prepared.geometry.floor.area), 0)
    simulation = jps.Simulation(model=jps.CollisionFreeSpeedModel(), geometry=floor)
    exits = [prepared.geometry.floor.in_scene(area) for area in prepared.geometry.exits]
    stages = [simulation.add_exit_stage(area) for area in exits]
    ways = [{"stage_id": s, "journey_id": simulation.add_journey(jps.JourneyDescription([s]))} for s in stages]
    for group in scene.groups:
        region = shrunk(floor, _RADIUS).intersection(group.footprint)
        for x, y in spread(region, group.size, 2 * _RADIUS, np.zeros((0, 2)), rng, grid=False).tolist():
            way = ways[int(shapely.distance(exits, shapely.Point(x, y)).argmin())]
            simulation.add_agent(jps.CollisionFreeSpeedModelAgentParameters(position=(x, y), **way))
    return simulation


def replay(replica: Replica, seed: int) -> tuple[Tracks, int]:
    """Return the tracks, and how many never got out.

    JuPedSim's own exits draw everyone to their centre, so each is steered to the nearest point of theirs, as in Jostle.
    """
    import jupedsim as jps

    simulation = jps.Simulation(model=jps.CollisionFreeSpeedModel(), geometry=replica.floor, dt=0.01)
    stage, rng = simulation.add_direct_steering_stage(), np.random.default_rng(seed)
    way = {"stage_id": stage, "journey_id": simulation.add_journey(jps.JourneyDescription([stage]))}
    aims = {name: area.intersection(replica.floor.buffer(-0.3)).buffer(-0.1) for name, area in replica.exits.items()}
    entries, numbers, out = replica.placed_entries(), {}, 0
    waiting, positions = list(range(len(entries))), np.full((int(replica.duration * FPS), len(entries), 2), np.nan)
    for frame, places in enumerate(positions):
        for number in [each for each in waiting if entries[each].time <= frame / FPS]:
            place = entries[number].place
            left, bottom, right, top = place.buffer(-0.25).bounds if place.area else place.bounds
            spot = rng.uniform(left, right), rng.uniform(bottom, top)
            with suppress(RuntimeError):  # there is no room yet
                numbers[simulation.add_agent(jps.CollisionFreeSpeedModelAgentParameters(position=spot, **way))] = number
                waiting.remove(number)
        for agent in simulation.agents():
            number = numbers[agent.id]
            places[number], exit = agent.position, entries[number].exit
            if shapely.intersects_xy(replica.exits[exit], *places[number]):
                simulation.mark_agent_for_removal(agent.id)
                out += 1
            elif frame % FPS == 0 or np.isnan(positions[frame - 1, number, 0]):
                agent.target = shapely.shortest_line(aims[exit], shapely.Point(places[number])).coords[0]
        if out == len(entries):
            break
        simulation.iterate(100 // FPS)
    return Tracks(positions), len(entries) - out


def measure(case: Case) -> Figures:
    """Return the flow over the scene's line until all are through or it has clogged, and the entrance's density."""
    scene = getattr(setups, case["run"])(case)
    simulation, line, area = in_jupedsim(scene), scene.gauges[0].shape, shapely.box(*ENTRANCE_AREA)
    (ax, ay), (bx, by) = line.coords
    sides: dict[int, bool] = {}
    crossed: dict[int, float] = {}
    densities = []
    while simulation.agent_count() and (time := simulation.elapsed_time()) < max(crossed.values(), default=0) + _STUCK:
        places = {agent.id: agent.position for agent in simulation.agents()}
        for person, (x, y) in places.items():
            side = (bx - ax) * (y - ay) > (by - ay) * (x - ax)
            if sides.setdefault(person, side) != side and line.distance(shapely.Point(x, y)) < 0.3:
                crossed.setdefault(person, time)
        if 10 <= time <= 40:
            densities.append(shapely.contains_xy(area, np.array(list(places.values()))).sum() / area.area)
        simulation.iterate(10)
    flow = steady_flow(times=list(crossed.values())) or 0.0
    return {"flow": flow, "density": float(np.mean(densities or [0])), "left_inside": simulation.agent_count()}
