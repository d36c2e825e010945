import json

import h5py
import numpy as np
import pytest
from shapely import LineString, box

from simcore import (
    InputError,
    Simulation,
    SimulationError,
    builtin_scenes,
    edit_scene,
    load_scene,
    read_frames,
    run_scene,
)
from simcore.layers import Layer
from simcore.models import MODELS
from simcore.parameters import declared
from tests.support import fluid_scene, one_door, shapes

BUSY = {
    "obstacles": shapes(box(2, 0.7, 2.3, 1)),
    "smokers": shapes(box(0.5, 0.5, 1, 1)),
    "pools": shapes(box(0, 0, 1.5, 1.6)),
    "inflows": [{"shape": box(0, 1.7, 0.2, 1.9)}],
    "movers": [{"shape": box(3, 0.2, 3.2, 0.8), "stroke": 0.3, "flap": 0.5, "spin": 1}],
    "rings": shapes(LineString([(1, 1.5), (1, 0.5)])),
    "gauges": [{"name": "=block", "shape": box(1.9, 0.6, 2.4, 1.1)}],
}
WAYS = [{"medium": "liquid"}, {"method": "hybrid", "sides": "open"}, {"method": "hybrid", "space": "3d"}]
ENDS = [
    pytest.param({**way, name: end}, id=f"{name}={end} {'-'.join(way.values())}")
    for way in WAYS
    for name, each in declared(MODELS["fluid"].parameters).items()
    if name not in MODELS["fluid"].parameters(**way).inactive()
    for end in (each.limits or ())[: 1 if name.startswith("cells") else 2]
]


@pytest.mark.parametrize("name", [name for name in builtin_scenes() if Layer.FLUID in load_scene(name).layers])
def test_every_built_in_fluid_moves_and_has_its_lesson(name):
    simulation = Simulation(load_scene(name))
    simulation.run(until=0.3)
    assert 0.01 < simulation.frame().fluid.speed.values.max() < 30 and simulation.warnings == []
    assert all(heading in simulation.scene.notes for heading in ("Watch", "Try", "What it shows", "Golas"))


def test_the_sphere_has_the_grids_of_the_dissertation():
    scene = load_scene("smoke-sphere")
    fluid = Simulation(scene).frame().fluid
    assert np.round(np.ptp(fluid.grids[0], axis=0) / fluid.cell).tolist() == [32, 34, 32]
    assert np.round(fluid.size / fluid.cell).tolist() == [72, 118, 72]


@pytest.mark.parametrize("model", ENDS)
def test_each_slider_at_either_end_runs_or_is_refused_with_a_reason(model):
    try:
        simulation = Simulation(fluid_scene(model={"cells_3d": 24, **model}, **BUSY))
    except InputError as error:
        assert "model.cells" in str(error) and "give" in str(error)
        return
    for _ in range(3):
        simulation.step()
    assert np.isfinite(simulation.frame().fluid.fields["velocity"].values).all()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"space": "3d", "cells_3d": 512}, "512 × 256 × 384 cells, and the limit is 12,000,000"),
        ({"cells": 2000, "viscosity": 0.1}, "0.1 m²/s is too much for cells of 0.002 m; give at most 0.01"),
    ],
)
def test_what_would_never_finish_is_refused(model, message):
    with pytest.raises(InputError, match=message):
        Simulation(fluid_scene(model=model))


def test_an_upside_down_height_is_refused():
    with pytest.raises(InputError, match=r'pools\[0\]: "top" is 1 m; it must be above the base, at 2 m'):
        fluid_scene(pools=[{"shape": box(0, 0, 1, 1), "base": 2, "top": 1}])


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_a_run_that_blows_up_keeps_its_last_good_frame_and_says_why(way):
    simulation = Simulation(fluid_scene(model={"cells_3d": 24, **way}, **BUSY))
    simulation.step()
    good = simulation.frame()
    simulation.backend.model.domain.grids[0].velocity[:] = np.nan
    with pytest.raises(SimulationError, match=r"stopped at 0\.02 s"):
        simulation.step()
    assert simulation.finished and simulation.frame() is good
    json.dumps(simulation.summary(), allow_nan=False)


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_a_recording_holds_the_fields_and_the_workings_of_each_frame(tmp_path, way):
    scene = fluid_scene(model={"cells_3d": 24, **way}, duration=0.3, **BUSY)
    summary, live = run_scene(scene, tmp_path), list(Simulation(scene).frames())
    recorded = list(read_frames(tmp_path))
    assert [frame.time for frame in recorded] == pytest.approx([0, 0.1, 0.2, 0.3])
    for name, field in live[-1].fluid.fields.items():
        np.testing.assert_allclose(recorded[-1].fluid.fields[name].values, field.values, rtol=2e-4, atol=1e-30)
    assert np.array_equal(recorded[-1].fluid.vortices, live[-1].fluid.vortices)
    assert summary["people"] == {"created": 0, "exited": 0, "remaining": 0} and summary["steps"] == 15
    assert (tmp_path / "measurements" / "gauges.csv").read_text("utf-8").splitlines()[-1].startswith("0.3,'=block,")


