"""The kernels against the paper's equations, written out slowly in double precision."""

import math

import numpy as np
import pytest
from shapely import Point, box

from simcore import Simulation, edit_scene
from simcore.models.sph_crowd.model import stable_step
from simcore.models.sph_crowd.parameters import SphParameters
from simcore.validation.sph_crowd import TABLE_1, ProfileCase, concert_wave, evacuate
from tests.support import by_id, scene, shapes

GOAL = np.array([40.0, 3.0])


def open_ground(seed=0, count=150, side=5.5, **model):
    """A crowd far from any wall, stirred for a moment. With a fixed rest density, a frame is all the state."""
    positions = np.random.default_rng(seed).uniform(-side / 2, side / 2, (count, 2)).tolist()
    model = {"min_rest_density": 4, "max_rest_density": 4, "viscosity": 3, "max_speed": 10} | model
    groups = [{"positions": positions, "goal": GOAL.tolist(), "navigation": "straight"}]
    simulation = Simulation(scene(walkable=box(-50, -50, 50, 50), model=model, groups=groups))
    simulation.run(until=0.2)
    return simulation


def measured_acceleration(simulation):
    before = simulation.frame()
    simulation.step()
    after = simulation.frame()
    return before, (by_id(after, after.velocities) - by_id(before, before.velocities)) / simulation.time_step


class Equations:
    def __init__(self, frame):
        self.x, self.v = by_id(frame), by_id(frame, frame.velocities).astype(float)
        self.radius = by_id(frame, frame.radii).astype(float)
        self.mass = (self.radius / 0.24) ** 2
        self.d = self.x[:, None] - self.x
        self.r = np.linalg.norm(self.d, axis=2)
        self.unit = self.d / (self.r + np.eye(len(self.x)))[..., None]
        self.density = (self.mass * 4 / np.pi * np.maximum(1 - self.r**2, 0) ** 3).sum(axis=1)

    def goal(self):
        way = (GOAL - self.x) / np.linalg.norm(GOAL - self.x, axis=1, keepdims=True)
        return (1.4 * way - self.v) / 0.5 / self.mass[:, None]

    def contact(self, stiffness):
        overlap = np.maximum(self.radius[:, None] + self.radius - self.r, 0)
        return stiffness * (overlap[..., None] * self.unit).sum(axis=1) / self.mass[:, None]

    def fluid(self):
        p, volume, q = 200 * np.maximum(self.density - 4, 0), self.mass / self.density, np.maximum(1 - self.r, 0)
        push = (volume * (p[:, None] + p) / 2 * 30 / np.pi * q**2)[..., None] * self.unit
        drag = (3 * volume * 360 / (29 * np.pi) * q)[..., None] * (self.v - self.v[:, None])
        return ((p > 0)[:, None] * push.sum(axis=1) + drag.sum(axis=1)) / self.density[:, None]

    def social(self):
        """The gradient of Eq. 18's potential, by differences."""
        ahead = 2 * (self.v[:, None] - self.v)

        def potential(d):
            span = np.linalg.norm(d, axis=2) + np.linalg.norm(d + ahead, axis=2)
            return 2.1 * np.exp(-np.sqrt(np.maximum(span**2 - (ahead**2).sum(axis=2), 0)) / 2 / 0.3)

        force = np.stack([(potential(self.d - e) - potential(self.d + e)) / 2e-7 for e in 1e-7 * np.eye(2)], axis=2)
        facing = (self.v[:, None] * -self.unit).sum(axis=2) / np.linalg.norm(self.v, axis=1)[:, None]
        heed = np.where(facing < math.cos(math.radians(100)), 0.5, 1) * (self.r < 5) * (self.r > 0)
        return (heed[..., None] * force).sum(axis=1) / self.mass[:, None]

    def sph_profile(self):
        return self.goal() + self.contact(50) + self.fluid()

    def sf_profile(self):
        return self.goal() + self.contact(1000) + self.social()


def assert_close(ours, expected):
    """For all but the few who stand on an edge of the field of view or of the pressure's cut-off."""
    errors = np.linalg.norm(ours - expected, axis=1)
    assert np.linalg.norm(expected, axis=1).mean() > 2
    assert np.percentile(errors, 90) < 0.1


@pytest.mark.parametrize("seed", range(3))
def test_density_and_sph_acceleration_follow_the_equations(seed):
    frame, acceleration = measured_acceleration(open_ground(seed))
    equations = Equations(frame)
    assert by_id(frame, frame.channels["density"]) == pytest.approx(equations.density, rel=5e-4)
    assert 0.2 < (equations.density > 4).mean() < 0.9
    assert_close(acceleration, equations.sph_profile())


def test_social_forces_are_the_gradient_of_their_potential():
    frame, acceleration = measured_acceleration(open_ground(profile="sf", side=12))
    assert_close(acceleration, Equations(frame).sf_profile())


def test_a_blend_is_linear_between_the_accelerations_of_its_profiles():
    frame, acceleration = measured_acceleration(open_ground(profile="sf>sph", side=8))
    equations = Equations(frame)
    share = np.clip((equations.density - 2) / 2, 0, 1)[:, None]
    assert ((share > 0) & (share < 1)).mean() > 0.3
    assert_close(acceleration, (1 - share) * equations.sf_profile() + share * equations.sph_profile())


def test_a_custom_blend_that_spells_a_preset_is_that_preset():
    custom = open_ground(profile="custom", custom_blend="RVO@2>sph @ 4").frame()
    assert (custom.positions == open_ground(profile="rvo>sph").frame().positions).all()


