"""Whatever writes is given a full disk, and is killed in the middle of a write. Nothing that was there is lost."""

import errno
import json
import os
import re
import shutil
import signal
import subprocess
import sys

import av
import numpy as np
import pedpy
import pytest
from PySide6.QtGui import QImage
from shapely import box

from app.output.video import write_video
from simcore import Simulation, read_frames, run_scene, save_scene
from simcore.formats import hdf5_writer
from simcore.formats.trajectories import TrajectoryReader, TrajectoryWriter
from simcore.replay.frame_cache import FrameCache
from simcore.replay.timeline import Timeline
from simcore.study.folder import open_study
from tests.faults import room_for, save_measurements, save_talk
from tests.support import ROOT, SAMPLES, by_id, fluid_scene, scene_of_discs

STAYING = {"area": box(1, 1, 19, 9), "count": 40, "goal": (10, 5)}
HALL = scene_of_discs(duration=20, groups=[STAYING])
SMALL = "--size", "200x200"
COMMANDS = {
    "scene.jostle": ("import", str(SAMPLES / "v1" / "plans" / "yard.wkt"), "-o"),
    "plan.wkt": ("export", "hall.jostle", "-o"),
    "plan.svg": ("export", "hall.jostle", "-o"),
    "tracks.csv": ("export", "run", "-o"),
    "tracks.txt": ("export", "run", "-o"),
    "case.zip": ("export", "run", "-o"),
    "case": ("export", "run", "-o"),
    "crowd": ("crowd", "--count", "9", "--out"),
    "picture.png": ("render", "run", *SMALL, "-o"),
    "video.mp4": ("render", "run", *SMALL, "--until", "0.2", "-o"),
    "video.gif": ("render", "run", *SMALL, "--until", "0.2", "-o"),
    "report.html": ("report", "run", "-o"),
    "report.pdf": ("report", "run", "-o"),
    "report.xlsx": ("report", "run", "-o"),
}


def contents(path):
    return {each: each.read_bytes() for each in (path, *path.rglob("*")) if each.is_file() and each.suffix != ".part"}


def half_of(path):
    return max(map(len, contents(path).values())) // 2


def as_simulated(frames, scene=HALL):
    for frame, live in zip(frames, Simulation(scene).frames(10), strict=False):
        assert frame.time == live.time and (frame.positions == by_id(live)).all()


