import numpy as np
import pytest
import shapely
from shapely import LineString, affinity, box

from simcore import InputError, Simulation, edit_scene, load_scene, read_frames, run_scene
from simcore.engine.setup.problems import find_problems
from simcore.models import MODELS
from simcore.scene.flights import get_stair_shape
from simcore.scene.layout import build_tracked_area
from tests.support import SAMPLES, by_id, scene

FLOOR = box(0, 0, 12, 8)
DOG_LEG = LineString([(12, 1), (15.4, 1), (15.4, 2.4), (12, 2.4)])
TURNS = np.linspace(0, 3 * np.pi, 37)
PATHS = {
    "straight, inside": LineString([(3, 6.5), (8.6, 6.5)]),
    "L-shaped": LineString([(3, 6.5), (7, 6.5), (7, 3.5)]),
    "dog-leg, outside": DOG_LEG,
    "dog-leg without a well": LineString([(8, 1), (11.4, 1), (11.4, 2.2), (8, 2.2)]),
    "spiral": LineString(np.column_stack([7 + 1.1 * np.cos(TURNS), 4 + 1.1 * np.sin(TURNS)])),
    "a hair off the floor": affinity.translate(DOG_LEG, 0.1),
}
OF_INDIVIDUALS = [kind for kind, model in MODELS.items() if "stairs" in model.supports]


def house(count=12, stair=(), group=(), **keys):
    return scene(
        **{
            "duration": 200,
            "walkable": FLOOR,
            "levels": [{"name": "first", "elevation": 3.5, "walkable": FLOOR}],
            "stairs": [{"name": "east", "to": "first", "path": DOG_LEG, **dict(stair)}],
            "doors": [{"name": "street", "shape": LineString([(0, 3), (0, 5)])}],
            "groups": [{"name": "staff", "level": "first", "area": FLOOR, "count": count, **dict(group)}],
        }
        | keys
    )


def with_lift(count=12, lift=(), **keys):
    car = {"name": "lift", "shape": box(12, 5, 14, 7), "levels": ["ground", "first"], "capacity": 8, **dict(lift)}
    return house(count, lifts=[car], **keys)


def finished(building, until=None):
    simulation = Simulation(building)
    simulation.run(until)
    return simulation.summary()


def tracks(building):
    """For each id, rows of x, y, z and level."""
    frames = list(Simulation(building).frames())
    rows = np.vstack([np.column_stack([each.ids, each.positions, each.z, each.levels]) for each in frames])
    return [rows[rows[:, 0] == person, 1:] for person in np.unique(rows[:, 0])]


def test_a_door_beside_the_middle_of_a_stair_does_not_open_onto_it():
    side = {"name": "side", "level": "first", "shape": LineString([(4, 5.9), (6.5, 5.9)])}
    building = house(stair={"path": PATHS["straight, inside"], "width": 1.2})
    for track in tracks(edit_scene(building, {"doors": [*building.doors, side]})):
        assert np.abs(np.diff(track[:, 2])).max() < 0.3 and track[-1, 0] < 0.5


@pytest.mark.parametrize("shift", [-2e-4, -1e-5, 1e-5, 5e-5, 2e-2])
def test_stairs_that_lie_almost_exactly_above_each_other_do_not_bar_each_other(shift):
    path = affinity.rotate(PATHS["L-shaped"], 10)
    building = house(
        group={"level": "second", "area": box(0, 0, 2, 2), "count": 1},
        levels=[{"name": name, "elevation": 3.5 * n, "walkable": FLOOR} for n, name in ((1, "first"), (2, "second"))],
        stairs=[
            {"to": "first", "path": path},
            {"from": "first", "to": "second", "path": affinity.translate(path, shift, 0)},
        ],
    )
    assert find_problems(building) == []


