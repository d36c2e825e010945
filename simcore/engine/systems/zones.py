"""How fast each person wants to walk: their own pace, and what the ground makes of it."""

import math

import numpy as np

from simcore.arrays import Doubles, Flags
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.measure.density import within
from simcore.people.crowd import People
from simcore.people.random import quantiles
from simcore.scene.groups import Group
from simcore.scene.schema import Scene

_CUT = 3.0  # standard deviations from the mean beyond which nobody lies
_SLOWEST = 0.2  # of the mean


def draw_speed_factors(scene: Scene, group: Group, shares: Doubles) -> Doubles:
    """People's speeds over their group's mean, from their lots."""
    mean, spread = scene.speed_distribution(group)
    spread = min(spread / mean, 1.0) if mean else 0.0
    return quantiles(group.speed_distribution, shares, 1.0, spread, max(1 - _CUT * spread, _SLOWEST), 1 + _CUT * spread)


class Zones:
    def __init__(self, prepared: PreparedScene) -> None:
        self._zones = [(prepared.floor.local(zone.shape), zone) for zone in prepared.scene.zones]

    def apply(self, people: People, steered: Flags) -> Flags:
        """Scale the ways that have just been set, and return who is on stairs. Of two zones, the slower counts."""
        on_stairs = np.zeros(len(steered), bool)
        if not self._zones:
            return on_stairs
        factors = np.full(len(steered), np.inf, np.float32)
        for area, zone in self._zones:
            rows = within(area=area, x=people.x, y=people.y)
            factor = np.full(len(rows), zone.speed_factor)
            if zone.rises is not None:
                down = people.desired_x[rows] * math.cos(zone.rises) + people.desired_y[rows] * math.sin(zone.rises) < 0
                factor[down], on_stairs[rows] = zone.down_factor, True
            factors[rows] = np.minimum(factors[rows], factor)
        rows = np.flatnonzero((factors < np.inf) & steered)
        people.desired_x[rows] *= factors[rows]
        people.desired_y[rows] *= factors[rows]
        return on_stairs
