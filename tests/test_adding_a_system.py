"""Follows docs/architecture.md: one file and one line give the engine a new feature."""

import re
import runpy

import pytest
from shapely import box

from simcore import Simulation, edit_scene, read_frames, run_scene
from simcore.engine.systems import table
from tests.support import ROOT, scene

BELT = {"name": "walkway", "shape": box(5, 0, 15, 10), "speed_factor": 1}
HALL = {"exits": [{"shape": box(19, 0, 20, 10)}], "groups": [{"positions": [(1, 5)], "speed": 1}]}


@pytest.fixture
def added(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    (tmp_path / "walkways.py").write_text(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], encoding="utf-8")
    before, line = re.findall(r"```diff\n +(\w+),\n\+ +(\w+),", page)[0]
    systems = list(table.SYSTEMS)
    systems.insert(
        [each.__name__ for each in systems].index(before) + 1, runpy.run_path(tmp_path / "walkways.py")[line]
    )
    monkeypatch.setattr(table, "SYSTEMS", systems)


@pytest.mark.parametrize("kind", ["walkers", "sph_crowd"])
def test_it_moves_people_and_reports_in_frames_tables_and_the_summary(added, kind, tmp_path):
    """Ten metres at 1.5 m/s, and not at 1, take 6.7 s."""
    plain = run_scene(scene(model={"kind": kind}, **HALL), tmp_path / "plain")
    summary = run_scene(scene(model={"kind": kind}, zones=[BELT], **HALL), tmp_path / "run")
    assert plain["evacuation_time"] - summary["evacuation_time"] == pytest.approx(10 - 6.67, abs=0.3)
    assert summary["walkway_seconds"] == pytest.approx(6.67, abs=0.3)
    assert max(frame.channels["ridden"].max(initial=0) for frame in read_frames(tmp_path / "run")) > 6
    assert "ridden_s" in (tmp_path / "run" / "measurements" / "people.csv").read_text(encoding="utf-8")


def test_its_state_outlasts_an_edit_and_is_part_of_a_checkpoint(added):
    simulation = Simulation(place := scene(zones=[BELT], **HALL))
    simulation.run(until=7)
    checkpoint = simulation.snapshot()
    simulation.apply_scene(edit_scene(place, {"obstacles": [{"shape": box(2, 8, 3, 9)}]}))
    for each in (simulation, checkpoint.restore()):
        each.run()
        assert each.summary()["walkway_seconds"] == pytest.approx(6.67, abs=0.3)
