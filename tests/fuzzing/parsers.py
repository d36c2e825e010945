"""Every parser of Jostle, with the samples that it is given and the ways in which they are spoilt."""

from collections.abc import Callable
from contextlib import closing
from functools import cache
from typing import NamedTuple

import numpy as np

from app.document.operations import pasted
from simcore import load_scene, read_lemons
from simcore.file_kinds import FileKind, recognise
from simcore.formats import run_folder
from simcore.formats.body_tables import read_body_table
from simcore.formats.fds.case import read_case
from simcore.formats.fds.hazards import import_with_plan
from simcore.formats.measured import read_measured
from simcore.formats.measurements import read_measurements
from simcore.formats.pasted import read_rows, read_shares
from simcore.formats.plans import Drawing, read_plan
from simcore.formats.plans.building import BuildingPlan
from simcore.formats.plans.building_scene import build_scene
from simcore.formats.plans.coordinate_systems import read_system
from simcore.formats.plans.dimensions import parse_length
from simcore.formats.plans.ifc.step_text import read_step_text
from simcore.formats.plans.indoor.tags import parse_levels
from simcore.formats.plans.interpreting import assemble
from simcore.formats.series import read_force_table, read_tracks
from simcore.formats.talks import read_talk
from simcore.models.crowd_mpm.trained import read_trained
from simcore.replay.frame_cache import FrameCache
from simcore.replay.recordings import RunFolderRecording
from simcore.scene.editing import edit_scene
from simcore.scene.storage import parse_json, scene_text
from simcore.study.design import values_in
from simcore.study.folder import open_study
from simcore.study.tables import write_tables
from tests import mutations as m
from tests.fuzzing.samples import V1
from tests.support import one_door


class Parser(NamedTuple):
    read: Callable
    """Takes the spoilt file's path. It may raise an InputError, and nothing else."""
    samples: list
    """Pairs of a sample's name and the ways to spoil it. They take turns, so one that is listed twice comes twice."""
    use: Callable | None = None
    """The costly later steps, which take what was read."""
    names_file: bool = True
    """Whether an error must name the file. Those of typed text have none to name."""
    in_suite: int = 60
    """The mutations that the test suite tries."""


def _spoil(ways, *names):
    return [(name, ways) for name in names]


def _save(scene):
    assert load_scene(parse_json(scene_text(scene))).walkable == scene.walkable


def _assemble_and_save(found):
    found = assemble(found) if isinstance(found, Drawing) else found
    found = build_scene(found) if isinstance(found, BuildingPlan) else found
    _save(found.scene)


def _check_finite(values):
    assert np.isfinite(np.array(values, float)).all()


def _play(recording):
    for time in (*recording.times[:2], recording.end * 0.55, recording.end):
        frame = recording.at(time)
        assert frame.positions.shape == (len(frame.speeds), 2) and np.isfinite(frame.positions).all()
        assert frame.bodies is None or len(frame.bodies.reach) == len(frame)
        assert frame.fluid is None or frame.fluid.dimensions in (2, 3)


def _read_tape(path):
    with closing(FrameCache.open(path)) as recording:
        _play(recording)


def _read_summary(path):
    found = run_folder.read_summary(path.parent)
    assert min(found["people"]["remaining"], found["simulated_seconds"], found["evacuation_time"] or 0) >= 0


_load_once = cache(load_scene)


def _read_log(path):
    assert all(step >= 0 for step, _ in run_folder.read_log(path.parent, _load_once(path.parent / "scene.jostle")))


def _read_counts(path):
    counts = read_measurements(path.parent)["counts"]
    assert len({len(counts[name]) for name in ("time_s", "kind", "count")}) == 1


def _read_study(path):
    folder = next(each for each in path.parents if each.name in ("study", "search", "remedies"))
    return folder, open_study(folder)