def test_a_dog_leg_has_a_level_landing_and_even_steps():
    building = house()
    shape = get_stair_shape(building, building.stairs[0])
    assert np.ravel(shape.flights) == pytest.approx([0, 2.8, 5.4, 8.2])
    assert shape.gradient == pytest.approx(0.175 / 0.28)
    assert np.unique(np.diff([0, *(tread.elevation for tread in shape.treads)]).round(6)).tolist() == [0, 0.175]


@pytest.mark.parametrize("name", PATHS)
def test_everyone_comes_down_any_stair_without_a_jump_and_within_its_walls(name):
    building = house(stair={"path": PATHS[name]})
    areas = [build_tracked_area(building, level) for level in building.elevations]
    for track in tracks(building):
        assert (track[0, 2:].tolist(), track[-1, 2:].tolist()) == ([3.5, 1], [0, 0]) and track[-1, 0] < 0
        assert np.abs(np.diff(track[:, :3], axis=0)).max() < 0.3
        assert all(areas[int(level)].intersects(shapely.Point(x, y)) for x, y, _, level in track)


def test_two_steps_between_split_levels_pass_a_crowd_calmly():
    levels = [{"name": "first", "elevation": 0.35, "walkable": box(12.56, 0, 20, 8)}]
    stair = {"path": LineString([(12, 4), (12.56, 4)])}
    summary = finished(house(40, stair, {"area": box(13, 0, 20, 8)}, levels=levels))
    assert summary["stairs"]["east"]["down"] == summary["people"]["exited"] == 40
    assert summary["compression"]["peak"] < 400


@pytest.mark.parametrize("kind", OF_INDIVIDUALS)
def test_every_model_of_individuals_takes_the_stair_and_the_lift(kind):
    building = with_lift(6, model={"kind": kind})
    riders = {"name": "riders", "level": "first", "positions": [(9, 6), (8, 5)], "use_stairs": False}
    summary = finished(edit_scene(building, {"groups": [dict(building.groups[0]) | {"use_lifts": False}, riders]}))
    assert summary["people"] == {"created": 8, "exited": 8, "remaining": 0}
    assert (summary["stairs"]["east"]["count"], summary["lifts"]["lift"]["count"]) == (6, 2)


@pytest.mark.parametrize("kind", ["macro_sph", "macro_grid", "fluid"])
def test_a_continuum_refuses_a_building_and_says_what_to_choose(kind):
    with pytest.raises(InputError, match="choose a model of individuals"):
        Simulation(house(model={"kind": kind}))


def test_people_press_on_each_other_across_a_seam_as_in_an_uncut_corridor():
    """A row of bodies is pushed against a wall. The ramp's seams lie 3 m from its ends."""

    def compression(**keys):
        row = [{"id": n, "position": (8.1 + 0.4 * n, 1), "disks": [(0, 0, 0.2)]} for n in range(15)]
        forces = [
            {"ids": [0], "table": [(0, 300, 0), (9, 300, 0)]},
            {"ids": [14], "table": [(0, -300, 0), (9, -300, 0)]},
        ]
        simulation = Simulation(
            scene(model={"kind": "bodies", "decision": "constant"}, groups=[{"bodies": row}], forces=forces, **keys)
        )
        simulation.run(until=3)
        frame = simulation.frame()
        return by_id(frame, frame.channels["compression"]), len(frame.contacts.ids)

    levels = [{"name": "first", "elevation": 0, "walkable": box(16, 0, 24, 2)}]
    ramp = [{"kind": "ramp", "to": "first", "width": 2, "path": LineString([(8, 1), (16, 1)])}]
    (cut, contacts), (whole, _) = compression(walkable=box(0, 0, 8, 2), levels=levels, stairs=ramp), compression()
    assert cut[1:-1] == pytest.approx(whole[1:-1], rel=0.05) and cut[7] == pytest.approx(300, rel=0.1)
    assert contacts == 14


