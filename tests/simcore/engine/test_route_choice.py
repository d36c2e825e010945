import re
from collections import Counter

import numpy as np
import pytest
import shapely
from shapely import LineString, affinity, box

from simcore import InputError, Simulation, edit_scene
from simcore.engine.routing.stages import Stage
from simcore.engine.routing.waits import WaitEstimator
from simcore.space.bottlenecks import find_bottlenecks
from simcore.space.floor import Floor
from simcore.validation import routes
from tests.support import scene, shapes

NARROW, WIDE = LineString([(12, 1.5), (12, 2.4)]), LineString([(12, 6), (12, 8)])
WALL = LineString([(12, 0), (12, 10)])
OUT = {"name": "out", "shape": LineString([(20, 0.5), (20, 3.5)])}
GAUGES = [{"name": "narrow", "shape": NARROW}, {"name": "wide", "shape": WIDE}]
CROWD = [{"area": box(0, 0, 11, 7), "count": 120}]
TWO_EXITS = [{"name": "west", "shape": "LINESTRING (0 4, 0 6)"}, {"name": "east", "shape": "LINESTRING (20 4, 20 6)"}]


def finished(place):
    simulation = Simulation(place)
    simulation.run()
    return simulation


def counts(simulation):
    return {name: gauge["count"] for name, gauge in simulation.summary()["gauges"].items()}


def with_doors(narrow=(), wide=(), **keys):
    doors = [GAUGES[0] | dict(narrow), GAUGES[1] | dict(wide), OUT]
    return scene(**{"obstacles": shapes(WALL), "doors": doors, "gauges": GAUGES, "groups": CROWD} | keys)


def with_gaps(thickness):
    wall = WALL.difference(NARROW.union(WIDE))
    solid = wall.buffer(thickness / 2, cap_style="flat") if thickness else wall
    return scene(obstacles=shapes(*shapely.get_parts(solid)), doors=[OUT], gauges=GAUGES, groups=CROWD)


@pytest.mark.parametrize("place", [with_doors(), with_gaps(0), with_gaps(0.3)], ids=["doors", "gaps", "thick wall"])
def test_two_openings_are_shared_by_their_capacity_and_used_to_the_end_however_they_are_drawn(place):
    simulation = finished(place)
    crossings = simulation.measurements()["crossings"]
    first, last = sorted(dict(zip(crossings["line"], crossings["time_s"], strict=True)).values())
    assert counts(simulation)["narrow"] / 120 == pytest.approx((0.9 - 0.27) / (0.9 + 2 - 0.54), abs=0.08)
    assert first > 0.8 * last


@pytest.mark.parametrize("kind", ["walkers", "sph_crowd"])
def test_a_second_door_makes_it_faster_and_those_who_ignore_queues_leave_it_empty(kind):
    place = with_doors(model={"kind": kind})
    both, narrow_only = finished(place), finished(edit_scene(place, {"doors.wide.state": "closed"}))
    ignoring = finished(edit_scene(place, {"groups.0.queue_weight": 0}))
    assert both.time < 0.8 * min(narrow_only.time, ignoring.time)
    assert counts(ignoring)["wide"] < 0.5 * counts(both)["wide"]


def test_a_plan_drawn_at_a_slant_and_far_away_is_shared_in_the_same_way():
    def moved(shape):
        return affinity.translate(affinity.rotate(shape, 31, origin=(0, 0)), 4e5, 5e6)

    place = with_gaps(0.3)
    lists = {
        key: [dict(each) | {"shape": moved(each.shape)} for each in getattr(place, key)]
        for key in ("obstacles", "doors", "gauges")
    }
    slanted = scene(walkable=moved(place.walkable), groups=[{"area": moved(box(0, 0, 11, 7)), "count": 120}], **lists)
    assert counts(finished(slanted))["narrow"] == pytest.approx(counts(finished(place))["narrow"], abs=7)


def test_a_row_of_gates_is_shared_without_branches():
    lines = [LineString([(12, y), (12, y + 0.7)]) for y in (1, 3, 5)]
    gates = [{"name": f"gate {n}", "shape": line} for n, line in enumerate(lines)]
    doors, crowd = [*(each | {"rate": 0.5} for each in gates), OUT], [{"area": box(4, 0, 11, 3), "count": 45}]
    simulation = finished(with_doors(doors=doors, gauges=gates, groups=crowd))
    assert all(count == pytest.approx(15, abs=4) for count in counts(simulation).values())


