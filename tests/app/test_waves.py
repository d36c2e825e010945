"""Foresight and the measures of an unsteady crowd, in the window."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from tests.app.driving import LEFT, Hand, pause, picture, play_until, press


def waves_page(qtbot, window):
    plots = window.plots
    qtbot.mouseClick(next(each for each in plots.page_buttons.buttons() if each.text() == "Waves"), LEFT)
    return plots


def test_a_click_shows_what_someone_foresees_and_plots_their_velocity(qtbot, open_window):
    window = open_window("two-groups")
    play_until(qtbot, window, 3)
    pause(qtbot, window)
    plain, frame = picture(window), window.playback.status.frame
    row = np.flatnonzero(frame.groups == 1)[0]
    Hand(window).click(*frame.positions[row])
    qtbot.waitUntil(lambda: window.playback.status.frame.foresight is not None)
    assert len(window.playback.status.frame.foresight.clusters)
    assert (picture(window) != plain).any(axis=2).sum() > 5000  # the large group is ringed and tinted
    window.document.edit({"view.foresight": False})
    assert (picture(window) != plain).any(axis=2).sum() < 500
    plots = waves_page(qtbot, window)
    play_until(qtbot, window, frame.time + 1)
    pause(qtbot, window)
    frame = window.playback.status.frame
    expected = pytest.approx(frame.velocities[frame.rows_of(window.document.picked[0])].tolist(), abs=1e-5)
    qtbot.waitUntil(lambda: [line.yData[-1] for line in plots.velocity.lines if len(line.yData)] == expected)


def test_crowd_pressure_is_plotted_against_its_threshold_and_mapped_beside_a_space_time_diagram(qtbot, open_window):
    window = open_window("evacuation")
    plots = waves_page(qtbot, window)
    play_until(qtbot, window, 4)
    pause(qtbot, window)
    last = plots.history.last
    expected = pytest.approx(last.unrest["pressure_in_time"])
    qtbot.waitUntil(lambda: bool(plots.pressure.lines) and 10 ** plots.pressure.lines[0].yData[-1] == expected)
    assert 10 ** plots.pressure.threshold.value() == pytest.approx(0.02)
    qtbot.waitUntil(lambda: np.shape(plots.space_time.image.image)[:1] == (plots.history.count,))
    assert ((plots.space_time.image.image[-1, :, 3] > 0) == np.isfinite(last.strip.speeds)).all()
    plain = picture(window)
    while window.document.scene.view.floor_map != "pressure_in_time":
        press(qtbot, window, Qt.Key.Key_M, Qt.KeyboardModifier.ShiftModifier)
    qtbot.waitUntil(lambda: getattr(window.playback.status.frame.floor_map, "name", "") == "pressure_in_time")
    assert (picture(window) != plain).any(axis=2).mean() > 0.1
