"""Any row of edits can be undone, redone, saved and loaded."""

from contextlib import suppress

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from app.document import Document
from app.document import operations as do
from app.document.corners import get_corners, spliced
from app.document.doors import Walls
from app.document.reshaping import reshaped, shift, stretch, transformed, turn
from simcore import InputError, load_scene, save_scene
from simcore.engine.setup.problems import find_problems
from simcore.scene.schema import FLOOR, ElementRef
from tests.support import SAMPLES, one_door

STARTS = [
    do.blank_scene(),
    one_door(),
    *(load_scene(SAMPLES / "v1" / name) for name in ("drawn.jostle", "bodies-run/scene.jostle")),
]
NUMBER = st.floats(-5, 25, allow_nan=False)
POINT = st.tuples(NUMBER, NUMBER)
BOX = st.builds(lambda at, w, h: shapely.box(*at, at[0] + w, at[1] + h), POINT, st.floats(0.3, 9), st.floats(0.3, 9))
LINE = st.lists(POINT, min_size=2, max_size=4).map(shapely.LineString)
NEW = st.one_of(
    st.tuples(
        st.sampled_from(["rooms", "obstacles", "exits", "waypoints", "zones", "gauges", "events"]),
        st.fixed_dictionaries({"shape": BOX}),
    ),
    st.tuples(st.just("obstacles"), st.fixed_dictionaries({"shape": LINE, "thickness": st.sampled_from([0, 0.3])})),
    st.tuples(st.sampled_from(["groups", "sources"]), st.fixed_dictionaries({"area": BOX, "count": st.integers(0, 9)})),
    st.tuples(st.just("groups"), st.fixed_dictionaries({"positions": st.lists(POINT, min_size=1, max_size=3)})),
)
MATRIX = st.one_of(
    st.builds(shift, NUMBER, NUMBER),
    st.builds(turn, NUMBER, POINT),
    st.builds(stretch, st.floats(0.2, 3), st.floats(0.2, 3), POINT),
)


def any_edit(draw, scene):
    places = [FLOOR, *(ref for ref, _ in scene.elements())]
    some = draw(st.lists(st.sampled_from(places), min_size=1, max_size=3, unique=True))
    one, shape = some[0], scene.element(some[0]).footprint
    targets = [each.name for _, each in scene.elements(("exits", "doors", "waypoints"))]
    match draw(st.sampled_from(["add", "add", "door", "move", "corner", "remove", "copy", "rename", "flag", "route"])):
        case "door" if door := Walls(scene).door_at(np.array(draw(POINT)), 1, 30):
            return do.added(scene, "doors", door)
        case "move":
            return transformed(scene, some, draw(MATRIX))
        case "corner" if shape.length:
            corner = draw(st.integers(0, len(get_corners(shape)) - 1))
            return reshaped(scene, one, spliced(shape, corner, draw(st.lists(POINT, max_size=2))))
        case "remove":
            return do.removed(scene, some)
        case "copy":
            return do.pasted(scene, do.clipping(scene, some))
        case "rename":
            return do.renamed(scene, one, draw(st.text(max_size=6)))
        case "flag":
            return do.flagged(scene, some, draw(st.sampled_from(["hidden", "locked"])))
        case "route" if targets and scene.groups:
            return do.Edit(
                do.changed(
                    scene, {ElementRef("groups", 0): {"route": draw(st.lists(st.sampled_from(targets), max_size=3))}}
                )
            )
    return do.added(scene, *draw(NEW))


@settings(max_examples=150)
@given(start=st.sampled_from(STARTS), count=st.integers(3, 15), data=st.data())
def test_undoing_all_restores_the_scene_redoing_all_the_result_and_saving_changes_nothing(tmp_path, start, count, data):
    document, states = Document(start), [start]
    for _ in range(count):
        with suppress(InputError):
            document.apply(any_edit(data.draw, document.scene))
        states += [document.scene] * (document.scene != states[-1])
    for state in reversed(states[:-1]):
        document.undo()
        assert document.scene == state
    assert not document.can_undo and not document.modified
    for state in states[1:]:
        document.redo()
        assert document.scene == state
    assert not document.can_redo
    save_scene(document.scene, tmp_path / "scene.jostle")
    assert load_scene(tmp_path / "scene.jostle") == document.scene
    assert all(problem.text for problem in find_problems(document.scene))


def test_a_new_edit_ends_what_could_be_redone():
    document = Document(one_door())
    document.edit({"seed": 2})
    document.undo()
    document.edit({"seed": 3})
    assert not document.can_redo


def test_routes_follow_a_renamed_exit_and_copies_lead_to_their_own():
    scene = do.renamed(one_door(), ElementRef("exits", 0), "lane").scene
    both = do.pasted(scene, do.clipping(scene, [ElementRef("exits", 0), ElementRef("groups", 0)])).scene
    assert [group.route for group in both.groups] == [("lane",), (), ("lane 2",)]
    assert do.pasted(do.blank_scene(), do.clipping(scene, [ElementRef("groups", 0)])).scene.groups[0].route == ()


def test_holes_in_the_floor_become_obstacles_without_changing_it():
    holed = one_door(walkable=shapely.box(0, 0, 13, 10).difference(shapely.box(2, 2, 3, 3)), obstacles=[])
    freed = do.holes_as_obstacles(holed).scene
    assert freed.walkable.difference(freed.obstacles[0].shape).equals(holed.walkable) and freed.walkable.area == 130