def _read_trajectories(path):
    """A file that states its units is also read without any."""
    flags = (4, "m") if path.name in ("unheaded.txt", "tracks.txt") else ()
    _check_finite(np.column_stack(read_measured(path, *flags)[:3]))


def _read_jupedsim(path):
    return read_plan(path.with_name("room.xml") if path.name == "transitions.xml" else path)


def _read_typed(path):
    """Return a file's bytes as the command line would hand them on."""
    return path.read_bytes().decode(errors="surrogateescape")


def _read_values(path):
    assert isinstance(values_in(_read_typed(path)), list)


_one_door = cache(one_door)


def _read_setting(path):
    key, _, values = _read_typed(path).partition("=")
    return [edit_scene(_one_door(), {key: value}) for value in values_in(values)[:1]]


def _read_plan_words(path):
    text = path.read_bytes().decode(errors="replace")
    assert 0 < (read_system(text).metres or 1) < np.inf
    _check_finite([parse_length(line) or 0 for line in text.splitlines()])
    if path.name == "levels.txt":
        _check_finite(parse_levels(text))


def _read_pasted(path):
    text = path.read_bytes().decode(errors="replace")
    if path.name == "shares.txt":
        _check_finite(list(read_shares(text, ["north", "south"], ["bar", "stand", "shop"]).values()))
    else:
        _check_finite(read_rows(text, ["time", "rate"] if path.name == "rates.txt" else ["time"]))


def _read_step(path):
    assert read_step_text(path).isascii()


def _recognise(path):
    assert recognise(path) in (None, *FileKind)


def _plan(samples, in_suite=60, read=read_plan):
    return Parser(read, samples, _assemble_and_save, in_suite=in_suite)


BYTES = (m.of_bytes,)
TEXT = m.of_text, m.of_text, m.of_tokens, m.of_tokens, m.of_bytes
JSON = *[m.of_json] * 4, m.of_tokens, m.of_bytes
XML = *[m.of_xml] * 4, m.of_tokens, m.of_bytes
DXF = *[m.of_dxf] * 5, m.of_bytes
HDF5 = m.of_hdf5, m.of_hdf5, m.of_bytes
SQLITE = m.of_sqlite, m.of_bytes
_SCENES = ["everything.jostle", "drawn.jostle", "question.jostle", "lookahead.jostle", "turbulence.jostle"]
_SCENES += [
    f"{name}-run/scene.jostle" for name in ("fluid", "bodies", "walkers", "building", "continuum", "queue", "fire")
]
_LEMONS = [path.relative_to(V1).as_posix() for path in sorted((V1 / "lemons").rglob("*.xml"))]
_DRAWINGS = ["blocks.dxf", "curves.dxf", "blocks.dxf", "hatch.dxf", "splines.dxf"]
_DATABASES = [("archive.h5", HDF5), ("jupedsim.sqlite", SQLITE)]
_TRAJECTORIES = ["footage/tracks.txt", "unheaded.txt", "eth.txt", "clock.csv", "dated.csv", "steps.traj"]
_OF_ANY_KIND = [
    *_spoil(TEXT, "monday.talk", "step.ifc", "project/ini.xml", "feet.wkt", "eth.txt", "gaps.csv", "push.csv"),
    *_spoil(BYTES, "case.zip", "jupedsim.sqlite", "killed.tape"),
]