@pytest.mark.parametrize(("rise", "way", "speed"), [(3.5, "down", 0.67), (3.5, "up", 0.51), (2.85, "down", 0.77)])
def test_a_lone_walker_has_fruins_speeds_at_32_and_27_degrees(rise, way, speed):
    levels = [{"name": "first", "elevation": rise if way == "down" else -rise, "walkable": box(17.6, 0, 24, 8)}]
    walker = {"area": None, "count": None, "positions": [(19, 4)], "speed": 1.34}
    stair = finished(house(1, {"path": LineString([(12, 4), (17.6, 4)])}, walker, levels=levels))["stairs"]["east"]
    assert stair[way] == 1 and 5.6 / (stair["last"] - stair["first"]) == pytest.approx(speed, rel=0.07)


def test_an_escalator_adds_its_belt_and_cannot_be_taken_the_wrong_way():
    belt = {"kind": "escalator", "path": LineString([(3, 6.5), (9.06, 6.5)]), "direction": "down", "speed": 0.5}
    stair = finished(house(1, belt, {"speed": 1, "speed_down": 0.5}))["stairs"]["east"]
    assert stair["last"] - stair["first"] == pytest.approx(7 / (0.5 + 0.5), rel=0.05)
    assert finished(house(3, belt | {"direction": "up"}), until=40)["stairs"]["east"]["count"] == 0


@pytest.mark.parametrize("keys", [{"opens_at": 30}, {"one_way": "up", "one_way_until": 30}])
def test_people_wait_at_a_stair_until_they_may_take_it(keys):
    summary = finished(house(6, keys))
    assert 30 <= summary["stairs"]["east"]["first"] < 33 and summary["warnings"] == []
    assert summary["people"]["remaining"] == 0


def test_closing_a_stair_lets_those_on_it_off_and_sends_the_others_to_the_lift():
    simulation = Simulation(with_lift(20))
    simulation.run(until=8)
    frame = simulation.frame()
    on_it = ((frame.positions[:, 0] > 12) & (frame.positions[:, 1] < 4)).sum()
    simulation.close_door("east")
    simulation.run()
    summary = simulation.summary()
    assert 0 < summary["stairs"]["east"]["count"] <= on_it and summary["people"]["remaining"] == 0


def test_a_one_way_stair_does_not_hold_back_those_who_turn_round_its_foot():
    stair = {"path": LineString([(8.6, 6), (3, 6)])}
    both_ways, one_way = (finished(house(20, stair | keys))["evacuation_time"] for keys in ({}, {"one_way": "down"}))
    assert one_way == pytest.approx(both_ways, rel=0.1)


def test_a_one_way_door_is_not_passed_the_other_way():
    doors = [
        {"name": "near", "shape": LineString([(10, 1), (10, 2)]), "one_way": "left"},
        {"name": "far", "shape": LineString([(10, 8), (10, 9)]), "one_way": "right"},
        {"name": "out", "shape": LineString([(20, 1), (20, 2)])},
    ]
    walls, groups = [{"shape": LineString([(10, 0), (10, 10)])}], [{"area": box(5, 0, 9, 4), "count": 15}]
    counts = finished(scene(obstacles=walls, doors=doors, groups=groups))["doors"]
    assert [counts[name]["count"] for name in ("near", "far", "out")] == [0, 15, 15]


def test_wheelchair_users_have_its_footprint_and_never_take_the_stair():
    simulation = Simulation(house(2, group={"mobility": "wheelchair"}))
    simulation.run(until=20)
    frame = simulation.frame()
    assert frame.z.tolist() == [3.5, 3.5] and frame.bodies.breadth.tolist() == [0.7, 0.7]
    assert simulation.warnings == ['groups[0] ("staff"): 2 people cannot reach an exit in a wheelchair.']
    summary = finished(with_lift(3, group={"mobility": "wheelchair", "speed": 0.8}))
    assert (summary["people"]["exited"], summary["lifts"]["lift"]["trips"]) == (3, 2)


