"""What a release saved, and what was written against it, keeps working. Samples are never rewritten."""

import json

import pytest

import simcore
from simcore.formats.measurements import read_measurements
from simcore.formats.run_folder import read_log, read_summary
from simcore.replay.recording_files import RecordingFile
from simcore.replay.run_spec import RunSpec
from simcore.scene.storage import scene_text
from simcore.study.findings import describe_findings
from simcore.study.folder import open_study
from simcore.study.tables import write_tables
from tests.support import SAMPLES

RELEASED_NAMES = {
    *("Frame", "InputError", "Scene", "Simulation", "SimulationError", "__version__", "builtin_scenes"),
    *("edit_scene", "load_scene", "read_frames", "run_scene", "save_scene", "read_lemons", "write_lemons"),
}
PEOPLE = {"groups": [{"positions": [[0.3, 2.5], [0.65, 2.6], [0.4, 2.9]], "goal": [1.4, 2.5]}]}
PLACES = [0.4817, 2.4288, 1.0736, 2.5165, 0.6152, 3.0114]
"""Where that release had them after a second."""


def contains(new, old):
    if isinstance(old, dict):
        return all(key in new and contains(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(contains, new, old))
    return new == old


def keys_of(summary):
    return {key: keys_of(value) for key, value in summary.items()} if isinstance(summary, dict) else None


def test_every_released_name_is_still_public():
    assert set(simcore.__all__) >= RELEASED_NAMES
    assert all(getattr(simcore, name) for name in simcore.__all__)


@pytest.mark.parametrize(
    "name",
    [
        "everything.jostle",
        "drawn.jostle",
        "bodies-run/scene.jostle",
        "walkers-run/scene.jostle",
        "fluid-run/scene.jostle",
        "continuum-run/scene.jostle",
        "grid-run/scene.jostle",
        "lookahead.jostle",
        "turbulence.jostle",
        "question.jostle",
        "steered-run/scene.jostle",
        "footage/learning.jostle",
        "queue-run/scene.jostle",
        "fire-run/scene.jostle",
        "bottleneck-run/scene.jostle",
    ],
)
def test_a_version_1_scene_opens_whole(name):
    path = SAMPLES / "v1" / name
    saved = json.loads(path.read_text(encoding="utf-8"))
    del saved["version"]
    assert contains(json.loads(scene_text(simcore.load_scene(path))), saved)


def test_a_version_1_run_opens_whole():
    frames = list(simcore.read_frames(SAMPLES / "v1" / "run"))
    assert [frame.time for frame in frames] == pytest.approx([0, 0.5, 1, 1.5, 2])
    assert frames[0].positions[frames[0].groups == 1].tolist() == [[1, 1], [2, 1]]
    assert list(frames[-1].channels) == ["density", "pressure"]


def test_a_version_1_run_of_bodies_opens_with_shapes_and_contacts():
    first, _, last = simcore.read_frames(SAMPLES / "v1" / "bodies-run")
    assert list(last.channels) == ["density", "compression", "spin"]
    assert first.bodies.mass[first.rows_of([4, 17])].tolist() == [70, 90]
    assert first.bodies.boxes[first.rows_of(30), 0].tolist() == [0, 0, 0.85, 0.03]
    assert first.propulsion[first.rows_of(17)].tolist() == [50, 0, 1.5]
    assert sorted(map(sorted, first.contacts.ids.tolist())) == [[-1, 17], [4, 17]]


@pytest.mark.parametrize(
    "run",
    [
        "run",
        "bodies-run",
        "walkers-run",
        "fluid-run",
        "floats-run",
        "continuum-run",
        "grid-run",
        "queue-run",
        "fire-run",
        "bottleneck-run",
    ],
)
def test_a_summary_still_has_every_key_of_version_1(tmp_path, run):
    old = json.loads((SAMPLES / "v1" / run / "summary.json").read_text(encoding="utf-8"))
    new = simcore.run_scene(simcore.load_scene(SAMPLES / "v1" / run / "scene.jostle"), tmp_path)
    assert contains(keys_of(new), keys_of(old))
    for table in (SAMPLES / "v1" / run / "measurements").glob("*.csv"):
        was, now = (
            (folder / table.name).read_text("utf-8").splitlines()[0]
            for folder in (table.parent, tmp_path / "measurements")
        )
        assert now.startswith(was)


def test_a_version_1_run_with_queues_opens_with_its_visits_trains_and_parties():
    folder = SAMPLES / "v1" / "queue-run"
    summary, tables = read_summary(folder), read_measurements(folder / "measurements")
    assert tables["services"]["outcome"].count("served") == summary["services"]["desk"]["served"] > 0
    assert tables["trains"]["train"] == ["tram"]
    assert tables["people"]["party"][:2] == [0, 0]


def test_a_version_1_run_with_a_fire_opens_with_its_smoke_doses_and_maps():
    source = RecordingFile(SAMPLES / "v1" / "fire-run")
    played = RunSpec(simcore.edit_scene(source.scene(), {"view.floor_map": "aset"}), source=source).start()
    played.run(until=3)
    frame = played.frame()
    assert frame.smoke.extinction.max() > 2 and frame.measures["fed"].max() > 0 and (frame.floor_map.values > 0).any()
    assert played.summary()["fire"]["exposed"] == 2


def test_a_version_1_run_of_walkers_opens_with_its_measures():
    last = list(simcore.read_frames(SAMPLES / "v1" / "walkers-run"))[-1]
    assert (list(last.channels), len(last)) == (["density", "compression"], 7)
    assert list(last.measures) == ["voronoi_density", "time_above", "peak_force"]


def test_a_version_1_run_of_a_fluid_opens_with_its_fields_and_workings():
    first, last = (frame.fluid for frame in simcore.read_frames(SAMPLES / "v1" / "fluid-run"))
    assert (first.origin.tolist(), first.size.tolist(), first.cell) == ([10, 20, 0], [4, 2, 0], 0.125)
    assert {name: field.values.shape for name, field in last.fields.items()} == {
        "smoke": (1, 16, 32),
        "velocity": (2, 1, 16, 32),
        "pressure": (1, 16, 32),
    }
    assert first.fields["smoke"].values[0, 5, 5] > 0.5 > first.fields["smoke"].values[0, 5, 20]
    assert (len(last.grids), last.sheets.shape[1:]) == (1, (2, 3)) and len(last.vortices)


@pytest.mark.parametrize("run", ["continuum-run", "grid-run"])
def test_a_version_1_run_of_a_continuum_opens_with_the_people_in_each_row(run):
    first, *_ = simcore.read_frames(SAMPLES / "v1" / run)
    assert (len(first), first.head_count, set(first.shares.tolist())) == (16, 6, {0.375})
    assert "pressure_in_time" in first.measures


def test_a_version_1_trained_crowd_moves_people_as_it_did_when_it_was_saved():
    changes = {"model.trained": SAMPLES / "v1" / "footage" / "hall.crowd"}
    simulation = simcore.Simulation(
        simcore.edit_scene(simcore.load_scene(SAMPLES / "v1" / "footage" / "learning.jostle"), changes | PEOPLE)
    )
    simulation.run(until=1)
    frame = simulation.frame()
    assert frame.positions[frame.rows_of(range(3))].ravel() == pytest.approx(PLACES, abs=1e-3)


def test_a_version_1_study_opens_and_its_tables_keep_their_columns(tmp_path):
    results = open_study(SAMPLES / "v1" / "study")
    assert [outcome.status for _, outcome in results.rows] == ["unfinished", "unfinished", "done", "not run"]
    write_tables(tmp_path, results)
    for name in ("results.csv", "summary.csv"):
        assert (tmp_path / name).read_text("utf-8") == (SAMPLES / "v1" / "study" / name).read_text("utf-8")


@pytest.mark.parametrize(("name", "words"), [("search", "in 95% of the runs is 1.2 m"), ("remedies", "to 1.6 m: ")])
def test_a_version_2_study_opens_with_its_findings_and_its_tables_keep_their_columns(tmp_path, name, words):
    results = open_study(SAMPLES / "v2" / name)
    assert words in " ".join(describe_findings(results, results.figures[0]))
    write_tables(tmp_path, results)
    for table in ("results.csv", "summary.csv"):
        assert (tmp_path / table).read_text("utf-8") == (SAMPLES / "v2" / name / table).read_text("utf-8")


def test_a_version_1_log_replays_and_its_tape_opens():
    folder = SAMPLES / "v1" / "steered-run"
    scene = simcore.load_scene(folder / "scene.jostle")
    run, frame_cache = (
        RunSpec(scene, read_log(folder, scene)).start(),
        RecordingFile(SAMPLES / "v1" / "killed.tape").open(),
    )
    run.run()
    assert run.scene.model.max_rest_density == 3
    for frame in (list(simcore.read_frames(folder))[-1], frame_cache.at(1)):
        assert frame.positions == pytest.approx(run.frame().positions, abs=1e-3)
    frame_cache.close()
