import json

import numpy as np
import pytest
from shapely import box

import simcore
from simcore import InputError, Simulation
from simcore.models import CROWD_MODELS
from simcore.replay.recording_files import RecordingFile
from simcore.replay.run_spec import RunSpec
from tests.support import SAMPLES, by_id, fluid_scene, scene

DOORS = [{"name": "west", "shape": "LINESTRING (0 4, 0 6)"}, {"name": "east", "shape": "LINESTRING (20 4, 20 6)"}]


def hall(kind="walkers", **keys):
    groups = [{"name": "guests", "positions": [(6, 3), (6, 5), (6, 7)], "speed": 1.2}]
    waypoints = [{"name": "desk", "shape": box(9, 8, 11, 10)}]
    return scene(**{"model": {"kind": kind}, "doors": DOORS, "waypoints": waypoints, "groups": groups} | keys)


def column(simulation, name):
    return simulation.measurements()["people"][name]


def meddle(simulation):
    simulation.run(until=0.5)
    added = simulation.add_people([(10, 2), (12, 2)], "guests")
    simulation.set_route([0], ["desk", "east"])
    simulation.set_speed([1], 0.5)
    simulation.hold([2])
    simulation.close_door("west")
    simulation.run(until=1.5)
    simulation.remove_people(added[:1], exit="lift")
    simulation.set_target(added[1:], (15, 8))
    simulation.push([2], (80, 0))
    simulation.run(until=2.5)
    simulation.remove_people([2])


def test_people_are_read_as_a_frame_shows_them():
    simulation = Simulation(hall())
    simulation.run(until=1)
    people, frame = simulation.people(), simulation.frame()
    assert all(np.array_equal(values, getattr(frame, name)) for name, values in people._asdict().items())
    assert simulation.heading_for([1, 99]) == [("west",), ()]


@pytest.mark.parametrize("kind", CROWD_MODELS)
def test_added_people_walk_like_their_group_and_removed_ones_are_counted(kind):
    simulation = Simulation(hall(kind))
    ids = simulation.add_people([(17, 5), (14, 5)], "guests")
    frame = simulation.frame()
    assert ids.tolist() == [3, 4]
    assert frame.positions[frame.rows_of(ids)] == pytest.approx(np.array([(17, 5), (14, 5)]), abs=0.01)
    simulation.remove_people([0, 0, 77], exit="lift")
    assert (simulation.created, simulation.exited, simulation.remaining) == (5, 1, 4)
    simulation.run()
    assert simulation.summary()["exits"] == {"west": 2, "east": 2, "lift": 1}


@pytest.mark.parametrize("kind", ["walkers", "bodies"])
def test_bodies_that_are_added_on_one_spot_are_moved_apart_and_do_not_fly(kind):
    simulation = Simulation(hall(kind))
    simulation.add_people([(6, 5), (6.05, 5), (6, 5.05)])
    simulation.run(until=0.3)
    assert simulation.frame().speeds.max() < 1.5


def test_a_route_of_ones_own_leads_by_its_stops_and_can_be_taken_back():
    simulation = Simulation(hall())
    simulation.set_route([0, 1], ["desk", "east"])
    assert simulation.heading_for([0, 1, 2]) == [("desk",), ("desk",), ("west",)]
    simulation.run(until=1)
    simulation.set_route([1], None)
    simulation.run()
    assert column(simulation, "exit") == ["east", "west", "west"]


def test_someone_with_a_target_goes_there_and_stays_through_an_edit():
    simulation = Simulation(place := hall(duration=25))
    simulation.set_target([0], (15, 8))
    simulation.run(until=3)
    simulation.apply_scene(simcore.edit_scene(place, {"obstacles": [{"shape": box(11, 4, 12, 7)}]}))
    simulation.run()
    assert simulation.people().positions == pytest.approx(np.array([(15, 8)]), abs=0.3)


@pytest.mark.parametrize("kind", ["walkers", "sph_crowd"])
def test_a_speed_can_be_set_and_given_back(kind):
    simulation = Simulation(hall(kind))
    simulation.set_route([0, 1, 2], "east")
    simulation.set_speed([1], 0.6)
    simulation.run(until=3)
    frame = simulation.frame()
    assert by_id(frame, frame.speeds) == pytest.approx([1.2, 0.6, 1.2], rel=0.05)
    simulation.set_speed([1], None)
    simulation.run(until=6)
    frame = simulation.frame()
    assert by_id(frame, frame.speeds)[1] == pytest.approx(1.2, rel=0.05)


def test_who_is_held_stands_and_is_not_called_stuck():
    simulation = Simulation(hall())
    simulation.hold([1])
    simulation.run(until=45)
    assert simulation.people().positions == pytest.approx(np.array([(6, 5)]), abs=0.1)
    simulation.release([1])
    simulation.run()
    assert (simulation.remaining, simulation.warnings) == (0, [])


