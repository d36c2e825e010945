"""What the engine promises of a continuum: it counts in people, on any scene."""

import numpy as np
import pytest
import shapely
from shapely import LineString, Point, affinity, box

from simcore import InputError, Simulation, edit_scene, read_frames, run_scene
from simcore.models import MODELS
from simcore.parameters import declared
from tests.support import by_id, frame_at, one_door, scene, shapes

KINDS = [kind for kind, model in MODELS.items() if model.continuum]
both = pytest.mark.parametrize("kind", KINDS)
EAST, WEST = {"name": "east", "shape": "LINESTRING (20 3, 20 7)"}, {"name": "west", "shape": "LINESTRING (0 3, 0 7)"}
CROWD = {"name": "crowd", "area": box(8, 2, 14, 8), "count": 37}


def hall(kind, *, model=(), **keys):
    return scene(**{"model": {"kind": kind, **dict(model)}, "doors": [EAST], "groups": [CROWD]} | keys)


def finished(scene):
    simulation = Simulation(scene)
    simulation.run()
    return simulation


@both
@pytest.mark.parametrize("spacing", [0.3, 0.5, 1])
def test_everything_is_counted_in_people_whatever_the_spacing(kind, spacing):
    gauges = [{"name": "line", "shape": "LINESTRING (17 0, 17 10)"}, {"name": "all", "shape": box(0, 0, 20, 10)}]
    samples, source = [], {"area": box(2, 2, 5, 8), "count": 3, "total": 14}
    simulation = Simulation(
        hall(kind, model={"spacing": spacing}, gauges=gauges, sources=[source]), on_sample=samples.append
    )
    for frame in simulation.frames(2):
        assert simulation.created == simulation.exited + simulation.remaining
        assert frame.head_count == pytest.approx(simulation.remaining, abs=1)
    summary, tables = simulation.summary(), simulation.measurements()
    assert summary["people"] == {"created": 51, "exited": 51, "remaining": 0} and summary["exits"] == {"east": 51}
    assert (
        summary["gauges"]["line"]["forward"] == tables["counts"]["count"][-1] == samples[-1].line_counts["line"] == 51
    )
    assert 10 < summary["evacuation_time"] < 30 and 2 < summary["exit_flows"]["east"] < 8
    assert (
        samples[0].area_densities["all"] == pytest.approx(40 / 200, rel=0.02) and sum(samples[0].reading.levels) == 40
    )


def test_the_grid_conserves_people_to_rounding_through_branches_sources_and_a_new_wall():
    fork = {"name": "fork", "shape": box(14, 0, 16, 10), "branches": {"east": 1, "west": 2}}
    source = {"area": box(2, 2, 4, 4), "count": 9, "route": "fork"}
    simulation = Simulation(hall("macro_grid", doors=[EAST, WEST], waypoints=[fork], sources=[source]))
    simulation.run(until=8)
    simulation.remodel(edit_scene(simulation.scene, {"obstacles": shapes(Point(9, 4).buffer(1.7))}))
    simulation.run(until=30)
    assert simulation.backend.people_inside + simulation.backend.people_out == pytest.approx(
        simulation.backend._created, abs=1e-9
    )
    assert simulation.backend.people_out > 37 and simulation.frame().grid.values.min() >= 0


@both
def test_nothing_passes_a_wall_of_no_thickness_and_those_behind_it_are_reported(kind):
    cage, caged = (
        LineString([(5.1, 0), (7.3, 4.4), (4.6, 10)]),
        {"name": "caged", "area": box(0, 0, 4, 10), "count": 120},
    )
    pressing = caged | {"name": "pressing", "goal": [19, 5], "navigation": "straight", "speed": 4}
    simulation = finished(hall(kind, obstacles=shapes(cage), groups=[CROWD, caged, pressing], duration=15))
    frame = simulation.frame()
    behind = shapely.Polygon([(0, 0), *cage.coords, (0, 10)])
    assert frame.shares[shapely.contains_xy(behind, frame.positions)].sum() == pytest.approx(240, abs=0.1)
    assert 'groups[1] ("caged"): 120 people cannot reach an exit.' in simulation.warnings


@both
def test_branches_share_the_crowd_out_and_waypoints_are_passed(kind):
    corner = {"name": "corner", "shape": box(8, 8.5, 14, 10)}
    crowd = CROWD | {"count": 40, "area": box(8, 0, 14, 4), "route": "corner", "branches": {"east": 3, "west": 1}}
    gauge = {"name": "up", "shape": "LINESTRING (0 7.5, 20 7.5)"}
    simulation = Simulation(hall(kind, doors=[EAST, WEST], waypoints=[corner], groups=[crowd], gauges=[gauge]))
    simulation.run()
    assert simulation.summary()["exits"] == pytest.approx({"east": 30, "west": 10}, abs=5)
    assert max(simulation.measurements()["counts"]["backward"]) > 5


@both
def test_people_wait_out_their_delay_and_for_their_door(kind):
    simulation = Simulation(hall(kind, doors=[EAST | {"opens_at": 14}], groups=[CROWD | {"delay": 3}]))
    simulation.run(until=2.9)
    assert simulation.frame().speeds.max() < 0.01
    simulation.run(until=13.9)
    frame = simulation.frame()
    assert simulation.exited == 0 and np.average(frame.positions[:, 0], weights=frame.shares) > 17
    simulation.run()
    assert simulation.exited == 37 and simulation.time < 25


