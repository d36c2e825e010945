"""Buildings from IFC models."""

import math
import pickle
import re
import zipfile

import numpy as np
import pytest
import shapely
from shapely import box

from simcore import InputError, Simulation
from simcore.engine.setup.filling import fill_rooms
from simcore.formats.plans import read_plan
from simcore.formats.plans.building_scene import build_scene, is_outer
from simcore.formats.plans.ifc import extra, loading
from tests.ifc_models import HEIGHT, RISER, Model, flight, ground_floor, spiral, two_storeys
from tests.other_plans import fill, read_as
from tests.support import shared_data

pytest.importorskip("ifcopenshell", reason="it needs the ifc extra")


@pytest.fixture
def read(tmp_path):
    return lambda model: read_as(tmp_path, "a.ifc", model.text)


def list_exits(storey):
    return [door for door in storey.doors if is_outer(door, storey.floor)]


@pytest.mark.parametrize(
    "keys",
    [
        {"schema": "IFC2X3", "unit": "MILLI"},
        {"unit": "FOOT", "origin": (500_000, 5_400_000, 312), "turn": 0.5},
        {"unit": "MILLI", "says": "METRE"},
    ],
)
def test_a_house_has_its_true_size_storeys_rooms_and_doors_in_any_unit_and_place(read, keys):
    plan = read(two_storeys(**keys))
    assert [(each.name, each.elevation) for each in plan.storeys] == [("Ground", 0), ("First", HEIGHT)]
    ground = plan.storeys[0]
    assert ground.floor.area == pytest.approx(12.6 * 8.6, rel=0.01)  # without the terrace
    assert {each.name: round(each.shape.area, 1) for each in ground.spaces} == {"Hall": 72, "Büro": 23.2}
    sizes = sorted((door.line.length, door.depth) for door in ground.doors)
    assert np.allclose(sizes, [(0.9, 0.1), (1.2, 0.3)], atol=0.01)
    assert [round(door.line.length, 1) for door in list_exits(ground)] == [1.2]  # the tall window is a wall
    assert sum(each.area for each in ground.walls) == pytest.approx(12.6 * 8.6 - 96 + 0.8 + 0.16, rel=0.04)
    _, notes = fill(pickle.loads(pickle.dumps(plan)))
    assert '"Foundation", "Roof"' in notes and ground.original
    assert ("says that it is in metres" in notes) == ("says" in keys)


@pytest.mark.parametrize(("slabs", "spaces"), [(True, False), (False, True), (False, False)])
def test_the_floor_comes_from_slabs_spaces_or_walls(read, slabs, spaces):
    plan = read(ground_floor(Model(), slabs=slabs, spaces=spaces))
    scene, _ = fill(plan)
    assert sorted(room.shape.area for room in scene.rooms) == pytest.approx([23.2, 72], rel=0.02)
    assert len(list_exits(plan.storeys[0])) == 1


def with_railing(model):
    rail = model.slope([(2, 5.4, 1), (6.2, 5.4, 4), (6.2, 5.46, 4), (2, 5.46, 1)])
    posts = [model.prism(box(x, 5.4, x + 0.05, 5.45), 0, 1 + (x - 2) * 0.7) for x in (2, 4, 6)]
    model.add("IfcStair", *model.steps(flight((2, 6), (1, 0), 15)), rail, *posts)


def l_shaped(model):
    treads = [*flight((2, 7), (1, 0), 7), box(3.96, 6.4, 5.16, 7.6), *flight((4.56, 6.4), (0, -1), 7)]
    model.add("IfcStair", *model.steps(treads))


def dog_leg(model):
    whole = model.add("IfcStair")
    model.add("IfcStairFlight", *model.steps(flight((3, 5), (1, 0), 7)), whole=whole)
    model.add("IfcSlab", model.prism(box(4.96, 4.4, 6.16, 7), 1.3, 8 * RISER))
    model.add("IfcStairFlight", *model.steps(flight((4.96, 6.4), (-1, 0), 7), 9), whole=whole)


def without_a_landing(model):
    model.add("IfcStair", *model.steps(flight((3, 5), (1, 0), 8)))
    model.add("IfcStair", *model.steps(flight((5.24, 6.4), (-1, 0), 7), 9))


def winding(model):
    model.add("IfcStair", *model.steps(spiral((4, 5), 15, math.radians(16), (0.1, 0.9))))


def ramp(model):
    model.add("IfcRamp", model.slope([(1.5, 5.4, 0), (7.5, 5.4, HEIGHT), (7.5, 6.6, HEIGHT), (1.5, 6.6, 0)]))


