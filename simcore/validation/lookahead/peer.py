"""ORCA's velocities beside those of the RVO2 library. It needs the `context` extra."""

from importlib.util import find_spec
from typing import Any

import numpy as np
import shapely
from shapely import Geometry, affinity, box

from simcore.arrays import Doubles
from simcore.engine.simulation import Simulation
from simcore.frame import Frame
from simcore.models.lookahead.parameters import LookaheadParameters
from simcore.people.placement import spread
from simcore.scene.layout import build_floor
from simcore.scene.schema import Scene
from simcore.scene.storage import load_scene
from simcore.space.floor import get_polylines, shrunk

PLAIN_ORCA = {"kind": "lookahead", "method": "discrete", "depth": 0, "waver": 0.0, "time_step": 0.1}
SETTINGS = ("open", "pillar", "room")
_STEPS = 25


def is_installed() -> bool:
    return find_spec("pyrvo") is not None


def in_rvo2(scene: Scene, frame: Frame, wishes: Doubles, walls: Geometry | None = None) -> Any:
    """Return the same people with the same settings, ready for `do_step`."""
    import pyrvo

    p = scene.model
    assert isinstance(p, LookaheadParameters)
    peer = pyrvo.RVOSimulator()
    peer.set_time_step(p.time_step)
    peer.set_agent_defaults(p.sight, p.neighbours, p.time_horizon, p.wall_horizon, p.body_radius, p.max_speed)
    for place, velocity, wish in zip(frame.positions.tolist(), frame.velocities.tolist(), wishes.tolist(), strict=True):
        agent = peer.add_agent(tuple(place))
        peer.set_agent_velocity(agent, tuple(velocity))
        peer.set_agent_pref_velocity(agent, tuple(wish))
    if walls is not None:
        for ring in get_polylines(walls):
            peer.add_obstacle([tuple(corner) for corner in ring[:-1].tolist()])
        peer.process_obstacles()
    return peer


def _random_case(setting: str, rng: np.random.Generator) -> tuple[Scene, Geometry | None, Doubles]:
    """RVO2 cuts a wall in two where the line of another crosses it, so each case has one convex outline."""
    corners = shapely.multipoints(rng.uniform(-1, 1, (7, 2))).convex_hull
    floor, obstacles, walls = box(-40, -40, 40, 40), [], None
    if setting == "pillar":
        walls = shapely.orient_polygons(shapely.set_precision(affinity.scale(corners, 1.5, 1.5), 0.01))
        obstacles = [{"shape": walls}]
    elif setting == "room":
        floor = shapely.set_precision(affinity.scale(corners, 4, 4).buffer(1, 1), 0.01)
        walls = shapely.orient_polygons(floor, exterior_cw=True)
    keys = {"format": "jostle-scene", "version": 1, "walkable": floor, "obstacles": obstacles}
    empty = build_floor(load_scene(keys))
    room = shrunk(empty.in_scene(empty.area), 0.25).intersection(box(-3, -3, 3, 3))
    places = spread(room, min(int(rng.integers(2, 25)), int(room.area)), 0.45, np.zeros((0, 2)), rng, grid=False)
    turns = rng.uniform(0, 2 * np.pi, len(places))
    goals = 30 * np.column_stack([np.cos(turns), np.sin(turns)])
    groups = [
        {"positions": [place], "goal": goal, "navigation": "straight"}
        for place, goal in zip(places.tolist(), goals.tolist(), strict=True)
    ]
    model = PLAIN_ORCA | {"time_horizon": rng.uniform(1, 5), "wall_horizon": rng.uniform(0.5, 2)}
    return load_scene(keys | {"model": model, "groups": groups}), walls, goals


def differences(setting: str, seed: int) -> Doubles:
    """Return the difference in m/s for each person and step of a random run, with both given the same state.

    Jostle's people ignore those behind a wall, and RVO2's do not: whoever has such a neighbour is left out.
    """
    scene, walls, goals = _random_case(setting, np.random.default_rng(seed))
    assert isinstance(scene.model, LookaheadParameters)
    simulation, found = Simulation(scene), []
    for _ in range(_STEPS):
        before = simulation.frame()
        ways = goals[before.groups] - before.positions
        peer = in_rvo2(scene, before, scene.model.walking_speed * ways / np.hypot(*ways.T)[:, None], walls)
        peer.do_step()
        simulation.step()
        after = simulation.frame()
        for row, ours in enumerate(after.velocities[after.rows_of(before.ids)]):
            neighbours = range(peer.get_agent_num_agent_neighbors(row))
            sights = [before.positions[[row, peer.get_agent_agent_neighbor(row, each)]] for each in neighbours]
            if setting != "pillar" or not any(shapely.LineString(line).intersects(walls) for line in sights):
                found.append(np.hypot(*ours - peer.get_agent_velocity(row).to_tuple()))
    return np.array(found)