def test_a_run_replaces_an_earlier_one_of_the_other_kind(tmp_path):
    run_scene(fluid_scene(duration=0.1), tmp_path)
    run_scene(one_door(duration=0.1), tmp_path)
    assert len(next(read_frames(tmp_path))) == 82 and not (tmp_path / "measurements" / "gauges.csv").exists()
    run_scene(fluid_scene(duration=0.1), tmp_path)
    assert not (tmp_path / "trajectories.h5").exists()


def test_a_newer_or_damaged_recording_is_refused_by_name(tmp_path):
    run_scene(fluid_scene(duration=0.1), tmp_path)
    with h5py.File(tmp_path / "fields.h5", "r+") as file:
        file.attrs["version"] = 2
    with pytest.raises(InputError, match="version 2 needs a newer Jostle"):
        read_frames(tmp_path)
    (tmp_path / "fields.h5").write_bytes((tmp_path / "fields.h5").read_bytes()[:3000])
    with pytest.raises(InputError, match=r"fields\.h5: is not a readable"):
        read_frames(tmp_path)


def test_grids_of_the_hybrid_that_would_fill_the_memory_are_refused():
    model = {"space": "3d", "cells_3d": 512, "method": "hybrid", "sides": "open"}
    with pytest.raises(InputError, match="the grids round the obstacles need"):
        Simulation(fluid_scene(model=model, obstacles=shapes(box(0.5, 0.2, 3.5, 1.8))))


def test_water_beyond_the_limit_is_left_out_with_a_warning(monkeypatch):
    for module in ("liquid", "model"):
        monkeypatch.setattr(f"simcore.models.fluid.{module}.MOST_DROPS", 1000)
    simulation = Simulation(fluid_scene(model={"medium": "liquid"}, pools=BUSY["pools"]))
    assert simulation.summary()["fluid"]["particles"] == 1000 and "Some water is left out" in simulation.warnings[0]


def test_a_ring_that_takes_the_place_of_a_deleted_one_is_blown_and_no_other_is_blown_again():
    rings = [
        {"name": name, "shape": LineString([(x, 1.4), (x, 0.6)])} for name, x in (("a", 0.6), ("b", 2), ("c", 3.4))
    ]
    scene = fluid_scene(model={"method": "hybrid", "sides": "open"}, rings=rings[:2])
    simulation = Simulation(scene)
    simulation.remodel(edit_scene(scene, {"rings": rings[1:]}))
    simulation.step()
    assert np.abs(simulation.frame().fluid.vortices[:, 1]).sum() == pytest.approx(3 * 2, rel=0.1)


def test_a_paddle_takes_a_longer_stroke_without_burying_water_but_another_speed_needs_a_new_run():
    paddle = {"shape": box(0.6, -0.1, 0.9, 2.1), "stroke": 0.05, "period": 4}
    scene = fluid_scene(model={"medium": "liquid"}, movers=[paddle], pools=shapes(box(0.9, 0, 4, 0.5)))
    simulation = Simulation(scene)
    simulation.run(until=5)
    before = simulation.summary()["fluid"]["particles"]
    simulation.remodel(edit_scene(scene, {"movers.0.stroke": 0.55}))
    simulation.run(until=6)
    assert simulation.summary()["fluid"]["particles"] == before
    with pytest.raises(InputError, match=r"movers\.0\.speed cannot change"):
        simulation.remodel(edit_scene(simulation.scene, {"movers.0.speed": 1}))


def test_measured_tracks_are_not_drawn_over_a_fluid_and_the_run_says_so():
    assert "cannot honour its tracks" in Simulation(fluid_scene(tracks=[{"table": [[0, 1, 1, 1]]}])).warnings[0]
