"""A scene that holds nothing but a generated crowd."""

import math
from collections.abc import Mapping
from typing import Any

import shapely
from shapely import Geometry

from simcore.people.generation import generate
from simcore.people.outlines import room_taken
from simcore.scene.checking import checked_scene
from simcore.scene.editing import edit_scene
from simcore.scene.elements import Group
from simcore.scene.schema import FORMAT, VERSION, Scene

_SAMPLE = 2000  # people whose bodies say how much room the whole crowd needs


def crowd_scene(group: Mapping[str, Any], seed: int = 1, floor: Geometry | str | None = None) -> Scene:
    """`group` holds a group's keys but for its area. With no floor, the crowd gets a square that just suits it."""
    first_floor = shapely.box(0, 0, 1, 1) if floor is None else floor
    scene = checked_scene(
        {
            "format": FORMAT,
            "version": VERSION,
            "title": "A generated crowd",
            "seed": seed,
            "model": {"kind": "bodies", "decision": "stand"},
            "view": {"colour_by": "height"},
            "walkable": first_floor,
            "groups": [{"name": "crowd", "population": {}, "facing": "fixed", **group, "area": first_floor}],
        }
    )
    if floor is not None:
        return scene
    side = round(_side_for(scene.groups[0], seed), 3)
    return edit_scene(scene, dict.fromkeys(("walkable", "groups.0.area"), shapely.box(0, 0, side, side)))


def _side_for(group: Group, seed: int) -> float:
    assert group.population is not None
    count = max(group.size, 1)
    bodies = generate(group.population, min(count, _SAMPLE), (seed, 0))
    widest = 2 * float(bodies.reach.max()) + 0.02
    if group.density is not None and group.layout != "packed":
        return max(math.sqrt(count / group.density), widest)
    if group.layout == "grid":
        return math.ceil(math.sqrt(count)) * widest * 1.1
    cover = 0.72 if group.layout == "packed" else 0.2
    return math.sqrt(count * room_taken(bodies).mean() / cover) + widest / 2
