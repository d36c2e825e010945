"""Exact shortest distances to a target over a mesh.

Beams of light leave the target and pass from triangle to triangle, nearest first; each corner that they
reach shines on into its own shadow (continuous Dijkstra: Mitchell, Mount and Papadimitriou 1987, pruned
after Xin and Wang 2009). The cost follows the number of corners, not the size of the site.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles, Ints
from simcore.jit import inline, kernel, signed, subroutine
from simcore.space.floor import get_segments
from simcore.space.mesh import Mesh, RouteSpace
from simcore.space.plane import cross, keep_positive

# The columns of a beam. It comes from the point (X, Y), which is BASE from the target; or, where
# (NX, NY) is not zero, in parallel rays along that normal from a line through the point. It lights
# the part of its TRIANGLE where a·x + b·y + c ≥ 0 for the (a, b, c) at LEFT and at RIGHT.
X, Y, BASE, NX, NY, LEFT, RIGHT, TRIANGLE, BEAM_WIDTH = 0, 1, 2, 3, 4, 5, 8, 11, 12
_SLACK = 1e-7  # m by which neighbouring beams overlap

Line = tuple[float, float, float]


class DistanceField(NamedTuple):
    """The way to one target from everywhere."""

    beams: Doubles
    beam_start: Ints
    """Triangle t is lit by beams[beam_start[t] : beam_start[t + 1]]."""
    distance: Doubles
    """From each point of the mesh; infinite where there is no way."""
    onward: Doubles
    """The direction to take at each point of the mesh."""


class _Search(NamedTuple):
    beams: Doubles
    keys: Doubles
    """A binary heap from index 1, with `entries`: beam b as b, mesh point p as -1 - p."""
    entries: Ints
    sizes: Ints
    """Of `beams` and of the heap."""
    distance: Doubles
    onward: Doubles


def solve_field(space: RouteSpace, target: Geometry) -> DistanceField:
    """Shortest ways to an area, or to a point of the route space."""
    seeds, points = _seed_beams(space, target), len(space.mesh.points)
    room = 2 * len(seeds) + 16 * len(space.mesh.triangles) + 64
    while True:
        search = _Search(
            np.zeros((room, BEAM_WIDTH)),
            np.zeros(room),
            np.zeros(room, np.int32),
            np.array([len(seeds), 0], np.int32),
            np.full(points, np.inf),
            np.zeros((points, 2)),
        )
        search.beams[: len(seeds)] = seeds
        if _spread(space.mesh, search):
            break
        room *= 3
    beams = search.beams[: search.sizes[0]]
    beams = beams[np.argsort(beams[:, TRIANGLE], kind="stable")]
    start = np.searchsorted(beams[:, TRIANGLE], np.arange(len(space.mesh.triangles) + 1))
    return DistanceField(beams, start.astype(np.int32), search.distance, search.onward)


def _seed_beams(space: RouteSpace, target: Geometry) -> Doubles:
    """A shortest way ends square to an edge of the target, or at a corner that neither edge there beats."""
    every, (low, high) = space.triangles.corners, np.reshape(target.bounds, (2, 2))
    near = np.flatnonzero(((every.max(axis=1) >= low - _SLACK) & (every.min(axis=1) <= high + _SLACK)).all(axis=1))
    triangles = shapely.STRtree(shapely.polygons(every[near]))
    seeds: list[list[float]] = []
    corners: dict[tuple[float, float], list[float]] = {}
    if target.geom_type == "Point":
        corners[target.x, target.y] = []
    edges = shapely.get_parts(shapely.intersection(shapely.linestrings(get_segments(target)), space.area))
    for edge in edges[shapely.length(edges) > 1e-6]:
        a, b = shapely.get_coordinates(edge)[[0, -1]]
        along = (b - a) / np.linalg.norm(b - a)
        corners.setdefault(tuple(a), []).extend([*-along, along @ a])
        corners.setdefault(tuple(b), []).extend([*along, -along @ b])
        for triangle in triangles.query(edge, "dwithin", distance=_SLACK):
            piece = edge.intersection(triangles.geometries[triangle].buffer(_SLACK, join_style="bevel"))
            if piece.length > 0:
                reach = shapely.get_coordinates(piece) @ along
                strip = [*along, -reach.min(), *-along, reach.max()]
                seeds += [[*a, 0, side * along[1], -side * along[0], *strip, near[triangle]] for side in (1, -1)]
    for corner, lines in corners.items():
        for triangle in triangles.query(shapely.Point(corner), "dwithin", distance=_SLACK):
            seeds.append([*corner, 0, 0, 0, *(lines + [0] * 6)[:6], near[triangle]])
    return np.array(seeds, float).reshape(-1, BEAM_WIDTH)


@inline
def ray(beams: Doubles, b: int, x: float, y: float) -> tuple[float, float, float]:
    """Return the direction in which a beam passes a point, and the distance it has come from its source."""
    dx, dy = x - beams[b, X], y - beams[b, Y]
    nx, ny = beams[b, NX], beams[b, NY]
    if nx != 0 or ny != 0:
        return nx, ny, dx * nx + dy * ny
    length = math.sqrt(dx * dx + dy * dy)
    return dx / max(length, 1e-30), dy / max(length, 1e-30), length


@inline
def _inside(beams: Doubles, b: int, line: int, x: float, y: float) -> float:
    return beams[b, line] * x + beams[b, line + 1] * y + beams[b, line + 2] + _SLACK


@inline
def lights(beams: Doubles, b: int, x: float, y: float) -> bool:
    """Tell whether a beam reaches a point.

    One test, which nearly always fails, and not two that a processor cannot foresee.
    """
    return min(_inside(beams, b, LEFT, x, y), _inside(beams, b, RIGHT, x, y)) >= 0


@subroutine
def _push(search: _Search, key: float, entry: int) -> None:
    search.sizes[1] += 1
    at = search.sizes[1]
    while at > 1 and search.keys[at // 2] > key:
        search.keys[at], search.entries[at] = search.keys[at // 2], search.entries[at // 2]
        at //= 2
    search.keys[at], search.entries[at] = key, entry


@inline
def _pop(search: _Search) -> tuple[float, int]:
    keys, entries = search.keys, search.entries
    least, last = (keys[1], entries[1]), search.sizes[1]
    search.sizes[1] -= 1
    at = 1
    while 2 * at < last:
        child = 2 * at + (2 * at + 1 < last and keys[2 * at + 1] < keys[2 * at])
        if keys[child] >= keys[last]:
            break
        keys[at], entries[at] = keys[child], entries[child]
        at = child
    keys[at], entries[at] = keys[last], entries[last]
    return least


@inline
def _reach_point(search: _Search, point: int, distance: float, dx: float, dy: float) -> None:
    """Note light that arrives at a mesh point in direction (dx, dy), if none came sooner."""
    if distance < search.distance[point] - 1e-9:
        search.distance[point] = distance
        search.onward[point, 0], search.onward[point, 1] = -dx, -dy
        _push(search, distance, -1 - point)


@inline
def _add_beam(search: _Search, source: tuple[float, ...], left: Line, right: Line, triangle: int, key: float) -> None:
    b = signed(search.sizes[0])
    search.sizes[0] += 1
    for k in range(5):
        search.beams[b, k] = source[k]
    for k in range(3):
        search.beams[b, LEFT + k], search.beams[b, RIGHT + k] = left[k], right[k]
    search.beams[b, TRIANGLE] = triangle
    _push(search, key, b)


@inline
def _left_of(x: float, y: float, dx: float, dy: float) -> Line:
    return -dy, dx, dy * x - dx * y


@inline
def _shine_from_point(mesh: Mesh, search: _Search, point: int) -> None:
    """Light the shadow behind a corner: the obstacle's side of the ray that reached it."""
    x, y, distance = mesh.points[point, 0], mesh.points[point, 1], search.distance[point]
    dx, dy = -search.onward[point, 0], -search.onward[point, 1]
    wall_x, wall_y = mesh.into_wall[point, 0], mesh.into_wall[point, 1]
    side = 1.0 if cross(dx, dy, wall_x, wall_y) > 0 else -1.0
    shadow = _left_of(x, y, side * dx, side * dy)
    for item in range(mesh.fan_start[point], mesh.fan_start[point + 1]):
        triangle = mesh.fan[item]
        if wall_x != 0 or wall_y != 0:
            _add_beam(search, (x, y, distance, 0.0, 0.0), shadow, (dx, dy, -dx * x - dy * y), triangle, distance)
        for k in range(3):  # along the edges too, so that rounding can never cut a part off
            other = mesh.triangles[triangle, k]
            ex, ey = mesh.points[other, 0] - x, mesh.points[other, 1] - y
            length = max(math.sqrt(ex * ex + ey * ey), 1e-30)
            _reach_point(search, other, distance + length + 1e-8, ex / length, ey / length)