@pytest.mark.parametrize(
    ("build", "points", "width"),
    [
        (with_railing, [(2, 6), (6.2, 6)], 1.2),
        (l_shaped, [(2, 7), (4.56, 7), (4.56, 4.44)], 1.2),
        (dog_leg, [(3, 5), (5.56, 5), (5.56, 6.4), (3, 6.4)], 1.2),
        (without_a_landing, [(3, 5), (5.84, 5), (5.84, 6.4), (3.28, 6.4)], 1.2),
        (winding, [(4 + 0.5 * math.cos(a), 5 + 0.5 * math.sin(a)) for a in np.radians(range(0, 241, 16))], 0.8),
        (ramp, [(1.5, 6), (7.5, 6)], 1.2),
    ],
)
def test_a_stair_is_found_from_its_mesh_and_leads_everyone_out(read, build, points, width):
    plan = read(two_storeys(build))
    (stair,) = plan.stairs
    assert (stair.lower, stair.upper, stair.kind) == (0, 1, "ramp" if build is ramp else "stair")
    assert stair.path.hausdorff_distance(shapely.LineString(points)) < 0.06
    assert math.dist(stair.path.coords[0], points[0]) < 0.06
    assert stair.width == pytest.approx(width, rel=0.03)
    fill(plan)


def test_one_mesh_through_three_storeys_is_two_stairs_and_a_lift_stops_at_its_doors(read):
    model = Model()
    for number in range(3):
        model.storey(f"Level {number}", number * HEIGHT)
        west, east, *_ = model.shell()
        model.opening(model.slab(-0.3, -0.3, 12.3, 8.3), (10.2, 0, 12, 1.8), None, (-0.3, 0.1))
        model.wall(10, 1.8, 12, 2)
        model.opening(model.wall(10, 0, 10.2, 1.8), (10, 0.4, 10.2, 1.3))
        model.opening(east if number else west, (12, 4, 12.3, 5) if number else (-0.3, 4, 0, 5))
        if not number:
            turn = [*flight((3, 5), (1, 0), 7), box(4.96, 4.4, 6.16, 7), *flight((4.96, 6.4), (-1, 0), 7)]
            model.add("IfcStair", *model.steps(turn), *model.steps(turn, 17))
            model.add("IfcTransportElement", model.prism(box(10.3, 0.1, 11.9, 1.7), 0, 2.2), PredefinedType="ELEVATOR")
    plan = read(model)
    assert [(each.lower, each.upper) for each in plan.stairs] == [(0, 1), (1, 2)]
    assert [each.storeys for each in plan.lifts] == [(0, 1, 2)]
    scene, _ = fill(plan)
    assert [each.name for each in scene.doors if each.name.startswith("exit")] == ["exit 1"]


def test_a_stair_passes_a_mezzanine_that_lies_elsewhere(read):
    model = two_storeys()
    model.storey("Mezzanine", 8 * RISER)
    model.slab(14, 0, 18, 8)
    model.space("Store", 14, 0, 18, 8)
    assert [(each.lower, each.upper) for each in read(model).stairs] == [(0, 2)]


def test_a_curtain_wall_bars_the_way_and_its_door_is_an_exit_but_a_niche_is_none(read):
    model = Model()
    model.storey("Ground", 0)
    west, east, south, _ = model.shell()
    model.slab(-3, -3, 15, 11)
    model.opening(west, (-0.1, 1, 0.1, 3), None)
    model.opening(east, (12, 1, 12.3, 3), None)
    model.opening(south, (2, -0.3, 10, 0), None, (0, 2.8))
    glazing = model.add("IfcCurtainWall")
    for left, right, kind in ((2, 6, "IfcPlate"), (6, 7, "IfcDoor"), (7, 10, "IfcPlate")):
        model.add(kind, model.prism(box(left, -0.17, right, -0.13), 0, 2.8), whole=glazing)
    plan = read(model)
    middles = sorted(door.line.centroid.coords[0] for door in list_exits(plan.storeys[0]))
    assert np.allclose(middles, [(6.5, -0.15), (12.15, 2)], atol=0.01) and len(plan.storeys[0].doors) == 2
    fill(plan)


def test_an_outside_stair_ends_at_an_exit_and_a_room_with_no_door_stays_empty(read):
    model = ground_floor(Model())
    model.add("IfcStair", *model.steps(flight((2, 9), (1, 0), 15)))
    model.storey("First", HEIGHT)
    model.opening(model.shell()[3], (6.5, 8, 7.5, 8.3))
    model.slab(-0.3, -0.3, 12.3, 8.3)
    model.slab(6.2, 8.3, 8, 9.6)
    model.wall(9, 0, 9.1, 8)
    model.space("Studio", 0, 0, 9, 8)
    model.space("Loft", 9.1, 0, 12, 8)
    scene, notes = fill(read(model))
    assert len(scene.exits) == 1 and 'stay empty: "Loft"' in notes
    assert [each.name for each in scene.groups if each.level == "First"] == ["Studio (First)"]


