import numpy as np
import pytest
from shapely import box

from simcore import Simulation, edit_scene, read_frames, run_scene
from simcore.formats.run_folder import read_log
from simcore.layers import Layer
from simcore.models import MODELS
from simcore.replay import checkpoints, frame_cache_writer
from simcore.replay.frame_cache import FrameCache
from simcore.replay.run_spec import RunSpec
from simcore.replay.timeline import Timeline
from simcore.scene.commands import ApplyForce, StirFluid
from tests.support import by_id, fluid_scene, one_door, shapes

BUSY = {
    "sources": [{"area": box(1, 8, 3, 9.5), "count": 2, "every": 0.4}],
    "doors": [{"shape": "LINESTRING (0 1, 0 2.5)", "opens_at": 0.7}],
    "events": [{"shape": box(0, 3, 3, 6), "time": 0.5, "every": 0.6}],
}
SMOKE = {
    "smokers": shapes(box(1, 0.2, 1.5, 0.6)),
    "obstacles": shapes(box(2, 0.8, 2.4, 1.2)),
    "gauges": shapes(box(1, 1, 2, 2)),
}
SCENES = {
    kind: one_door(model={"kind": kind}, **BUSY) for kind, model in MODELS.items() if Layer.PEOPLE in model.layers
}
SCENES |= {
    "trained": one_door(model={"kind": "crowd_mpm", "trained": "entrance"}),
    "rvo": one_door(model={"kind": "sph_crowd", "profile": "rvo>sph"}),
    "beside the grid": one_door(model={"kind": "macro_sph", "beside_grid": True}),
} | {
    f"{medium} by {method}": fluid_scene(
        model={"cells": 32, "medium": medium, "method": method}, pools=shapes(box(0, 0, 1.5, 1.5)), **SMOKE
    )
    for medium in ("gas", "liquid")
    for method in ("grid", "hybrid")
}


def bits(frame):
    if frame.fluid is not None:
        return [field.values.tobytes() for field in frame.fluid.fields.values()]
    return [by_id(frame, each).tobytes() for each in (frame.positions, frame.velocities, *frame.measures.values())]


@pytest.fixture
def timeline_of(tmp_path):
    made = []

    def make(scene, listener=lambda sample: None):
        made.append(Timeline(RunSpec(scene).start, listener, tmp_path / "tapes"))
        return made[-1]

    yield make
    for each in made:
        each.close()
    assert not list(tmp_path.glob("tapes/*"))


def run_to(timeline, time):
    while timeline.head.time < time - 1e-9:
        timeline.step()


def exactly(timeline, time):
    run = timeline.run_for(time)
    run.run(until=time)
    return run.frame()


@pytest.mark.parametrize("name", SCENES)
def test_a_copy_goes_on_exactly_as_the_run_does_and_leaves_it_alone(name, tmp_path):
    run, plain = (Simulation(SCENES[name], on_sample=lambda _: None) for _ in range(2))
    run.run(until=0.6)
    with (tmp_path / "arrays").open("w+b") as file:
        on_disk, in_memory = run.snapshot(file), run.snapshot()
        assert on_disk.memory + file.tell() == in_memory.memory > on_disk.memory
        plain.run(until=1.4)
        for start in (on_disk.restore, lambda: run, in_memory.restore, in_memory.restore):
            (each := start()).run(until=1.4)
            assert bits(each.frame()) == bits(plain.frame())
            assert str(each.measurements()) == str(plain.measurements())


def meddle(timeline):
    """Returns the frames at each half second."""
    scene, frames = timeline.head.scene, {}
    wall = edit_scene(scene, {"obstacles.pillar.present": False})
    acts = {
        0.5: ApplyForce(ids=[3], force=(500, 0)),
        1.0: wall,
        1.5: ApplyForce(),
        2.0: edit_scene(wall, {"model.gas_constant": 50}),
    }
    for time in np.arange(0.5, 3.1, 0.5).tolist():
        run_to(timeline, time)
        frames[time] = timeline.head.frame()
        if time in acts:
            timeline.intervene(acts[time])
    return frames


@pytest.mark.parametrize("budgets", [(0, 0), (10**9, 0), (10**9, 10**9)])
def test_any_earlier_moment_comes_back_bit_for_bit_with_what_was_done_before_it(timeline_of, monkeypatch, budgets):
    monkeypatch.setattr(checkpoints, "MEMORY_BUDGET", budgets[0])
    monkeypatch.setattr(checkpoints, "DISK_BUDGET", budgets[1])
    monkeypatch.setattr(checkpoints, "_LEAST_GAP", 0)
    monkeypatch.setattr(checkpoints, "_COST", 2)
    frames = meddle(timeline := timeline_of(one_door()))
    for time in (2.5, 0.5, 1.5, 2.0, 1.0):
        assert bits(exactly(timeline, time)) == bits(frames[time])
        assert by_id(timeline.glimpse(time)) == pytest.approx(by_id(frames[time]), abs=0.25)
    assert [timeline.scene_at(time).obstacles[0].present for time in (0.9, 1.1)] == [True, False]


