"""Unions and differences of the faulty shapes that rounding can leave behind."""

import pytest
import shapely
from shapely import LineString, Polygon, box
from shapely.errors import GEOSException

from simcore.space.overlay import subtract, unite

BOW_TIE = Polygon([(1, 1), (3, 3), (3, 1), (1, 3)])  # two triangles of 1 m²


@pytest.mark.parametrize("floor", [box(0, 0, 4, 4), box(0, 0, 4, 4).union(LineString([(4, 0), (5, 0)]))])
def test_a_shape_that_crosses_itself_is_cut_out_where_geos_alone_fails(floor):
    with pytest.raises(GEOSException):
        floor.difference(BOW_TIE)
    rest = subtract(floor, BOW_TIE)
    assert rest.is_valid and rest.area == pytest.approx(14)


def test_a_hole_outside_its_shell_and_a_spike_do_not_stop_a_difference():
    floor, cut = box(0, 0, 3, 7), Polygon([(5, 4), (1, 4), (1, 1), (5, 2), (1, 1), (2, 4)], [[(5, 4), (3, 3), (2, 1)]])
    with pytest.raises(GEOSException, match="free hole"):
        floor.difference(cut)
    rest = subtract(floor, cut)
    assert rest.is_valid and rest.covers(box(0, 4, 3, 7)) and not rest.intersects(shapely.Point(1.2, 3))


def test_a_shape_that_crosses_itself_is_united_with_another():
    shapes = [BOW_TIE, box(0, 0, 2, 4)]
    with pytest.raises(GEOSException):
        shapely.union_all(shapes)
    assert unite(shapes).area == pytest.approx(9)
