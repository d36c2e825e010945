"""Stairs, and other ground on which people walk at another speed."""

import math

import numpy as np
import shapely

from simcore.arrays import Doubles, Flags, Floats
from simcore.engine.geometry import SceneGeometry
from simcore.measure.density import within
from simcore.space.floor import get_polygons
from simcore.space.mesh import triangulate


class Zones:
    """The zones of a scene, in the local frame. Where two overlap, the slower counts."""

    def __init__(self, geometry: SceneGeometry) -> None:
        self.areas = [(geometry.floor.local(zone.shape), zone) for zone in geometry.scene.zones]

    def tabulate(self) -> Doubles:
        """Return a row to each triangle of the zones: its corners, its slowness up and down, and the way up."""
        rows, covered = [np.zeros((0, 10))], shapely.Polygon()
        for area, zone in sorted(self.areas, key=lambda each: each[1].speed_factor):
            corners, _ = triangulate(np.array(get_polygons(area.difference(covered)), object))
            rise = (0.0, 0.0) if zone.rises is None else (math.cos(zone.rises), math.sin(zone.rises))
            slowness = np.tile([1 / zone.speed_factor, 1 / zone.down_factor, *rise], (len(corners), 1))
            rows.append(np.hstack([corners.reshape(-1, 6), slowness]))
            covered = covered.union(area)
        return np.vstack(rows)

    def look_up(self, x: Floats, y: Floats, direction_x: np.ndarray, direction_y: np.ndarray) -> tuple[Floats, Flags]:
        """Return the speed factor for walking in a direction at each of some places, and which are on stairs."""
        factors, on_stairs = np.full(len(x), np.inf, np.float32), np.zeros(len(x), bool)
        for area, zone in self.areas:
            rows = within(area=area, x=x, y=y)
            factor = np.full(len(rows), zone.speed_factor)
            if zone.rises is not None:
                down = direction_x[rows] * math.cos(zone.rises) + direction_y[rows] * math.sin(zone.rises) < 0
                factor[down], on_stairs[rows] = zone.down_factor, True
            factors[rows] = np.minimum(factors[rows], factor)
        return np.where(factors < np.inf, factors, np.float32(1)), on_stairs
