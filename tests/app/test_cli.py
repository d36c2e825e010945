import json
import os
import subprocess
import sys

import numpy as np
import pytest
from PySide6.QtGui import QImage

from simcore import SimulationError, builtin_scenes, load_scene, read_frames, save_scene
from simcore.validation import TOPICS
from simcore.validation.rows import Row, near
from tests.pixels import as_array, colourful
from tests.support import ROOT, SAMPLES, one_door


def without_display(*arguments):
    bare = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, "-m", "app", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, env=bare, capture_output=True, text=True)


def test_list_gives_a_line_to_each_scene_name_first(jostle):
    code, out, _ = jostle("list")
    assert (code, [line.split()[0] for line in out.splitlines()]) == (0, builtin_scenes())


def test_another_model_starts_from_its_own_defaults_and_keeps_the_scene(jostle, tmp_path):
    flags = "--duration 0.1 --set model.walking_speed=2 --set model.kind=bodies"
    assert jostle("run", "evacuation", "--out", "run", *flags.split())[0] == 0
    scene = load_scene(tmp_path / "run" / "scene.jostle")
    assert (scene.model.kind, scene.model.walking_speed, scene.model.decision) == ("bodies", 2, "jostle")
    assert scene.groups == load_scene("evacuation").groups


def test_run_applies_its_flags_and_shows_progress(jostle, tmp_path):
    flags = "--seed 7 --duration 2 --fps 4 --threads 1 --set model.gas_constant=100 --set model.profile=sf>sph"
    code, out, errors = jostle("run", "evacuation", "--out", "run", *flags.split(), "--set", "title=2026")
    scene = load_scene(tmp_path / "run" / "scene.jostle")
    assert (code, scene.seed, scene.title, scene.model.gas_constant, scene.model.profile) == (
        0,
        7,
        "2026",
        100,
        "sf>sph",
    )
    assert len(list(read_frames(tmp_path / "run"))) == 9
    assert "of 400 people left" in out
    assert "100%" in errors


def test_run_prints_warnings_with_the_users_text_as_text(jostle, tmp_path):
    save_scene(one_door(duration=1, exits=[], groups=[{"name": "[bold]é", "positions": [[1, 1]]}]), "a.jostle")
    code, _, errors = jostle("run", "a.jostle", "--out", "run")
    warning = 'groups[0] ("[bold]é"): 1 person cannot reach an exit.'
    assert (code, warning in errors) == (0, True)
    assert json.loads((tmp_path / "run" / "summary.json").read_text(encoding="utf-8"))["warnings"] == [
        "[bold]é has no way out. Cut a door into an outer wall, or draw an exit.",
        warning,
    ]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run nowhere.jostle --out run", "nowhere.jostle: cannot be read"),
        ("run evacuaton --out run", 'did you mean "evacuation"'),
        ("run evacuation --out run --set model.gas=1", 'unknown key "gas"'),
        ("run evacuation --out run --set model.gas_constant=much", '"much" is not allowed; give a number from 0'),
        ("run evacuation --out run --set seed", "PATH=VALUE"),
        ("run evacuation --out run --set groups.0.count=9000", 'evacuation: groups[0] ("audience").count: 9000'),
        ("run evacuation --out run --duration -1", "duration: -1.0 is not allowed"),
        ("run evacuation --out run --fps nan", "fps: nan"),
        ("run evacuation --out run --threads 0", "--threads"),
        ("run evacuation", "--out"),
        ("render evacuation -o a.bmp", "ends in .png"),
        ("render evacuation -o no/a.png", "folder that exists"),
        ("render evacuation -o a.png --at 9999", "from 0 to 600 s"),
        ("render evacuation -o a.png --size big", "1280x720"),
        ("render . -o a.png", "not a run's folder"),
        ("validate sph", "sph_crowd"),
        ("validate --data missing", "not a folder"),
        ("rendr evacuation", "rendr"),
        ("nowhere.jostle", "cannot be read"),
    ],
)
def test_bad_input_exits_with_2_says_why_and_writes_nothing(jostle, tmp_path, command, message):
    code, out, errors = jostle(*command.split())
    assert (code, out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in errors


def test_a_failed_run_exits_with_1(jostle, monkeypatch):
    def blow_up(_):
        raise SimulationError("it blew up")

    monkeypatch.setattr("simcore.engine.simulation.Simulation.step", blow_up)
    code, _, errors = jostle("run", "evacuation", "--out", "run")
    assert (code, "jostle: it blew up" in errors) == (1, True)


@pytest.mark.parametrize(("ours", "code"), [(1.04, 0), (1.06, 1)])
def test_validate_prints_reference_ours_and_verdict_and_exits_with_1_on_a_miss(jostle, monkeypatch, ours, code):
    rows = [near("a figure", 1, [ours], 0.05), Row("another", "2", "no data", "skipped")]
    monkeypatch.setitem(TOPICS, "trial", lambda context: iter(rows))
    result, out, _ = jostle("validate", "trial")
    assert result == code
    assert [cell.strip() for cell in out.splitlines()[2].strip("|").split("|")] == list(rows[0])
    assert f"Our own mark: {1 - code} of 1\n{1 - code} met, {code} missed, 1 skipped" in out


def test_render_needs_no_display_and_shows_the_crowd_where_it_is(tmp_path):
    centres = []
    for at in (0, 12):
        assert without_display("render", "evacuation", "-o", tmp_path / "a.png", "--at", at).returncode == 0
        picture = as_array(QImage(str(tmp_path / "a.png")))
        assert picture.shape == (720, 1280, 3)
        centres.append(np.nonzero(colourful(picture[:660]))[1].mean())
    assert centres[1] > centres[0] + 150


def test_render_draws_a_recorded_run_with_trails_and_density_map(tmp_path):
    view = ["--set", "view.density_map=true", "--set", "view.trails=true", "--size", "600x400", "--dark"]
    done = without_display("render", SAMPLES / "v1" / "run", "-o", tmp_path / "a.png", "--at", 1.4, *view)
    assert "shows 1.5 s" in done.stdout
    assert colourful(as_array(QImage(str(tmp_path / "a.png")))[:300]).sum() > 5000


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_window_command_points_to_run():
    done = without_display()
    assert done.returncode == 1
    assert "no display" in done.stderr
    assert "python3 main.py run evacuation --out DIR" in done.stderr


def test_a_folder_with_the_name_of_a_built_in_scene_is_pointed_out(jostle, tmp_path):
    assert jostle("run", "wider-door", "--duration", 0.2, "--out", "evacuation")[0] == 0
    code, out, errors = jostle("render", "evacuation", "-o", "scene.png")
    assert code == 0 and "write ./evacuation" in out + errors
    code, out, errors = jostle("render", "./evacuation", "-o", "run.png")
    assert code == 0 and "built-in" not in out + errors
    assert (tmp_path / "scene.png").read_bytes() != (tmp_path / "run.png").read_bytes()
