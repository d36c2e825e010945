import math

import numpy as np
import pytest
from shapely import LineString, Point, affinity, box

from simcore import Simulation, edit_scene
from simcore.validation.fluid import cases
from tests.support import fluid_at, fluid_scene, one_door, shapes

WAYS = {
    "grid": {"sides": "open"},
    "open hybrid": {"method": "hybrid", "sides": "open"},
    "enclosed hybrid": {"method": "hybrid"},
}
each_way = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)


def centre_of(field):
    _, y, x = (np.indices(field.values.shape) + 0.5) * field.cell
    return np.average(x, weights=field.values), np.average(y, weights=field.values)


def test_flow_through_a_channel_becomes_poiseuilles_parabola_with_his_drop_in_pressure():
    keys = {"inflows": [{"shape": box(0, 0, 0.125, 1), "speed": 0.5}], "exits": shapes(box(3.875, 0, 4, 1))}
    fluid = fluid_at(fluid_scene((4, 1), model={"viscosity": 0.05}, **keys), 8)
    y, pressure = (np.arange(16) + 0.5) / 16, fluid.fields["pressure"].values[0, 8]
    assert fluid.fields["velocity"].values[0, 0, :, 44] == pytest.approx(3 * y * (1 - y), abs=0.01)
    assert pressure[32] - pressure[48] == pytest.approx(12 * 1.2 * 0.05 * 0.5, rel=0.03)


@pytest.mark.parametrize("method", ["grid", "hybrid"])
def test_the_cavity_at_re_100_has_the_back_flow_of_ghia_et_al(method):
    found = cases.cavity(100, 8, cells=48, method=method)
    assert (min(found["u"]), max(found["v"]), min(found["v"])) == pytest.approx((-0.211, 0.175, -0.245), abs=0.025)


@pytest.mark.parametrize("method", ["grid", "hybrid"])
def test_wind_carries_a_cloud_along_without_smearing_or_losing_it(method):
    cloud = {"shape": box(0.5, 0.5, 1.5, 1.5), "stop": 0}
    smoke = fluid_at(
        fluid_scene(model={"method": method, "sides": "open", "wind": 1, "smoke_lasts": 1000}, smokers=[cloud]), 2
    )
    smoke = smoke.fields["smoke"]
    assert centre_of(smoke) == pytest.approx((3, 1), abs=0.03)
    assert smoke.values.sum() * smoke.cell**2 == pytest.approx(1, rel=0.03)
    assert (smoke.values > 0.05).sum() * smoke.cell**2 < 1.55


@each_way
def test_a_round_cloud_rises_at_half_its_buoyancy_because_it_must_move_as_much_air(way):
    model = way | {"buoyancy": 2, "smoke_lasts": 1000, "cells": 128}
    fluid = fluid_at(fluid_scene((6, 6), model=model, smokers=[{"shape": Point(3, 3).buffer(0.5), "stop": 0}]), 0.6)
    assert centre_of(fluid.fields["smoke"])[1] - 3 == pytest.approx(0.5 * 1 * 0.6**2, rel=0.2)


@pytest.mark.parametrize("method", ["grid", "hybrid"])
def test_no_smoke_passes_a_wall_of_no_thickness(method):
    keys = {"obstacles": shapes(LineString([(1.7, 0), (2.3, 2)])), "smokers": shapes(box(1, 0.2, 1.6, 0.6))}
    smoke = fluid_at(fluid_scene(model={"buoyancy": 8, "method": method}, **keys), 3).fields["smoke"].values[0]
    y, x = (np.indices(smoke.shape) + 0.5) / 16
    beyond = x - 1.7 - 0.3 * y
    assert smoke[beyond < 0].sum() > 100 and smoke[beyond > 0.1].max() == 0