@pytest.mark.parametrize("steps", [box(8, 0, 12, 7), box(8, 2, 12, 8)], ids=["by a wall", "free-standing"])
def test_wheelchair_users_go_round_a_zone_of_steps(steps):
    zones, exits = [{"shape": steps, "rises": 0, "speed_factor": 1}], [{"shape": box(19, 4, 20, 6)}]
    simulation = Simulation(
        scene(zones=zones, exits=exits, groups=[{"positions": [(2, 5)], "mobility": "wheelchair", "speed": 1}])
    )
    path = LineString([frame.positions[0] for frame in simulation.frames() if len(frame)])
    assert simulation.remaining == 0 and not path.intersects(steps.buffer(-0.2))


def test_a_lift_takes_no_more_than_it_holds_and_its_round_trip_is_the_hand_result():
    simulation, arrivals, last = Simulation(with_lift(24, stairs=[])), [], 0
    for frame in simulation.frames():
        height = frame.lifts[0, 0]
        assert ((frame.z > 0) & (frame.z < 3.5)).sum() <= 8 and set(frame.z.tolist()) <= {0, 3.5, float(height)}
        arrivals += [frame.time] * bool(height == 0 < last)
        last = height
    assert simulation.remaining == 0 and simulation.warnings == []
    assert np.diff(arrivals) == pytest.approx([2 * (3.5 / 1 + 1 / 1 + 2 + 3 + 8 * 1.2)] * 2, rel=0.1)


def test_a_lift_collects_on_the_way_and_a_bank_shares_its_queue():
    levels = [{"name": name, "elevation": 3.5 * n, "walkable": FLOOR} for n, name in enumerate(("first", "second"), 1)]
    car = {"levels": ["ground", "first", "second"], "capacity": 6}
    groups = [{"level": level["name"], "area": box(6, 2, 11, 7), "count": 3} for level in levels]
    summary = finished(house(levels=levels, stairs=[], groups=groups, lifts=[car | {"shape": box(12, 5, 14, 7)}]))
    assert summary["lifts"]["lift 1"] | {"count": 6, "trips": 1} == summary["lifts"]["lift 1"]
    bank = [car | {"shape": box(12, y, 14, y + 2), "bank": "main"} for y in (5, 2.5)]
    crowd = [{"level": "second", "area": box(6, 5, 11, 8), "count": 12, "queue_weight": 0}]
    lifts = finished(house(levels=levels, stairs=[], groups=crowd, lifts=bank))["lifts"]
    assert [(each["count"], each["trips"]) for each in lifts.values()] == [(6, 1), (6, 1)]


def test_a_one_way_lift_takes_nobody_the_other_way():
    assert finished(with_lift(6, {"one_way": "up"}))["lifts"]["lift"]["count"] == 0


@pytest.mark.parametrize("drawn", ["door", "exit on the wall", "exit across a corridor"])
def test_flow_limits_hold_a_way_out_to_its_effective_width_however_it_is_drawn(drawn):
    line = LineString([(20, 4), (20, 5.5)])
    keys = {
        "door": {"doors": [{"name": "out", "shape": line}]},
        "exit on the wall": {"exits": [{"name": "out", "shape": line}]},
        "exit across a corridor": {
            "walkable": box(0, 0, 20, 10).union(box(20, 4, 24, 5.5)),
            "exits": [{"name": "out", "shape": box(23, 4, 24, 5.5)}],
        },
    }[drawn]
    summary = finished(scene(flow_limits="sfpe", groups=[{"area": box(12, 0, 20, 10), "count": 80}], **keys))
    assert 0.93 <= summary["exit_flows"]["out"] / (1.3 * 1.2) <= 1.02
    assert summary["hand_calculation"] == {
        "time": pytest.approx(summary["evacuation_time"], rel=0.1),
        "governed_by": "out",
    }


def test_imo_holds_a_stair_to_less_upwards_than_sfpe():
    basement = [{"name": "first", "elevation": -3.5, "walkable": FLOOR}]
    stair = finished(house(40, levels=basement, flow_limits="imo"))["stairs"]["east"]
    assert stair["handbook_flow"] == pytest.approx(0.88 * 0.9) and stair["up"] == 40
    assert stair["flow"] <= 1.03 * stair["handbook_flow"]


