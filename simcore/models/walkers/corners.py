"""People keep their place across a passage as they near a corner, where the shortest route would cut to its tip."""

import math

import numpy as np

from simcore.arrays import Doubles, Floats
from simcore.jit import f32, inline, kernel
from simcore.models.walkers.calibration import Calibration
from simcore.models.walkers.state import SIGHT
from simcore.space.index import Index, bucket, ends
from simcore.space.plane import cross, keep_positive, nearest_on_segment
from simcore.space.walls import Faces, face_ends, following_walls, is_hidden

_WIDER = 0.3  # the tangent of the angle by which the view from a corner is widened on each side
_STEEPEST = 0.95  # the sine of the largest angle between the direction of walking and a corner that is rounded
_BEYOND_BEND = 0.5  # m past the route's next bend within which a corner still counts


def corner_widths(walls: Index) -> Floats:
    """For the start and the end of each wall, how wide the passage is there; 0 unless it is a corner that juts out."""
    following = following_walls(walls.corners)
    widths = np.zeros((len(following), 2), np.float32)
    _measure_widths(walls, walls.corners[following, 1], widths)
    widths[following, 0] = widths[:, 1]
    return widths


@kernel
def _measure_widths(walls: Index, onward: Doubles, widths: Floats) -> None:
    for wall in range(len(onward)):
        ax, ay, x, y = ends(walls, wall)
        in_x, in_y, out_x, out_y = x - ax, y - ay, onward[wall, 0] - x, onward[wall, 1] - y
        if cross(in_x, in_y, out_x, out_y) >= 0:
            continue
        ux, uy, vx, vy = in_x - _WIDER * in_y, in_y + _WIDER * in_x, -out_x - _WIDER * out_y, -out_y + _WIDER * out_x
        (first, last), width = bucket(walls, x, y), SIGHT
        for item in range(first, last):
            px, py, qx, qy = ends(walls, walls.items[item])
            px, py, qx, qy = px - x, py - y, qx - x, qy - y
            low, high = keep_positive(0.0, 1.0, px * ux + py * uy, qx * ux + qy * uy)
            low, high = keep_positive(low, high, px * vx + py * vy, qx * vx + qy * vy)
            if low < high and cross(px, py, qx, qy) > 1e-9:
                dx, dy = qx - px, qy - py
                nx, ny = nearest_on_segment(px + low * dx, py + low * dy, px + high * dx, py + high * dy, 0.0, 0.0)
                width = min(width, math.sqrt(nx * nx + ny * ny))
        widths[wall, 1] = width


@inline
def round_corners(
    faces: Faces, lane: int, count: int, widths: Floats, fit: Calibration, x: float, y: float, to_bend: float
) -> tuple[float, float]:
    """The desired direction, from the direction (x, y) of the route. Corners on both sides balance each other."""
    leftward, rightward = 0.0, 0.0
    for face in range(count):
        ax, ay, bx, by = face_ends(faces, lane, face)
        for end in range(2):
            width = widths[int(faces.wall[lane, face]), end]
            # A wall has its open side on its left, so its end is passed on the right and its start on the left.
            cx, cy, side = (bx, by, -1.0) if end else (ax, ay, 1.0)
            along, aside = cx * x + cy * y, side * cross(x, y, cx, cy)
            if width == 0 or aside < 0 or not 0 < along < to_bend + _BEYOND_BEND:
                continue
            distance = math.sqrt(cx * cx + cy * cy)
            wanted = min(fit.corner_distance, fit.corner_width_share * width, _STEEPEST * distance)
            if wanted <= aside or distance > SIGHT or is_hidden(faces, lane, count, 0.999 * cx, 0.999 * cy):
                continue
            tx, ty = side * (ax - bx), side * (ay - by)
            parallel = -side * cross(x, y, tx, ty) / math.sqrt(tx * tx + ty * ty)
            if parallel > 0 > tx * x + ty * y:
                parallel = 1.0
            turn = min((wanted - aside) / distance, fit.corner_parallel * parallel)
            leftward, rightward = (max(leftward, turn), rightward) if end else (leftward, max(rightward, turn))
    sin = f32((leftward - rightward) * max(leftward, rightward) / (leftward + rightward + 1e-9))
    cos = math.sqrt(f32(1) - sin * sin)
    return cos * x - sin * y, sin * x + cos * y