@pytest.mark.parametrize(("speed_factor", "by_the_stairs"), [(0.9, 1), (0.2, 0)])
def test_someone_alone_takes_the_stairs_only_if_they_are_quicker_than_the_way_round(speed_factor, by_the_stairs):
    """It is 16 m by the stairs, 8 of them on the stairs, and about 28 m round."""
    place = scene(
        obstacles=shapes(box(3, 2, 17, 8)),
        zones=[{"shape": box(6, 0, 14, 2), "speed_factor": speed_factor, "rises": 0}],
        exits=shapes(box(18, 0, 20, 1.5)),
        gauges=[{"name": "stairs", "shape": LineString([(10, 0), (10, 2)])}],
        groups=[{"positions": [(2, 1)]}],
    )
    assert counts(finished(place)) == {"stairs": by_the_stairs}


def test_choices_do_not_flicker():
    simulation, changes, chosen = Simulation(with_doors()), Counter(), {}
    simulation.run(until=1.5)
    while not simulation.finished:
        people = simulation.people()
        ids = people.ids[people.positions[:, 0] < 11.9]
        for person, stages in zip(ids.tolist(), simulation.heading_for(ids), strict=True):
            changes[person] += stages != chosen.setdefault(person, stages)
            chosen[person] = stages
        simulation.run(until=simulation.time + 0.1)
    assert set(chosen.values()) == {("narrow", "out"), ("wide", "out")}
    assert max(changes.values()) <= 2 and sum(count > 1 for count in changes.values()) <= 3


@pytest.mark.parametrize(("opens_at", "through"), [(3, "narrow"), (40, "wide")])
def test_a_door_that_is_due_to_open_is_waited_for_if_that_is_quicker_than_going_round(opens_at, through):
    simulation = finished(with_doors(narrow={"opens_at": opens_at}, groups=[{"positions": [(10, 2)]}]))
    assert counts(simulation)[through] == 1 and simulation.time < 16


def test_a_route_through_a_closed_door_waits_until_it_opens():
    group = {"area": box(8, 0, 11, 4), "count": 6, "route": ["narrow"]}
    simulation = finished(with_doors(narrow={"opens_at": 40}, groups=[group]))
    assert counts(simulation) == {"narrow": 6, "wide": 0}
    assert simulation.warnings == []


def test_a_door_in_a_screen_is_used_while_open_and_walked_round_when_closed():
    screen = scene(
        obstacles=shapes(LineString([(12, 0), (12, 5)])),
        doors=[GAUGES[0] | {"closes_at": 6}, OUT],
        gauges=GAUGES[:1],
        groups=[{"positions": [(10, 2)]}, {"positions": [(10, 1)], "delay": 7}],
    )
    simulation = finished(screen)
    assert (counts(simulation), simulation.remaining) == ({"narrow": 1}, 0)


def test_one_leaf_of_a_double_door_can_be_closed():
    leaves = [{"shape": "LINESTRING (12 1, 12 2)", "state": "closed"}, {"shape": "LINESTRING (12 2, 12 3)"}]
    simulation = finished(with_doors(doors=[*leaves, OUT], groups=[{"area": box(6, 0, 11, 4), "count": 15}]))
    assert simulation.exited == 15 and simulation.time < 30


def test_a_door_changes_without_a_new_model_or_new_routes_and_the_gauges_count_on():
    simulation = Simulation(with_doors(wide={"closes_at": 8, "opens_at": 12}))
    parts = simulation.backend.model, simulation.backend.prepared.build_router()
    simulation.run(until=8.5)
    before = counts(simulation)["wide"]
    simulation.run(until=11.9)
    assert counts(simulation)["wide"] == before > 5
    simulation.close_door("narrow")
    simulation.run()
    assert (simulation.backend.model, simulation.backend.prepared.build_router()) == parts
    assert sum(counts(simulation).values()) == simulation.exited == 120


def test_an_edit_elsewhere_changes_nobodys_choice():
    simulation = Simulation(place := with_doors())
    simulation.run(until=6)
    ids = simulation.people().ids
    before = simulation.heading_for(ids)
    simulation.apply_scene(edit_scene(place, {"obstacles": shapes(WALL, box(17, 8, 18, 9))}))
    assert np.mean([a == b for a, b in zip(before, simulation.heading_for(ids), strict=True)]) > 0.97


def exits_taken(*groups, doors=TWO_EXITS):
    people = finished(scene(doors=doors, groups=groups)).measurements()["people"]
    return Counter(exit for exit, group in zip(people["exit"], people["group"], strict=True) if group == "group 1")