@inline
def _pass_on(mesh: Mesh, search: _Search, b: int) -> None:
    """Carry a beam to the corners of its triangle and through its far edges."""
    beams = search.beams
    triangle, base = int(beams[b, TRIANGLE]), beams[b, BASE]
    for k in range(3):
        start, end = mesh.triangles[triangle, k], mesh.triangles[triangle, (k + 1) % 3]
        ax, ay, bx, by = (
            mesh.points[start, 0],
            mesh.points[start, 1],
            mesh.points[end, 0],
            mesh.points[end, 1],
        )
        dx, dy, travelled = ray(beams, b, ax, ay)
        if travelled >= -_SLACK and lights(beams, b, ax, ay):
            _reach_point(search, start, base + travelled, dx, dy)

        low, high = keep_positive(0.0, 1.0, _inside(beams, b, LEFT, ax, ay), _inside(beams, b, LEFT, bx, by))
        low, high = keep_positive(low, high, _inside(beams, b, RIGHT, ax, ay), _inside(beams, b, RIGHT, bx, by))
        ex, ey = bx - ax, by - ay
        length = math.sqrt(ex * ex + ey * ey)
        if mesh.beyond[triangle, k] < 0 or (high - low) * length < 10 * _SLACK:
            continue
        px, py, qx, qy = ax + low * ex, ay + low * ey, ax + high * ex, ay + high * ey
        pdx, pdy, to_p = ray(beams, b, px, py)
        qdx, qdy, to_q = ray(beams, b, qx, qy)
        leaves = min(cross(pdx, pdy, ex, ey), cross(qdx, qdy, ex, ey)) > 1e-9 * length
        # Useless if a way by either end of the edge beats the beam at its far side.
        beaten = (
            search.distance[start] + high * length < base + to_q - _SLACK
            or search.distance[end] + (1 - low) * length < base + to_p - _SLACK
        )
        if leaves and not beaten and max(to_p, to_q) > 0:
            source = (beams[b, X], beams[b, Y], base, beams[b, NX], beams[b, NY])
            left, right = _left_of(qx, qy, -qdx, -qdy), _left_of(px, py, pdx, pdy)
            soonest = base + (to_p + to_q - (high - low) * length) / 2
            _add_beam(search, source, left, right, mesh.beyond[triangle, k], soonest)


@kernel
def _spread(mesh: Mesh, search: _Search) -> bool:
    """Run the search to its end; False if it ran out of room."""
    for b in range(search.sizes[0]):
        _push(search, 0.0, b)
    while search.sizes[1] > 0:
        key, entry = _pop(search)
        point = -1 - entry
        needs = 8 if entry >= 0 else 4 * (mesh.fan_start[point + 1] - mesh.fan_start[point]) + 1
        if max(search.sizes[0], search.sizes[1]) + needs >= len(search.keys):
            return False
        if entry >= 0:
            _pass_on(mesh, search, entry)
        elif key == search.distance[point]:
            _shine_from_point(mesh, search, point)
    return True
