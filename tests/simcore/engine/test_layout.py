"""Rooms, doors, waypoints and zones, and what is found wrong with them."""

import pytest
import shapely
from shapely import LineString, box

from simcore import InputError, Simulation, edit_scene
from simcore.engine.setup.problems import find_problems, problem_in
from simcore.models import CROWD_MODELS
from simcore.scene.layout import build_floor
from simcore.scene.schema import ElementRef
from tests.support import scene, shapes

every_model = pytest.mark.parametrize("kind", CROWD_MODELS)
EAST = {"name": "east", "shape": box(19, 0, 20, 10)}


def door(name, x, y, width=1.2):
    return {"name": name, "shape": LineString([(x, y - width / 2), (x, y + width / 2)])}


def svg_path(scene):
    simulation = Simulation(scene)
    path = LineString([frame.positions[0] for frame in simulation.frames() if len(frame)])
    return path, simulation.summary()


def flat(**keys):
    """Two rooms side by side, with a door between them and one to the outside."""
    doors = [door("between", 5, 4), door("front", 10, 1)]
    plan = {"walkable": box(0, 0, 5, 5), "rooms": shapes(box(5, 0, 10, 5)), "doors": doors}
    return scene(**plan | {"groups": [{"name": "family", "positions": [(1, 1)]}]} | keys)


@every_model
def test_people_pass_an_inner_door_and_leave_by_an_outer_one(kind):
    path, summary = svg_path(flat(model={"kind": kind}))
    assert summary["exits"] == {"front": 1}
    assert path.crosses(door("", 5, 4)["shape"]) and path.crosses(door("", 10, 1)["shape"])


def test_a_thick_wall_is_solid_but_for_its_door():
    wall = {"shape": "LINESTRING (10 0, 10 10)", "thickness": 0.5}
    cut = scene(obstacles=[wall], doors=[door("gap", 10, 5, 2) | {"depth": 0.6}])
    assert build_floor(cut).area.area == pytest.approx(200 - 0.5 * 8)


def test_a_later_room_covers_the_walls_of_an_earlier_one():
    floor = build_floor(scene(rooms=shapes(box(2, 2, 8, 8), box(6, 4, 12, 6))))
    assert sorted(round(part.area) for part in floor.area.geoms) == [12, 32, 156]


@every_model
def test_waypoints_are_passed_in_order_and_no_exit_is_taken_before_the_last(kind):
    stops = [{"name": "far", "shape": box(17, 8, 18, 9)}, {"name": "near", "shape": "LINESTRING (3 8, 5 8)"}]
    groups = [{"positions": [(2, 2)], "route": ["far", "near"]}]
    path, summary = svg_path(
        scene(model={"kind": kind}, waypoints=stops, exits=shapes(box(9, 0, 10, 10)), groups=groups)
    )
    far, near = (path.project(shapely.Point(at)) for at in ((17, 8), (5, 8)))
    assert far < near and max(path.distance(shapely.Point(at)) for at in ((17, 8), (5, 8))) < 0.4
    assert (summary["people"]["exited"], summary["warnings"]) == (1, [])


@every_model
def test_a_crowd_does_not_knot_round_a_small_waypoint(kind):
    groups = [{"area": box(0, 0, 8, 10), "count": 150, "route": ["spot"]}]
    spot = [{"name": "spot", "shape": shapely.Point(12, 9).buffer(0.2)}]
    simulation = Simulation(scene(model={"kind": kind}, waypoints=spot, exits=[EAST], groups=groups, duration=60))
    simulation.run()
    assert simulation.exited == 150


def test_someone_whose_next_stop_is_out_of_reach_stays_and_is_reported():
    stops = [{"name": "desk", "shape": box(2, 2, 3, 3)}, {"name": "away", "shape": box(30, 0, 31, 1)}]
    path, summary = svg_path(
        flat(waypoints=stops, groups=[{"positions": [(1, 1)], "route": ["desk", "away"]}], duration=9)
    )
    assert "1 person cannot reach" in summary["warnings"][-1] and path.length < 3


@every_model
def test_stairs_slow_people_by_their_factor(kind):
    hall = scene(model={"kind": kind}, exits=[EAST], groups=[{"positions": [(1, 5)], "speed": 1}])
    stairs = edit_scene(hall, {"zones": [{"shape": box(5, 0, 10, 10), "speed_factor": 0.5}]})
    assert svg_path(stairs)[1]["evacuation_time"] - svg_path(hall)[1]["evacuation_time"] == pytest.approx(5, abs=0.8)


def test_a_sound_plan_has_no_problems():
    assert find_problems(flat()) == []


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"doors.0": door("between", 5, 4, 0.35)}, ["between is too narrow", "family cannot reach", "front is out of"]),
        ({"doors.1": door("front", 14, 1)}, ["front has no floor", "family has no way out"]),
        ({"groups.0.positions": [(1, 1), (7, 1)], "doors": [door("front", 10, 1)]}, ["Part of family cannot reach"]),
        ({"exits": [{"name": "away", "shape": box(30, 0, 31, 1)}]}, ["away is out of"]),
        (
            {"waypoints": [{"name": "desk", "shape": box(30, 0, 31, 1)}], "groups.0.route": ["desk"]},
            ["family cannot reach desk"],
        ),
    ],
)
def test_problems_are_found_with_their_elements(changes, expected):
    problems = find_problems(edit_scene(flat(), changes))
    assert len(problems) == len(expected)
    assert all(each.text.startswith(start) and each.ref for each, start in zip(problems, expected, strict=True))


def test_a_crowd_that_does_not_fit_is_traced_to_its_group():
    full = flat(groups=[{"name": "family", "area": box(0, 0, 2, 2), "count": 99}])
    with pytest.raises(InputError) as error:
        Simulation(full)
    problem = problem_in(full, str(error.value))
    assert problem.text.startswith("family: 99 is too many") and problem.ref == ElementRef("groups", 0)
