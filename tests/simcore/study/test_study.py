import csv
import json
import math
import shutil
import subprocess
import sys
import time

import pytest

from app.render.qt_platform import is_under_wine
from simcore import InputError, Simulation, edit_scene, save_scene
from simcore.measure.samples import student_95, summarise
from simcore.study.design import designed, values_in
from simcore.study.findings import describe_findings
from simcore.study.folder import open_study
from simcore.study.outcomes import RunOutcome, run_case
from simcore.study.running import running
from simcore.study.statistics import StudyResults
from simcore.study.tables import write_tables
from tests.support import ROOT, one_door

VARY = [("groups.audience.count", [30, 60])]
COMMAND = [sys.executable, "-m", "app", "study", "--seeds", "6", "--vary", "groups.audience.count=30,60"]


def rows_in(folder, name="results.csv"):
    with (folder / name).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def wait_for_a_run(folder, process):
    while not list(folder.glob("runs/*.json")):
        assert process.poll() is None
        time.sleep(0.005)


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    list(running(designed(one_door(), 6, VARY), folder))
    return folder


def test_each_row_is_the_run_of_its_seed_and_values(local):
    rows = rows_in(local)
    assert [(row["groups.audience.count"], row["seed"]) for row in rows] == [
        (count, str(seed)) for count in ("30", "60") for seed in range(1, 7)
    ]
    run = Simulation(edit_scene(one_door(), {"seed": 3, "groups.audience.count": 60}))
    run.run()
    assert float(rows[8]["evacuation_time_s"]) == pytest.approx(run.summary()["evacuation_time"])
    mean = rows_in(local, "summary.csv")[0]["mean"]
    assert float(mean) == pytest.approx(sum(float(row["evacuation_time_s"]) for row in rows[:6]) / 6, rel=1e-4)
    assert "95th percentile" in (local / "plots" / "01-evacuation_time_s.svg").read_text("utf-8")


def test_a_killed_study_goes_on_without_repeating_a_run(local, tmp_path):
    command, out = [*COMMAND, local / "base.jostle", "--out", tmp_path, "--processes", "1"], tmp_path
    with subprocess.Popen(command, cwd=ROOT) as process:
        wait_for_a_run(out, process)
        process.kill()
    kept = {path: path.stat().st_mtime_ns for path in out.glob("runs/*.json")}
    assert [outcome.status for _, outcome in open_study(out).rows].count("not run") == 12 - len(kept) > 0
    subprocess.run(command, cwd=ROOT, check=True)
    assert {path: path.stat().st_mtime_ns for path in kept} == kept
    assert rows_in(out) == rows_in(local)


@pytest.mark.skipif(is_under_wine(), reason="Dask waits for ever for the coarse clock of Windows")
def test_a_cluster_that_loses_a_worker_gives_the_same_rows(local, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen([*command, "--local-directory", tmp_path / name], cwd=ROOT) for name in "ab"]
        try:
            with distributed.Client(cluster) as client:
                client.wait_for_workers(2)
            for results in running(designed(one_door(), 6, VARY), tmp_path / "out", None, cluster.scheduler_address):
                if len(results.outcomes) == 2:
                    busy = [len(each.processing) for each in cluster.scheduler.workers.values()]
                    workers[0].kill()
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert len(busy) == 2 and min(busy) > 0
    assert rows_in(tmp_path / "out") == rows_in(local)


def test_failed_and_unfinished_runs_are_shown_and_not_averaged(tmp_path):
    list(running(designed(one_door(), 2, [("duration", [5, 300]), ("groups.audience.count", [20, 5000])]), tmp_path, 1))
    rows = rows_in(tmp_path)
    assert [row["status"] for row in rows[::2]] == ["unfinished", "failed", "done", "failed"]
    assert "still inside" in rows[0]["message"] and "audience" in rows[2]["message"]
    densities = [row for row in rows_in(tmp_path, "summary.csv") if row["figure"] == "peak_density"]
    assert [(row["runs_counted"], bool(row["mean"])) for row in densities] == [
        ("0", False),
        ("0", False),
        ("2", True),
        ("0", False),
    ]


def test_a_worker_of_another_release_is_refused():
    with pytest.raises(Exception, match="install the same"):
        run_case("", {}, "0.0")


@pytest.mark.parametrize(("freedom", "point"), [(1, 12.706), (4, 2.776), (29, 2.045), (5000, 1.960)])
def test_students_points_are_those_of_the_tables(freedom, point):
    assert student_95(freedom) == pytest.approx(point, abs=2e-3)


def test_a_spread_by_hand():
    assert summarise([1, 2, 3, 4, 5])[1:] == pytest.approx([3, 1.037, 4.963, 4.8], abs=1e-3)
    assert math.isnan(summarise([1]).low)


@pytest.mark.parametrize(("gap", "words"), [(1, "Chance could"), (5, "more than chance")])
def test_the_verdict_tells_a_difference_from_chance(gap, words):
    study = designed(one_door(), 3, VARY)
    times = [10, 11, 12, 10 + gap, 11 + gap, 12 + gap]
    outcomes = {
        case.key: RunOutcome("done", {"evacuation_time_s": each}) for case, each in zip(study.cases, times, strict=True)
    }
    (verdict,) = describe_findings(StudyResults(study, outcomes), "evacuation_time_s")
    assert 'lowest when the number of people in the group "audience" is 30: 11.0 s on average' in verdict
    assert f"{gap}.00 s less than with 60, give or take 2.27 s" in verdict
    assert words in verdict


@pytest.mark.parametrize(
    ("text", "values"), [("1, 2,", ["1", "2"]), ("[1,2],[3,4]", [[1, 2], [3, 4]]), ("a,b; c", ["a,b", "c"])]
)
def test_values_as_people_write_them(text, values):
    assert values_in(text) == values


@pytest.mark.parametrize(
    ("vary", "words"),
    [([("seed", [1])], "seeds"), ([("model.nonsense", [1])], "nonsense"), ([("duration", [9, -1])], "duration")],
)
def test_a_bad_design_is_refused_before_any_run(vary, words):
    with pytest.raises(InputError, match=words):
        designed(one_door(), 2, vary)


def test_no_folder_is_overwritten(local, tmp_path):
    with pytest.raises(InputError, match="differs in duration"):
        next(running(designed(one_door(duration=9), 1, []), local))
    save_scene(one_door(), tmp_path / "base.jostle")
    with pytest.raises(InputError, match="would overwrite"):
        next(running(designed(one_door(), 1, []), tmp_path))
    (tmp_path / "study.json").write_text(json.dumps({"format": "jostle-study", "version": 99}))
    with pytest.raises(InputError, match="newer Jostle"):
        open_study(tmp_path)


def test_a_figure_with_an_odd_name_in_an_edited_run_does_not_stop_the_tables(local, tmp_path):
    folder = shutil.copytree(local, tmp_path / "study")
    for path in folder.glob("runs/*.json"):
        path.write_text(path.read_text().replace('"egress_mean_s"', '"a/}"'))
    write_tables(folder, open_study(folder))
    assert "a/}" in rows_in(folder)[0]
