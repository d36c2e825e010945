"""Small sound files to spoil: those under tests/samples, and some that are made here."""

import io
import json
import shutil
import sqlite3
import zipfile
from contextlib import closing

import ezdxf
import h5py
import numpy as np

from app.document.operations import clipping
from simcore.scene.schema import ElementRef
from tests.fds_cases import list_files
from tests.other_plans import indoor_map, jupedsim_geometry
from tests.support import SAMPLES, one_door

V1 = SAMPLES / "v1"
FLOOR = "POLYGON ((0 0, 9 0, 9 5, 0 5, 0 0))"
STEP = """ISO-10303-21;
HEADER;
FILE_NAME('Büro.ifc','2024-01-01T00:00:00',(''),(''),'','','');
FILE_SCHEMA(('IFC4X3_ADD1'));
ENDSEC;
DATA;
#1=IFCCARTESIANPOINT((0.,0.,1.5));
ENDSEC;
END-ISO-10303-21;
"""
TRANSITIONS = """<JPScore><transitions>
<transition id="0" caption="main" room1_id="0" subroom1_id="0" room2_id="-1" subroom2_id="-1">
<vertex px="0" py="2"/><vertex px="0" py="4"/></transition>
</transitions></JPScore>
"""
ROOM = """<?xml version="1.0" encoding="UTF-8"?>
<geometry version="0.8" unit="m"><rooms><room id="0" caption="hall"><subroom id="0" class="subroom" A_x="0" C_z="0">
<polygon><vertex px="0" py="2"/><vertex px="0" py="0"/><vertex px="8" py="3"/><vertex px="0" py="4"/></polygon>
</subroom></room></rooms>
<transitions><file>transitions.xml</file></transitions></geometry>
"""
PROJECT = """<?xml version="1.0" encoding="UTF-8"?>
<JuPedSim project="hall" version="0.8"><seed>12</seed><geometry>room.xml</geometry>
<agents operational_model_id="3"><agents_distribution><group group_id="0" room_id="0" number="10"/>
</agents_distribution></agents></JuPedSim>
"""


