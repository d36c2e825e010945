"""People keep their place across a passage as they near a corner, where the shortest route would cut to its tip."""

import math

import numpy as np

from simcore.arrays import Doubles, Floats
from simcore.jit import f32, inline, kernel
from simcore.models.walkers.calibration import Calibration
from simcore.models.walkers.state import INTERVAL, SIGHT
from simcore.space.index import Index, bucket, build_index, ends
from simcore.space.plane import cross, keep_positive, nearest_on_segment
from simcore.space.walls import Faces, face_ends, following_walls, is_hidden

Segment = tuple[float, float, float, float]

_WIDE = 2  # the first of the columns for wide corners
_WIDE_FROM, _WIDEST = 5.0, 25.0  # m: a wide corner, and one on open ground
_WIDER = 0.3  # the tangent of the angle by which the view from a corner is widened on each side
_STEEPEST = 0.95  # the sine of the largest angle between the direction of walking and a corner that is rounded
_BEYOND_BEND = 0.5  # m past the route's next bend within which a corner still counts


def corner_widths(walls: Index) -> Floats:
    """Return the passage's width in metres at both ends of each wall. It is 0 except at a corner that juts out.

    Two more columns repeat that for wide corners alone, leaving out the jambs of an opening.
    """
    segments = walls.corners
    following = following_walls(segments)
    widths = np.zeros((len(following), 4), np.float32)
    into, out_of = segments[:, 1] - segments[:, 0], segments[following, 1] - segments[:, 1]
    juts = into[:, 0] * out_of[:, 1] < into[:, 1] * out_of[:, 0]
    widths[juts, 1] = np.inf
    _measure_widths(walls, SIGHT, out_of, widths)
    if np.isinf(widths).any():  # most corners need only the index that the model has anyway
        _measure_widths(build_index(segments, _WIDEST), _WIDEST, out_of, widths)
    widths[:, _WIDE + 1] = np.where((widths[:, 1] > _WIDE_FROM) & (widths[:, _WIDE + 1] == 0), widths[:, 1], 0)
    widths[following, ::2] = widths[:, 1::2]
    return widths


@kernel
def _measure_widths(walls: Index, reach: float, out_of: Doubles, widths: Floats) -> None:
    """Of the corners whose width is still infinite. The last column becomes 1 where another wall's end is opposite."""
    for wall in range(len(widths)):
        if widths[wall, 1] < math.inf:
            continue
        ax, ay, x, y = ends(walls, wall)
        in_x, in_y, out_x, out_y = x - ax, y - ay, out_of[wall, 0], out_of[wall, 1]
        ux, uy, vx, vy = in_x - _WIDER * in_y, in_y + _WIDER * in_x, -out_x - _WIDER * out_y, -out_y + _WIDER * out_x
        first, last = bucket(walls, x, y)
        for item in range(first, last):
            px, py, qx, qy = ends(walls, walls.items[item])
            px, py, qx, qy = px - x, py - y, qx - x, qy - y
            low, high = keep_positive(0.0, 1.0, px * ux + py * uy, qx * ux + qy * uy)
            low, high = keep_positive(low, high, px * vx + py * vy, qx * vx + qy * vy)
            if low < high and cross(px, py, qx, qy) > 1e-9:
                dx, dy = qx - px, qy - py
                nx, ny = nearest_on_segment(px + low * dx, py + low * dy, px + high * dx, py + high * dy, 0.0, 0.0)
                width = math.sqrt(nx * nx + ny * ny)
                if width < reach and width < widths[wall, 1]:
                    to_end = min((px - nx) ** 2 + (py - ny) ** 2, (qx - nx) ** 2 + (qy - ny) ** 2)
                    widths[wall, 1] = width
                    widths[wall, _WIDE + 1] = 1 if to_end < (_WIDER * width) ** 2 else 0


