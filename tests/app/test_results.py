"""Going back, comparing, studies, reports and pictures, through the window."""

import csv
import html
import math
import re
import shutil

import av
import numpy as np
import pypdfium2
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QLineEdit, QMessageBox

from app.document import Document
from app.panels.fields import NumberField, ParameterField
from app.plots.results_page import ResultsPage
from app.results.job_dialog import JobDialog
from app.results.search_form import SearchForm
from app.runner.status import Phase
from simcore import Simulation, read_frames
from simcore.errors import InputError
from tests.app.driving import (
    LEFT,
    SHIFT,
    answer_dialog,
    choose_file,
    picture,
    play_and_pause,
    press,
    saved,
    seek,
    time_of,
)
from tests.app.timing import act_during_job, settle
from tests.support import by_id, hall_with_a_lobby, keep_state_in, one_door


def click_timeline(qtbot, window, time):
    line = window.transport.timeline
    qtbot.mouseClick(line, LEFT, pos=QPoint(round(line.time_to_x(time)), 12))
    settle(qtbot, window)
    assert abs(time_of(window) - time) < 0.3


def fill_in(then=lambda: None, **values):
    def respond(dialog):
        for name, value in values.items():
            dialog.findChild(ParameterField, name).box.setValue(value)
        dialog.accept()
        then()

    answer_dialog(respond)


def answer_report(path, **values):
    """Type texts into the fields of those labels, tick the limits of those names, and choose the file."""

    def respond(dialog):
        for name, value in values.items():
            if isinstance(value, str):
                next(each for each in dialog.findChildren(QLineEdit) if each.accessibleName() == name).setText(value)
            else:
                field = dialog.findChild(NumberField, name)
                field.tick.click()
                field.box.setValue(value)
        dialog.accept()
        choose_file(path)

    answer_dialog(respond)


def made(qtbot, window):
    dialog = window.findChildren(JobDialog)[-1]
    qtbot.waitUntil(lambda: dialog.button.text() == "Close")
    assert "not saved" not in dialog.text.text()
    qtbot.mouseClick(dialog.button, LEFT)


@pytest.fixture
def window(qtbot, open_window, tmp_path):
    """Twelve seconds into a run."""
    window = open_window(saved(tmp_path, one_door()))
    seek(qtbot, window, 12)
    return window


def test_the_next_scene_has_neither_the_mark_nor_the_page_of_plots_of_the_last(qtbot, window):
    click_timeline(qtbot, window, 4)
    plots = window.plots
    qtbot.waitUntil(plots.plots[0].cursor_line.isVisible)
    window.document.open("wide-space")
    assert plots.space_time in plots.shown
    window.document.open("evacuation")
    assert plots.shown[0] is plots.plots[0] and not plots.plots[0].cursor_line.isVisible()


def test_scrubbing_shows_the_past_and_marks_it_in_the_plots(qtbot, window):
    late = picture(window)
    click_timeline(qtbot, window, 4)
    run = Simulation(one_door())
    run.run(until=time_of(window) - 1e-6)
    qtbot.waitUntil(lambda: np.array_equal(by_id(window.playback.status.frame), by_id(run.frame())))
    assert not np.array_equal(picture(window), late)
    assert window.plots.shown[0].cursor_line.value() == pytest.approx(time_of(window))
    assert window.playback.end == pytest.approx(12)


def test_a_fluid_is_scrubbed_too(qtbot, open_window):
    window = open_window("smoke-plume")
    seek(qtbot, window, 1)
    late = window.playback.status.frame.fluid.fields["smoke"].values.sum()
    window.playback.seek(0.4)
    settle(qtbot, window)
    assert time_of(window) < 0.5
    assert 0 < window.playback.status.frame.fluid.fields["smoke"].values.sum() < 0.7 * late


def test_a_shift_drag_loops_a_stretch(qtbot, window):
    line, times = window.transport.timeline, []
    qtbot.mousePress(line, LEFT, SHIFT, QPoint(round(line.time_to_x(3)), 12))
    qtbot.mouseMove(line, QPoint(round(line.time_to_x(5)), 12))
    qtbot.mouseRelease(line, LEFT, SHIFT, QPoint(round(line.time_to_x(5)), 12))
    qtbot.waitUntil(lambda: time_of(window) < 4)
    window.playback.changed.connect(lambda: times.append(time_of(window)))
    window.transport.speed.setValue(7)
    qtbot.mouseClick(window.transport.play_button, LEFT)
    qtbot.waitUntil(lambda: (np.diff(times) < 0).sum() >= 2)
    assert 2.8 < min(times) < max(times) < 5.2


