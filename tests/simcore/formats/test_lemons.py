"""LEMONS files, in and out."""

import math
import shutil
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from shapely import box

from simcore import InputError, edit_scene, load_scene, read_lemons, save_scene, write_lemons
from simcore.people.bodies import placed
from simcore.scene.crowds import crowd_scene
from tests.support import SAMPLES, by_id, frame_at, one_door, scene

CASE = SAMPLES / "v1" / "lemons"


@pytest.fixture
def changed(tmp_path):
    """A copy of the sample, with some text replaced in one file."""
    case = shutil.copytree(CASE, tmp_path / "lemons")

    def change(name, old, new):
        path = next(case.rglob(f"{name}.xml"))
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new), encoding="utf-8")
        return case

    return change


def contents(element):
    def value(text):
        try:
            return [float(part) for part in text.split(",")]
        except ValueError:
            return text

    return element.tag, {name: value(text) for name, text in element.items()}, [contents(child) for child in element]


def test_a_case_keeps_its_ids_open_walls_and_forces():
    case = read_lemons(CASE)
    assert [(wall.id, wall.shape.wkt) for wall in case.obstacles] == [(9, "LINESTRING (2 3.5, 3 3, 3 1)")]
    assert case.walkable.equals(box(0, 0, 6, 4))
    frame = frame_at(case, 1)
    assert sorted(frame.ids) == [4, 17]
    assert by_id(frame, frame.propulsion).tolist() == [[200, 20, 0], [50, 0, 1.5]]


def test_every_file_comes_back_through_a_saved_scene(tmp_path):
    save_scene(read_lemons(CASE), tmp_path / "case.jostle")
    write_lemons(load_scene(tmp_path / "case.jostle"), tmp_path / "out")
    files = sorted(path.relative_to(CASE) for path in CASE.rglob("*.xml"))
    assert len(files) == 6
    for name in files:
        assert contents(ElementTree.parse(tmp_path / "out" / name).getroot()) == contents(
            ElementTree.parse(CASE / name).getroot()
        )


def test_the_contacts_of_a_case_start_with_their_slip():
    contacts = frame_at(read_lemons(CASE), 0).contacts
    slips = contacts.stretches[:, None] * contacts.normals[:, ::-1] * [-1, 1]
    slips *= np.where(contacts.ids[:, :1] == 17, -1, 1) ** (contacts.ids[:, 1:] >= 0)
    assert slips[np.argsort(contacts.ids[:, 1])] == pytest.approx(np.array([[0, 1e-5], [0, 2e-5]]), abs=1e-8)


def test_a_run_goes_on_from_an_exported_moment_with_its_springs(tmp_path):
    pen = box(0, 0, 2, 1.5)
    model = {"kind": "bodies", "decision": "constant", "force_x": 200, "force_y": 60}
    heap = scene(model=model, walkable=pen, groups=[{"area": pen, "count": 14, "facing": "random"}])
    write_lemons(heap, tmp_path / "heap.zip", then := frame_at(heap, 8))
    again = read_lemons(tmp_path / "heap.zip")
    assert len(again.contacts) == len(then.contacts.ids) > 14
    with_springs, without = (frame_at(each, 0.05).speeds.max() for each in (again, edit_scene(again, {"contacts": []})))
    assert with_springs < without / 3
    assert by_id(frame_at(again, 1)) == pytest.approx(by_id(frame_at(heap, 9)), abs=1e-3)


def test_shapes_turn_from_the_way_they_face_in_the_file(changed):
    changed("Agents", '"0,0.12"', '"-0.12,0"')
    changed("Agents", '"0,-0.12"', '"0.12,0"')
    case = changed("AgentDynamics", '"2.5902,2" Velocity="0,0.01" Theta="0"', '"1,1" Theta="3.14159265"')
    frame = frame_at(edit_scene(read_lemons(case), {"contacts": []}), 0)
    left_shoulder = placed(frame.bodies.disks, frame.positions, frame.headings)[frame.rows_of(4), 0]
    assert left_shoulder == pytest.approx([1, 0.88], abs=1e-6)


