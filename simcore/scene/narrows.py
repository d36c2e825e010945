"""The free floor round one place of a level, and the narrow gap there."""

import numpy as np
import shapely
from shapely import Geometry

from simcore.scene.layout import get_layout
from simcore.scene.schema import Scene
from simcore.space.bottlenecks import find_bottlenecks
from simcore.space.floor import Floor, box_round, get_polygons

_GAP_WITHIN = 2.5  # m
_VIEW = 10.0  # m
_NARROWEST = 0.4  # m that anyone gets through


def build_floor_round(scene: Scene, level: str, shape: Geometry, reach: float) -> Floor | None:
    """Return a level's floor within some metres of a shape, with every door open, or None if there is none."""
    layout, view = get_layout(scene, level), box_round(shape, reach)
    solids = np.array([part.shape for part in layout.solids], object)
    if not (ground := get_polygons(layout.ground.intersection(view))):
        return None
    near = shapely.intersection(solids[shapely.intersects(solids, view)], view)
    return Floor(shapely.MultiPolygon(ground), [part for part in shapely.get_parts(near) if part.length])


def find_gap(scene: Scene, level: str, x: float, y: float) -> Geometry | None:
    """Return the line across the narrow gap that is nearest to a point, or None if none is near."""
    point = shapely.Point(x, y)
    if (floor := build_floor_round(scene, level, point, _VIEW)) is None or floor.area.is_empty:
        return None
    lines = shapely.linestrings(find_bottlenecks(floor, _NARROWEST)[0] + floor.origin)
    return min(lines[shapely.dwithin(lines, point, _GAP_WITHIN)], key=point.distance, default=None)
