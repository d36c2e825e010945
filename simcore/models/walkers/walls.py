"""How people keep off the walls beside them, and turn their shoulders where it is narrow."""

import math
from typing import NamedTuple

from simcore.arrays import Doubles
from simcore.jit import f32, inline
from simcore.models.walkers.calibration import Calibration
from simcore.models.walkers.following import FREE, SHOULDER_SIGHT, PathAhead
from simcore.models.walkers.state import HALF_BREADTH, HALF_DEPTH, AgentState, Ellipse, extent
from simcore.space.plane import cross, keep_positive
from simcore.space.walls import Faces, face_ends, wall_weight

_WALL_SIGHT = 1.2  # m from the body
_SPRING = 3.1  # m/s for each metre by which a wall is too near
_BRAKING, _COASTING = 0.2, 0.25  # s: together, what people keep to a wall straight ahead
_BRUSHING = 0.05  # m/s at which people still move into a wall that they touch
_MOST_TWIST = 1.35  # rad


class WallSummary(NamedTuple):
    """The combined effect of nearby walls on a person, and the room at each side in metres."""

    step_x: float
    """A velocity away from walls that are too near."""
    step_y: float
    left: float
    """Free metres to that side of the path ahead."""
    right: float


@inline
def _towards(faces: Faces, chunk: int, face: int, shape: Ellipse) -> tuple[float, float, float]:
    """The direction of a face's nearest point, and the gap between it and the body."""
    nx, ny = f32(faces.near_x[chunk, face]), f32(faces.near_y[chunk, face])
    distance = math.sqrt(nx * nx + ny * ny) + f32(1e-9)
    nx, ny = nx / distance, ny / distance
    return nx, ny, distance - extent(shape, nx, ny)


@inline
def summarise_walls(
    faces: Faces, chunk: int, count: int, shape: Ellipse, space: float, x: float, y: float
) -> WallSummary:
    """Sum up how the nearby walls displace someone whose desired direction is (x, y)."""
    step_x, step_y, left, right = f32(0), f32(0), f32(FREE), f32(FREE)
    for face in range(count):
        nx, ny, gap = _towards(faces, chunk, face, shape)
        if gap > _WALL_SIGHT:
            continue
        if gap < space:
            push = min(space - gap, space) * f32(_SPRING * wall_weight(faces, chunk, count, face))
            step_x, step_y = step_x - push * nx, step_y - push * ny
        ax, ay, bx, by = face_ends(faces, chunk, face)
        ahead_a, ahead_b = ax * x + ay * y, bx * x + by * y
        low, high = keep_positive(0.0, 1.0, ahead_a + 0.1, ahead_b + 0.1)
        low, high = keep_positive(low, high, SHOULDER_SIGHT - ahead_a, SHOULDER_SIGHT - ahead_b)
        aside_a, aside_b = cross(x, y, ax, ay), cross(x, y, bx, by)
        one, two = f32(aside_a + low * (aside_b - aside_a)), f32(aside_a + high * (aside_b - aside_a))
        if low < high and min(one, two) > 0:
            left = min(left, one, two)
        elif low < high and max(one, two) < 0:
            right = min(right, -one, -two)
    back = min(step_x * x + step_y * y, f32(0))  # jambs guide people in, and do not turn them away
    return WallSummary(step_x - back * x, step_y - back * y, left, right)


@inline
def steer_clear(
    faces: Faces, chunk: int, count: int, shape: Ellipse, reach: float, x: float, y: float, aim_x: float, aim_y: float
) -> tuple[float, float]:
    """Turn an aim so that it meets no wall within `reach`, unless the desired direction (x, y) does too."""
    for face in range(count):
        nx, ny, gap = _towards(faces, chunk, face, shape)
        excess = max(aim_x * nx + aim_y * ny - max(gap / reach, x * nx + y * ny, f32(0)), f32(0))
        aim_x, aim_y = aim_x - excess * nx, aim_y - excess * ny
    return aim_x, aim_y


@inline
def brake_for_walls(
    faces: Faces, chunk: int, count: int, shape: Ellipse, now_x: float, now_y: float, vx: float, vy: float
) -> tuple[float, float]:
    """Take from a wanted velocity what would carry the body into a wall. The present one takes a moment to lose."""
    for face in range(count):
        nx, ny, gap = _towards(faces, chunk, face, shape)
        left = max(gap, f32(0)) - max(now_x * nx + now_y * ny, f32(0)) * f32(_COASTING)
        excess = max(vx * nx + vy * ny - left * f32(1 / _BRAKING) - f32(_BRUSHING), f32(0))
        vx, vy = vx - excess * nx, vy - excess * ny
    return vx, vy


@inline
def twist_to_fit(
    traits: Doubles, body: int, path: PathAhead, walls: WallSummary, state: AgentState, i: int, fit: Calibration
) -> float:
    """Return the least turn of the shoulders that fits between both sides. Once begun, it stays to the same side.

    People also turn to pass a stranger on one side and, if they are impatient, a wall.
    """
    breadth, depth = f32(traits[body, HALF_BREADTH]), f32(traits[body, HALF_DEPTH])
    before, impatience = state.twist[i], state.impatience[i]
    left, right = min(path.left, walls.left), min(path.right, walls.right)
    half = (left + right - fit.shoulder_room) / f32(2)
    half = min(half, breadth + impatience * (min(left, right) - breadth))
    half = min(half, breadth + fit.readiness * (min(path.left, path.right) - fit.shoulder_room / f32(2) - breadth))
    if half >= breadth or breadth < depth + f32(0.02):
        return f32(0)
    squared = (max(half, depth) ** 2 - depth**2) / (breadth**2 - depth**2)
    twist = min(math.acos(math.sqrt(min(max(squared, f32(0)), f32(1)))), f32(_MOST_TWIST))
    return twist if (before > 0 if abs(before) > 0.1 else left < right) else -twist