def test_a_model_of_spaces_alone_is_given_walls_and_doors(read):
    model = Model()
    model.storey("Ground", 0)
    for name, *bounds in (("Corridor", 0, 0, 12, 2), ("A", 0, 2.2, 5.9, 8), ("B", 6.1, 2.2, 12, 8)):
        model.space(name, *bounds)
    scene, notes = fill(read(model))
    assert len(scene.doors) == 3 and "are assumed" in notes


def test_progress_rises_to_the_end_and_raising_from_it_cancels(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.ifczip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.ifc", two_storeys().text.replace("\\X2\\00FC\\X0\\", "ü").encode("utf-8-sig"))
    shares = []
    assert "Büro" in [each.name for each in read_plan(path, shares.append).storeys[0].spaces]
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1) and len(set(shares)) > 10

    def cancel(share):
        if share > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        read_plan(path, cancel)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: "", "empty"),
        (lambda text: "hello", "not an IFC file"),
        (lambda text: "<?xml version='1.0'?><ifcXML/>", "ifcXML"),
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: text.replace("('IFC4')", "('AP214')"), '"AP214" is not known'),
        (lambda text: re.sub(r"#\d+=IFCEXTRUDED.*\n", "", text), "no geometry"),
        (lambda text: text.replace("DATA;", "DATA;" + ";" * 3_000_000), "limit is 3,000,000"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, spoil, message):
    with pytest.raises(InputError, match=rf"a\.ifc: .*{message}"):
        read_as(tmp_path, "a.ifc", spoil(ground_floor(Model()).text))


@pytest.mark.parametrize(("script", "message"), [("os.abort()", "damaged"), ("time.sleep(600)", "got no further")])
def test_a_library_that_crashes_or_hangs_gives_an_error(tmp_path, monkeypatch, script, message):
    (tmp_path / "child.py").write_text(f"import os, time; os.chdir({str(tmp_path)!r}); {script}")
    monkeypatch.setattr(loading.child, "__file__", str(tmp_path / "child.py"))
    monkeypatch.setattr(loading, "LONGEST_IFC_STEP", 0.1 if "sleep" in script else 60)
    text = ground_floor(Model()).text.replace("DATA;", f"DATA;/*{'x' * 100_000}*/")  # more than a pipe holds
    with pytest.raises(InputError, match=message):
        read_as(tmp_path, "a.ifc", text)


def test_a_missing_extra_is_installed_by_the_launcher_or_else_explained(tmp_path, monkeypatch):
    (tmp_path / "main.py").write_text(f"import sys; open({str(tmp_path / 'done')!r}, 'w').write(str(sys.argv[1:]))")
    monkeypatch.setattr(extra, "is_installed", (tmp_path / "done").exists)
    monkeypatch.delenv("JOSTLE_LAUNCHER", raising=False)
    with pytest.raises(InputError, match="install ifc"):
        extra.require(lambda: None)
    monkeypatch.setenv("JOSTLE_LAUNCHER", str(tmp_path / "main.py"))
    extra.require(lambda: None)
    assert (tmp_path / "done").read_text() == "['install', 'ifc']"


@pytest.mark.parametrize(
    ("name", "counts", "length"),
    [
        ("AC11-Institute-Var-2-IFC.ifc", (5, 77, 4), 42),
        ("duplex.ifc", (2, 14, 2), 17.8),
        ("AC20-FZK-Haus.ifc", (2, 5, 1), 12),
        ("AmplifyModel.ifc", (1, 8, 0), 11.6),
        ("ISO-Test-1-IFC2x3.ifc", (1, 1, 0), 8.4),
    ],
)
def test_a_real_model_has_its_storeys_doors_and_stairs_and_empties(name, counts, length):
    scene = fill_rooms(build_scene(read_plan(shared_data("buildings", name))).scene, 10).scene
    assert (len(scene.elevations), len(scene.doors), len(scene.stairs)) == counts
    assert np.ptp(shapely.get_coordinates(scene.walkable), axis=0).max() == pytest.approx(length, rel=0.02)
    assert {each.level for each in scene.groups} == set(scene.elevations)
    simulation = Simulation(scene)
    simulation.run(until=300)
    assert simulation.remaining == 0
