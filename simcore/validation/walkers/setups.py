"""The floor plans of the experiments, as scenes. Each has a line gauge called "line"."""

from collections.abc import Mapping
from typing import Any

import shapely
from shapely import Geometry, LineString, box

from simcore.scene.schema import FORMAT, VERSION, Scene
from simcore.scene.storage import builtin_path, load_scene

Case = Mapping[str, Any]
"""What to run, with a `seed` and, to try other values than the defaults, a `model`."""


def build_scene(case: Case, floor: Geometry, **keys: Any) -> Scene:
    model = {"kind": "walkers", **case.get("model", {})}
    return load_scene(
        {"format": FORMAT, "version": VERSION, "seed": case["seed"], "model": model, "walkable": floor} | keys
    )


def named(**shapes: Geometry) -> list[dict[str, Any]]:
    """Return a list of scene elements, one for each named shape."""
    return [{"name": name, "shape": shape} for name, shape in shapes.items()]


def bottleneck(case: Case) -> Scene:
    """Return a passage between two halls. The crowd starts at 3 /m², a little way before it."""
    width, length, count = case["width"], case["length"], case["count"]
    side = max(4, count**0.5 * 0.75) / 2
    back = -1.5 - count / 3 / (2 * side)
    halls = box(back, -side, 0, side), box(0, -width / 2, length, width / 2), box(length, -side, length + 4, side)
    return build_scene(
        case,
        shapely.union_all(halls),
        duration=150,
        exits=named(out=box(length + 3, -side, length + 4, side)),
        groups=[{"area": box(back, -side, -1.5, side), "count": count}],
        gauges=named(line=LineString([(length / 2, -width / 2), (length / 2, width / 2)])),
    )


def corridor(case: Case) -> Scene:
    """1.8 m wide, from y = 4 to y = -4. People come through an entrance and a 4 m forecourt, and leave by a gap."""
    entrance, gap, count = case["entrance"] / 2, case["exit"] / 2, case["count"]
    parts = [
        box(-2.6, 8.2, 4.4, 9 + count / 21),
        box(0.9 - entrance, 8, 0.9 + entrance, 8.2),
        box(-0.6, 4, 2.4, 8),
        box(0, -4, 1.8, 4),
        box(0.9 - gap, -4.2, 0.9 + gap, -4),
        box(-1.1, -8, 2.9, -4.2),
    ]
    return build_scene(
        case,
        shapely.union_all(parts),
        duration=200,
        exits=named(out=box(-1.1, -8, 2.9, -7)),
        groups=[{"area": box(-2.6, 9, 4.4, 9 + count / 21), "count": count}],
        gauges=named(line=LineString([(0, -4), (1.8, -4)])),
    )


def filled_corridor(case: Case) -> Scene:
    """Evenly filled, and so long that its ends are not felt in the middle."""
    width, length = case["width"], case["length"]
    return build_scene(
        case,
        box(0, 0, length + 4, width),
        duration=case["seconds"],
        exits=named(out=box(length + 3, 0, length + 4, width)),
        groups=[{"area": box(0, 0, length, width), "count": round(case["density"] * length * width)}],
    )


def two_way(case: Case) -> Scene:
    """4 m wide. From each end 240 people come, at 4.07 a second together."""
    ends = {"east": box(-11, 0, -9, 4), "west": box(9, 0, 11, 4)}
    return build_scene(
        case,
        box(-12, 0, 12, 4),
        duration=200,
        exits=named(east=box(11.5, 0, 12, 4), west=box(-12, 0, -11.5, 4)),
        sources=[
            {"area": area, "count": 1, "every": 2 / 4.07, "total": 240, "route": [way]} for way, area in ends.items()
        ],
        gauges=named(line=LineString([(0, 0), (0, 4)])),
    )


def entrance(case: Case) -> Scene:
    """Return the gallery's concert entrance, at the model's defaults but for `urgency`."""
    scene = load_scene(builtin_path("concert-entrance"))
    keys = {"obstacles": scene.obstacles, "exits": scene.exits, "groups": scene.groups}
    model = {**case.get("model", {}), "urgency": case["urgency"]}
    line = named(line=LineString([(-0.4, 0), (0.4, 0)]))
    return build_scene({**case, "model": model}, scene.walkable, duration=200, gauges=line, **keys)
