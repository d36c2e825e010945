"""Contact mechanics against closed forms, conservation laws and a slow, obvious version."""

import math

import numpy as np
import pytest
from shapely import box

from simcore import InputError, Simulation, edit_scene
from simcore.measure.packing import deepest_overlap
from simcore.models.bodies.model import briefest_contact
from simcore.people.bodies import placed
from simcore.people.materials import Materials
from simcore.validation.bodies import closed_forms
from tests.support import by_id, disc, few_bodies, frame_at, scene, shapes

FREE = {"floor_damping": 0, "turn_damping": 0}
SKIN, CONCRETE = ((4 * shear - young) / (4 * shear**2) for young, shear in ((4.0e6, 1.38e6), (1.7e9, 7.1e8)))
PEANUT = [(0, 0.12, 0.1), (0, 0, 0.13), (0, -0.12, 0.1)]


def crush(count=120, **model):
    pen = box(0, 0, 5, count / 30)
    mixed = {"share_of_children": 0.2, "share_of_backpacks": 0.3}
    groups = [{"area": pen, "count": count, "facing": "random", "population": mixed}]
    return scene(model={"kind": "bodies", "decision": "constant", "force_x": 200} | model, walkable=pen, groups=groups)


def test_relaxation_compression_and_slip_match_their_closed_forms():
    assert [row.verdict for row in closed_forms()] == ["pass"] * 5


@pytest.mark.parametrize("damping", [0, 700, 3000])
def test_a_head_on_collision_has_the_restitution_of_a_damped_spring(damping):
    pair = few_bodies(disc(0, 5, 5, velocity=(1, 0), **FREE), disc(1, 5.45, 5, mass=40, **FREE))
    pair = edit_scene(pair, {"materials.pairs.0.normal_damping": damping, "model.steps_per_contact": 200})
    first, second = by_id(frame := frame_at(pair, 0.2), frame.velocities)[:, 0]
    ratio = damping / (2 * math.sqrt(80 * 40 / 120 / (2 * SKIN)))
    assert second - first == pytest.approx(math.exp(-math.pi * ratio / math.sqrt(1 - ratio**2)), abs=0.01)
    assert 80 * first + 40 * second == pytest.approx(80)


def test_a_glancing_blow_keeps_momentum_and_angular_momentum_and_loses_energy():
    shape = {"disks": PEANUT, "inertia": 1.2, **FREE}
    pair = few_bodies(disc(0, 5, 5, velocity=(1.5, 0), spin=1, **shape), disc(1, 5.5, 5.25, heading=0.5, **shape))

    def totals(frame):
        (x, y), (vx, vy), spin = frame.positions.T, frame.velocities.T, frame.channels["spin"]
        angular = (80 * (x * vy - y * vx) + 1.2 * spin).sum()
        return [80 * vx.sum(), 80 * vy.sum(), angular], (40 * (vx**2 + vy**2) + 0.6 * spin**2).sum()

    (before, energy), (after, left) = totals(frame_at(pair, 0)), totals(last := frame_at(pair, 0.6))
    assert abs(by_id(last, last.channels["spin"])[1]) > 0.5
    assert after == pytest.approx(before, abs=0.02)
    assert left < energy


def test_a_disc_that_grips_a_wall_rolls_and_one_that_does_not_slides():
    wheel = few_bodies(disc(0, 5, 0.2, force=(40, -400), inertia=1.6, **FREE))
    rolling, sliding = frame_at(wheel, 1), frame_at(edit_scene(wheel, {"model.friction_scale": 0}), 1)
    assert rolling.velocities[0, 0] == pytest.approx(40 / (80 + 1.6 / 0.2**2), rel=0.01)
    assert rolling.channels["spin"][0] == pytest.approx(-rolling.velocities[0, 0] / 0.2, rel=0.01)
    assert (sliding.velocities[0, 0], sliding.channels["spin"][0]) == pytest.approx((0.5, 0), abs=1e-4)


def test_forces_add_up_along_a_row_and_the_wall_bears_them_all():
    row = few_bodies(*(disc(n, 19.8 - 0.4 * n, 5.5, force=(100, 0)) for n in range(4)), duration=8)
    simulation = Simulation(row)
    simulation.run()
    frame = simulation.frame()
    assert sorted(frame.contacts.normal_forces) == pytest.approx([100, 200, 300, 400], rel=1e-3)
    assert by_id(frame, frame.channels["compression"]) == pytest.approx([350, 250, 150, 50], rel=1e-3)
    assert simulation.summary()["wall_loads"] == {"walkable": pytest.approx(400, rel=0.01)}
    assert simulation.summary()["compression"]["sustained"] == pytest.approx(350, rel=0.01)