def test_results_need_no_gauge_and_agree_with_one():
    gauges = [{"name": "half way", "level": "first", "shape": LineString([(13, 0.4), (13, 1.6)])}]
    rooms = [{"name": "store", "level": "first", "shape": box(0, 0, 3, 3)}]
    simulation = Simulation(house(30, group={"area": box(4, 0, 12, 8)}, gauges=gauges, rooms=rooms))
    last_upstairs = max(
        frame.time for frame in simulation.frames() if ((frame.z == 3.5) & (frame.positions[:, 0] < 12)).any()
    )
    summary, stair = simulation.summary(), simulation.summary()["stairs"]["east"]
    assert stair["count"] == summary["gauges"]["half way"]["count"] == summary["doors"]["street"]["count"] == 30
    assert stair["flow"] == pytest.approx(summary["gauges"]["half way"]["flow"], rel=0.1)
    assert stair["mean_wait"] > 5 > 1 > summary["doors"]["street"]["mean_wait"]
    assert summary["levels"]["first"]["cleared"] == pytest.approx(last_upstairs, abs=0.5)
    assert summary["levels"]["ground"]["cleared"] == summary["groups"]["staff"]["cleared"] == summary["evacuation_time"]
    assert summary["rooms"]["store"]["cleared"] == 0 and summary["notes"] == []
    assert set(simulation.measurements()["people"]["start_level"]) == {"first"}


def test_one_late_starter_who_sets_the_total_is_pointed_out():
    building = house()
    late = {"name": "porter", "positions": [(3, 4)], "delay": 90}
    (note,) = finished(edit_scene(building, {"groups": [*building.groups, late]}))["notes"]
    assert "late starter" in note and '"porter" set off at 90 s' in note


def test_survey_coordinates_change_nothing():
    def far(value):
        if isinstance(value, shapely.Geometry):
            return affinity.translate(value, 500_000, 4_000_000)
        if isinstance(value, dict):
            return {key: far(each) for key, each in value.items()}
        return [far(each) for each in value] if isinstance(value, list) else value

    keys = {
        "walkable": FLOOR,
        "stairs": [{"to": "first", "path": DOG_LEG}],
        "doors": [{"shape": LineString([(0, 3), (0, 5)])}],
    }
    keys |= {
        "levels": [{"name": "first", "elevation": 3.5, "walkable": FLOOR}],
        "groups": [{"level": "first", "area": FLOOR, "count": 12}],
    }
    assert finished(scene(**far(keys)))["evacuation_time"] == pytest.approx(
        finished(scene(**keys))["evacuation_time"], rel=0.05
    )


def test_a_checkpoint_of_a_building_goes_on_bit_for_bit():
    simulation = Simulation(with_lift(20))
    simulation.run(until=14)
    twin = simulation.snapshot().restore()
    for each in (simulation, twin):
        each.run(until=30)
    assert np.array_equal(by_id(simulation.frame()), by_id(twin.frame())) and simulation.summary() == twin.summary()


@pytest.mark.parametrize(
    "changes",
    [
        {"walkable": box(0, 0, 12, 60)},
        {"stairs.east.width": 1.3},
        {"levels.first.elevation": 4},
        {"lifts": []},
        {"lifts.lift.speed": 2},
    ],
    ids=str,
)
def test_an_edit_during_the_run_leaves_everyone_where_they_are_and_all_get_out(changes):
    simulation = Simulation(with_lift(20, stair={"opens_at": 15}))
    before = next(frame for frame in simulation.frames() if frame.time > 15 and 0 < frame.lifts[0, 0] < 3)
    simulation.apply_scene(edit_scene(simulation.scene, changes))
    after = simulation.frame()
    on_foot = by_id(before, (before.positions[:, 0] < 11) | (before.positions[:, 1] < 4))
    assert np.abs(by_id(after) - by_id(before))[on_foot].max() < 0.2 and (~on_foot).any()
    simulation.run()
    assert (simulation.exited, simulation.warnings) == (20, [])


