"""The remedies that are proposed fit into the drawing, and do what their names say."""

import pytest
from shapely import box

from simcore import InputError, load_scene
from simcore.scene.layout import build_floor, get_layout
from simcore.study.design import build_variant
from simcore.study.remedies import design_remedies, propose_remedies
from tests.support import hall_with_a_lobby, scene


def variants(drawn, kind, name="", x=0, y=0, level="ground"):
    place = {"kind": kind, "name": name, "level": level, "x": x, "y": y}
    return {title: build_variant(drawn, changes) for title, changes in propose_remedies(drawn, place).items()}


def test_a_door_is_widened_about_its_middle_and_doubled_in_the_same_wall():
    wider, widest, second = (found := variants(hall_with_a_lobby(), "door", "hall door")).values()
    assert next(iter(found)) == "Widen the hall door to 1.2 m"
    assert [each.doors[0].shape.bounds for each in (wider, widest)] == [(8, 3.8, 8, 5), (8, 3.6, 8, 5.2)]
    added = second.doors[2].shape
    assert (
        added.length == pytest.approx(0.8) and added.bounds[::2] == (8, 8) and added.distance(second.doors[0].shape) > 1
    )


def test_a_door_in_a_corner_is_widened_away_from_it():
    drawn = hall_with_a_lobby(
        doors=[{"name": "corner", "shape": "LINESTRING (8 0, 8 1)"}, {"shape": "LINESTRING (14 1, 14 3)"}]
    )
    assert next(iter(variants(drawn, "door", "corner").values())).doors[0].shape.bounds == (8, 0, 8, 1.5)


def test_a_second_door_never_leads_into_another_room():
    rooms = [{"shape": box(0, 0, 8, 9)}, {"shape": box(8, 5, 14, 9)}]
    second = list(variants(hall_with_a_lobby(rooms=rooms), "door", "hall door").values())[-1]
    assert len(second.doors) == 3 and second.doors[2].shape.bounds[3] < 4


def test_a_door_that_fills_the_end_of_a_corridor_has_no_remedy_and_the_reason_is_given():
    drawn = scene(walkable=box(0, 0, 20, 1.2), doors=[{"name": "end", "shape": "LINESTRING (20 0, 20 1.2)"}])
    place = {"kind": "door", "name": "end", "level": "ground", "x": 20, "y": 0.6}
    with pytest.raises(InputError, match='the door "end": the drawing has no room'):
        design_remedies(drawn, {"bottlenecks": [place]}, None)


def test_those_who_are_sent_to_an_exit_may_take_its_second_door_too():
    group = {"area": box(1, 1, 9, 9), "count": 5, "route": ["out"]}
    drawn = scene(exits=[{"name": "out", "shape": "LINESTRING (20 4, 20 5)"}], groups=[group])
    wider, _, second = variants(drawn, "exit", "out").values()
    assert get_layout(wider).wall_exits["out"].length == pytest.approx(1.5)
    assert second.groups[0].route == ("out", "out 2") and len(get_layout(second).exits) == 2


def test_the_second_of_a_numbered_door_takes_the_next_free_number():
    doors = [{"name": f"door {number}", "shape": f"LINESTRING ({x} 4, {x} 5)"} for number, x in ((1, 20), (2, 0))]
    assert list(variants(scene(doors=doors), "door", "door 1").values())[-1].doors[-1].name == "door 3"


def test_a_turnstile_is_doubled_with_its_rate_and_not_widened():
    drawn = scene(doors=[{"name": "gate", "shape": "LINESTRING (20 4, 20 4.7)", "rate": 0.4}])
    (second,) = variants(drawn, "door", "gate").values()
    assert [door.rate for door in second.doors] == [0.4, 0.4]


def test_a_gap_in_a_thick_wall_is_cut_wider():
    drawn = hall_with_a_lobby(
        rooms=[],
        doors=[{"shape": "LINESTRING (14 1, 14 3)"}],
        obstacles=[{"shape": box(8, 0, 9, 4)}, {"shape": box(8, 5, 9, 9)}],
    )
    gained = [
        build_floor(each).area.area - build_floor(drawn).area.area
        for each in variants(drawn, "gap", x=8, y=4.5).values()
    ]
    assert gained == pytest.approx([0.5, 1, 1], abs=0.02)


def test_a_stair_is_widened_through_all_its_storeys_and_the_other_is_not():
    office = load_scene("office")
    wider = next(iter(variants(office, "stair", "east 2", level="ground").values()))
    changes = {new.name.split()[0]: set() for new in wider.stairs}
    for old, new in zip(office.stairs, wider.stairs, strict=True):
        changes[new.name.split()[0]].add(round(new.width - old.width, 3))
    assert changes == {"west": {0}, "east": {0.3}}


def test_a_row_of_tills_gets_another_with_a_line_of_its_own():
    lines = "MULTILINESTRING ((6 7, 6 2), (8 7, 8 2))"
    drawn = scene(services=[{"name": "tills", "shape": box(5, 8, 9, 9), "queue": lines, "servers": 2}])
    tills = next(iter(variants(drawn, "service", "tills").values())).services[0]
    assert tills.place_servers().tolist() == [[6, 8.5], [8, 8.5], [10, 8.5]] and tills.lines[2].bounds == (10, 2, 10, 7)


def test_a_server_that_is_held_closed_is_opened_before_one_is_added():
    drawn = scene(services=[{"name": "bar", "shape": box(5, 8, 9, 9), "servers": 2, "held_closed": [2]}])
    found = [
        (each.services[0].servers, each.services[0].held_closed) for each in variants(drawn, "service", "bar").values()
    ]
    assert found == [(2, ()), (3, ())]