def _zip(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for number, (name, data) in enumerate(members.items()):
            method = (zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)[number % 3]
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return buffer.getvalue()


def _write_sqlite():
    with closing(sqlite3.connect(":memory:")) as base:
        base.executescript(
            f"""pragma page_size = 512;
            create table trajectory_data(frame, id, pos_x, pos_y);
            insert into trajectory_data values (0, 1, 1, 1), (1, 1, 1.2, 1), (0, 2, 3, 1);
            create table metadata(key, value); insert into metadata values ('fps', '5');
            create table geometry(wkt); insert into geometry values ('{FLOOR}');"""
        )
        return base.serialize()


def _write_hdf5():
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        row = [("id", "i4"), ("frame", "i4"), ("x", "f8"), ("y", "f8")]
        file["trajectory"] = np.array([(1, 0, 1, 1), (1, 1, 1.2, 1), (2, 0, 3, 1)], row)
        file["trajectory"].attrs["fps"] = 5
        file.attrs["wkt_geometry"] = FLOOR
        for number, name in enumerate(["ground", "first"]):
            level = file.create_group(f"levels/{number}")
            level.attrs.update(name=name, elevation=3.0 * number, wkt_geometry=FLOOR)
    return buffer.getvalue()


def _write_dxf(draw):
    """Only the blocks and the entities, which are read several times as fast as a whole file."""
    document = ezdxf.new("R2000")
    draw(document.modelspace(), document.blocks)
    document.write(stream := io.StringIO())
    text = stream.getvalue()
    body = text[text.index("  0\nSECTION\n  2\nBLOCKS") : text.index("  0\nSECTION\n  2\nOBJECTS")]
    return f"0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1015\n9\n$INSUNITS\n70\n6\n0\nENDSEC\n{body}0\nEOF\n"


_CORNERS = [(0, 0), (4, 1), (5, 5), (1, 4)]


def _draw_curves(space, blocks):
    space.add_arc((3, 3), 2, 10, 200)
    space.add_ellipse((3, 3), (2, 1), 0.5, 0.1, 4)
    space.add_polyline2d([(0, 0, 0.5), (9, 0, 0), (9, 9, -1)], format="xyb")


def _draw_splines(space, blocks):
    space.add_spline(_CORNERS)
    space.add_rational_spline(_CORNERS, [1, 2, 2, 1], degree=2)


def _draw_hatch(space, blocks):
    space.add_mline(_CORNERS)
    edges = space.add_hatch().paths.add_edge_path()
    edges.add_arc((1, 1), 1, 0, 90)
    edges.add_ellipse((1, 1), (1, 0), 0.5, 90, 360)


def _draw_blocks(space, blocks):
    space.add_lwpolyline(_CORNERS, close=True, dxfattribs={"layer": "floor", "const_width": 0.1})
    blocks.new("table").add_line((0, 0), (0.5, 0))
    space.add_blockref("table", (2, 2), {"xscale": 1.5, "rotation": 30}).grid((1, 2), (1, 1))
    space.add_text("Hall", height=0.3).set_placement((2, 3))
    space.add_linear_dim((0, -1), (0, 0), (4, 0), text="4.00")


def _write_clipping():
    return clipping(one_door(), [ElementRef(key, 0) for key in ("obstacles", "exits", "groups")])


def _write_ifc():
    from tests.ifc_models import two_storeys

    return two_storeys().text


MADE = {
    "curves.dxf": lambda: _write_dxf(_draw_curves),
    "splines.dxf": lambda: _write_dxf(_draw_splines),
    "hatch.dxf": lambda: _write_dxf(_draw_hatch),
    "blocks.dxf": lambda: _write_dxf(_draw_blocks),
    "case.zip": lambda: _zip({path.name: path.read_bytes() for path in sorted((V1 / "lemons").rglob("*.xml"))}),
    "jupedsim.sqlite": _write_sqlite,
    "archive.h5": _write_hdf5,
    "house.ifc": _write_ifc,
    "step.ifc": lambda: STEP,
    "step.ifczip": lambda: _zip({"step.ifc": STEP}),
    "indoor.geojson": lambda: json.dumps(indoor_map()),
    "geometry.xml": jupedsim_geometry,
    "project/room.xml": lambda: ROOM,
    "project/transitions.xml": lambda: TRANSITIONS,
    "project/ini.xml": lambda: PROJECT,
    "feet.wkt": lambda: "id,wkt\n1,SRID=2263;MULTIPOLYGONZ (((0 0 1, 30 0 1, 30 20 1, 0 0 1)))\n2,POINT (20 5)\n",
    "degrees.wkt": lambda: "# a square\nPOLYGON ((7.1 50.7, 7.1003 50.7, 7.1003 50.7002, 7.1 50.7))",
    "system.txt": lambda: 'PROJCS["a (ftUS)",UNIT["foot",0.3048],AUTHORITY["EPSG","2263"]] +to_meter=0.3 units=ft',
    "levels.txt": lambda: "-2-3;0.5, 7",
    "lengths.txt": lambda: "12'-6 1/2\"\n430 cm\n4.30",
    "values.txt": lambda: '1.5; true; [1, {"a": null}]; "b;c"; POINT (1 2), x',
    "clipping.json": _write_clipping,
    "count.set": lambda: "groups.audience.count=20,30",
    "positions.set": lambda: "groups[1].positions=[[1, 1], [2.5, 1]]",
    "blend.set": lambda: "model.custom_blend=rvo@1 > sf@2.5 > sph@4",
    "shape.set": lambda: "obstacles.0.shape=POLYGON ((7 4, 8 4, 8 5, 7 4))",
    "unheaded.txt": lambda: "1 0 1.0 0.5\n1 1 1.2 0.5\n1 2 1.4 0.6\n2 0 3.0 1.5\n2 1 2.8 1.5\n",
    "eth.txt": lambda: "780 1 8.4 3.5\n780 2 1.0 1.0\n790 1 8.8 3.6\n790 2 1.4 1.0\n800 1 9.2 3.7\n",
    "clock.csv": lambda: (
        ';Track ID;Time;X [cm];Y [cm];note\n0;Ann;10:00:01,5;100;50;"a; b"\n1;Ann;10:00:02;150;55,5;\n'
        "2;Bo;10:00:01,5;300;;c\n3;Bo;10:00:02;280;150;d\n"
    ),
    "dated.csv": lambda: (
        "Hall, 2024-03-05, 25 fps, in metres\ntrack_id,timestamp,pos_x,pos_y\np1,2024-03-05T10:00:00Z,1,2\n"
        "p1,2024-03-05T10:00:00.5Z,1.5,2\np2,2024-03-05T10:00:00Z,4,2\n"
    ),
    "steps.traj": lambda: (
        "pedestrianId simTime endTime-PID1 startX-PID1 startY-PID1 endX-PID1 endY-PID1 targetId-PID2\n"
        "1 0.4 0.9 1.0 2.0 1.6 2.0 1\n1 0.9 1.4 1.6 2.0 2.2 2.1 1\n2 0.4 1.0 4.0 2.0 4.5 2.4 1\n"
    ),
    "gaps.csv": lambda: "Gender;Shoulder width [mm];Chest depth [mm];Body height (cm)\nf;445;231;166,5\n;512;264;\n",
    "rates.txt": lambda: "Time\tPeople per 15 min\n18:00:00\t450\n18:15:00\t1800,5\n18:30:00\t0\n",
    "times.txt": lambda: "time (min)\n1\n2.5\n4\n",
    "shares.txt": lambda: "\tShop\tbar\tTotal\nsouth\t30%\t70%\t100%\nnorth\t\t1\t1\n",
    **{f"fds/{name}": lambda content=content: content for name, content in list_files().items()},
    "push.csv": lambda: "Time [ms]\tForce (kN)\n0\t0\n250\t1.25\n500\t0.3\n",
}


def lay_out(name, folder):
    """Put a sample into a folder, with the files that belong to it, and return its path."""
    top = name.partition("/")[0]
    for each in (each for each in MADE if each.partition("/")[0] == top):
        content = MADE[each]()
        (folder / each).parent.mkdir(exist_ok=True)
        (folder / each).write_bytes(content.encode() if isinstance(content, str) else content)
    if name not in MADE:
        sample = V1 / top if (V1 / top).exists() else SAMPLES / "v2" / top
        (shutil.copyfile if name == top else shutil.copytree)(sample, folder / top)
    return folder / name
