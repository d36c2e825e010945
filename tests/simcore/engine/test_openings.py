"""However an opening is drawn, it behaves the same."""

import pytest
import shapely
from shapely import LineString, Point, affinity, box

from simcore import Simulation, edit_scene
from simcore.models import CROWD_MODELS
from simcore.scene.layout import build_floor, get_layout
from tests.support import scene, shapes

ROOM, JAMBS = box(0, 0, 7, 6), LineString([(7, 2), (7, 3.2)])
DRAWINGS = {
    "a line": JAMBS,
    "a line the other way": JAMBS.reverse(),
    "a line just inside": affinity.translate(JAMBS, -0.08),
    "a line just outside": affinity.translate(JAMBS, 0.08),
    "an area inside": box(6.6, 2, 7, 3.2),
    "an area across": box(6.8, 2, 7.3, 3.2),
    "an area outside": box(7, 2, 9, 3.2),
}


def room(**keys):
    crowd = {"area": box(0.5, 0.5, 5, 5.5), "count": 30}
    return scene(**{"walkable": ROOM, "groups": [crowd], "gauges": [{"name": "g", "shape": JAMBS}]} | keys)


def emptied(scene):
    simulation = Simulation(scene)
    simulation.run()
    return simulation.summary()


def differ(a, b):
    return a.symmetric_difference(b).area


@pytest.mark.parametrize("angle", [0, 90, 37])
@pytest.mark.parametrize("drawing", DRAWINGS)
def test_an_exit_on_a_wall_is_built_like_a_door(drawing, angle):
    def turned(shape):
        return affinity.rotate(shape, angle, origin=(0, 0))

    door = get_layout(scene(walkable=turned(ROOM), doors=shapes(turned(JAMBS))))
    exit = get_layout(scene(walkable=turned(ROOM), exits=shapes(turned(DRAWINGS[drawing]))))
    assert differ(exit.ground, door.ground) < 1e-6
    assert differ(exit.exits[0].shape, door.exits[0].shape) < 1e-6


@pytest.mark.parametrize("kind", CROWD_MODELS)
def test_every_model_passes_the_same_flow_through_an_exit_and_a_door_and_a_gauge_counts(kind):
    model = {"kind": kind}
    door, exit = (emptied(room(model=model, duration=8, **{key: shapes(JAMBS)})) for key in ("doors", "exits"))
    assert exit["gauges"]["g"]["count"] == pytest.approx(door["gauges"]["g"]["count"], abs=1)
    assert exit["gauges"]["g"]["count"] >= exit["people"]["exited"] > 0


@pytest.mark.parametrize(
    "shape", [box(5, 2, 7, 3.2), box(6.5, 0, 7, 6), box(3, 2, 3.2, 3), LineString([(3, 0), (3, 6)])]
)
def test_other_exits_stay_as_they_are_drawn(shape):
    layout = get_layout(scene(walkable=ROOM, exits=shapes(shape)))
    assert layout.ground.equals(ROOM) and layout.exits[0].shape.equals(shape)


def test_an_exit_opens_a_thick_wall_and_a_curved_one():
    thick = room(walkable=box(0, 0, 7.4, 6), obstacles=shapes(box(7, 0, 7.4, 6)), exits=shapes(JAMBS))
    assert emptied(thick)["gauges"]["g"]["count"] == 30
    arena = room(walkable=Point(1, 2.6).buffer(6.02), exits=shapes(JAMBS))
    assert emptied(arena)["gauges"]["g"]["count"] == 30


def test_a_gauge_counts_on_an_exit_across_a_gap():
    walls = shapes(LineString([(7, 0), (7, 2)]), LineString([(7, 3.2), (7, 6)]))
    gap = room(walkable=box(0, 0, 12, 6), obstacles=walls, exits=shapes(JAMBS))
    assert emptied(gap)["gauges"]["g"]["count"] == 30


def test_an_exit_on_a_wall_with_floor_behind_it_is_warned_of_and_opens_nothing():
    divided = room(walkable=box(0, 0, 12, 6), obstacles=shapes(box(7, 0, 7.2, 6)), exits=shapes(JAMBS))
    assert shapely.get_num_geometries(build_floor(divided).area) == 2
    assert "does not limit the flow" in Simulation(divided).warnings[0]


@pytest.mark.parametrize("way_out", [{"doors": shapes(JAMBS)}, {"exits": shapes(box(6.4, 0, 7, 6))}])
def test_cyclists_get_out(way_out):
    cyclists = {"area": box(0, 0, 5, 6), "count": 3, "population": {"share_of_cyclists": 1}}
    assert emptied(room(groups=[cyclists], duration=40, **way_out))["people"]["exited"] == 3


def partitioned(door_width, **keys):
    """A wall across the hall has a slit straight ahead, and a door some way along it."""
    walls = shapes(LineString([(10, 0), (10, 3)]), box(9.9, 3.42, 10.1, 7), box(9.9, 7 + door_width, 10.1, 10))
    slit = {"name": "slit", "shape": LineString([(10, 3), (10, 3.42)])}
    crowd = {"area": box(5, 2, 9, 5), "count": 8}
    return scene(obstacles=walls, exits=shapes(box(19, 0, 20, 10)), groups=[crowd], gauges=[slit], **keys)


def test_a_slit_is_taken_only_if_there_is_no_door_or_the_route_says_so():
    waypoint = {"name": "gap", "shape": box(9.9, 3, 10.1, 3.42)}
    sent = edit_scene(partitioned(1, waypoints=[waypoint]), {"groups.0.route": ["gap"]})
    summaries = [emptied(each) for each in (partitioned(1), partitioned(0), sent)]
    assert [each["people"]["exited"] for each in summaries] == [8, 8, 8]
    assert summaries[0]["gauges"]["slit"]["count"] == 0
    assert min(each["gauges"]["slit"]["count"] for each in summaries[1:]) >= 6


@pytest.mark.parametrize("kind", CROWD_MODELS)
def test_a_crowd_that_has_waited_for_a_door_passes_it(kind):
    late = room(model={"kind": kind}, doors=[{"shape": JAMBS, "opens_at": 15}], duration=25)
    assert emptied(late)["people"]["exited"] >= 5