def test_a_change_in_the_past_starts_a_future_that_is_saved_and_replays(qtbot, window, tmp_path, jostle):
    old = by_id(window.playback.status.frame)
    seek(qtbot, window, 4)
    window.document.edit({"model.max_rest_density": 3})
    settle(qtbot, window)
    assert window.playback.end == pytest.approx(4)
    assert window.playback.status.marks == pytest.approx([4])
    seek(qtbot, window, 12)
    new = by_id(window.playback.status.frame)
    assert not np.array_equal(old, new)
    assert window.plots.history.count == pytest.approx(121, abs=2)
    choose_file(tmp_path / "run")
    window.commands["save_run"].trigger()
    made(qtbot, window)
    assert jostle("run", "run", "--out", "again")[0] == 0
    for folder in ("run", "again"):
        assert by_id(list(read_frames(tmp_path / folder))[120]) == pytest.approx(new, abs=1e-3)


def test_a_recording_is_asked_what_it_lacks_and_measured(qtbot, open_window, tmp_path, jostle):
    path = tmp_path / "walk.txt"
    path.write_text("".join(f"{id} {n} {0.05 * n} {id}\n" for id in (1, 2, 3) for n in range(101)))
    code, _, error = jostle("report", path, "-o", "walk.html")
    assert code == 2 and "--fps" in error and "--unit" in error
    window = open_window()
    choose_file(path, then=lambda: fill_in(fps=20))
    window.commands["recording"].trigger()
    window.document.add("gauges", {"name": "line", "shape": "LINESTRING (2 0, 2 4)"})
    qtbot.waitUntil(lambda: window.playback.end == pytest.approx(5))
    seek(qtbot, window, 3)
    assert window.playback.status.frame.velocities == pytest.approx(np.tile([1, 0], (3, 1)), abs=1e-3)
    qtbot.waitUntil(lambda: window.plots.history.last.line_counts == {"line": 3})
    choose_file(tmp_path / "walk.csv")
    window.commands["trajectories"].trigger()
    made(qtbot, window)
    assert len((tmp_path / "walk.csv").read_text().splitlines()) == 304


def test_two_runs_share_clock_camera_and_plots(qtbot, window):
    press(qtbot, window, Qt.Key.Key_F6)
    other = window.comparison.other
    settle(qtbot, window)
    assert other.playback.status.time == pytest.approx(12)
    assert np.array_equal(by_id(other.playback.status.frame), by_id(window.playback.status.frame))
    window.document.edit({"model.max_rest_density": 3})
    play_and_pause(qtbot, window, 15)
    assert other.playback.status.time == pytest.approx(time_of(window))
    assert not np.array_equal(by_id(other.playback.status.frame), by_id(window.playback.status.frame))
    window.commands["zoom_in"].trigger()
    assert other.viewport.camera.pixel_at(2, 3) == pytest.approx(window.viewport.camera.pixel_at(2, 3), abs=2)
    assert window.plots.rival.count > 140
    window.commands["swap"].trigger()
    assert [each.scene.model.max_rest_density for each in (window.document, other.document)] == [5, 3]
    press(qtbot, window, Qt.Key.Key_F6)
    assert window.comparison.other is None and window.plots.rival is None


