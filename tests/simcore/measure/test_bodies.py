"""Measurements of bodies, worked by hand."""

import math

import numpy as np
import pytest
import shapely
from shapely import affinity, box

from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.frame import Contacts
from simcore.measure.loads import WallStretches
from simcore.measure.packing import deepest_overlap, inner_density
from simcore.measure.slices import Slice, covered_area, slice_at
from simcore.scene.crowds import crowd_scene
from tests.support import disc, few_bodies, frame_at, scene


def test_the_covered_area_counts_overlaps_once():
    rng = np.random.default_rng(1)
    centres, halves, headings = rng.uniform(0, 1.5, (30, 2)), rng.uniform(0.05, 0.3, (30, 2)), rng.uniform(0, 7, 30)
    circle = shapely.Point(0, 0).buffer(1, 128)
    ellipses = [
        affinity.translate(affinity.rotate(affinity.scale(circle, *half), heading, use_radians=True), *centre)
        for centre, half, heading in zip(centres, halves, headings, strict=True)
    ]
    cut = Slice(np.arange(30), centres, halves, headings)
    assert covered_area(cut=cut) == pytest.approx(shapely.union_all(ellipses).area, rel=0.002)


def test_a_crowd_covers_most_at_the_chest_and_nothing_above_its_heads():
    frame = frame_at(crowd_scene({"count": 30}), 0)
    shins, chests, heads, air = (covered_area(cut=slice_at(frame=frame, height=h)) for h in (0.25, 1.2, 1.68, 2.1))
    assert 0.06 < chests / 30 < 0.11
    assert chests > 3 * max(shins, heads) and min(shins, heads) > air == 0


def test_inner_density_and_deepest_overlap():
    assert inner_density(positions=np.mgrid[0:20:0.4, 0:20:0.5].reshape(2, -1).T) == pytest.approx(5, rel=0.02)
    assert math.isnan(inner_density(positions=np.array([[0, 0], [1, 0], [0, 1]])))
    frame = frame_at(few_bodies(disc(0, 5, 5), disc(1, 5.397, 5)), 0)
    assert deepest_overlap(frame=frame, floor=box(0, 0, 20, 10)) == pytest.approx(0.003, abs=1e-5)
    assert deepest_overlap(frame=frame, floor=box(4.85, 0, 20, 10)) == pytest.approx(0.05, abs=1e-5)


def test_wall_loads_are_summed_over_each_metre_and_each_side():
    stretches = WallStretches(PreparedScene(scene(obstacles=[{"shape": "LINESTRING (5 2, 5 6)"}])).geometry.floor)
    points, normals = (
        [(2.2, 0), (2.7, 0), (3.5, 0), (5, 3.5), (5, 3.5), (9, 9)],
        [(0, 1)] * 3 + [(1, 0), (-1, 0), (1, 0)],
    )
    ids, forces = np.array([(0, -1)] * 5 + [(0, 1)]), np.array([100.0, 200, 50, 70, 30, 999])
    loads = stretches.loads(contacts=Contacts(ids, ids, np.array(points), np.array(normals), forces, forces, forces))
    assert sorted(loads[(loads > 0) & (stretches.owners < 0)]) == pytest.approx([50, 300])
    assert sorted(loads[(loads > 0) & (stretches.owners == 0)]) == pytest.approx([30, 70], rel=0.01)
