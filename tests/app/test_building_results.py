"""The results of a building, from the command line, in its report and in the window."""

import csv
import json
import shutil

import numpy as np
import pedpy
import pytest
import shapely
from PySide6.QtCore import QPoint, Qt

from app.runner.status import Phase
from simcore import run_scene, save_scene
from simcore.study.outcomes import extract_figures, figure_label
from tests.app.buildings import building
from tests.app.driving import LEFT, saved

ODD = '<b>=top, "one"</b>'


def small_building():
    """Eight people on the upper of two levels, whose name looks like markup."""
    keys = json.loads(building(2).model_dump_json(exclude_defaults=True).replace('"first"', json.dumps(ODD)))
    keys["groups"][0] |= {"count": 8, "area": "POLYGON ((15 1, 19 1, 19 9, 15 9, 15 1))"}
    keys["doors"][0]["shape"] = "LINESTRING (16 0, 17 0)"
    return building(2, **keys | {"model": {"kind": "walkers"}})


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("building") / "run"
    return folder, run_scene(small_building(), folder, fps=5)


def test_a_run_prints_its_doors_stairs_and_levels(jostle, tmp_path):
    code, out, _ = jostle("run", saved(tmp_path, small_building()), "--out", "run", "--fps", 0)
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    rows = {line.split("  ")[0]: line.split() for line in out.splitlines()}
    assert code == 0 and rows["street"][4] == "8"
    assert int(rows["east 1"][5]) == summary["stairs"]["east 1"]["count"]
    assert int(rows[ODD][-1]) == round(summary["levels"][ODD]["cleared"])


def test_pedpy_opens_each_level_s_tracks_within_that_level_s_floor(jostle, run, tmp_path):
    rows = 0
    for level in ("ground", ODD):
        assert jostle("export", run[0], "--level", level, "-o", "tracks.txt")[0] == 0
        assert jostle("export", run[0], "--level", level, "-o", "floor.wkt")[0] == 0
        tracks = pedpy.load_trajectory(trajectory_file=tmp_path / "tracks.txt")
        floor = pedpy.WalkableArea(shapely.from_wkt((tmp_path / "floor.wkt").read_text()))
        assert tracks.data.id.nunique() == 8 and pedpy.is_trajectory_valid(traj_data=tracks, walkable_area=floor)
        rows += len(tracks.data)
    jostle("export", run[0], "-o", "all.txt")
    assert len(pedpy.load_trajectory(trajectory_file=tmp_path / "all.txt").data) == rows


def test_the_table_of_a_whole_building_has_heights_and_levels(jostle, run, tmp_path):
    jostle("export", run[0], "-o", "all.csv")
    with (tmp_path / "all.csv").open(encoding="utf-8") as file:
        own = [row for row in csv.DictReader(file) if row["id"] == "0"]
    assert [(float(row["z_m"]), row["level"]) for row in (own[0], own[-1])] == [(3.5, ODD), (0, "ground")]
    assert np.abs(np.diff([float(row["z_m"]) for row in own])).max() < 0.5


@pytest.mark.parametrize("name", ["plan.wkt", "plan.svg", "case.zip"])
def test_a_file_of_one_level_is_not_written_of_a_building_unless_the_level_is_named(jostle, run, tmp_path, name):
    code, _, errors = jostle("export", run[0], "-o", name)
    assert code == 2 and "--level" in errors and not (tmp_path / name).exists()
    assert jostle("export", run[0], "--level", ODD, "-o", name)[0] == 0


def test_render_draws_the_level_that_is_named_and_refuses_an_unknown_one(jostle, tmp_path, run):
    for level, name in (("ground", "low.png"), (ODD, "high.png")):
        assert jostle("render", run[0], "--level", level, "--size", "400x300", "-o", name)[0] == 0
    assert (tmp_path / "low.png").read_bytes() != (tmp_path / "high.png").read_bytes()
    code, _, errors = jostle("render", run[0], "--level", "grund", "-o", "none.png")
    assert code == 2 and 'did you mean "ground"' in errors


def test_a_report_has_a_plan_of_each_level_and_the_tables_with_names_as_text(jostle, run, tmp_path):
    shutil.copytree(run[0], tmp_path / "run")
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    summary |= {"notes": ["One <late> starter."], "hand_calculation": {"time": 77.2, "governed_by": "east 1"}}
    (tmp_path / "run" / "summary.json").write_text(json.dumps(summary))
    assert jostle("report", "run", "-o", "report.html")[0] == 0
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert text.count("people at the start.</p>") == 2 and "<b>" not in text
    for words in (
        "governed by &#34;east 1",
        "One &lt;late&gt; starter.",
        "Doors, stairs and lifts",
        "rises 3.50 m",
    ):
        assert words in text


def test_a_summary_with_a_damaged_table_is_refused(jostle, run, tmp_path):
    shutil.copytree(run[0], tmp_path / "run")
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    (tmp_path / "run" / "summary.json").write_text(json.dumps(summary | {"stairs": {"east 1": {"count": "many"}}}))
    code, _, errors = jostle("report", "run", "-o", "report.html")
    assert code == 2 and "stairs" in errors


def test_a_study_can_compare_clearing_times_and_queues(run):
    figures = extract_figures(run[1])
    assert figures["people:street"] == 8 and 0 < figures[f"cleared:{ODD}"] < figures["evacuation_time_s"]
    assert figure_label("cleared:ground") == "Level ground cleared (s)"


def test_the_window_shows_the_results_when_a_building_is_empty_and_a_row_leads_to_its_level(
    qtbot, open_window, tmp_path
):
    save_scene(small_building(), tmp_path / "building.jostle")
    window = open_window(tmp_path / "building.jostle")
    plots, page = window.plots, window.plots.results
    assert plots.storeys.isVisible() and not page.isVisible()
    window.playback.seek(600)
    qtbot.waitUntil(lambda: window.playback.status.phase is Phase.FINISHED and page.isVisible())
    assert page.headline.text().startswith(f"Everyone out in {window.playback.status.summary['evacuation_time']:.1f} s")
    titles = [page.tabs.tabText(number) for number in range(page.tabs.count())]
    page.tabs.setCurrentIndex(titles.index("Doors and stairs"))
    assert page.list.findItems("street", Qt.MatchFlag.MatchExactly)[0].text(2) == "8"
    assert [(name, each[0]) for name, each in plots.history.storeys(["ground", ODD])[1]] == [("ground", 0), (ODD, 8)]

    page.tabs.setCurrentIndex(titles.index("Levels"))
    qtbot.mouseClick(page.list.viewport(), LEFT, pos=QPoint(20, 8))
    assert window.viewport.plan.level == ODD

    window.playback.reset()
    qtbot.waitUntil(lambda: plots.storeys.isVisible() and not page.isVisible())