def test_a_case_without_a_closed_wall_stays_open(changed, tmp_path):
    case = read_lemons(changed("Geometry", '<Corner Coordinates="0,4"/>\n        <Corner Coordinates="0,0"/>', ""))
    write_lemons(case, tmp_path / "out")
    assert [wall.id for wall in read_lemons(tmp_path / "out").obstacles] == [2, 9]


def test_generated_cyclists_and_backpacks_come_back(tmp_path):
    mixed = crowd_scene(
        {"count": 9, "facing": "random", "population": {"share_of_cyclists": 0.3, "share_of_backpacks": 0.5}}
    )
    write_lemons(mixed, tmp_path / "out")
    before, after = frame_at(mixed, 0), frame_at(read_lemons(tmp_path / "out"), 0)
    for name in ("disks", "boxes", "mass", "inertia"):
        expected = by_id(before, getattr(before.bodies, name))
        assert by_id(after, getattr(after.bodies, name)) == pytest.approx(expected, abs=1e-5)
    assert np.exp(1j * by_id(after, after.headings)) == pytest.approx(
        np.exp(1j * by_id(before, before.headings)), abs=1e-5
    )


def test_a_scene_of_plain_discs_exports_too_and_leaves_no_earlier_contacts(tmp_path):
    write_lemons(read_lemons(CASE), tmp_path)
    write_lemons(one_door(), tmp_path)
    case = read_lemons(tmp_path)
    assert (case.groups[0].size, len(case.obstacles), case.contacts) == (82, 2, ())
    assert math.isclose(case.walkable.area, 103)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_zip_as_people_make_it_reads_like_the_folder(tmp_path, encoding):
    with zipfile.ZipFile(tmp_path / "lemons.zip", "w") as archive:
        for path in CASE.rglob("*.xml"):
            text = path.read_text(encoding="utf-8").replace("\n", "\r\n").replace("Radius", "radius")
            archive.writestr(f"My case\\{path.name.upper()}", text.encode(encoding))
            archive.writestr(f"__MACOSX/{path.name}", b"\0")
    assert read_lemons(tmp_path / "lemons.zip") == read_lemons(CASE) == read_lemons(CASE / "static" / "Agents.xml")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("Materials", '<Contact Id1="stone" Id2="café', '<Other Id1="stone" Id2="café', 'pair "stone" and "café coat"'),
        ("Materials", "</Binary>", "", "not valid XML"),
        ("Materials", 'ShearModulus="1000000"', 'ShearModulus="700000"', "over a quarter"),
        ("Agents", 'Mass="70"', 'Mass="heavy"', 'Agent Id="4": Mass="heavy" is not allowed'),
        ("Agents", 'Mass="70"', 'Mass="-70"', 'Agent Id="4".*mass'),
        ("Agents", 'Id="17"', 'Id="4"', "given twice"),
        ("Agents", 'Type="disk" Radius="0.13"', 'Type="polygon"', '"polygon"'),
        ("Agents", "<Agents>", '<!DOCTYPE a [<!ENTITY b "c">]><Agents>', "declares entities"),
        ("Geometry", 'Id="9" MaterialId="stone"', 'Id="9" MaterialId="stones"', 'did you mean "stone"'),
        ("Geometry", '"3,1"', '"3,nan"', "give two numbers"),
        ("AgentDynamics", 'Id="17"', 'Id="18"', "no agent with this Id"),
        ("AgentInteractions", 'ChildShape="1"', 'ChildShape="3"', "a shape 3"),
    ],
)
def test_a_fault_is_named_with_its_file(changed, name, old, new, message):
    with pytest.raises(InputError, match=f"{name}.xml.*{message}"):
        read_lemons(changed(name, old, new))


def test_a_missing_file_and_a_broken_zip_are_named(changed, tmp_path):
    case = changed("Agents", "Mass", "Mass")
    (case / "static" / "Materials.xml").unlink()
    with pytest.raises(InputError, match=r"Materials\.xml is missing"):
        read_lemons(case)
    (tmp_path / "cut.zip").write_bytes(b"PK\3\4")
    with pytest.raises(InputError, match=r"cut\.zip: is neither"):
        read_lemons(tmp_path / "cut.zip")
