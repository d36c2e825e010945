import heapq
import math

import numba
import numpy as np
import pytest
import shapely
from shapely import LineString, Point, affinity, box

from simcore import Simulation
from simcore.space.floor import Floor, get_segments
from simcore.space.index import build_index
from simcore.space.mesh import SNAP, build_route_space, route_areas, triangulate
from simcore.space.routes import shortest_path_direction
from simcore.space.wavefront import solve_field
from tests.support import scene, shapes, walls_of


@numba.njit
def way_from(mesh, triangles, field, walls, x, y):
    return shortest_path_direction(mesh, triangles, field, walls, x, y)[:3]


def finder(floor, target):
    area = next(route_areas(floor.area, 0.24))
    space = build_route_space(area, triangulate(area)[0])
    field, walls = solve_field(space, target), build_index(floor.walls, SNAP)
    return space, lambda x, y: way_from(space.mesh, space.triangles, field, walls, float(x), float(y))


def by_visibility_graph(area, target, starts):
    """The slow obvious way: Dijkstra over all corners that see each other."""
    roomy = area.buffer(1e-7)
    shapely.prepare(roomy)
    nodes = np.vstack([starts, np.unique(shapely.get_coordinates(area), axis=0)])
    edges = shapely.get_parts(shapely.intersection(shapely.linestrings(get_segments(target)), area))
    edges = edges[~shapely.is_empty(edges)]
    queue = []
    for number, node in enumerate(nodes):
        lines = shapely.shortest_line(Point(node), edges)
        queue += [(line.length, number) for line in lines[shapely.covers(roomy, lines)]]
    heapq.heapify(queue)
    distance = {}
    while queue:
        so_far, number = heapq.heappop(queue)
        if number not in distance:
            distance[number] = so_far
            lines = shapely.linestrings(np.stack([np.broadcast_to(nodes[number], nodes.shape), nodes], axis=1))
            for other in np.flatnonzero(shapely.covers(roomy, lines)):
                heapq.heappush(queue, (so_far + lines[other].length, other))
    return [distance.get(number, math.inf) for number in range(len(starts))]


def cluttered(rng, aligned):
    obstacles = []
    for _ in range(9):
        x, y, w, h = rng.integers([0, 0, 1, 1], [20, 14, 6, 5]) if aligned else rng.uniform(0.3, [20, 14, 6, 5])
        shape = [box(x, y, x + w, y + h / 2), LineString([(x, y), (x + w, y), (x + w, y + h)])][rng.integers(2)]
        obstacles.append(shape if aligned else affinity.rotate(shape, rng.uniform(0, 180)))
    return Floor(box(0, 0, 22, 16), obstacles)


@pytest.mark.parametrize("seed", range(16))
def test_distances_equal_those_of_a_visibility_graph(seed):
    rng = np.random.default_rng(seed)
    floor = cluttered(rng, aligned=seed % 2)
    target = box(9, -8, 11, -5).union(Point(-8, 6).buffer(1.5, quad_segs=2))
    space, way = finder(floor, target)
    starts = rng.uniform([-11, -8], [11, 8], (60, 2))
    starts = starts[shapely.contains_xy(space.area.difference(target), starts)]
    assert [way(*start)[2] for start in starts] == pytest.approx(
        by_visibility_graph(space.area, target, starts), abs=1e-4
    )


@pytest.mark.parametrize("seed", range(16))
def test_following_the_way_uses_up_the_distance_and_keeps_clear_of_corners(seed):
    rng = np.random.default_rng(seed)
    floor, target = cluttered(rng, aligned=seed % 2), box(9, -8, 11, 8)
    space, way = finder(floor, target)
    starts = rng.uniform([-11, -8], [5, 8], (12, 2))
    walked = 0
    for start in starts[shapely.contains_xy(space.area, starts)]:
        if (distance := way(*start)[2]) == math.inf:
            continue
        path = [start]
        while path[-1][0] < 9 and len(path) * 0.02 < distance + 1:
            path.append(path[-1] + 0.02 * np.array(way(*path[-1])[:2]))
        assert len(path) * 0.02 == pytest.approx(distance, abs=0.15)
        assert LineString(path).distance(floor.area.boundary) > 0.2 - 0.02  # a step may overshoot
        walked += 1
    assert walked


def test_someone_pressed_against_a_thin_wall_is_routed_on_their_own_side():
    _, way = finder(Floor(box(-5, -5, 5, 5), [LineString([(0, -5), (0, 3)])]), box(4, -5, 5, -4))
    assert way(-0.04, -4)[2] > 15
    assert way(0.04, -4)[2] == pytest.approx(3.96, abs=0.01)


@pytest.mark.parametrize(("width", "leaves"), [(0.5, 1), (0.3, 0)])
def test_a_half_metre_door_is_found_in_a_700_m_site_and_a_slot_is_not(width, leaves):
    wall = f"MULTILINESTRING ((650 0, 650 611), (650 {611 + width}, 650 700))"
    prepared = scene(
        walkable=box(0, 0, 700, 700),
        duration=40,
        obstacles=shapes(wall),
        exits=shapes(box(655, 600, 657, 602)),
        groups=[{"positions": [[640, 590]]}],
    )
    simulation = Simulation(prepared)
    track = LineString([frame.positions[0] for frame in simulation.frames() if len(frame)])
    assert simulation.exited == leaves
    assert track.distance(walls_of(prepared)) > 0.1
    assert bool(simulation.warnings) != bool(leaves)