PARSERS = {
    "scene": Parser(load_scene, _spoil(JSON, *_SCENES, *_SCENES, "footage/learning.jostle"), _save, in_suite=315),
    "talk": Parser(read_talk, _spoil(JSON, "monday.talk")),
    "summary": Parser(
        _read_summary, _spoil(JSON, "steered-run/summary.json", "building-run/summary.json", "fire-run/summary.json")
    ),
    "interventions": Parser(_read_log, _spoil(JSON, "steered-run/interventions.json")),
    "measurements": Parser(_read_counts, _spoil(TEXT, "steered-run/measurements/counts.csv")),
    "study": Parser(
        _read_study,
        _spoil(JSON, "study/study.json", "study/runs/68e357063efebb2e1d9d.json")
        + _spoil(JSON, "search/study.json", "remedies/study.json"),
        lambda found: write_tables(*found),
    ),
    "tape": Parser(_read_tape, [("killed.tape", (m.of_tape, m.of_tape, m.of_bytes))], in_suite=120),
    "trained": Parser(read_trained, [("footage/hall.crowd", (m.of_npz, m.of_a_member, m.of_bytes))]),
    "lemons": Parser(read_lemons, [*_spoil(XML, *_LEMONS), ("case.zip", BYTES)], _save, in_suite=210),
    "wkt": _plan(_spoil(TEXT, "plans/yard.wkt", "feet.wkt", "degrees.wkt"), 120),
    "geojson": _plan(_spoil(JSON, "plans/square.geojson"), 120),
    "indoor": _plan(_spoil(JSON, "indoor.geojson"), 15),
    "vadere": _plan(_spoil(JSON, "plans/station.scenario"), 120),
    "jupedsim": _plan(
        _spoil(XML, "geometry.xml", *["project/room.xml", "project/transitions.xml"] * 2), 60, _read_jupedsim
    ),
    "dxf": _plan(_spoil(DXF, "plans/hall.dxf", *_DRAWINGS, *_DRAWINGS), 55),
    "fds": Parser(
        lambda path: import_with_plan(read_case(path.with_name("hall.smv"))).scene,
        [("fds/hall.smv", TEXT), ("fds/hall_1_1.sf", BYTES)],
        _save,
        names_file=False,
    ),
    "ifc-text": Parser(_read_step, [("step.ifc", TEXT), ("step.ifc", TEXT), ("step.ifczip", BYTES)]),
    "ifc": _plan([("house.ifc", (m.of_text, m.of_bytes))], 2),
    "plan-words": Parser(_read_plan_words, _spoil(TEXT, "system.txt", "levels.txt", "lengths.txt"), names_file=False),
    "values": Parser(_read_values, _spoil(TEXT, "values.txt"), names_file=False),
    "settings": Parser(
        _read_setting,
        _spoil(TEXT, "count.set", "positions.set", "blend.set", "shape.set"),
        lambda scenes: list(map(_save, scenes)),
        names_file=False,
    ),
    "clipboard": Parser(
        lambda path: pasted(_one_door(), path.read_bytes().decode(errors="replace")).scene,
        _spoil(JSON, "clipping.json"),
        _save,
        names_file=False,
    ),
    "pasted": Parser(_read_pasted, _spoil(TEXT, "rates.txt", "times.txt", "shares.txt"), names_file=False),
    "file-kinds": Parser(_recognise, _OF_ANY_KIND),
    "body-table": Parser(
        lambda path: _check_finite([row[1:] for row in read_body_table(path)]),
        _spoil(TEXT, "tables/people.csv", "gaps.csv"),
    ),
    "force-table": Parser(
        lambda path: _check_finite(read_force_table(path)["table"]), _spoil(TEXT, "tables/force.csv", "push.csv")
    ),
    "tracks": Parser(
        lambda path: _check_finite(read_tracks(path)["table"]), _spoil(TEXT, "tables/tracks.csv", "clock.csv")
    ),
    "trajectory-text": Parser(_read_trajectories, _spoil(TEXT, *_TRAJECTORIES), in_suite=120),
    "trajectory-database": Parser(_read_trajectories, [*_DATABASES * 2, ("run/trajectories.h5", HDF5)], in_suite=120),
    "database-floor": _plan(_DATABASES),
    "recording": Parser(
        lambda path: _play(RunFolderRecording(path.parent)),
        _spoil(
            HDF5,
            "bodies-run/trajectories.h5",
            "grid-run/trajectories.h5",
            "fire-run/trajectories.h5",
            "fluid-run/fields.h5",
        ),
        in_suite=120,
    ),
}
