"""Lost time is put down to the place that caused it, however that is drawn."""

import math

import pytest
from shapely import affinity, box

from simcore import Simulation, edit_scene
from simcore.engine.measuring.bottleneck_text import describe_seconds
from simcore.scene.naming import name_element
from tests.support import hall_with_a_lobby, scene


def summary_of(drawn, until=None):
    run = Simulation(drawn)
    run.run(until=until)
    return run.summary()


def test_the_narrow_door_ranks_first_with_the_waits_that_its_own_counter_has():
    summary = summary_of(hall_with_a_lobby())
    worst, *others = summary["bottlenecks"]
    assert (worst["kind"], worst["name"], worst["x"], worst["y"]) == ("door", "hall door", 8, 4.4)
    assert worst["queue_seconds"] == pytest.approx(summary["doors"]["hall door"]["queue_seconds"], rel=0.1)
    assert 50 <= worst["people"] <= 60 and not others
    assert worst["text"].startswith(f"The hall door held {worst['people']} people for {worst['mean_wait']:.0f} s each.")
    assert 0.6 * summary["evacuation_time"] < summary["queueing"]["longest_wait"] < summary["evacuation_time"]


def test_a_gap_between_walls_is_found_as_the_door_is_even_far_from_the_origin():
    def far(shape):
        return affinity.translate(shape, 500_000, 6_000_000)

    walls = [{"shape": far(box(8, low, 8.2, high))} for low, high in ((0, 4), (4.8, 9))]
    door, group = hall_with_a_lobby().doors[1].shape, {"area": far(box(2, 1, 7.5, 8)), "count": 60}
    drawn = scene(walkable=far(box(0, 0, 14, 9)), obstacles=walls, doors=[{"shape": far(door)}], groups=[group])
    (worst,) = summary_of(drawn)["bottlenecks"]
    assert worst["kind"] == "gap" and math.dist((worst["x"], worst["y"]), (500_008.1, 6_000_004.4)) < 0.3


def test_a_queue_that_is_still_there_counts_for_its_front():
    (worst,) = summary_of(hall_with_a_lobby(120), until=15)["bottlenecks"]
    assert worst["name"] == "hall door" and worst["people"] > 100


def test_a_queue_that_backs_up_through_a_wide_door_counts_for_the_narrow_one_beyond():
    doors = [
        {"name": "wide", "shape": "LINESTRING (8 3.6, 8 5.4)"},
        {"name": "narrow", "shape": "LINESTRING (11 4, 11 4.8)"},
    ]
    floor = box(0, 0, 8, 9).union(box(8, 3.4, 11, 5.6))
    summary = summary_of(hall_with_a_lobby(80, walkable=floor, doors=doors))
    assert summary["doors"]["wide"]["queue_seconds"] > 0.25 * summary["queueing"]["person_seconds"]
    assert summary["bottlenecks"][0]["name"] == "narrow"
    assert summary["bottlenecks"][0]["queue_seconds"] > 0.9 * summary["queueing"]["person_seconds"]


def test_a_few_people_who_walk_freely_have_no_bottleneck():
    summary = summary_of(hall_with_a_lobby(3))
    assert summary["bottlenecks"] == [] and summary["queueing"]["longest_wait"] < 3


def test_a_service_point_is_ranked_by_its_own_waits():
    desk = {"name": "desk", "shape": box(9, 4, 10, 5), "queue": "LINESTRING (8.3 4.5, 2 4.5)", "time": 5}
    group = {"area": box(0.5, 3, 2.5, 6), "count": 8, "route": ["desk"]}
    summary = summary_of(scene(doors=[{"shape": "LINESTRING (20 4, 20 6)"}], services=[desk], groups=[group]))
    (worst,) = summary["bottlenecks"]
    assert (worst["kind"], worst["people"]) == ("service", 8)
    assert worst["mean_wait"] == pytest.approx(summary["services"]["desk"]["mean_wait"], abs=0.2)


def test_smoke_that_people_meet_ranks_before_any_queue():
    smoke = {"name": "fumes", "shape": box(10, 0, 14, 9), "extinction": 1}
    first, second, *_ = summary_of(hall_with_a_lobby(30, hazards=[smoke]))["bottlenecks"]
    assert (first["kind"], first["people_in_danger"], second["name"]) == ("smoke", 30, "hall door")
    assert first["x"] == pytest.approx(10, abs=1)


def test_the_ranking_goes_on_through_an_edit_and_a_checkpoint():
    run = Simulation(hall_with_a_lobby())
    run.run(until=15)
    run.apply(edit_scene(run.scene, {"obstacles.+": {"shape": box(11, 7, 12, 8)}}))
    copy = run.snapshot().restore()
    for each in (run, copy):
        each.run()
    assert run.summary()["bottlenecks"] == copy.summary()["bottlenecks"]
    assert run.summary()["bottlenecks"][0]["people"] >= 50


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("east stair door", "the east stair door"),
        ("Door 3", "Door 3"),
        ("main", 'the door "main"'),
        ("door", "the door"),
    ],
)
def test_a_sentence_names_a_door_as_people_would(name, words):
    assert name_element("door", name) == words


def test_times_are_said_in_seconds_and_then_in_minutes():
    assert list(map(describe_seconds, (4.26, 48.4, 119.6, 200))) == ["4.3 s", "48 s", "2 min", "3 min 20 s"]