def test_a_study_is_cancelled_goes_on_and_is_reported(qtbot, window, tmp_path):
    press(qtbot, window, Qt.Key.Key_F7)
    study = window.export_actions.study
    (box, line), *_ = study.form.rows
    box.setCurrentIndex(box.findData("groups.audience.count"))
    box.activated.emit(box.currentIndex())
    line.setText("20, many")
    qtbot.mouseClick(study.start, LEFT)
    assert "count" in study.status.text() and not study.job_runner.busy
    line.setText("20, 60")
    study.form.seeds.box.setValue(4)
    choose_file(tmp_path / "study")
    act_during_job(study.job_runner, lambda: study.folder is not None, lambda: qtbot.mouseClick(study.start, LEFT))
    qtbot.mouseClick(study.start, LEFT)
    qtbot.waitUntil(lambda: not study.job_runner.busy)
    assert "Cancelled" in study.status.text()
    qtbot.mouseClick(study.start, LEFT)
    qtbot.waitUntil(lambda: "8 of 8" in study.status.text() and not study.job_runner.busy)
    assert "is 20:" in study.view.verdict.text() and study.view.table.item(1, 1).text() == "4 done"
    answer_report(tmp_path / "study.html")
    qtbot.mouseClick(study.report, LEFT)
    made(qtbot, study)
    assert study.view.verdict.text() in html.unescape((tmp_path / "study.html").read_text("utf-8"))


def test_the_worst_bottleneck_is_marked_and_one_click_tries_remedies_that_can_be_applied(qtbot, open_window, tmp_path):
    window = open_window(saved(tmp_path, hall_with_a_lobby(40)))
    window.transport.speed.setValue(7)
    window.playback.play()
    qtbot.waitUntil(lambda: window.playback.status.phase is Phase.FINISHED and window.plots.results.shows_bottlenecks)
    assert "The hall door held" in window.plots.results.list.topLevelItem(0).text(1)
    marked = picture(window)
    window.viewport.show_bottlenecks(())
    rows, columns = np.nonzero((marked != picture(window)).any(axis=2))
    assert math.dist((np.median(columns), rows.max()), window.viewport.camera.pixel_at(8, 4.4)) < 50
    qtbot.mouseClick(window.plots.results.remedies, LEFT)
    study = window.export_actions.study
    qtbot.waitUntil(lambda: "32 of 32" in study.status.text() and not study.job_runner.busy)
    assert re.search(r"Widen the hall door to 1.2 m: [\d.]+ s less", study.view.verdict.text())
    study.view.table.selectRow(1)
    qtbot.mouseClick(study.apply, LEFT)
    assert window.document.scene.doors[0].shape.length == pytest.approx(1.2)
    window.document.undo()
    assert window.document.scene == hall_with_a_lobby(40)


def test_a_search_is_set_up_in_the_study_window_and_its_answer_is_selected(qtbot, open_window, tmp_path):
    window = open_window(saved(tmp_path, hall_with_a_lobby(20)))
    press(qtbot, window, Qt.Key.Key_F7)
    study = window.export_actions.study
    study.kinds.setCurrentIndex(1)
    assert study.form.variable.currentData() == "doors.hall door.width"
    qtbot.mouseClick(study.start, LEFT)
    assert "limit" in study.status.text() and not study.job_runner.busy
    study.form.limits.fields["time"].tick.click()
    study.form.low.setText("0,8")
    study.form.high.setText("0.85")
    choose_file(tmp_path / "search")
    qtbot.mouseClick(study.start, LEFT)
    qtbot.waitUntil(lambda: "is 0.8 m" in study.view.verdict.text() and not study.job_runner.busy)
    assert study.view.chosen_variant == 0 and study.view.table.item(0, 5).text() == "Pass"


def test_a_search_reads_thousands_and_refuses_an_endless_range(qtbot):
    qtbot.addWidget(form := SearchForm(hall_with_a_lobby(20)))
    form.variable.setCurrentIndex(form.variable.findData("people"))
    form.limits.set_limit("time", 60)
    form.low.setText("10")
    form.high.setText("1,000")
    assert form.study().search[:3] == ("people", 10, 1000)
    form.high.setText("inf")
    with pytest.raises(InputError, match="a number for each end"):
        form.study()


