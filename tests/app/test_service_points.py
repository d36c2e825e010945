"""Drawing, running and reporting service points in the window."""

import pytest
from shapely import LineString, box

from app.document.operations import removed, renamed
from app.document.reshaping import shift, transformed
from app.document.services import lay_out_barriers, line_added
from app.panels.selection import SelectionPanel
from simcore import InputError, edit_scene
from simcore.scene.schema import ElementRef
from tests.app.driving import Hand, colour_at, play_and_pause, saved
from tests.support import scene

FIRST = ElementRef("services", 0)
HALL = scene(
    obstacles=[{"shape": LineString([(14, 0), (14, 10)]), "thickness": 0.2}],
    exits=[{"name": "out", "shape": box(19, 0, 20, 10)}],
    groups=[{"area": box(6, 3, 10, 7), "count": 8, "route": ["out"]}, {"positions": [(16, 1)]}],
)
DESK = {"name": "desk", "shape": box(12, 4, 13, 6), "servers": 2, "time": 2, "queue": LineString([(11.5, 5), (8, 5)])}
SERVED = edit_scene(HALL, {"obstacles": [], "services": [DESK], "groups.0.route": ["desk", "out"]})


def test_one_drag_draws_gates_in_a_wall_a_click_closes_one_and_the_alarm_empties_their_lines(
    qtbot, open_window, tmp_path
):
    window = open_window(saved(tmp_path, HALL))
    document, hand, plots = window.document, Hand(window), window.plots
    hand.choose("service")
    window.toolbox.fields["line_each"].edited.emit(True)
    hand.drag((14, 5), (11, 5), (7, 5))
    (gates,) = document.scene.services
    assert (gates.servers, len(gates.lines), document.scene.doors[0].shape.length) == (3, 3, pytest.approx(2.7))
    assert [group.route for group in document.scene.groups] == [("gates 1", "out"), ()]

    last = gates.place_servers()[2]
    hand.click(*last)
    assert document.scene.services[0].held_closed == (3,)
    red, green, _ = colour_at(window, *last)[:3]
    assert red > green + 50

    play_and_pause(qtbot, window, 6)
    assert plots.shown == list(plots.queues.values())
    assert plots.history.read("in_line", "gates 1", 6)[-1] >= 4
    assert plots.history.read("use", "server 3", 6)[-1] == 0 < plots.history.read("use", "server 1", 6)[-1]
    window.commands["alarm"].trigger()
    play_and_pause(qtbot, window, 7)
    assert plots.history.read("in_line", "gates 1", 7)[-1] == 0


def test_a_zigzag_can_be_drawn_from_its_tail_and_its_lanes_share_their_barriers():
    zigzag = LineString([(3, 2.8), (10, 2.8), (10, 3.9), (3, 3.9), (3, 5), (11.5, 5)])
    drawn = line_added(SERVED, zigzag, barriers=True).scene
    assert drawn.services[0].queue == zigzag.reverse()
    assert drawn.obstacles[0].shape.distance(zigzag) == pytest.approx(0.55)
    assert drawn.obstacles[0].shape.intersection(LineString([(6, 0), (6, 10)])).geom_type == "MultiPoint"
    assert len(drawn.obstacles[0].shape.intersection(LineString([(6, 0), (6, 10)])).geoms) == 4
    with pytest.raises(InputError, match="apart"):
        lay_out_barriers(LineString([(0, 0), (5, 0), (5, 0.5), (0, 0.5)]))


def test_a_service_point_moves_with_its_line_and_routes_follow_its_name():
    assert transformed(SERVED, [FIRST], shift(0, 2)).scene.services[0].queue == LineString([(11.5, 7), (8, 7)])
    assert renamed(SERVED, FIRST, "bar").scene.groups[0].route == ("bar", "out")
    assert removed(SERVED, [FIRST]).scene.groups[0].route == ("out",)
    giving_up = edit_scene(SERVED, {"services.0.patience": 9, "services.0.give_up_to": "out"})
    assert renamed(giving_up, ElementRef("exits", 0), "street").scene.services[0].give_up_to == "street"
    assert removed(giving_up, [ElementRef("exits", 0)]).scene.services[0].give_up_to is None


def test_the_command_line_and_the_report_give_the_waits(jostle, tmp_path):
    code, printed, _ = jostle("run", saved(tmp_path, SERVED), "--out", "run")
    assert code == 0
    assert "95% wait" in printed
    assert len((tmp_path / "run" / "measurements" / "services.csv").read_text().splitlines()) == 9
    assert jostle("report", "run", "-o", "report.html")[0] == 0
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(words in report for words in ("Service points", "in all of its lines", "service time 2 s"))


def test_a_desk_that_nobody_is_sent_to_can_be_selected_and_given_more_servers(open_window, tmp_path):
    window = open_window(saved(tmp_path, edit_scene(HALL, {"services": [{"name": "desk", "shape": DESK["shape"]}]})))
    window.document.select(FIRST)
    window.findChild(SelectionPanel).form.fields["servers"].edited.emit(3)
    assert window.document.scene.services[0].servers == 3
