"""Buildings in the viewport and in pictures. The frames are made by hand, so that nothing is simulated."""

import numpy as np
import pytest
import shapely
from PySide6.QtCore import QPoint, Qt

from app.render.meshes import fill_with_triangles
from app.render.offscreen import OffscreenRenderer
from app.render.scenery import get_scenery
from app.render.theme import LIGHT, SERIES, rgba
from app.tools.hitting import person_at
from simcore import edit_scene
from tests.app.buildings import ON_FIRST, ON_GROUND, ON_STAIR, building, people
from tests.app.staging import open_viewport, picture
from tests.pixels import as_array, colourful


@pytest.fixture(scope="module")
def stage(qapp):
    yield from open_viewport(building(), (900, 600))


@pytest.fixture
def show(stage):
    document, viewport = stage

    def show(scene=None, frame=None, in_3d=False, **view):
        viewport.set_3d(False)
        document.open(edit_scene(scene or building(), {f"view.{key}": value for key, value in view.items()}))
        viewport.set_3d(in_3d)
        viewport.show_frame(frame)
        return viewport

    return show


def around(viewport, x, y, z=None, reach=0):
    """The pixels round a place in plan, or round a point in 3D."""
    pixels, projection = picture(viewport), viewport.projection
    place = projection.pixel_at(x, y) if z is None else projection.seen(np.array([[x, y]]), z)[0][0]
    column, row = np.multiply(place, viewport.widget.devicePixelRatioF()).astype(int)
    return pixels[row - reach : row + reach + 1, column - reach : column + reach + 1].reshape(-1, 3)


def has(pixels, colour, tolerance=25):
    return bool((np.abs(pixels - rgba(colour)[0, :3]).max(axis=-1) <= tolerance).any())


def test_a_plan_shows_and_picks_only_the_people_of_its_level(show):
    for level, here, elsewhere in (("ground", ON_GROUND, ON_FIRST), ("first", ON_FIRST, ON_GROUND)):
        viewport = show(frame=people(), level=level)
        assert has(around(viewport, *here, reach=3), SERIES[0])
        assert not colourful(around(viewport, *elsewhere, reach=3)).any()
        assert person_at(viewport, viewport.camera.pixel_at(*here)) is not None
        assert person_at(viewport, viewport.camera.pixel_at(*elsewhere)) is None


def test_someone_on_a_stair_is_seen_from_both_of_its_levels_and_from_no_other(show):
    blueness = {}
    for level in ("ground", "first", "second"):
        red, _, blue = around(show(frame=people(), level=level), *ON_STAIR, reach=2).T
        blueness[level] = (blue - red).max()
    assert blueness["ground"] > 120 > blueness["first"] > 50 > blueness["second"]


def test_a_stair_is_open_at_its_entrance_and_barred_while_it_is_closed(show):
    viewport = show(edit_scene(building(), {"stairs.0.closes_at": 5}), people(time=0))
    assert not has(around(viewport, 20, 1.3, reach=2), LIGHT.wall, 60)
    assert has(around(viewport, 21.5, 0.4, reach=2), LIGHT.wall, 60)
    viewport.show_frame(people(time=6))
    assert has(around(viewport, 20, 1.3), LIGHT.error)


def test_a_one_way_door_has_an_arrow(show):
    assert not has(around(show(), -0.3, 5, reach=2), LIGHT.event)
    assert has(around(show(edit_scene(building(), {"doors.0.one_way": "left"})), -0.3, 5, reach=2), LIGHT.event)


def test_a_lift_s_car_shows_only_on_the_level_at_which_it_stands(show):
    def is_blue(level):
        red, _, blue = around(show(frame=people(car=3.5), level=level), 21, 8.6)[0]
        return blue - red > 30

    assert [is_blue(level) for level in ("ground", "first", "second")] == [False, True, False]


def test_the_walls_of_the_level_below_show_faintly(show):
    own, faint, none = (around(show(level=level), 10, 8, reach=2).min() for level in ("ground", "first", "second"))
    assert own < 120 < faint < none - 10


def test_the_density_map_is_of_the_level_alone(show):
    viewport = show(frame=people(), level="first", density_map=True)
    assert not has(around(viewport, ON_FIRST[0] + 0.3, ON_FIRST[1]), LIGHT.floor)
    assert has(around(viewport, ON_GROUND[0] + 0.3, ON_GROUND[1]), LIGHT.floor, 3)


@pytest.mark.parametrize("storeys", [5, 30])
def test_levels_side_by_side_all_fit_the_view_and_do_not_overlap(show, storeys):
    viewport = show(building(storeys), side_by_side=True)
    cells = [shapely.box(*viewport.levels.cell(pane)) for pane in viewport.levels.panes]
    view = shapely.box(*viewport.camera.bounds)
    assert len(cells) == storeys and view.contains(shapely.union_all(cells))
    assert shapely.union_all(cells).area == pytest.approx(sum(cell.area for cell in cells))
    assert sum(cell.area for cell in cells) > 0.5 * view.area
    assert all(has(around(viewport, 5 + x, 5 + y), LIGHT.floor, 3) for _, (x, y), _ in viewport.levels.panes[::4])