def test_each_wall_and_body_has_its_own_material():
    usual = Materials()
    foam = {"name": "foam", "young_modulus": 4e4, "shear_modulus": 1.5e4}
    pairs = [*usual.pairs, *({"first": "foam", "second": name} for name in (*usual.names, "foam"))]
    leaning = few_bodies(
        disc(0, 9.8, 2, force=(200, 0)),
        disc(1, 9.8, 8, force=(200, 0)),
        disc(2, 9.8, 9, force=(200, 0), materials=["foam"]),
        materials={"kinds": [*usual.kinds, foam], "pairs": pairs},
        obstacles=[{"shape": box(10, 1, 11, 3), "material": "foam"}, {"shape": box(10, 7, 11, 10)}],
    )
    soft = (4 * 1.5e4 - 4e4) / (4 * 1.5e4**2)
    expected = [200 * (SKIN + soft), 200 * (SKIN + CONCRETE), 200 * (soft + CONCRETE)]
    assert by_id(frame_at(leaning, 3))[:, 0] - 9.8 == pytest.approx(expected, rel=0.02)


def test_a_wall_cut_into_pieces_presses_like_one_piece():
    cut = "POLYGON ((0 0, 4.95 0, 5 0, 5.03 0, 20 0, 20 10, 0 10, 0 0))"
    frame = frame_at(few_bodies(disc(0, 5, 0.2, force=(0, -1000)), walkable=cut), 2)
    assert 0.2 - frame.positions[0, 1] == pytest.approx(1000 * (SKIN + CONCRETE), rel=0.01)


def test_a_thin_wall_carries_no_force_to_those_behind_it():
    pair = few_bodies(disc(0, 9.8, 5, force=(2000, 0)), disc(1, 10.2, 5), obstacles=shapes("LINESTRING (10 0, 10 10)"))
    assert by_id(frame_at(pair, 1))[1] == pytest.approx([10.2, 5], abs=1e-6)


@pytest.mark.parametrize("time", [0.7, 3])
def test_the_neighbour_lists_miss_no_contact(time):
    frame = frame_at(crush(), time)
    owners, parts = np.nonzero(frame.bodies.disks[..., 2])
    centres = placed(frame.bodies.disks, frame.positions, frame.headings.astype(float))[owners, parts]
    radii, names = frame.bodies.disks[owners, parts, 2], list(zip(frame.ids[owners], parts, strict=True))
    overlaps = radii[:, None] + radii - np.linalg.norm(centres[:, None] - centres, axis=2)

    def deeper_than(least):
        return {frozenset((names[a], names[b])) for a, b in np.argwhere(overlaps > least) if owners[a] != owners[b]}

    pairs = zip(frame.contacts.ids, frame.contacts.disks, strict=True)
    found = {frozenset(zip(ids, disks, strict=True)) for ids, disks in pairs if ids[1] >= 0}
    assert len(found) > 20
    assert deeper_than(3e-6) <= found <= deeper_than(-3e-6)


def test_in_a_crowd_at_rest_the_walls_balance_everyones_force():
    contacts = frame_at(crush(60), 8).contacts
    walls = contacts.ids[:, 1] < 0
    nx, ny = contacts.normals[walls].T
    total = contacts.normal_forces[walls] @ nx - contacts.tangential_forces[walls] @ ny
    assert total == pytest.approx(-60 * 200, rel=0.02)


def test_the_step_follows_stiffness_and_damping():
    bodies, laws = frame_at(few_bodies(disc(0, 5, 5, inertia=1e4)), 0).bodies, Materials().laws()
    no_walls = np.zeros(0, int)
    assert briefest_contact(bodies, no_walls, laws) == pytest.approx(math.pi * math.sqrt(40 * 2 * SKIN), rel=1e-3)
    laws[..., 2] = 1e5
    assert briefest_contact(bodies, no_walls, laws) == pytest.approx(math.pi * 40 / 1e5, rel=1e-3)


def test_materials_too_stiff_to_run_are_refused_and_leave_the_run_as_it_was():
    simulation = Simulation(few_bodies(disc(0, 5, 5, velocity=(1, 0))))
    with pytest.raises(InputError, match="materials.*lower the people's moduli"):  # noqa: RUF043
        simulation.change({"materials.pairs.0.normal_damping": 1e8})
    simulation.run(until=2)
    assert simulation.frame().positions[0, 0] == pytest.approx(5.22, abs=0.002)


def test_cyclists_are_solid():
    pen = box(0, 0, 8, 5)
    groups = [{"area": pen, "count": 16, "facing": "random", "population": {"share_of_cyclists": 0.5}}]
    model = {"kind": "bodies", "decision": "constant", "force_x": 200}
    frame = frame_at(scene(model=model, walkable=pen, groups=groups), 12)
    assert frame.bodies.boxes.any() and len(frame.contacts.ids) > 16
    assert deepest_overlap(frame=frame, floor=pen) < 0.002