def test_each_command_replaces_its_own_file_and_keeps_it_through_a_full_disk_and_a_kill(jostle, tmp_path):
    save_scene(HALL, tmp_path / "hall.jostle")
    assert jostle("run", "hall.jostle", "--duration", 1, "--out", "run")[0] == 0
    earlier = {}
    for name, command in COMMANDS.items():
        assert jostle(*command, name)[0] == 0
        earlier[name] = contents(tmp_path / name)
        with room_for(half_of(tmp_path / name)):
            code, _, errors = jostle(*command, name)
        assert code == 1 and f"{name}" in errors and os.strerror(errno.EFBIG) in errors, errors
        assert contents(tmp_path / name) == earlier[name] and not list(tmp_path.rglob("*.part"))

    assert jostle("study", "hall.jostle", "--duration", 1, "--seeds", 1, "--out", "study")[0] == 0
    study = contents(tmp_path / "study" / "runs")
    save_talk(tmp_path / "a.talk")
    save_measurements(tmp_path / "tables")
    earlier |= {name: contents(tmp_path / name) for name in ("a.talk", "tables")}
    cases = [(half_of(tmp_path / name), [*command, name]) for name, command in COMMANDS.items()]
    cases += [
        (200, ["save_scene_again", "scene.jostle"]),
        (50, ["save_talk", "a.talk"]),
        (50, ["save_measurements", "tables"]),
        (50_000, ["record_in_the_window", "."]),
        (150_000, ["run", "hall.jostle", "--out", "killed"]),
        (100, ["study", "hall.jostle", "--duration", "1", "--seeds", "2", "--out", "study"]),
    ]
    killer = subprocess.run(
        [sys.executable, "-m", "tests.faults"],
        input=json.dumps([(str(tmp_path), *case) for case in cases]),
        env=os.environ | {"NUMBA_THREADING_LAYER": "workqueue", "QT_QPA_PLATFORM": "offscreen"},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert json.loads(killer.stdout or "[]") == [-signal.SIGXFSZ] * len(cases), killer.stderr
    assert {name: contents(tmp_path / name) for name in earlier} == earlier
    assert contents(tmp_path / "study" / "runs") == study and len(open_study(tmp_path / "study").outcomes) == 1
    assert FrameCache.open(next((tmp_path / "cache").glob("*.tape"))).end > 0
    as_simulated(frames := list(read_frames(tmp_path / "killed")))
    assert frames

    assert list(tmp_path.glob(".tracks.csv.*.part")) and (tmp_path / "killed" / ".jostle.lock").exists()
    assert jostle(*COMMANDS["tracks.csv"], "tracks.csv")[0] == 0 and not list(tmp_path.glob(".tracks.csv.*.part"))
    assert jostle("run", "hall.jostle", "--duration", 0.1, "--out", "killed")[0] == 0


@pytest.mark.parametrize("room", [40_000, 250_000])
def test_a_run_on_a_full_disk_keeps_all_the_frames_that_fit_and_says_so(jostle, tmp_path, room):
    save_scene(HALL, tmp_path / "hall.jostle")
    with room_for(room):
        code, _, errors = jostle("run", "hall.jostle", "--out", "run")
    frames, path = list(read_frames(tmp_path / "run")), tmp_path / "run" / "trajectories.h5"
    assert code == 1 and "trajectories.h5" in errors and f"The first {len(frames)} frames" in errors
    assert 0.45 * room < path.stat().st_size <= room
    as_simulated(frames)
    assert pedpy.load_trajectory_from_ped_data_archive_hdf5(trajectory_file=path).data.frame.max() == len(frames) - 1
    assert "cut short" in json.loads((tmp_path / "run" / "summary.json").read_text())["warnings"][-1]
    shutil.rmtree(tmp_path / "run" / "measurements")  # there may be no room for the tables either
    assert jostle("report", "run", "-o", "report.html")[0] == 0


def test_a_fluid_s_run_on_a_full_disk_keeps_its_frames(tmp_path):
    tank = fluid_scene(duration=5, inflows=[{"shape": box(0.2, 0.8, 0.4, 1.2)}])
    with room_for(100_000), pytest.raises(OSError, match=r"The first \d+ frames") as raised:
        run_scene(tank, tmp_path)
    assert f"The first {len(list(read_frames(tmp_path)))} frames" in str(raised.value)


def test_a_disk_with_no_room_for_a_frame_leaves_no_broken_recording(tmp_path):
    with room_for(5000), pytest.raises(OSError, match="no room for a single frame"):
        run_scene(HALL, tmp_path)
    assert not (tmp_path / "trajectories.h5").exists()


def test_a_recording_that_stops_after_any_one_write_is_read_but_for_its_last_chunk(tmp_path, monkeypatch):
    frames, path, states = list(Simulation(HALL).frames(30)), tmp_path / "a.h5", []

    def write_and_look(file, place, data, write=hdf5_writer.write_all):
        write(file, place, data)
        states.append((writer.saved, path.read_bytes()))

    monkeypatch.setattr(hdf5_writer, "write_all", write_and_look)
    monkeypatch.setattr("simcore.formats.trajectories._FLUSH_EVERY", np.inf)
    writer = TrajectoryWriter(path, HALL.walkable, 30, frames[0])
    for number, frame in enumerate(frames):
        writer.append(frame)
        if number % 150 == 0:
            writer.flush()
    writer.close()
    assert len(states) > 10
    for saved, data in states:
        (tmp_path / "b.h5").write_bytes(data)
        reader = TrajectoryReader(tmp_path / "b.h5")
        assert len(reader) >= saved - 8192 // 40 - 1
        for number, frame in list(enumerate(reader.frames(max(len(reader) - 3, 0)), max(len(reader) - 3, 0))):
            assert (frame.positions == by_id(frames[number])).all()


def test_ctrl_c_in_the_middle_of_a_write_waits_for_its_end(tmp_path, monkeypatch):
    def interrupted(self, buffer, write=hdf5_writer.StagedFile.write):
        signal.raise_signal(signal.SIGINT)
        return write(self, buffer)

    monkeypatch.setattr(hdf5_writer.StagedFile, "write", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            run_scene(HALL, tmp_path)
    finally:
        signal.signal(signal.SIGINT, before)
    assert len(list(read_frames(tmp_path))) == 1


def test_the_window_s_run_goes_on_and_can_be_rewound_when_the_disk_is_full(tmp_path):
    with room_for(30_000):
        timeline = Timeline(lambda on_sample: Simulation(HALL), print, tmp_path)
        while timeline.head.time < 10:
            timeline.step()
        recorded, again = timeline.recording.end, Simulation(HALL)
        assert 0 < recorded < 10 and f"cannot be recorded after {recorded:g} s" in timeline.cache_writer.warnings[0]
        again.run(until=recorded)
        assert by_id(timeline.glimpse(recorded)) == pytest.approx(by_id(again.frame()), abs=1e-3)
        assert FrameCache.open(timeline.cache_writer.path).end == recorded
        again.run(until=9)
        assert timeline.go_back(9) and (by_id(timeline.head.frame()) == by_id(again.frame())).all()
    timeline.close()


@pytest.mark.parametrize("suffix", [".mp4", ".gif"])
def test_a_video_on_a_full_disk_keeps_the_frames_so_far_beside_the_earlier_one(tmp_path, suffix):
    noise = np.random.default_rng(1).integers(0, 256, (60, 64, 64, 3), np.uint8)
    images, path = [QImage(each.data, 64, 64, QImage.Format.Format_RGB888) for each in noise], tmp_path / f"a{suffix}"
    write_video(path, images)
    whole = path.read_bytes()
    with room_for(len(whole) // 2), pytest.raises(OSError, match=r"are kept in .*a \(incomplete 1\)"):
        write_video(path, images)
    for name, least, most in (("a", 60, 60), ("a (incomplete 1)", 20, 32)):
        with av.open(str(path.with_stem(name))) as video:
            assert least <= len(list(video.decode(video=0))) <= most
    assert path.read_bytes() == whole


def test_a_study_on_a_full_disk_keeps_its_runs_and_goes_on_later(jostle, tmp_path, monkeypatch):
    from simcore.study import running

    def keep_two(folder, case, outcome, keep=running.keep_outcome):
        with room_for(10 if len(list((folder / "runs").iterdir())) == 2 else 10**6):
            keep(folder, case, outcome)

    save_scene(HALL, tmp_path / "hall.jostle")
    command = "study", "hall.jostle", "--duration", 0.2, "--seeds", 3, "--processes", 1, "--out", "study"
    with monkeypatch.context() as patch:
        patch.setattr(running, "keep_outcome", keep_two)
        code, _, errors = jostle(*command)
    assert code == 1 and "The 2 runs so far are kept" in errors and len(open_study(tmp_path / "study").outcomes) == 2
    assert (tmp_path / "study" / "results.csv").read_text().count(",done,") == 2


def test_saving_on_a_full_disk_keeps_the_earlier_file(tmp_path):
    for path, save in (
        (tmp_path / "a.jostle", lambda path: save_scene(HALL, path)),
        (tmp_path / "a.talk", save_talk),
    ):
        path.write_text("earlier")
        with room_for(20), pytest.raises(OSError) as raised:
            save(path)
        assert raised.value.filename == str(path) and path.read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 2


def test_nothing_writes_a_user_s_file_but_the_writers_that_are_tried_here():
    """All else, such as plots, trained crowds and the window's safety copy, goes through `write_atomically`."""
    writes = re.compile(r"""\.write_(text|bytes)\(|\bopen\([^)]*"[wax]\+?b?"|File\([^)]*"w"|\.save\(str\(|np\.save""")
    sources = [*(ROOT / "simcore").rglob("*.py"), *(ROOT / "app").rglob("*.py")]
    found = {path.relative_to(ROOT).as_posix() for path in sources if writes.search(path.read_text(encoding="utf-8"))}
    tried = {"simcore/files.py", "simcore/formats/hdf5_writer.py", "simcore/formats/trajectory_tables.py"}
    tried |= {"simcore/replay/frame_cache_writer.py", "app/output/video.py"}
    in_memory = {"simcore/formats/lemons_out.py", "simcore/models/crowd_mpm/trained.py"}
    assert found == tried | in_memory