def test_a_click_on_another_plan_goes_to_that_level_and_moves_nothing(show, qtbot):
    viewport = show(frame=people(), side_by_side=True)
    viewport.zoom(0.9)
    pixel = viewport.camera.pixel_at(*np.add(ON_FIRST, viewport.levels.panes[1].offset))
    qtbot.mouseClick(viewport.widget, Qt.MouseButton.LeftButton, pos=QPoint(*map(round, pixel)))
    assert viewport.plan.level == "first"
    assert viewport.camera.pixel_at(*ON_FIRST) == pytest.approx(pixel)
    assert has(around(viewport, *ON_FIRST, reach=2), SERIES[0])


def test_the_floor_in_3d_is_whole_after_another_scene_was_open(show):
    ground = building().on_level("ground")
    picture(show(edit_scene(ground, {"walkable": shapely.box(-40, -30, 20, 10)}), in_3d=True))
    viewport = show(ground, in_3d=True)
    assert all(has(around(viewport, x, y, 0.0), get_scenery(LIGHT).floor, 3) for x in (3, 16) for y in (3, 6))


@pytest.mark.parametrize("explode", [0, 6])
def test_people_in_3d_stand_at_their_height_however_far_the_levels_are_exploded(show, explode):
    viewport = show(frame=people(), in_3d=True, explode=explode)
    assert viewport.shown_frame.z.tolist() == pytest.approx(np.array([0, 1, 0.25]) * (3.5 + explode))
    for place, z in zip((ON_GROUND, ON_FIRST, ON_STAIR), viewport.shown_frame.z.tolist(), strict=True):
        red, _, blue = around(viewport, *place, z + 1.2, reach=1).T
        assert (blue - red).max() > 50


def test_the_camera_frames_a_tower_and_hide_above_leaves_out_its_top(show):
    viewport = show(building(12), in_3d=True, labels=False, level="first")
    drawn = (np.abs(picture(viewport) - rgba(LIGHT.outside)[0, :3]) > 3).any(axis=-1)
    rows = np.flatnonzero(drawn.any(axis=1))
    assert 0 < rows[0] < 0.1 * len(drawn) and 0.85 * len(drawn) < rows[-1] < len(drawn) - 1
    whole = viewport.projection
    viewport = show(building(12), in_3d=True, labels=False, level="first", hide_above=True)
    viewport.set_camera(whole)
    assert has(around(viewport, 10, 5, 20.0), LIGHT.outside, 1)
    assert not has(around(viewport, 10, 5, 3.5), LIGHT.outside, 1)


def test_walls_that_are_not_cut_away_hide_the_people(show):
    red, _, blue = around(show(frame=people(), in_3d=True, cut_away=False), *ON_GROUND, 1.2, reach=2).T
    assert (blue - red).max() < 40


def test_a_picture_in_3d_without_opengl_looks_like_the_viewport(show):
    viewport = show(frame=people(), in_3d=True, explode=2, labels=False)
    renderer = OffscreenRenderer((900, 600), LIGHT, bare=True, projection=viewport.projection, in_3d=True)
    drawn = as_array(renderer.paint(viewport.levels.scene, people()))
    assert (np.abs(drawn - picture(viewport)).max(axis=-1) > 40).mean() < 0.02
    assert (np.abs(drawn - rgba(LIGHT.outside)[0, :3]).max(axis=-1) > 15).mean() > 0.2


def test_a_picture_shows_one_level_or_all_as_the_view_says(qapp):
    def count_people(**view):
        scene = edit_scene(building(), {f"view.{key}": value for key, value in view.items()})
        pixels = as_array(OffscreenRenderer((900, 600), LIGHT, bare=True).paint(scene, people(car=1.0)))
        rows, columns = np.nonzero((np.abs(pixels - rgba(SERIES[0])[0, :3]) < 3).all(axis=-1))
        spots = shapely.get_parts(shapely.multipoints(np.column_stack([columns, rows])).buffer(2))
        return sum(shapely.minimum_bounding_radius(spot) ** 2 < spot.area / 2 for spot in spots)  # doors are long

    assert [count_people(level=level) for level in ("ground", "first", "second")] == [2, 1, 0]
    assert count_people(side_by_side=True) == 3


def test_a_floor_whose_outline_crosses_itself_by_rounding_is_still_filled():
    floor = shapely.Polygon([(-10.3, 2.3142135623730944), (-10.3, 2.3142135623730935), (9.7, -5.1), (-10.3, -3.5999)])
    assert shapely.area(shapely.polygons(fill_with_triangles(floor))).sum() == pytest.approx(floor.area, rel=1e-3)
