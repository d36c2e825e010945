import math

import numpy as np
import pytest
import shapely
from numba import njit
from shapely import LineString, Point, Polygon, box

from simcore.space.floor import Floor
from simcore.space.index import bucket, build_index
from simcore.space.walls import SKIN, WallSearch, gather_faces, hidden_area, slide


@njit
def _hidden(walls, faces, x, y):
    count, total = gather_faces(walls, x, y, 1.0, faces, 0), 0.0
    for face in range(count):
        total += hidden_area(faces, 0, count, face, 1.0)
    return total


@njit
def _bucket(index, x, y):
    return bucket(index, x, y)


def hidden(obstacles, x=0.0, y=0.0):
    return _hidden(*WallSearch(Floor(box(-5, -5, 5, 5), obstacles), 1.0).parts(), x, y)


def test_a_straight_wall_hides_a_circular_segment_however_thin_or_cut_up():
    segment = math.acos(0.3) - 0.3 * math.sqrt(1 - 0.3**2)
    assert hidden([box(0.3, -4, 3, 4)]) == pytest.approx(segment)
    assert hidden([box(0.3, -4, 0.35, 4), box(0.6, -4, 0.7, 4)]) == pytest.approx(segment)
    assert hidden([LineString([(0.301, y) for y in np.linspace(-4, 4, 99)])]) == pytest.approx(segment)


@pytest.mark.parametrize("seed", range(6))
def test_hidden_ground_is_counted_once_among_pillars_and_rails(seed):
    rng = np.random.default_rng(seed)
    spots = [0.65 * np.array([np.cos(angle), np.sin(angle)]) for angle in rng.uniform(0, 2 * np.pi, 4)]
    obstacles = [Point(spot).buffer(0.25) for spot in spots[:2]]
    obstacles += [LineString([spot * 0.5, spot * 1.5 + rng.uniform(-0.4, 0.4, 2)]) for spot in spots[2:]]
    angles = np.linspace(0, 2 * np.pi, 4000, endpoint=False)
    rays = shapely.linestrings([[(0, 0), (np.cos(angle), np.sin(angle))] for angle in angles])
    hits = shapely.intersection(rays, Floor(box(-5, -5, 5, 5), obstacles).area.boundary)
    reach = np.nan_to_num(shapely.distance(Point(0, 0), hits), nan=1)
    assert hidden(obstacles) == pytest.approx(np.pi * np.mean(1 - reach**2), abs=0.005)


def test_a_bucket_lists_every_segment_within_reach():
    rng = np.random.default_rng(1)
    segments = rng.uniform(-20, 20, (60, 2, 2))
    index = build_index(segments, 1.5)
    for x, y in rng.uniform(-22, 22, (400, 2)):
        near = np.flatnonzero(shapely.distance(Point(x, y), shapely.linestrings(segments)) <= 1.5)
        assert set(near) <= set(index.items[slice(*_bucket(index, x, y))])


def test_a_move_into_a_wall_slides_along_it():
    walls = WallSearch(Floor(box(-5, -5, 5, 5)), 1.0).index
    assert slide(walls, 4.8, 0.0, 0.3, 0.2) == pytest.approx((5 - SKIN, 0.2, True))


def test_no_run_of_moves_gets_out_of_a_sharp_wedge_far_from_the_origin():
    floor = Floor(Polygon([(-4900, -60), (4900, 0), (-4900, 60)]))
    walls, rng, (x, y) = WallSearch(floor, 1.0).index, np.random.default_rng(0), (4880.0, 0.0)
    for dx, dy in rng.uniform([-0.1, -0.35], [0.35, 0.35], (5000, 2)):
        x, y, _ = slide(walls, x, y, dx, dy)
        assert floor.area.contains(Point(x, y))
    assert x > 4890
