import json

import h5py
import numpy as np
import pedpy
import pytest
import shapely
from shapely import box

from simcore import InputError, Simulation, load_scene, read_frames, run_scene, save_scene
from tests.support import by_id, one_door, scene, shapes


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    run_scene(one_door(), folder)
    return folder


def in_pedpy(folder):
    file = folder / "trajectories.h5"
    return (
        pedpy.load_trajectory_from_ped_data_archive_hdf5(trajectory_file=file),
        pedpy.load_walkable_area_from_ped_data_archive_hdf5(trajectory_file=file),
    )


def test_the_folder_holds_the_scene_as_run_and_the_summary(folder):
    summary = json.loads((folder / "summary.json").read_text())
    assert load_scene(folder / "scene.jostle") == one_door()
    assert summary["people"] == {"created": 82, "exited": 82, "remaining": 0}
    assert summary["evacuation_time"] == summary["simulated_seconds"] == pytest.approx(summary["steps"] * 0.02)
    assert summary["step_seconds"] > 0
    assert summary["gauges"]["door"]["count"] == 82


def test_pedpy_opens_the_recording_and_counts_the_same_crossings(folder):
    trajectories, area = in_pedpy(folder)
    assert (trajectories.frame_rate, trajectories.data.frame.min()) == (10, 0)
    assert area.area == pytest.approx(102, abs=0.01)
    assert pedpy.is_trajectory_valid(traj_data=trajectories, walkable_area=area)
    _, crossings = pedpy.compute_n_t(
        traj_data=trajectories, measurement_line=pedpy.MeasurementLine([(10, 4.5), (10, 5.5)])
    )
    early, late = np.percentile(crossings.frame / 10, [10, 90])
    gauge = json.loads((folder / "summary.json").read_text())["gauges"]["door"]
    assert len(crossings) == gauge["count"]
    assert gauge["flow"] == pytest.approx(0.8 * 81 / (late - early), rel=0.02)
    with h5py.File(folder / "trajectories.h5") as file:
        assert file["trajectory"].compression == "gzip"


def test_pedpy_opens_a_floor_that_walls_cut_into_parts(tmp_path):
    walls = shapes("LINESTRING (5 0, 5 10)", box(12, 0, 13, 10), "LINESTRING (15 4, 17 4, 17 6, 15 6, 15 4)")
    run_scene(scene(duration=1, obstacles=walls, groups=[{"area": box(0, 0, 20, 10), "count": 99}]), tmp_path)
    trajectories, area = in_pedpy(tmp_path)
    assert area.area == pytest.approx(190, abs=0.1)
    assert shapely.contains_xy(area.polygon, trajectories.data.x, trajectories.data.y).all()


def test_frames_read_back_are_the_frames_of_the_run(folder):
    for read, live in zip(read_frames(folder), Simulation(one_door()).frames(10), strict=True):
        assert read.time == live.time
        assert (read.positions == by_id(live)).all()
        assert (read.channels["pressure"] == by_id(live, live.channels["pressure"])).all()


def test_moments_with_nobody_in_them_are_frames_too(tmp_path):
    run_scene(scene(duration=1, sources=[{"positions": [[5, 5]], "start": 0.5}]), tmp_path, fps=4)
    assert [len(frame) for frame in read_frames(tmp_path)] == [0, 0, 1, 1, 1]


def test_a_run_with_no_recording_replaces_an_earlier_one_whole(tmp_path):
    run_scene(one_door(duration=1), tmp_path)
    assert run_scene(one_door(duration=2), tmp_path, fps=0)["simulated_seconds"] == 2
    with pytest.raises(InputError, match="--fps 0"):
        read_frames(tmp_path)


def test_a_scene_of_the_users_own_is_not_overwritten(tmp_path):
    save_scene(one_door(title="Mine"), tmp_path / "scene.jostle")
    with pytest.raises(InputError, match="would overwrite"):
        run_scene(one_door(), tmp_path)
    assert load_scene(tmp_path / "scene.jostle").title == "Mine"


def test_an_interrupted_run_leaves_a_readable_folder(tmp_path):
    def interrupt(simulation):
        if simulation.time >= 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_scene(one_door(), tmp_path, progress=interrupt)
    assert len(list(read_frames(tmp_path))) == 11
    assert "cut short at 1 s" in json.loads((tmp_path / "summary.json").read_text())["warnings"][0]


def test_a_damaged_recording_is_named(tmp_path):
    (tmp_path / "trajectories.h5").write_bytes(b"not HDF5")
    with pytest.raises(InputError, match=r"trajectories\.h5: is not a readable"):
        read_frames(tmp_path)
