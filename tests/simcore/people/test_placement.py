import re

import numpy as np
import pytest
import shapely
from shapely import Point, box

from simcore import InputError
from simcore.engine.setup.prepared_scene import PreparedScene
from tests.support import scene_of_discs as scene
from tests.support import shapes, walls_of


def placed(**keys):
    return PreparedScene(scene(**keys)).first_frame()


def closest_pair(positions):
    gaps = np.linalg.norm(positions[:, None] - positions, axis=2)
    return gaps[np.triu_indices(len(positions), 1)].min()


@pytest.mark.parametrize("count", [2, 30, 200, 330])
def test_people_stand_in_their_area_a_body_apart_and_off_the_walls(count):
    area, keys = box(0, 0, 8, 10), {"obstacles": shapes(Point(4, 5).buffer(1), "LINESTRING (2 0, 2 3)")}
    frame = placed(groups=[{"area": area, "count": count}], **keys)
    assert len(frame) == count
    assert shapely.intersects_xy(area, frame.positions).all()
    assert closest_pair(frame.positions) > 0.479
    assert shapely.distance(walls_of(scene(**keys)), shapely.points(frame.positions)).min() > 0.22


def test_too_many_is_an_error_that_says_how_many_fit_and_that_many_do():
    area = box(2, 2, 12, 8)
    with pytest.raises(InputError, match=r'groups\[0\] \("fans"\)\.count: 900 is too many') as caught:
        placed(groups=[{"name": "fans", "area": area, "count": 900}])
    fits = int(re.search(r"at most (\d+)", str(caught.value))[1])
    honeycomb = 2 / (np.sqrt(3) * 0.48**2)
    assert fits == pytest.approx(area.area * honeycomb, rel=0.06)
    assert len(placed(groups=[{"area": area, "count": fits}])) == fits


def test_groups_that_share_ground_keep_clear_of_each_other():
    area = box(1, 1, 9, 9)
    frame = placed(groups=[{"area": area, "count": 60}, {"area": area, "count": 60}, {"positions": [[5, 5]]}])
    assert np.bincount(frame.groups).tolist() == [60, 60, 1]
    assert closest_pair(frame.positions) > 0.479


def test_a_grid_has_straight_rows_and_columns():
    frame = placed(groups=[{"area": box(1, 1, 5, 5), "count": 25, "layout": "grid"}])
    assert [len(np.unique(axis.round(6))) for axis in frame.positions.T] == [5, 5]


def test_someone_in_a_wall_is_moved_out_and_reported():
    prepared = PreparedScene(scene(obstacles=shapes(box(4, 4, 6, 6)), groups=[{"positions": [[4.1, 5], [1, 1]]}]))
    assert prepared.first_frame().positions == pytest.approx(np.array([[3.76, 5], [1, 1]]))
    assert "1 person moved out of a wall" in prepared.warnings[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"groups": [{"positions": [[1, 1], [50, 1]]}]}, r"positions\[1\]: \(50, 1\) is outside"),
        ({"groups": [{"area": box(30, 0, 40, 9), "count": 1}]}, "covers no floor"),
        ({"exits": [{"name": "far", "shape": box(30, 0, 40, 9)}]}, r'\("far"\): it lies off the floor'),
        ({"obstacles": shapes(box(-1, -1, 30, 30))}, "no part of it is wide enough"),
    ],
)
def test_what_lies_off_the_floor_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        placed(**keys)
