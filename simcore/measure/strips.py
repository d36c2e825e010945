"""People's speeds along a strip of floor: one moment of a space–time diagram."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Floats
from simcore.jit import kernel

_SLICE = 1.0  # m
_MOST_SLICES = 100


class Axis(NamedTuple):
    """The long axis of an area, starting from the middle of one end."""

    x: float
    y: float
    along_x: float
    along_y: float
    length: float
    width: float


def fit_strip(*, shape: Geometry) -> Axis:
    """Return the least rectangle round a shape, upright unless a slanting one is far smaller.

    It runs rightwards or up.
    """
    box = shapely.oriented_envelope(shape)
    corners = shapely.get_coordinates(box if box.area < 0.75 * shape.envelope.area else shape.envelope)[:4]
    across, onward = sorted(np.diff(corners[:3], axis=0), key=lambda side: (round(math.hypot(*side), 3), abs(side[0])))
    onward = onward if onward[int(abs(onward[1]) > abs(onward[0]))] > 0 else -onward
    length = math.hypot(*onward)
    (x, y), (along_x, along_y) = (corners.mean(axis=0) - onward / 2).tolist(), (onward / length).tolist()
    return Axis(x, y, along_x, along_y, length, math.hypot(*across))


def along(axis: Axis, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Metres along a strip, and to the left of its middle line."""
    dx, dy = x - axis.x, y - axis.y
    return dx * axis.along_x + dy * axis.along_y, dy * axis.along_x - dx * axis.along_y


def speeds_along(
    *, axis: Axis, least: float = _SLICE, x: Floats, y: Floats, vx: Floats, vy: Floats, people: Floats
) -> Floats:
    """Return the mean speed in m/s in each of some even slices; NaN where there is nobody."""
    sums = np.zeros((2, min(math.ceil(axis.length / max(least, _SLICE) - 1e-6), _MOST_SLICES)), np.float32)
    _add_up(axis, x, y, vx, vy, people, sums)
    return sums[0] / np.where(sums[1] > 0, sums[1], np.float32(np.nan))


@kernel
def _add_up(axis: Axis, x: Floats, y: Floats, vx: Floats, vy: Floats, people: Floats, sums: Floats) -> None:
    for i in range(len(x)):
        dx, dy = x[i] - axis.x, y[i] - axis.y
        share = (dx * axis.along_x + dy * axis.along_y) / axis.length
        if 0 <= share < 1 and 2 * abs(dy * axis.along_x - dx * axis.along_y) <= axis.width:
            number = int(share * sums.shape[1])
            sums[0, number] += people[i] * math.sqrt(vx[i] * vx[i] + vy[i] * vy[i])
            sums[1, number] += people[i]
