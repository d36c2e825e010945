"""Who is drawn, and what shape they get."""

import numpy as np
import pytest
import shapely

from simcore import InputError
from simcore.people.bodies import BACKPACK, BICYCLE, CHILD, MAN, WOMAN
from simcore.people.figures import cross_sections
from simcore.people.generation import generate
from simcore.people.population import MEASURES, Population
from tests.support import scene


def crowd(count=4000, seed=1, **keys):
    return generate(Population(**keys), count, (seed, 0))


def measures(bodies):
    return np.column_stack([getattr(bodies, name) for name in MEASURES])


def outline(disks):
    return shapely.union_all([shapely.Point(x, y).buffer(radius, 64) for x, y, radius in disks if radius])


def test_each_sex_keeps_its_means_spreads_and_correlations():
    bodies = crowd(20_000, share_of_women=0.5)
    for build, statistics in ((MAN, Population().men), (WOMAN, Population().women)):
        values = measures(bodies[bodies.build == build])
        assert values.mean(axis=0) == pytest.approx([each.mean for each in statistics.spreads()], rel=0.01)
        assert values.std(axis=0) == pytest.approx([each.spread for each in statistics.spreads()], rel=0.05)
        assert np.corrcoef(values.T) == pytest.approx(statistics.correlation_matrix(), abs=0.03)


def test_even_a_small_crowd_has_the_shares_asked_for():
    bodies = crowd(100, share_of_women=0.6, share_of_children=0.2, share_of_backpacks=0.5, share_of_cyclists=0.25)
    assert np.bincount(bodies.build) == pytest.approx([32, 48, 20], abs=3)
    assert np.bincount(bodies.carries) == pytest.approx([40, 40, 20], abs=4)
    assert BICYCLE not in bodies.carries[bodies.build == CHILD]


def test_own_statistics_are_followed_within_their_limits():
    own = {"height": {"mean": 1.9, "spread": 0.1, "least": 1.85, "most": 1.95}, "mass": {"mean": 70, "spread": 0}}
    bodies = crowd(share_of_women=0, men=own)
    assert (bodies.height.min(), bodies.height.mean(), bodies.height.max()) == pytest.approx(
        (1.85, 1.9, 1.95), abs=0.002
    )
    assert set(bodies.mass) == {70}


def test_a_table_is_used_up_before_anyone_is_taken_twice():
    table = [("", 0.4 + n / 100, 0.25, 1.7, 70) for n in range(10)]
    assert np.unique(crowd(20, table=table).breadth, return_counts=True)[1].tolist() == [2] * 10


def test_the_first_people_stay_the_same_as_the_crowd_grows_and_one_can_be_edited():
    small, large = measures(crowd(5)), measures(crowd(50, own=[{"number": 2, "height": 2.1}]))
    assert (small == large[:5]).all(axis=1).tolist() == [True, True, False, True, True]
    assert large[2, 2] == 2.1
    assert (measures(crowd(5, seed=2)) != small).all()


def test_a_torso_spans_its_breadth_and_depth():
    bodies = crowd(20)
    for row, disks in enumerate(bodies.disks):
        back, right, front, left = outline(disks).bounds
        assert len(disks) == 5
        assert (left - right, 2 * disks[2, 2]) == pytest.approx((bodies.breadth[row], bodies.depth[row]), abs=1e-4)
        assert front - back == pytest.approx(bodies.depth[row], abs=0.002)


def test_the_moment_of_inertia_is_that_of_an_even_slab():
    body = crowd(1)
    points = np.mgrid[-0.4:0.4:0.001, -0.4:0.4:0.001].reshape(2, -1)
    inside = points[:, shapely.contains_xy(outline(body.disks[0]), *points)]
    assert body.inertia[0] == pytest.approx(body.mass[0] * (inside**2).sum(axis=0).mean(), rel=0.005)


def test_a_backpack_adds_disks_behind_and_its_mass():
    plain, laden = crowd(1), crowd(1, share_of_backpacks=1, backpack={"mass": {"mean": 10, "spread": 0}})
    assert (laden.carries[0], laden.disk_counts[0]) == (BACKPACK, 7)
    assert laden.mass[0] == pytest.approx(plain.mass[0] + 10)
    assert outline(laden.disks[0]).bounds[0] < outline(plain.disks[0]).bounds[0] - 0.05
    assert laden.inertia[0] > plain.inertia[0]


def test_a_cyclist_is_two_adjustable_rectangles_which_disks_cover():
    cyclist = crowd(1, share_of_cyclists=1, bicycle={"length": {"mean": 1.9, "spread": 0}})
    assert 2 * cyclist.boxes[0, 0, 2] == pytest.approx(1.9)
    for x, y, length, width in cyclist.boxes[0]:
        assert outline(cyclist.disks[0]).buffer(1e-4).covers(shapely.box(x - length, y - width, x + length, y + width))


def test_a_broad_figure_has_a_broad_torso_but_the_same_head_and_feet():
    own = [{"number": 0, "breadth": 0.45, "depth": 0.22}, {"number": 1, "breadth": 0.62, "depth": 0.36}]
    bodies = crowd(2, own=own)

    def sections(height):
        owners, ellipses = cross_sections(bodies, height)
        return ellipses[owners == 0], ellipses[owners == 1]

    for height in (0.02, 1.66):
        slim, stout = sections(height)
        assert len(slim) and slim[:, 2:] == pytest.approx(stout[:, 2:])
    assert [2 * (each[:, 1] + each[:, 3]).max() for each in sections(1.35)] == pytest.approx([0.45, 0.62], rel=0.02)
    assert [2 * each[:, 2].max() for each in sections(1.29)] == pytest.approx([0.22, 0.36], rel=0.02)
    assert not len(cross_sections(bodies, 1.76)[0])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"men": {"height": {"mean": 175}}}, "men.height: the mean, 175, must lie within"),
        ({"women": {"mass": {"spread": -1}}}, "spread of -1"),
        ({"men": {"correlations": [0.9, 0.9, 0, -0.9, 0, 0]}}, "can all hold at once"),
        ({"table": [("man", 51, 25, 175, 80)]}, "row 0: a breadth of 51"),
    ],
)
def test_an_impossible_population_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        scene(groups=[{"positions": [(1, 1)], "population": keys}])
