import numpy as np
import pytest
from shapely import affinity, box

from simcore import Simulation
from simcore.measure.crowd_pressure import CrowdPressureField, PeopleMotion
from simcore.measure.strips import fit_strip, speeds_along
from simcore.models import CROWD_MODELS
from simcore.space.floor import Floor
from tests.support import one_door, scene_of_discs

X, Y = (each.ravel().astype(np.float32) for each in np.meshgrid(*[np.arange(-9.75, 10, 0.5)] * 2))
MIDDLE = np.zeros(1, np.float32), np.zeros(1, np.float32)


def followed(velocity, seconds=0.1, jolts=(0, 0, 0)):
    """Four people to the m², read in the middle."""
    unrest = CrowdPressureField(Floor(box(-10, -10, 10, 10)))
    for time in np.arange(0, seconds, 0.1):
        unrest.follow(PeopleMotion(X, Y, *(np.float32(each + 0 * X) for each in (1, *velocity(time), *jolts))), 0.1)
    return {name: float(values[0]) for name, values in unrest.at(*MIDDLE)._asdict().items()}


def test_a_crowd_that_walks_as_one_is_under_no_pressure():
    assert list(followed(lambda _: (1.2, -0.4), 5).values()) == pytest.approx([0] * 6, abs=1e-5)


def test_a_crowd_that_sways_has_its_density_times_half_the_square_of_the_amplitude_in_time_alone():
    found = followed(lambda time: (0.3 + 0.2 * np.sin(2 * np.pi * time), 0), 20)
    assert (found["pressure_in_time"], found["pressure_in_space"]) == pytest.approx((4 * 0.02, 0), abs=0.003)


def test_files_that_pass_each_other_have_pressure_in_space_alone():
    found = followed(lambda _: (np.where(np.floor(2 * Y) % 2, 0.5, -0.5), 0), 5)
    assert (found["pressure_in_time"], found["pressure_in_space"]) == pytest.approx((0, 4 * 0.25), abs=0.003)


@pytest.mark.parametrize(
    ("velocity", "rate"), [((0.1 * Y, 0), 0.1 * 2**0.5), ((0.1 * X, 0), 0.2), ((-0.1 * Y, 0.1 * X), 0)]
)
def test_shear_and_stretching_strain_a_crowd_and_turning_does_not(velocity, rate):
    assert followed(lambda _: velocity)["strain_rate"] == pytest.approx(rate, abs=1e-4)


@pytest.mark.parametrize(
    ("velocity", "expected"),
    [((0.1 * Y, 0), (-0.1, 0)), ((-0.1 * X, -0.2 * Y), (0, -0.3)), ((-0.1 * Y, 0.1 * X), (0.2, 0))],
)
def test_curl_and_divergence_are_those_of_the_flow(velocity, expected):
    found = followed(lambda _: velocity)
    assert (found["curl"], found["divergence"]) == pytest.approx(expected, abs=1e-4)


def test_inconsistency_is_the_sum_of_the_principal_deviations():
    deviations = np.random.default_rng(1).normal(size=(50, 2)) @ [[2, 1], [0, 0.5]]
    (xx, xy), (_, yy) = deviations.T @ deviations / 50
    expected = np.linalg.svd(deviations / 50**0.5, compute_uv=False).sum()
    assert followed(lambda _: (0, 0), jolts=(xx, xy, yy))["inconsistency"] == pytest.approx(expected, rel=1e-4)


def test_a_strip_runs_along_the_long_side_and_leaves_out_those_beside_it():
    axis = fit_strip(shape=affinity.rotate(box(0, -1, 4, 1), 225, origin=(0, 0)))
    x, y, speeds = np.array([[-0.3, -0.4, -2.5, -3], [-0.3, -0.4, -2.5, 0], [1, 2, 5, 9]], np.float32)
    assert speeds_along(axis=axis, x=x, y=y, vx=0 * x, vy=speeds, people=1 + 0 * x) == pytest.approx(
        [5, np.nan, np.nan, 1.5], nan_ok=True
    )


def test_steady_acceleration_reads_as_that_much_inconsistency():
    force = {"table": [[0, 16, 0], [9, 16, 0]], "ids": [0]}  # on 80 kg
    model = {"kind": "sph_crowd", "goal_strength": 0, "body_radius_spread": 0}
    simulation = Simulation(scene_of_discs(model=model, groups=[{"positions": [[3, 5]]}], forces=[force]))
    simulation.run(until=4)
    assert simulation.frame().measures["inconsistency"] == pytest.approx([0.2], rel=0.03)


@pytest.mark.parametrize("kind", CROWD_MODELS)
def test_every_model_is_measured_alike_in_samples_frames_tables_and_maps(kind):
    samples, gauge = [], {"name": "hall", "shape": box(0, 3, 10, 10)}
    scene = one_door(model={"kind": kind}, gauges=[gauge], view={"floor_map": "pressure_in_time"}, duration=3)
    simulation = Simulation(scene, on_sample=samples.append)
    simulation.run()
    frame, last, tables = simulation.frame(), samples[-1], simulation.measurements()
    whole, hall = tables["pressure"]["pressure_in_time_per_s2"][-2:]
    assert (whole, hall) == (last.unrest["pressure_in_time"], last.area_pressures["hall"])
    assert frame.measures["pressure_in_time"].mean() == pytest.approx(whole, rel=0.25)
    assert 0 < whole <= simulation.summary()["crowd_pressure"]["peak"] and whole < np.nanmax(frame.floor_map.values)
    assert (last.strip.name, last.strip.length) == ("hall", 10)
    assert tables["space_time"]["speed_m_s"][-1] == last.strip.speeds[np.isfinite(last.strip.speeds)][-1]
