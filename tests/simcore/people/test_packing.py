"""Placing bodies of real shapes."""

import re

import numpy as np
import pytest
import shapely
from shapely import box

from simcore import InputError, Simulation, edit_scene
from simcore.engine.setup.initial_packing import pack_bodies_stepwise
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.measure.packing import deepest_overlap, inner_density
from simcore.scene.crowds import crowd_scene
from tests.support import frame_at, one_door, scene

MIXED = {"share_of_children": 0.2, "share_of_backpacks": 0.3, "share_of_cyclists": 0.1}
COURTYARD = box(0, 0, 9, 8).difference(box(3, 3, 5, 5)).difference(box(6, 4, 9, 8))


def free_start(scene):
    frame = frame_at(scene, 0)
    assert deepest_overlap(frame=frame, floor=scene.walkable) < 0.001
    return frame


@pytest.mark.parametrize(("shape", "least", "most"), [("torso", 7.5, 9.5), ("disc", 3.8, 4.8)])
def test_torsos_pack_twice_as_tight_as_discs(shape, least, most):
    frame = free_start(crowd_scene({"count": 300, "layout": "packed", "population": {"shape": shape}}))
    assert least < inner_density(positions=frame.positions) < most


@pytest.mark.parametrize("layout", ["grid", "scattered", "packed"])
@pytest.mark.parametrize("facing", ["fixed", "random"])
def test_a_mixed_crowd_fits_any_polygon_facing_as_asked(layout, facing):
    people = MIXED if layout != "grid" else MIXED | {"share_of_cyclists": 0}
    group = {"count": 60, "layout": layout, "facing": facing, "heading": 0.7, "population": people}
    frame = free_start(crowd_scene(group, floor=COURTYARD))
    assert len(frame) == 60
    if facing == "fixed":
        assert frame.headings == pytest.approx(0.7)
    else:
        assert abs(np.exp(1j * frame.headings).mean()) < 0.4


def test_a_grid_has_rows_and_files():
    frame = free_start(crowd_scene({"count": 36, "layout": "grid"}))
    assert np.prod([len(np.unique(axis.round(4))) for axis in frame.positions.T]) < 50


@pytest.mark.parametrize("density", [1, 6])
def test_a_chosen_density_is_met(density):
    frame = free_start(crowd_scene({"count": 300, "density": density}, floor=box(0, 0, 30, 30)))
    assert inner_density(positions=frame.positions) == pytest.approx(density, rel=0.08)


def test_the_packing_is_shown_as_it_goes():
    prepared = PreparedScene(crowd_scene({"count": 30, "layout": "packed"}))
    sizes = [prepared.population.sizes.mean() for _ in pack_bodies_stepwise(prepared)]
    assert len(sizes) > 20 and sizes[0] < 0.3 and sizes[-1] == 1


def test_too_many_is_an_error_that_says_how_many_fit_and_those_do():
    pen = box(0, 0, 2.5, 2)
    full = scene(model={"kind": "bodies"}, walkable=pen, groups=[{"area": pen, "count": 80, "facing": "random"}])
    with pytest.raises(InputError, match=r"groups\[0\].*80") as error:
        Simulation(full)
    fit = int(re.search(r"(\d+) (people )?(do|fit)", str(error.value).split("80")[-1])[1])
    assert 30 < len(free_start(edit_scene(full, {"groups.0.count": fit}))) < 50


def test_groups_that_share_an_area_do_not_overlap():
    pen = box(0, 0, 5, 4)
    groups = [{"area": pen, "count": 40}, {"area": pen, "count": 40, "population": {"share_of_children": 1}}]
    assert len(free_start(scene(model={"kind": "bodies"}, walkable=pen, groups=groups))) == 80


@pytest.mark.parametrize("model", ["bodies", "sph_crowd"])
def test_any_group_or_source_of_any_model_can_have_a_population(model):
    children = {"area": shapely.box(1, 5, 4, 8), "count": 4, "population": {"share_of_children": 1}}
    frame = frame_at(one_door(model={"kind": model}, groups=[children], sources=[children | {"every": 1}]), 1.1)
    assert len(frame) == 12
    assert frame.bodies.height.max() < 1.66
    assert frame.radii == pytest.approx(frame.bodies.breadth / 2)
