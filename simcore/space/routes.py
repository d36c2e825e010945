"""Which way to walk from a point: by the shortest route, or in a straight line."""

import math

from simcore.arrays import Doubles
from simcore.jit import inline, unsigned
from simcore.space.index import Index, bucket
from simcore.space.mesh import SNAP, Mesh
from simcore.space.plane import cross, nearest_on_segment
from simcore.space.walls import in_sight
from simcore.space.wavefront import BASE, DistanceField, lights, ray

Direction = tuple[float, float, float, float]
"""A direction, the distance still to go (infinite where there is no way), and the distance to the next bend."""

_AT_CORNER = 0.01  # m


@inline
def locate(triangles: Index, walls: Index, x: float, y: float) -> tuple[int, float, float]:
    """Return the triangle under a point, or else the nearest in sight with its nearest point; -1 if none."""
    first, last = bucket(triangles, x, y)
    c = triangles.corners
    for item in range(first, last):
        t = triangles.items[item]
        ax, ay, bx, by = c[t, 0, 0] - x, c[t, 0, 1] - y, c[t, 1, 0] - x, c[t, 1, 1] - y
        cx, cy = c[t, 2, 0] - x, c[t, 2, 1] - y
        if (cross(ax, ay, bx, by) >= 0) & (cross(bx, by, cx, cy) >= 0) & (cross(cx, cy, ax, ay) >= 0):
            return t, x, y
    found, at_x, at_y, least = -1, x, y, SNAP * SNAP
    for item in range(first, last):
        t = triangles.items[item]
        for k in range(3):
            px, py = nearest_on_segment(c[t, k - 1, 0], c[t, k - 1, 1], c[t, k, 0], c[t, k, 1], x, y)
            distance2 = (px - x) ** 2 + (py - y) ** 2
            if distance2 < least and in_sight(walls, x, y, px, py):
                found, at_x, at_y, least = t, px, py, distance2
    return found, at_x, at_y


@inline
def shortest_path_direction(
    mesh: Mesh, triangles: Index, field: DistanceField, walls: Index, x: float, y: float
) -> Direction:
    """Return the direction in which the shortest path leaves a point."""
    t, px, py = locate(triangles, walls, x, y)
    direction_x, direction_y, least, distance_to_bend = 0.0, 0.0, math.inf, 0.0
    if t < 0:
        return direction_x, direction_y, least, distance_to_bend
    for b in range(unsigned(field.beam_start[t]), unsigned(field.beam_start[t + 1])):
        if lights(field.beams, b, px, py) and field.beams[b, BASE] < least:
            dx, dy, travelled = ray(field.beams, b, px, py)
            distance = field.beams[b, BASE] + travelled
            if travelled > (_AT_CORNER if field.beams[b, BASE] > 0 else 0.0) and distance < least:
                direction_x, direction_y, least, distance_to_bend = -dx, -dy, distance, travelled
    for k in range(3):
        corner = mesh.triangles[t, k]
        dx, dy = mesh.points[corner, 0] - px, mesh.points[corner, 1] - py
        length = math.sqrt(dx * dx + dy * dy)
        if field.distance[corner] + length < least - 1e-6:
            least, distance_to_bend = field.distance[corner] + length, length
            if length > _AT_CORNER:
                direction_x, direction_y = dx / length, dy / length
            else:
                direction_x, direction_y = field.onward[corner, 0], field.onward[corner, 1]
    if (px != x or py != y) and least < math.inf:
        # Too near a wall: join the route a little further along, not by a step straight out.
        ahead = min(least, SNAP)
        direction_x, direction_y = px - x + ahead * direction_x, py - y + ahead * direction_y
        length = max(math.sqrt(direction_x * direction_x + direction_y * direction_y), 1e-12)
        return direction_x / length, direction_y / length, least - ahead + length, distance_to_bend
    return direction_x, direction_y, least, distance_to_bend


@inline
def straight_direction(outline: Doubles, x: float, y: float) -> Direction:
    """Return the direction to the nearest point of some segments, whatever lies between."""
    direction_x, direction_y, least = 0.0, 0.0, math.inf
    for s in range(len(outline)):
        px, py = nearest_on_segment(outline[s, 0, 0], outline[s, 0, 1], outline[s, 1, 0], outline[s, 1, 1], x, y)
        distance2 = (px - x) ** 2 + (py - y) ** 2
        if distance2 < least:
            direction_x, direction_y, least = px - x, py - y, distance2
    distance = max(math.sqrt(least), 1e-12)
    return direction_x / distance, direction_y / distance, distance, 0.0