def test_going_back_forgets_what_followed_and_unchanged_goes_on_as_before(timeline_of):
    samples = []
    timeline = timeline_of(one_door(), samples.append)
    run_to(timeline, 3)
    before, heard = timeline.head.frame(), list(samples)
    assert timeline.go_back(1.2) and timeline.end == 1.2 and timeline.recording.end <= 1.2
    run_to(timeline, 3)
    assert bits(timeline.head.frame()) == bits(before)
    assert str(samples[len(heard) :]) == str(heard[13:])


def test_going_back_into_a_push_lets_it_go(timeline_of):
    meddle(timeline := timeline_of(one_door()))
    timeline.go_back(0.8)
    run_to(timeline, 1.2)
    assert timeline.head.frame().pushes is None and [type(act) for _, act in timeline.log] == [ApplyForce, ApplyForce]


def test_a_saved_run_replays_its_interventions(timeline_of, tmp_path):
    frames = meddle(timeline := timeline_of(one_door()))
    summary = run_scene(timeline.first_scene, tmp_path / "a", interventions=timeline.log, until=3)
    assert read_log(tmp_path / "a", timeline.first_scene) == timeline.log and "before its end" in summary["warnings"][0]
    assert bits(list(read_frames(tmp_path / "a"))[-1]) == bits(frames[3.0])


def test_a_hand_in_a_fluid_is_replayed(timeline_of):
    timeline = timeline_of(SCENES["gas by grid"])
    for number in range(10):
        timeline.intervene(StirFluid(place=(3, 0.5 + 0.1 * number), radius=0.3))
        timeline.step()
    stirred, time = timeline.head.frame(), timeline.head.time
    timeline.step()
    assert bits(exactly(timeline, time)) == bits(stirred) != bits(next(RunSpec(timeline.first_scene).frames([time]))[1])


@pytest.mark.parametrize("on_disk", [True, False])
def test_checkpoints_stay_within_their_budget_and_spread_over_the_run(monkeypatch, tmp_path, on_disk):
    run = Simulation(one_door())
    monkeypatch.setattr(
        checkpoints, "DISK_BUDGET" if on_disk else "MEMORY_BUDGET", budget := 10.5 * run.snapshot().memory
    )
    kept = checkpoints.Checkpoints(tmp_path if on_disk else tmp_path / "absent")
    for _ in range(100):
        run.step()
        kept.note(run, 1e6)
    assert sum(each.on_disk if on_disk else each.snapshot.memory for each in kept._kept) <= budget
    assert max(step - kept.before(step).steps for step in range(25, 100)) < 25
    assert {each.file is not None for each in kept._kept} == {on_disk}


def test_a_tape_thins_out_within_its_budget(timeline_of, monkeypatch):
    monkeypatch.setattr(frame_cache_writer, "DISK_BUDGET", 120_000)
    monkeypatch.setattr(frame_cache_writer, "_COST", 1e9)
    run_to(timeline := timeline_of(one_door()), 8)
    gaps = np.diff(timeline.recording.times)
    assert timeline.cache_writer.path.stat().st_size < 125_000 and gaps[-1] > 3 * gaps[0]
    assert exactly(timeline, 7).time == 7


def test_a_run_goes_on_and_goes_back_where_no_tape_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    run_to(timeline := Timeline(RunSpec(one_door()).start, lambda _: None, tmp_path / "file" / "tapes"), 1)
    assert "cannot be recorded" in timeline.cache_writer.warnings[0]
    assert timeline.glimpse(0.5) is None and exactly(timeline, 0.5).time == 0.5


@pytest.mark.parametrize("name", ["walkers", "macro_grid", "liquid by hybrid"])
def test_a_tape_that_was_cut_off_reads_up_to_its_last_whole_frame(timeline_of, tmp_path, name):
    timeline = timeline_of(SCENES[name])
    run_to(timeline, 1.2)
    (tmp_path / "cut.tape").write_bytes(timeline.cache_writer.path.read_bytes()[:-9])
    frame_cache = FrameCache.open(tmp_path / "cut.tape")
    assert frame_cache.times == timeline.recording.times[:-1] and frame_cache.scene == SCENES[name]
    taped, true = frame_cache.at(frame_cache.end), exactly(timeline, frame_cache.end)
    if name == "liquid by hybrid":
        assert taped.fluid.fields["water"].values == pytest.approx(true.fluid.fields["water"].values, rel=0.005)
    else:
        assert taped.positions == pytest.approx(true.positions, abs=1e-5)
        assert taped.channels["density"] == pytest.approx(true.channels["density"], rel=0.005)
        assert taped.grid is not None if name == "macro_grid" else (taped.bodies.mass == true.bodies.mass).all()