@each_way
def test_stirring_drives_the_air_the_way_of_the_hand_and_a_puff_leaves_smoke(way):
    simulation = Simulation(fluid_scene(model=way))
    for x in np.linspace(1, 2.5, 25):
        simulation.touch((x, 1), 0.25)
        simulation.step()
    simulation.touch((0.5, 1.5), 0.2, stirs=False)
    simulation.step()
    simulation.touch(None)
    fields = simulation.frame().fluid.fields
    assert fields["velocity"].values[0, 0, 16, 28:38].mean() > 1
    assert centre_of(fields["smoke"]) == pytest.approx((0.5, 1.5), abs=0.05)


@each_way
def test_a_dragged_obstacle_glides_to_its_place_and_pushes_the_air(way):
    scene = fluid_scene(model=way, obstacles=shapes(box(1, 0.75, 1.25, 1.25)))
    simulation = Simulation(scene)
    simulation.step()
    simulation.remodel(edit_scene(scene, {"obstacles.0.shape": box(2, 0.75, 2.25, 1.25)}))
    simulation.run(until=0.08)
    assert simulation.frame().fluid.fields["velocity"].values[0, 0, 16].max() > 3
    simulation.run(until=1)
    pressure = simulation.frame().fluid.fields["pressure"].values[0, 16]
    assert np.isnan(pressure[32:36]).all() and np.isfinite(pressure[[31, 36]]).all()


@pytest.mark.parametrize("method", ["grid", "hybrid"])
def test_the_force_on_a_swinging_cylinder_is_that_of_its_added_mass(method):
    mover = {"shape": Point(3, 3).buffer(0.5), "stroke": 0.01, "period": 1}
    model = {"method": method, "sides": "open", "cells": 120}
    simulation = Simulation(fluid_scene((6, 6), model=model, movers=[mover], gauges=shapes(box(2.2, 2.2, 3.8, 3.8))))
    simulation.run(until=2)
    table = simulation.measurements()["gauges"]
    in_phase = 2 * np.mean((table["force_x_n"] * np.sin(math.tau * np.array(table["time_s"])))[-50:])
    assert in_phase == pytest.approx(1.2 * math.pi * 0.25 * 0.01 * math.tau**2, rel=0.2)


@each_way
def test_neither_threads_nor_survey_coordinates_nor_looking_change_a_run(way):
    def run(dx, dy, threads, fps):
        floor, ball, fire = (
            affinity.translate(each, dx, dy) for each in (box(0, 0, 4, 4), box(1.8, 1.5, 2.4, 2), box(1.5, 0.2, 2.5, 1))
        )
        model = way | {"buoyancy": 6, "cells": 224}
        scene = fluid_scene(model=model, walkable=floor, obstacles=shapes(ball), smokers=shapes(fire), duration=0.3)
        return list(Simulation(scene, threads=threads).frames(fps))[-1].fluid.fields

    plain, other = run(0, 0, 1, 10), run(395000, 5268000, 2, 50)
    assert np.abs(plain["velocity"].values).max() > 0.3
    assert all(np.array_equal(plain[name].values, other[name].values) for name in ("smoke", "velocity"))


def test_a_crowds_scene_takes_the_fluid_with_its_walls_and_exit_and_says_what_it_leaves_out():
    scene = one_door(model={"kind": "fluid", "cells": 104}, inflows=[{"shape": box(0, 8, 0.5, 9), "speed": 1}])
    simulation = Simulation(scene)
    simulation.run(until=1)
    assert simulation.warnings == ["The Fluid model cannot honour its groups in this scene, and runs without."]
    assert simulation.measurements()["gauges"]["velocity_x_m_s"][-1] == pytest.approx(1, rel=0.05)
    assert not simulation.frame().fluid.fields["velocity"].values[:, 0, 33:39, 57:63].any()  # the pillar
    assert "its inflows" in Simulation(edit_scene(scene, {"model.kind": "sph_crowd"})).warnings[0]


def test_an_inflow_into_a_closed_box_is_warned_of_but_a_sliding_lid_is_not():
    def warnings(direction):
        return Simulation(fluid_scene(inflows=[{"shape": box(0, 1.875, 4, 2), "direction": direction}])).warnings

    assert warnings(0) == [] and "Draw an exit" in warnings(-1.5708)[0]
