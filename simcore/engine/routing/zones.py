"""Stairs, and other ground on which people walk at another speed."""

import math

import numpy as np

from simcore.arrays import Flags, Floats
from simcore.engine.geometry import SceneGeometry
from simcore.measure.density import within


class Zones:
    """The zones of a scene, in the local frame. Where two overlap, the slower counts."""

    def __init__(self, geometry: SceneGeometry) -> None:
        self.areas = [(geometry.floor.local(zone.shape), zone) for zone in geometry.scene.zones]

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