NEAR_WEST = {"area": box(6, 2, 8.5, 8), "count": 12}


def test_a_group_uses_only_the_exits_that_it_knows_unless_they_are_closed():
    assert exits_taken(NEAR_WEST) == {"west": 12}
    assert exits_taken(NEAR_WEST | {"known_exits": ["east"]}) == {"east": 12}
    closed = [TWO_EXITS[0], TWO_EXITS[1] | {"closes_at": 2}]
    assert exits_taken(NEAR_WEST | {"known_exits": ["east"]}, doors=closed) == {"west": 12}


def test_the_entrance_is_preferred_as_far_as_the_preference_goes():
    """The detour is about 4 s, and a person's preference is uniform up to twice the group's."""
    assert exits_taken(NEAR_WEST | {"entrance": "east", "entrance_preference": 60})["east"] >= 10
    assert exits_taken(NEAR_WEST | {"entrance": "east", "entrance_preference": 1})["east"] <= 1


def test_followers_go_with_others_even_to_an_exit_that_they_did_not_know():
    followers = {"area": box(6, 4, 7, 6), "count": 2, "known_exits": ["west"]}
    leaders = {"area": box(7.5, 2, 9.5, 8), "count": 12, "route": ["east"]}
    assert exits_taken(followers, leaders) == {"west": 2}
    assert exits_taken(followers | {"follow_others": 120}, leaders) == {"east": 2}


@pytest.mark.parametrize("keys", [{"known_exits": ["easst"]}, {"entrance": "easst"}])
def test_an_exit_that_does_not_exist_cannot_be_known(keys):
    with pytest.raises(InputError, match=r'no exit is called "easst"; did you mean "east"'):
        scene(doors=TWO_EXITS, groups=[NEAR_WEST | keys])


def test_a_stall_is_dated_and_placed_though_other_doors_keep_changing():
    flapping = {"shape": "LINESTRING (5 10, 6 10)", "opens_at": 1, "closes_at": 3, "every": 4}
    place = scene(
        rooms=shapes(box(4, 10, 7, 13)),
        doors=[flapping, OUT | {"closes_at": 6}],
        groups=[{"area": box(14, 0, 19, 5), "count": 40}],
        duration=100,
    )
    simulation = finished(place)
    (warning,) = simulation.warnings
    began, until, people, x, y = map(float, re.findall(r"\d+\.?\d*", warning))
    assert began == pytest.approx(7, abs=3) and until == pytest.approx(100, abs=1) and people == simulation.remaining
    assert (x, y) == pytest.approx((20, 2), abs=1.5) and '"out"' in warning


def test_a_slow_gate_is_no_stall():
    place = scene(doors=[OUT | {"rate": 0.025}], groups=[{"area": box(17, 0, 19, 4), "count": 3}])
    assert finished(place).warnings == []


def test_the_expected_wait_is_that_of_a_queue_worked_by_hand():
    """At 2 a second, four who arrive at once are through after 2 s, and one who arrives at 5 s after 5.5 s."""
    queues = WaitEstimator([Stage("a", np.zeros(2), 2.0), Stage("b", np.ones(2), 1.0)])
    stages, arrivals = np.array([0, 0, 0, 0, 0, 1]), np.array([0, 0, 0, 0, 5.0, 1])
    queues.update(0.0, stages, arrivals, np.ones(6), np.array([0, 10.0]))
    through = queues.estimate(np.array([0, 0, 1, 1]), np.array([1, 6, 0.5, 2]))
    assert through == pytest.approx([2, 5.5, 0, 11])


def test_bottlenecks_are_the_gaps_of_a_wall_and_the_mouths_of_a_corridor_but_not_its_bend():
    corridor = LineString([(10, 5), (15, 5), (15, 12)]).buffer(0.75, cap_style="flat", join_style="mitre")
    floor = Floor(box(0, 0, 10, 10).union(corridor), [LineString([(5, 0), (5, 4)]), LineString([(5, 5), (5, 10)])])
    lines, _ = find_bottlenecks(floor, 0.5)
    assert {tuple(middle) for middle in (lines.mean(axis=1) + floor.origin).round(1).tolist()} == {(5, 4.5), (10, 5)}


@pytest.mark.parametrize("plan", [0, 3])
def test_one_more_door_in_a_generated_plan_is_no_slower(plan):
    before, after = (routes.measure({"scene": "plan", "plan": plan, "added": a, "seed": 1})["time"] for a in (0, 1))
    assert after < 1.05 * before
