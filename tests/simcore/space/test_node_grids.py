import numpy as np
import pytest
import shapely
from shapely import LineString, Point, Polygon, box

from simcore.people.placement import lattice
from simcore.space.coverage import open_shares
from simcore.space.floor import Floor
from simcore.space.node_grids import build_node_grids, interpolate_densities, values_at

FLOOR = Floor(Polygon([(0, 0), (14.3, 1), (12, 9.7), (0, 8)]), [Point(5, 4).buffer(1.7), LineString([(9, 2), (10, 6)])])


def test_the_floor_in_each_square_is_that_of_the_polygons():
    shares = open_shares(FLOOR.walls, (-8.0, -6.0), 0.7, (18, 24))
    x, y = np.meshgrid(-8 + 0.7 * np.arange(24), -6 + 0.7 * np.arange(18))
    exact = shapely.area(shapely.intersection(FLOOR.area, shapely.box(x, y, x + 0.7, y + 0.7))) / 0.49
    assert shares == pytest.approx(exact, abs=1e-9)


def test_every_net_of_a_pyramid_holds_all_of_the_floor():
    nets = build_node_grids(FLOOR, [1, 1.5, 9])
    assert np.add.reduceat(nets.floor, nets.sizes[:, 0]) == pytest.approx([FLOOR.area.area] * 3, rel=1e-5)


def test_an_even_crowd_has_its_density_right_up_to_the_walls():
    floor = Floor(box(0, 0, 12.5, 7), [box(4, 2, 7.5, 4)])
    x, y = np.ascontiguousarray(lattice(floor.area.buffer(-0.24), 0.5, square=True).T, np.float32)
    nets = build_node_grids(floor, [1])
    assert values_at(nets, interpolate_densities(nets, x, y), x, y) == pytest.approx(np.full(len(x), 4), rel=0.04)