@inline
def _turn_for(wall: Segment, end: int, x: float, y: float, wanted: float, parallel_share: float) -> float:
    """The sine of the turn away from one end of a wall, to pass it at a distance. The wall is relative to the person.

    A wall has its open side on its left, so its end is passed on the right and its start on the left.
    """
    ax, ay, bx, by = wall
    cx, cy, side = (bx, by, -1.0) if end else (ax, ay, 1.0)
    aside, distance = side * cross(x, y, cx, cy), math.sqrt(cx * cx + cy * cy)
    if aside < 0 or cx * x + cy * y <= 0:
        return 0.0
    tx, ty = side * (ax - bx), side * (ay - by)
    parallel = -side * cross(x, y, tx, ty) / math.sqrt(tx * tx + ty * ty)
    parallel = 1.0 if parallel > 0 > tx * x + ty * y else parallel
    return max(min((min(wanted, _STEEPEST * distance) - aside) / distance, parallel_share * parallel), 0.0)


@inline
def near_corners(
    faces: Faces, chunk: int, count: int, widths: Floats, fit: Calibration, x: float, y: float, distance_to_bend: float
) -> tuple[float, float]:
    """Return the sines of the turns to the left and to the right from the route (x, y) that the corners in sight ask
    for.
    """
    leftward, rightward = 0.0, 0.0
    for face in range(count):
        wall = face_ends(faces, chunk, face)
        for end in range(2):
            width = widths[int(faces.wall[chunk, face]), end]
            cx, cy = (wall[2], wall[3]) if end else (wall[0], wall[1])
            if width == 0 or cx * x + cy * y >= distance_to_bend + _BEYOND_BEND or cx * cx + cy * cy > SIGHT**2:
                continue
            wanted = min(fit.corner_distance, fit.corner_width_share * width)
            turn = _turn_for(wall, end, x, y, wanted, fit.corner_parallel)
            if turn > 0 and not is_hidden(faces, chunk, count, 0.999 * cx, 0.999 * cy):
                leftward, rightward = (max(leftward, turn), rightward) if end else (leftward, max(rightward, turn))
    return leftward, rightward


@inline
def wide_corner(
    walls: Index,
    widths: Floats,
    fit: Calibration,
    own_x: float,
    own_y: float,
    x: float,
    y: float,
    distance_to_bend: float,
    spread: float,
) -> tuple[float, float]:
    """Return the turns for the corner at the route's next bend, however far off, if it is a wide one.

    Those who are held up `spread` out over its width, or a whole crowd would queue for the corner's tip.
    """
    leftward, rightward = 0.0, 0.0
    first, last = bucket(walls, own_x + distance_to_bend * x, own_y + distance_to_bend * y)
    for item in range(first, last if spread > 0.01 else first):
        ax, ay, bx, by = ends(walls, walls.items[item])
        wall = ax - own_x, ay - own_y, bx - own_x, by - own_y
        for end in range(2 if cross(wall[0], wall[1], wall[2], wall[3]) > 0 else 0):
            room = fit.corner_width_share * widths[walls.items[item], _WIDE + end]
            cx, cy = (wall[2], wall[3]) if end else (wall[0], wall[1])
            if room > 0 and (cx - distance_to_bend * x) ** 2 + (cy - distance_to_bend * y) ** 2 < _BEYOND_BEND**2:
                turn = _turn_for(wall, end, x, y, room, spread)
                leftward, rightward = (max(leftward, turn), rightward) if end else (leftward, max(rightward, turn))
    return leftward, rightward


@inline
def carried_on(swerve: float, wide: tuple[float, float], spread: float, fit: Calibration) -> float:
    """Past the corner the route runs straight, but people finish their arc, the longer the more they are held up."""
    swerve *= f32(1) - f32(INTERVAL) / (fit.shortest_arc + (fit.longest_arc - fit.shortest_arc) * spread)
    asked = f32(wide[0] - wide[1])
    return asked if asked != 0 else swerve


@inline
def turned(x: float, y: float, near: tuple[float, float], swerve: float) -> tuple[float, float]:
    """Return the desired direction. Corners on both sides balance each other."""
    leftward, rightward = max(near[0], swerve), max(near[1], -swerve)
    sin = f32((leftward - rightward) * max(leftward, rightward) / (leftward + rightward + 1e-9))
    cos = math.sqrt(f32(1) - sin * sin)
    return cos * x - sin * y, sin * x + cos * y