@both
def test_stairs_slow_the_continuum(kind):
    frame = frame_at(hall(kind, zones=[{"shape": box(0, 0, 20, 10), "speed_factor": 0.4}]), 3)
    assert np.median(frame.speeds) == pytest.approx(0.4 * 1.3, rel=0.05)


def test_a_gate_passes_its_rate_in_people_and_links_carry_parcels():
    gated = finished(hall("macro_sph", doors=[EAST | {"rate": 2}]))
    assert gated.summary()["exit_flows"]["east"] == pytest.approx(2, rel=0.15)
    floors = shapely.MultiPolygon([box(0, 0, 20, 10), box(0, 20, 20, 30)])
    upstairs = {"walkable": floors, "links": [{"shape": "LINESTRING (16 25, 14 5)", "width": 4}]}
    assert finished(hall("macro_sph", groups=[CROWD | {"area": box(8, 22, 14, 28)}], **upstairs)).exited == 37


@both
def test_groups_come_and_go_during_a_run(kind):
    simulation = Simulation(hall(kind))
    simulation.run(until=1)
    late = {"name": "late", "area": box(1, 1, 5, 5), "count": 11}
    simulation.remodel(edit_scene(simulation.scene, {"groups": [CROWD, late]}))
    assert (simulation.created, simulation.frame().head_count) == (48, 48)
    simulation.remodel(edit_scene(simulation.scene, {"groups": [late]}))
    simulation.run()
    assert (simulation.created, simulation.exited) == (11, 11)


@both
def test_a_door_that_the_spacing_cannot_resolve_gets_a_warning(kind):
    narrow = {"name": "slit", "shape": "LINESTRING (20 4, 20 4.8)"}
    assert Simulation(hall(kind)).warnings == []
    assert 'doors[0] ("slit") is 0.8 m wide' in Simulation(hall(kind, doors=[narrow], model={"spacing": 1})).warnings[0]
    assert "narrow passage" in Simulation(one_door(model={"kind": kind, "spacing": 2})).warnings[0]


@both
def test_a_spacing_that_would_not_fit_in_memory_is_refused(kind):
    vast = box(0, 0, 900, 900)
    with pytest.raises(InputError, match=r"wider model\.spacing"):
        Simulation(hall(kind, model={"spacing": 0.2}, walkable=vast, doors=[], groups=[CROWD | {"area": vast}]))


def test_what_the_grid_cannot_honour_is_said():
    keys = {"doors": [EAST | {"rate": 1}], "events": [{"shape": box(0, 0, 5, 5)}]}
    assert [("events" in each, "gates" in each) for each in Simulation(hall("macro_grid", **keys)).warnings] == [
        (True, False),
        (False, True),
    ]


@both
def test_threads_frames_and_survey_coordinates_change_nothing(kind):
    def state(offset, threads, fps):
        floor, area, exit = (
            affinity.translate(each, *offset) for each in (box(0, 0, 50, 30), box(2, 2, 22, 28), box(30, 9, 31, 20))
        )
        groups = [{"area": area, "count": 500}, {"area": area, "count": 300, "speed": 1}]
        simulation = Simulation(
            scene(model={"kind": kind}, walkable=floor, exits=shapes(exit), groups=groups, duration=1), threads=threads
        )
        *_, frame = simulation.frames(fps)
        return by_id(frame, np.column_stack([frame.velocities, frame.shares])).tobytes()

    assert state((0, 0), 1, 1) == state((395_000, 5_268_000), 2, 30)


LIMITS = [
    (kind, name, value)
    for kind in KINDS
    for name, each in declared(MODELS[kind].parameters).items()
    for value in each.limits or ()
]


@pytest.mark.parametrize(("kind", "name", "value"), LIMITS)
def test_every_parameter_works_at_its_limits(kind, name, value):
    simulation = Simulation(hall(kind, model={name: value}))
    simulation.run(until=0.2)
    frame = simulation.frame()
    assert frame.head_count + simulation.exited == 37 and np.isfinite([frame.speeds, frame.channels["density"]]).all()


def test_the_overlay_is_the_grid_run_alone_and_follows_edits():
    beside, alone = Simulation(hall("macro_sph", model={"beside_grid": True})), Simulation(hall("macro_grid"))
    for simulation in (beside, alone):
        simulation.run(until=1)
        simulation.change({"model.dispersion": 3})
        simulation.remodel(edit_scene(simulation.scene, {"obstacles": shapes(box(15, 4, 16, 6))}))
        simulation.run(until=3)
    assert (beside.frame().grid.values == alone.frame().grid.values).all()


@both
def test_a_recording_knows_the_people_in_each_row(kind, tmp_path):
    run_scene(hall(kind, duration=1), tmp_path, fps=2)
    assert [frame.head_count for frame in read_frames(tmp_path)] == [37] * 3


@both
def test_a_crowd_that_gets_nowhere_says_so(kind):
    simulation = finished(hall(kind, doors=[EAST | {"state": "closed"}], duration=90))
    assert "37 people stuck" in simulation.warnings[-1]


@both
def test_a_scene_with_nobody_in_it_is_finished_at_once(kind):
    simulation = Simulation(hall(kind, groups=[]), on_sample=lambda _: None)
    assert simulation.finished and not len(simulation.frame()) and simulation.summary()["people"]["created"] == 0
    assert simulation.measurements()["counts"]["count"] == [0]
