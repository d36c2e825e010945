"""Seeded scenes such as a user might draw. Calm people who have a way out must all get out of every one."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from shapely import Geometry, LineString, affinity, box

from simcore.engine.simulation import Simulation
from simcore.people.mobility import MOBILITIES
from simcore.scene.schema import Scene
from simcore.validation.walkers.experiments import Figures
from simcore.validation.walkers.setups import Case, build_scene, named

Rng = np.random.Generator
Keys = dict[str, Any]

COUNT = 200
_DURATION = 900  # s: several times what the slowest needs


def _people(rng: Rng, area: Geometry, most: int, **keys: Any) -> Keys:
    """Of some age and build, who may take a while to react."""
    group = {"area": area, "count": int(np.clip(area.area * rng.uniform(0.2, 1.2), 1, most))} | keys
    if rng.random() < 0.5:
        group["mobility"] = str(rng.choice(list(MOBILITIES)))
    if rng.random() < 0.4:
        group["population"] = {"share_of_children": rng.uniform(0, 0.6), "share_of_backpacks": rng.uniform(0, 0.6)}
    if rng.random() < 0.4:
        group["delay"] = {"distribution": "uniform", "most": rng.uniform(2, 30)}
    return group


def _door(x: float, y: float, width: float, *, upright: bool = False) -> Geometry:
    dx, dy = (0, width / 2) if upright else (width / 2, 0)
    return LineString([(x - dx, y - dy), (x + dx, y + dy)])


def office(rng: Rng) -> Keys:
    """Rooms with a table each, on both sides of a corridor that has a way out at one end or both."""
    count, wide, deep, half = int(rng.integers(2, 5)), rng.uniform(3.5, 6), rng.uniform(4, 6), rng.uniform(0.6, 1.1)
    rooms, doors, tables, groups = [], [], [], []
    for left in np.arange(count) * wide:
        for side in (1, -1):
            rooms.append(room := box(left, side * half, left + wide, side * (half + deep)))
            doors.append(_door(left + rng.uniform(0.7, wide - 0.7), side * half, rng.uniform(0.75, 1.1)))
            x, y = np.add(room.centroid.coords[0], rng.uniform(-0.4, 0.4, 2))
            tables.append(box(x - 0.8, y - 0.4, x + 0.8, y + 0.4))
            groups.append(_people(rng, room, 14))
    ends = (0, count * wide)[: rng.integers(1, 3)]
    doors += [_door(x, 0, rng.uniform(0.85, 2 * half - 0.1), upright=True) for x in ends]
    shapes = {"rooms": rooms, "doors": doors, "obstacles": tables}
    floor = box(0, -half - deep, count * wide, half + deep)
    return {"floor": floor, "groups": groups} | {key: [{"shape": each} for each in own] for key, own in shapes.items()}


def two_way(rng: Rng) -> Keys:
    """Draw a two-way scene at random. Two crowds change rooms through a door or a passage."""
    side, length, half = rng.uniform(6, 9), rng.choice([0.1, 0.3, 2, 5]) / 2, rng.uniform(0.42, 0.9)
    west, east = (box(sign * length, -side / 2, sign * (length + side), side / 2) for sign in (-1, 1))
    y = rng.uniform(-1, 1) * (side / 2 - 1)
    return {
        "floor": shapely.union_all([west, east, box(-length - 0.1, y - half, length + 0.1, y + half)]),
        "doors": named(
            **{name: _door(sign * (length + side), 0, 1.6, upright=True) for name, sign in (("w", -1), ("e", 1))}
        ),
        "groups": [_people(rng, west, 45, route=["e"]), _people(rng, east, 45, route=["w"])],
    }


def dead_end(rng: Rng) -> Keys:
    """Draw a dead end at random.

    Some walk to the end of a blind corridor and back, against those who follow them or who leave from it.
    """
    length, width, at = rng.uniform(4, 10), rng.uniform(1.0, 2.0), rng.uniform(2, 8)
    hall, blind = box(0, -3, 14, 0), box(at, -0.1, at + width, length)
    end = box(at, length - 1.5, at + width, length)
    return {
        "floor": hall.union(blind),
        "exits": named(out=_door(14, -1.5, rng.uniform(0.8, 1.5), upright=True)),
        "waypoints": named(end=end),
        "groups": [_people(rng, hall, 20, route=["end", "out"]), _people(rng, blind, 8)],
    }


def concourse(rng: Rng) -> Keys:
    """Four crowds cross between pillars, each to the door in the far wall. A few may wheel bicycles."""
    half, middles = rng.uniform(6, 10), {"e": (1, 0), "n": (0, 1), "w": (-1, 0), "s": (0, -1)}
    pillars = shapely.buffer(shapely.points(rng.uniform(-half + 3, half - 3, (5, 2))), rng.uniform(0.2, 0.5, 5))
    groups = []
    for name, (x, y) in middles.items():
        area = shapely.Point(-x * (half - 2.5), -y * (half - 2.5)).buffer(2.4, cap_style="square")
        groups.append(_people(rng, area, 25, route=[name]))
    if rng.random() < 0.4:
        groups[0] |= {"count": 4, "population": {"share_of_cyclists": 0.5}}
    doors = {
        name: _door(x * half, y * half, rng.uniform(1.2, 2.4), upright=bool(x)) for name, (x, y) in middles.items()
    }
    floor = box(-half, -half, half, half)
    return {
        "floor": floor,
        "doors": named(**doors),
        "obstacles": [{"shape": each} for each in pillars],
        "groups": groups,
    }


KINDS: tuple[Callable[[Rng], Keys], ...] = (office, two_way, dead_end, concourse)


def _turned(value: Any, angle: float) -> Any:
    if isinstance(value, dict):
        return {key: _turned(each, angle) for key, each in value.items()}
    if isinstance(value, list):
        return [_turned(each, angle) for each in value]
    return affinity.rotate(value, angle, origin=(0, 0)) if isinstance(value, Geometry) else value


def random_scene(case: Case) -> Scene:
    """Build the random scene of a case. The kinds take turns with the seed. Half of the scenes are drawn at a slant."""
    rng = np.random.default_rng(case["seed"])
    keys = _turned(KINDS[case["seed"] % len(KINDS)](rng), rng.uniform(0, 360) * (rng.random() < 0.5))
    return build_scene(case, keys.pop("floor"), duration=_DURATION, **keys)


def measure(case: Case) -> Figures:
    """Run one generated scene and return its figures."""
    simulation = Simulation(random_scene(case), threads=1)
    simulation.run()
    return {
        "left_inside": simulation.remaining,
        "time": simulation.time,
        "density": simulation.summary()["peak_density"],
    }