def test_a_report_holds_the_run_and_keeps_text_as_text(qtbot, window, tmp_path, jostle):
    window.document.edit({"title": (title := "<script>R&D</script>")})
    qtbot.waitUntil(lambda: window.playback.status.spec.scene.title == title)

    def to_its_end(box):
        next(each for each in box.buttons() if box.buttonRole(each) == QMessageBox.ButtonRole.AcceptRole).click()
        answer_report(tmp_path / "report.html", Author="A & B", time=20)

    answer_dialog(to_its_end)
    press(qtbot, window, Qt.Key.Key_F8)
    made(qtbot, window)
    page, run = (tmp_path / "report.html").read_text("utf-8"), Simulation(one_door())
    run.run()
    assert f"{run.summary()['evacuation_time']:.1f} s" in page and html.escape(title) in page
    assert "<script" not in page and "http" not in page and page.count('src="data:') == page.count("src=") == 6
    assert "A &amp; B" in page and '"fail">Fail' in page
    assert (window.document.scene.project.author, window.document.scene.criteria.time) == ("A & B", 20)
    assert jostle("report", window.document.path, "-o", "report.pdf")[0] == 0
    text = " ".join(each.get_textpage().get_text_range() for each in pypdfium2.PdfDocument(tmp_path / "report.pdf"))
    for words in ("Plan", "Assumptions", "Validation", "Egress", "Flows", "highest density", "seed 1"):
        assert words in text


def test_pictures_videos_and_plots_are_saved(qtbot, window, tmp_path):
    fill_in(lambda: choose_file(tmp_path / "large.png"), width=3000, height=1000)
    window.commands["picture"].trigger()
    assert QImage(tmp_path / "large.png").size().toTuple() == (3000, 1000)
    for name, count in (("film.mp4", 26), ("film.gif", 11)):
        fill_in(lambda name=name: choose_file(tmp_path / name), start=2, end=6, speed=4, width=400, height=300)
        window.commands["video"].trigger()
        made(qtbot, window)
        with av.open(tmp_path / name) as film:
            frames = [each.to_ndarray(format="rgb24").astype(int) for each in film.decode()]
        assert (len(frames), frames[0].shape) == (count, (300, 400, 3))
        assert np.abs(frames[-1] - frames[0]).mean() > 1
    for name in ("plot.png", "plot.svg", "plot.csv"):
        choose_file(tmp_path / name)
        window.plots.shown[0].actions()[-1].trigger()
    assert QImage(tmp_path / "plot.png").width() == 1280 and "<path" in (tmp_path / "plot.svg").read_text("utf-8")
    with (tmp_path / "plot.csv").open(encoding="utf-8-sig") as file:
        assert max(float(row["time_s"]) for row in csv.DictReader(file)) == pytest.approx(12, abs=0.2)


def test_the_frames_of_a_killed_window_are_offered(qtbot, open_window, tmp_path, monkeypatch):
    keep_state_in(tmp_path / "state", monkeypatch)
    window = open_window(saved(tmp_path, one_door()))
    seek(qtbot, window, 15)
    folder, gone_with_it = window.recovery.cache_folder, shutil.ignore_patterns("tmp*")  # on Windows they have names
    shutil.copytree(folder, folder.with_name("0" * 32), ignore=gone_with_it)
    answer_dialog(lambda box: box.button(QMessageBox.StandardButton.Open).click())
    assert window.recovery.offer(window)
    seek(qtbot, window, 5)
    assert window.document.recording and len(window.playback.status.frame) > 50


def count_textures(viewport):
    viewport.widget.makeCurrent()
    return sum(map(viewport.widget.context().functions().glIsTexture, range(1, 5000)))


def test_a_comparison_that_ends_leaves_no_texture_behind(qtbot, window):
    counts = []
    for _ in range(3):
        window.commands["compare"].trigger()
        settle(qtbot, window)
        for viewport in (window.viewport, window.comparison.other.viewport):
            viewport.widget.grabFramebuffer()
        during = count_textures(window.viewport)
        window.commands["compare"].trigger()
        counts.append(count_textures(window.viewport))
        assert counts[-1] < during
    assert counts[-1] <= counts[0]


def test_a_row_can_be_selected_while_the_first_bottleneck_appears(qtbot):
    document = Document(hall_with_a_lobby(40))
    run = Simulation(document.scene)
    run.run()
    qtbot.addWidget(page := ResultsPage(document))
    page.show()
    for row in range(2):
        page.show_summary(run.summary() | {"bottlenecks": []})
        page.list.setCurrentItem(page.list.topLevelItem(row))
        selected = document.selection
        page.show_summary(run.summary())
        assert page.shows_bottlenecks and selected is not None and document.selection == selected