def test_a_level_can_be_added_during_a_run_and_taken_away_again():
    simulation = Simulation(edit_scene(house(group={"level": "ground"}), {"levels": [], "stairs": []}))
    flat, upstairs = simulation.scene, {"name": "guests", "level": "first", "area": FLOOR, "count": 5}
    simulation.run(until=1)
    simulation.apply_scene(edit_scene(house(), {"groups": [*flat.groups, upstairs]}))
    assert np.bincount(simulation.frame().levels).tolist() == [simulation.remaining - 5, 5]
    simulation.run(until=3)
    simulation.apply_scene(flat)
    simulation.run()
    assert simulation.frame().levels is None and simulation.exited == simulation.created == 12


def test_a_recording_holds_levels_heights_and_cars(tmp_path):
    building = with_lift(10)
    run_scene(building, tmp_path, until=16)
    *_, last = read_frames(tmp_path)
    simulation = Simulation(building)
    simulation.run(until=16)
    live = simulation.frame()
    assert by_id(last, last.z) == pytest.approx(by_id(live, live.z)) and last.lifts == pytest.approx(live.lifts)
    assert by_id(last, last.levels).tolist() == by_id(live, live.levels).tolist()


def test_the_sample_of_a_building_opens_whole():
    folder = SAMPLES / "v1" / "building-run"
    building, frames = load_scene(folder / "scene.jostle"), list(read_frames(folder))
    assert (building.stairs[0].from_level, building.lifts[0].places, building.flow_limits) == ("ground", 8, "sfpe")
    assert frames[0].z.tolist() == [3.5] * 4 and frames[-1].lifts.shape == (1, 2)


def test_a_level_by_itself_is_an_ordinary_scene():
    level = house(group={"route": ["street"]}).on_level("first")
    assert load_scene(level.model_dump(mode="json")) == level
    assert (level.levels, level.stairs, level.doors, level.groups[0].route) == ((), (), (), ())


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ({}, None),
        ({"stairs": []}, "first has no way down"),
        ({"stair": {"path": LineString([(3, 6.5), (6, 6.5)])}}, "east is too steep: 49°"),
        ({"stair": {"path": LineString([(12, 1), (17.6, 1)])}}, "east meets no floor on first"),
        ({"group": {"use_stairs": False}}, "staff cannot reach an exit without stairs"),
    ],
)
def test_problems_are_found_without_running(keys, problem):
    found = [each.text for each in find_problems(house(**keys))]
    assert found[0].startswith(problem) if problem else found == []


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"stair": {"to": "frist"}}, r'stairs\[0\] \("east"\).to: no level is called "frist".*first'),
        ({"stair": {"to": "ground"}}, "it must join two levels"),
        ({"stair": {"width": 2}}, "at most 1.40 m wide"),
        ({"levels": [{"name": "ground", "elevation": 1, "walkable": FLOOR}]}, "each needs its own"),
    ],
)
def test_a_building_that_cannot_be_built_is_refused_with_the_cause(keys, message):
    with pytest.raises(InputError, match=message):
        house(**keys)


@pytest.mark.parametrize("navigation", ["shortest", "straight"])
@pytest.mark.parametrize("goal", [(1000, 4), (-1000, 4), (6, 1000), (6, -1000)])
@pytest.mark.parametrize("level", ["ground", "first"])
def test_a_goal_far_beyond_the_walls_is_sought_on_its_own_level(level, goal, navigation):
    walker = {"level": level, "positions": [(6, 4)], "goal": goal, "navigation": navigation}
    simulation = Simulation(with_lift(groups=[walker], doors=[]))
    simulation.run(until=25)
    frame = simulation.frame()
    assert frame.z[0] == simulation.scene.elevations[level]
    assert np.hypot(*(frame.positions[0] - np.clip(goal, 0, (12, 8)))) < 1