def test_a_closed_door_sends_people_to_the_other_and_an_opened_one_calls_them_back():
    simulation = Simulation(hall())
    simulation.close_door("west")
    simulation.run(until=0.5)
    assert set(simulation.heading_for([0, 1, 2])) == {("east",)}
    simulation.open_door("west")
    simulation.run()
    assert simulation.summary()["exits"] == {"west": 3, "east": 0}


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda run: run.add_people([(25, 5)]), r"\(25, 5\) is not on the floor"),
        (lambda run: run.add_people([(5, np.nan)]), "positions"),
        (lambda run: run.add_people([1, 2, 3]), "positions"),
        (lambda run: run.add_people([(5, 5)], "gests"), 'did you mean "guests"'),
        (lambda run: run.set_route([0], "est"), 'no exit, door or waypoint is called "est"'),
        (lambda run: run.set_target([0], (50, 50)), "outside the walkable area"),
        (lambda run: run.set_speed([0], -1), "speed"),
        (lambda run: run.hold(np.array([True, False, True])), "give the ids"),
        (lambda run: run.close_door("wesst"), 'did you mean "west"'),
    ],
)
def test_a_bad_command_names_its_cause_and_changes_nothing(act, words):
    simulation, plain = Simulation(hall()), Simulation(hall())
    with pytest.raises(InputError, match=words):
        act(simulation)
    for each in (simulation, plain):
        each.run(until=1)
    assert not simulation.log and np.array_equal(simulation.people().positions, plain.people().positions)


@pytest.mark.parametrize("place", [fluid_scene(), hall("macro_grid")], ids=["fluid", "grid"])
def test_a_backend_refuses_what_it_cannot_honour_but_a_push_only_warns_as_it_always_ran(place):
    simulation = Simulation(place)
    with pytest.raises(InputError, match="cannot carry out AddPeople"):
        simulation.add_people([(1, 1)])
    simulation.push([0], (10, 0))
    assert "had no effect" in simulation.warnings[-1]


@pytest.mark.parametrize("kind", ["walkers", "sph_crowd", "bodies"])
def test_a_scripted_run_is_saved_and_replays_bit_for_bit(kind, tmp_path):
    meddle(simulation := Simulation(hall(kind)))
    summary = simcore.save_run(simulation, tmp_path)
    assert summary["people"] == simulation.summary()["people"]
    replay = simcore.load_run(tmp_path)
    for each in (simulation, replay):
        each.run(until=4)
    assert np.array_equal(by_id(replay.frame()), by_id(simulation.frame())) and replay.log == simulation.log
    recording = RecordingFile(tmp_path)
    shown = RunSpec(recording.scene(), (), recording).frames([0.3, 1])
    assert [place.doors[0].state for place, _ in shown] == ["scheduled", "closed"]


def test_a_replay_waits_in_an_empty_scene_for_those_who_are_added_later(tmp_path):
    simulation = Simulation(hall(groups=[{"positions": []}]))
    for _ in range(40):
        simulation.step()
    simulation.add_people([(2, 5)])
    simulation.run()
    assert simcore.save_run(simulation, tmp_path)["evacuation_time"] == simulation.time > 2


def test_commands_that_a_progress_function_gives_are_logged_with_the_run(tmp_path):
    simcore.run_scene(hall(), tmp_path, progress=lambda run: run.close_door("west"))
    assert json.loads((tmp_path / "interventions.json").read_text("utf-8"))["version"] == 1
    (replay := simcore.load_run(tmp_path)).run()
    assert replay.summary()["exits"] == {"west": 0, "east": 3}


def test_a_checkpoint_keeps_what_commands_have_done():
    meddle(simulation := Simulation(hall()))
    checkpoint = simulation.snapshot()
    simulation.run(until=5)
    other = checkpoint.restore()
    other.set_route([0, 1], "desk")
    other.run(until=5)
    (again := checkpoint.restore()).run(until=5)
    assert np.array_equal(by_id(again.frame()), by_id(simulation.frame()))
    assert len(other.log) == len(again.log) + 1


def test_a_version_2_log_replays():
    (replay := simcore.load_run(SAMPLES / "v2" / "scripted-run")).run(until=3)
    assert len(replay.log) == 9
    assert replay.summary()["exits"] == {"west": 0, "east": 0, "lift": 1, "removed": 1}


def test_the_earlier_names_still_work():
    simulation = Simulation(hall("lookahead"))
    simulation.change({"duration": 50})
    simulation.adopt(simcore.edit_scene(simulation.scene, {"duration": 60}))
    simulation.remodel(simcore.edit_scene(simulation.scene, {"doors.west.width": 1}))
    simulation.undergo(simcore.edit_scene(simulation.scene, {"duration": 70}))
    simulation.touch(None)
    simulation.watched = 1
    assert simulation.frame().foresight.id == simulation.inspected_id == 1
    assert len(simulation.strain()[0]) == 3 and simulation.scene.duration == 70
