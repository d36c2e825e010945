"""JuPedSim's collision-free speed model, at its defaults, on a Jostle scene. It needs the `bench` extra."""

from importlib.util import find_spec
from typing import Any

import numpy as np
import shapely

from simcore.engine.site import Site
from simcore.measure.flow import steady_flow
from simcore.people.placement import spread
from simcore.scene.schema import Scene
from simcore.space.floor import shrunk
from simcore.validation.walkers import setups
from simcore.validation.walkers.experiments import ENTRANCE_AREA, Figures
from simcore.validation.walkers.setups import Case

_RADIUS = 0.21  # m: a little over that of its discs, which may not start in touch
_STUCK = 30.0  # s without anyone leaving


def is_installed() -> bool:
    return find_spec("jupedsim") is not None


def in_jupedsim(scene: Scene) -> Any:
    """The same floor and exits, and as many people in the same areas. Each takes the nearest exit."""
    import jupedsim as jps

    site, rng = Site(scene), np.random.default_rng(scene.seed)
    floor = shapely.get_geometry(site.floor.in_scene(site.floor.area), 0)
    simulation = jps.Simulation(model=jps.CollisionFreeSpeedModel(), geometry=floor)
    exits = [site.floor.in_scene(area) for area in site.exits]
    stages = [simulation.add_exit_stage(area) for area in exits]
    ways = [{"stage_id": s, "journey_id": simulation.add_journey(jps.JourneyDescription([s]))} for s in stages]
    for group in scene.groups:
        region = shrunk(floor, _RADIUS).intersection(group.footprint)
        for x, y in spread(region, group.size, 2 * _RADIUS, np.zeros((0, 2)), rng, grid=False).tolist():
            way = ways[int(shapely.distance(exits, shapely.Point(x, y)).argmin())]
            simulation.add_agent(jps.CollisionFreeSpeedModelAgentParameters(position=(x, y), **way))
    return simulation


def measure(case: Case) -> Figures:
    """The flow over the scene's line until all are through or it has clogged, and the entrance's density."""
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
