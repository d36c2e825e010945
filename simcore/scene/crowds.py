"""A scene that holds nothing but a generated crowd."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from simcore.frame import Frame
from simcore.people.bodies import placed
from simcore.people.generation import generate
from simcore.people.outlines import room_taken
from simcore.scene.checking import checked_scene
from simcore.scene.editing import edit_scene
from simcore.scene.groups import Group
from simcore.scene.schema import FORMAT, VERSION, Scene

_SAMPLE = 2000  # people whose bodies say how much room the whole crowd needs
_GAP = 0.003  # m
FLOORS = {
    "square": shapely.box(0, 0, 1, 1),
    "circle": shapely.Point(0.565, 0.565).buffer(0.565),
    "corner": shapely.box(0, 0, 1.2, 1.2).difference(shapely.box(0.537, 0.537, 2, 2)),
}
"""Of about a square metre each."""


def crowd_scene(group: Mapping[str, Any], seed: int = 1, floor: Geometry | str = "square") -> Scene:
    """`group` holds a group's keys but for its area. `floor` is a shape, or one of `FLOORS`, sized to suit them."""
    unit = FLOORS.get(floor.strip().lower()) if isinstance(floor, str) else None
    scene = checked_scene(
        {
            "format": FORMAT,
            "version": VERSION,
            "title": "A generated crowd",
            "seed": seed,
            "model": {"kind": "bodies", "decision": "stand"},
            "view": {"colour_by": "height"},
            "walkable": unit or floor,
        }
    )
    crowd = {"name": "crowd", "population": {}, "facing": "fixed", **group, "area": scene.walkable}
    scene = edit_scene(scene, {"groups": [crowd]})
    if unit is None:
        return scene
    side = _side_for(scene.groups[0], seed, snug=unit is FLOORS["square"])
    sized = shapely.transform(unit, lambda points: (points * side).round(3))
    return edit_scene(scene, {"walkable": sized, "groups.0.area": sized})


def closed_in(scene: Scene, frame: Frame) -> tuple[Scene, Frame]:
    """Return a packed crowd in a box that just holds it, with a corner at the origin."""
    if frame.bodies is None or scene.groups[0].layout != "packed" or not len(frame):
        return scene, frame
    real = frame.bodies.disks[..., 2] > 0
    centres, radii = placed(frame.bodies.disks, frame.positions, frame.headings)[real], frame.bodies.disks[real][:, 2:]
    low, high = (centres - radii).min(axis=0) - _GAP, (centres + radii).max(axis=0) + _GAP
    box = shapely.box(0, 0, *np.maximum(high - low, 0.5).round(3))
    return edit_scene(scene, {"walkable": box, "groups.0.area": box}), replace(frame, positions=frame.positions - low)


def _side_for(group: Group, seed: int, snug: bool) -> float:
    """Of a square with the floor's area."""
    assert group.population is not None
    count = max(group.size, 1)
    bodies = generate(group.population, min(count, _SAMPLE), (seed, 0))
    widest = 2 * float(bodies.reach.max()) + 0.02
    if group.density is not None and group.layout != "packed":
        return max(math.sqrt(count / group.density), widest * (1 if snug else 2))
    if group.layout == "grid":
        return (math.ceil(math.sqrt(count)) + 2 * (not snug)) * widest * 1.1
    cover = 0.72 if group.layout == "packed" else 0.2
    return math.sqrt(count * room_taken(bodies).mean() / cover) + widest * (0.6 if snug else 1.2)
