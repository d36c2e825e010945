"""`jostle crowd`, `import` and `export`."""

import numpy as np
import pytest

from simcore import load_scene, read_frames, read_lemons
from simcore.formats.body_tables import read_body_table
from simcore.measure.packing import deepest_overlap, inner_density
from tests.support import SAMPLES, by_id, frame_at

CASE, TABLES = SAMPLES / "v1" / "lemons", SAMPLES / "v1" / "tables"


@pytest.mark.parametrize(("flags", "least", "most"), [("", 1, 6), ("--pack", 7.5, 10), ("--density 3", 2.6, 3.4)])
def test_crowd_writes_a_case_with_nobody_overlapping(jostle, tmp_path, flags, least, most):
    code, out, _ = jostle("crowd", "--count", 150, "--out", "crowd", *flags.split())
    case = read_lemons(tmp_path / "crowd")
    frame = frame_at(case, 0)
    assert (code, len(frame), len(read_body_table(tmp_path / "crowd" / "crowd.csv"))) == (0, 150, 150)
    assert "150 people" in out
    assert least < inner_density(positions=frame.positions) < most
    assert deepest_overlap(frame=frame, floor=case.walkable) < 0.001


def test_crowd_follows_its_seed_table_and_settings(jostle, tmp_path):
    def agents(*flags):
        assert jostle("crowd", "--count", 8, "--out", "crowd", *flags)[0] == 0
        return read_lemons(tmp_path / "crowd").groups[0].bodies

    assert agents("--seed", 5) == agents("--seed", 5) != agents("--seed", 6)
    flags = "--table", TABLES / "people.csv", "--set", "share_of_women=0", "--set", "share_of_children=0"
    assert {body.height for body in agents(*flags)} == {1.81}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--pack", "--density", 3), "not both"),
        (("--density", 11), "fit"),
        (("--set", "share_of_woman=1"), 'did you mean "share_of_women"'),
        (("--area", "POLYGON ((0 0, 1 0, 1 1, 0 0))"), "fit"),
        (("--table", "none.csv"), "none.csv"),
    ],
)
def test_crowd_refuses_bad_input_and_writes_nothing(jostle, tmp_path, flags, message):
    code, _, errors = jostle("crowd", "--count", 30, "--out", "crowd", *flags)
    assert code == 2 and message in errors
    assert not (tmp_path / "crowd").exists()


def test_a_case_is_imported_run_drawn_and_exported_from_the_recording(jostle, tmp_path):
    tables = "--force", TABLES / "force.csv", "--on", 4, "--tracks", TABLES / "tracks.csv"
    assert jostle("import", CASE, "-o", "case.jostle", *tables)[0] == 0
    assert jostle("run", "case.jostle", "--out", "run", "--duration", 1)[0] == 0
    assert jostle("render", "run", "--at", 1, "-o", "run.png")[0] == 0
    assert jostle("export", "run", "--at", 1, "-o", "end.zip")[0] == 0
    live, recorded = frame_at(load_scene(tmp_path / "case.jostle"), 1), list(read_frames(tmp_path / "run"))[-1]
    assert recorded.ids.tolist() == [4, 17]
    assert (recorded.bodies.disks == by_id(live, live.bodies.disks)).all()
    assert recorded.contacts.normal_forces == pytest.approx(live.contacts.normal_forces)
    end = read_lemons(tmp_path / "end.zip")
    assert np.array([body.position for body in end.groups[0].bodies]) == pytest.approx(by_id(live), abs=1e-6)
    assert len(end.contacts) == len(live.contacts.ids) > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("nowhere",), "no such file"),
        ((TABLES,), "Agents.xml is missing"),
        ((CASE, "--force", TABLES / "force.csv"), "go together"),
        ((CASE, "--force", TABLES / "force.csv", "--on", 5), "5"),
    ],
)
def test_import_refuses_bad_input_and_writes_nothing(jostle, tmp_path, arguments, message):
    code, _, errors = jostle("import", *arguments, "-o", "case.jostle")
    assert code == 2 and message in errors
    assert not (tmp_path / "case.jostle").exists()