def standing(positions, **keys):
    model = {"min_rest_density": 4, "body_radius_spread": 0, "max_rest_density": 4}
    return Simulation(scene(model=model, groups=[{"positions": positions}], **keys)).frame().channels["density"]


def test_a_wall_adds_the_rest_density_of_the_ground_it_hides():
    area, weight = math.acos(0.3) - 0.3 * math.sqrt(1 - 0.09), 4 / math.pi * (1 - 0.65**2) ** 3
    assert standing([[10, 0.3]]) == pytest.approx([4 / math.pi + 4 * area * weight], rel=1e-4)


def test_people_do_not_feel_each_other_through_a_thin_wall():
    rail = {"obstacles": shapes("LINESTRING (10 0, 10 10)")}
    assert standing([[9.7, 5], [10.3, 5]], **rail) == pytest.approx([standing([[9.7, 5]], **rail)[0]] * 2, rel=1e-4)


def test_a_finely_cut_pillar_pushes_about_as_hard_as_a_flat_wall():
    def kick(obstacle):
        groups = [{"positions": [[9.85, 5]], "speed": 0}]
        simulation = Simulation(scene(model={"profile": "sf"}, obstacles=shapes(obstacle), groups=groups))
        return measured_acceleration(simulation)[1][0, 0]

    assert kick(Point(11, 5).buffer(1, quad_segs=64)) == pytest.approx(kick(box(10, 0, 12, 10)), rel=0.05)


def test_the_rest_density_catches_up_so_a_loose_crowd_feels_no_lasting_pressure():
    simulation = Simulation(
        scene(model={"kind": "sph_crowd"}, groups=[{"area": box(5, 2, 11, 8), "count": 140, "speed": 0}])
    )
    simulation.run(until=5)
    frame = simulation.frame()
    assert frame.channels["density"].max() > 3
    assert frame.channels["pressure"].max() < 1


def test_a_lone_walker_relaxes_to_their_speed_in_the_relaxation_time():
    groups = [{"positions": [[2, 5]], "goal": [19, 5]}]
    simulation = Simulation(scene(model={"body_radius_spread": 0}, groups=groups))
    simulation.run(until=0.5)
    assert simulation.frame().speeds[0] == pytest.approx(1.4 * (1 - math.exp(-1)), rel=0.02)


def closest_approach(left, right):
    """With no gas constant, the SPH profile is a walker who heeds nobody."""
    groups = [
        {"positions": [[4, 5]], "goal": [18, 5], "model": {"profile": left}},
        {"positions": [[16, 5.05]], "goal": [2, 5.05], "model": {"profile": right}},
    ]
    frames = list(Simulation(scene(duration=14, model={"gas_constant": 0}, groups=groups)).frames(50))
    assert by_id(frames[-1])[0, 0] > 15
    return min(np.linalg.norm(np.subtract(*frame.positions)) - frame.radii.sum() for frame in frames)


def test_each_group_has_its_own_profile_and_rvo_sidesteps_someone_who_does_not():
    assert closest_approach("sph", "sph") < -0.2
    assert closest_approach("rvo", "rvo") > -0.1  # at most a brush of shoulders
    assert closest_approach("sph", "rvo") > -0.1


def test_rvo_keeps_off_a_wall_that_its_goal_lies_behind():
    groups = [{"positions": [[5, 5]], "goal": [15, 5], "navigation": "straight"}]
    walled = scene(duration=12, model={"profile": "rvo"}, obstacles=shapes(box(10, 0, 11, 10)), groups=groups)
    fronts = [frame.positions[0, 0] + frame.radii[0] for frame in Simulation(walled).frames()]
    assert 8 < max(fronts) < 10


def test_rvo_decides_once_a_coarse_step():
    simulation = Simulation(scene(model={"profile": "rvo"}, groups=[{"positions": [[2, 5]], "goal": [19, 5]}]))
    pushes = np.array([measured_acceleration(simulation)[1][0] for _ in range(10)])
    assert np.ptp(pushes[:5], axis=0) == pytest.approx(0, abs=1e-3)
    assert np.abs(pushes[5] - pushes[4]).max() > 1


@pytest.mark.parametrize("profile", ["sf", "rvo", "sph", "sf+sph", "rvo+sph", "sf>sph", "rvo>sph"])
def test_the_papers_settings_allow_its_step(profile):
    assert stable_step(SphParameters(profile=profile, viscosity=5)) >= 0.02


def test_a_stiff_crowd_takes_shorter_steps_and_comes_to_rest():
    pressed = scene(model={"viscosity": 5}, groups=[{"area": box(10, 0, 20, 10), "count": 400, "goal": [20, 5]}])
    simulation = Simulation(edit_scene(pressed, {"model.gas_constant": 2000, "model.sph_contact_stiffness": 5000}))
    simulation.run(until=25)
    assert np.median(simulation.frame().speeds) < 0.2


@pytest.mark.parametrize("rest", [3, 5, 8])
def test_the_room_meets_table_1(rest):
    ours, paper = evacuate(ProfileCase("sph", rest).changes), TABLE_1[ProfileCase("sph", rest)]
    assert ours.density == pytest.approx(paper.density, rel=0.05)
    assert ours.flow == pytest.approx(paper.flow, rel=0.15)


def test_the_concerts_wave_comes_within_seconds_and_is_faster_in_a_stiffer_crowd():
    usual, stiff = (concert_wave({"model.gas_constant": k}, settle=4) for k in (200, 400))
    assert 0.5 * math.sqrt(200) < usual < stiff < math.sqrt(400)
