import pytest

from simcore import InputError, edit_scene
from simcore.scene.editing import fixed_changes
from tests.support import one_door, scene

SQUARE = "POLYGON ((1 1, 2 1, 2 2, 1 2, 1 1))"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"obstacels": []}, ['unknown key "obstacels"', 'did you mean "obstacles"']),
        ({"model": {"kind": "sph_crowd", "gas_konstant": 1}}, ["model:", 'did you mean "gas_constant"']),
        ({"model": {"kind": "sph"}}, ['"sph" is not a kind of model', "sph_crowd"]),
        ({"model": {"gas_constant": -5}}, ["model.gas_constant", "-5", "from 0 to 2000"]),
        ({"model": {"gas_constant": True}}, ["true is not allowed"]),
        ({"model": {"profile": "orca"}}, ['"orca"', "sf+sph"]),
        ({"model": {"custom_blend": "sf@4 > sph@2"}}, ["custom_blend", "must rise"]),
        ({"duration": float("nan")}, ["duration", "nan"]),
        ({"walkable": "POLYGON ((0 0, 4 4, 4 0, 0 4, 0 0))"}, ["walkable", "crosses itself at (2, 2)"]),
        ({"walkable": "LINESTRING (0 0, 1 1)"}, ["LINESTRING is not allowed", "POLYGON"]),
        ({"walkable": "POLYGON ((0 0, 20000 0, 0 9, 0 0))"}, ["20000", "metres"]),
        ({"exits": [{"name": "west"}]}, ['exits[0] ("west")', '"shape" is missing']),
        ({"exits": [{"name": "a", "shape": SQUARE}] * 2}, ['exits[1] ("a")', "its own"]),
        ({"groups": [{"name": "g", "area": SQUARE, "count": 2.5}]}, ['groups[0] ("g").count', "2.5", "whole"]),
        ({"groups": [{"area": SQUARE}]}, ['needs a "count"']),
        ({"groups": [{"positions": [[1, 2, 3]]}]}, ["positions[0]", "two numbers"]),
        ({"groups": [{"positions": [[1, 1]], "route": ["stret"]}]}, ['did you mean "street"']),
        ({"groups": [{"positions": [[1, 1]], "model": {"time_step": 0.01}}]}, ["cannot be set for a group"]),
        ({"groups": [{"positions": [[1, 1]], "model": {"viscosity": 99}}]}, ["model.viscosity", "99"]),
        ({"sources": [{"positions": [[1, 1]], "start": 5, "stop": 2}]}, ['later than "start"']),
    ],
)
def test_an_error_names_the_element_the_value_and_what_is_allowed(keys, words):
    with pytest.raises(InputError) as caught:
        one_door(**keys)
    assert [word for word in words if word not in str(caught.value)] == []


def test_elements_without_names_are_numbered():
    assert [each.name for each in scene(exits=[{"shape": SQUARE}] * 2).exits] == ["exit 1", "exit 2"]


@pytest.mark.parametrize("path", ["groups.0.count", "groups[0].count", "groups.audience.count"])
def test_an_edit_finds_an_element_by_number_or_name_and_leaves_the_original(path):
    original = one_door()
    assert edit_scene(original, {path: 7}).groups[0].count == 7
    assert original == one_door()


@pytest.mark.parametrize(
    ("path", "message"),
    [("modle.viscosity", '"model"'), ("groups.audiense.count", '"audience"'), ("seed.x", "single value")],
)
def test_an_edit_of_a_wrong_path_says_what_is_near(path, message):
    with pytest.raises(InputError, match=message):
        edit_scene(one_door(), {path: 1})


def test_only_changes_that_are_not_live_need_a_new_run():
    live = {"model.gas_constant": 5, "groups.0.speed": 1, "groups.0.model.profile": "sf", "view.trails": True}
    assert fixed_changes(one_door(), edit_scene(one_door(), live | {"title": "x", "duration": 9})) == []
    fixed = {"seed": 2, "model.body_radius": 0.2, "groups.0.count": 3}
    assert fixed_changes(one_door(), edit_scene(one_door(), live | fixed)) == list(fixed)
