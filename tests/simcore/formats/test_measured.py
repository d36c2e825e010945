import numpy as np
import pytest

from simcore.errors import InputError
from simcore.formats.measured import MissingUnitError, read_measured
from tests.support import SAMPLES, shared_data

SAMPLE = SAMPLES / "v1" / "footage" / "tracks.txt"
ROWS = [[1, 0, 1.005, 0.5025], [1, 0.25, 1.105, 0.5025], [1, 0.5, 1.205, 0.5225], [2, 0, 3, 1.5], [2, 0.5, 2.8, 1.5]]
BARE = "".join(SAMPLE.read_text().splitlines(keepends=True)[2:])
SAVED = {
    "as PeTrack": (SAMPLE.read_bytes(), {}),
    "on Windows": (SAMPLE.read_text().replace("\n", "\r\n\r\n").upper().encode("utf-16"), {}),
    "what the file states comes first": (SAMPLE.read_bytes(), {"fps": 25, "unit": "mm"}),
    "bare": (BARE.replace("\t", "  ").encode(), {"fps": 4, "unit": "cm"}),
    "bare, German": (BARE.replace("\t", ";").replace(".", ",").encode(), {"fps": 4, "unit": "cm"}),
    "bare, with commas": (BARE.replace("\t", ",").encode(), {"fps": 4, "unit": "cm"}),
    "by frame, with a row twice": (
        b"Time (s),Y (m),X (m),ID\n0,.5025,1.005,1\n0,1.5,3,2\n0,1.5,3,2\n"
        b".25,.5025,1.105,1\n.5,.5225,1.205,1\n.5,1.5,2.8,2",
        {},
    ),
}


@pytest.mark.parametrize("how", SAVED)
def test_trajectories_read_alike_however_they_were_saved(tmp_path, how):
    (tmp_path / "a.txt").write_bytes(SAVED[how][0])
    assert np.column_stack(read_measured(tmp_path / "a.txt", **SAVED[how][1])[:3]) == pytest.approx(np.array(ROWS))


def test_what_a_file_does_not_state_is_asked_for_by_its_flag(tmp_path):
    (tmp_path / "a.txt").write_text(BARE)
    with pytest.raises(MissingUnitError, match=r"frame rate \(--fps\) or its unit of length \(--unit\)"):
        read_measured(tmp_path / "a.txt")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "is empty"),
        (SAMPLE.read_bytes().replace(b"110.5", b""), 'line 4, x: ""'),
        (b"id,x,y\n1,2,3", 'neither a "frame" nor'),
        (b"id,t,x m,y m\n1,0,2,3\n1,0,2,4", "person 1 is in two places at 0 s"),
        (b"id,t,x m,y m\n1,0,2,3\n1,1,two,4", 'line 3, x: "two"'),
        (b"\x89HDF\r\n\x1a\nbroken", "HDF5"),
        (b"SQLite format 3\0broken", "JuPedSim"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, said):
    (tmp_path / "a.txt").write_bytes(content)
    with pytest.raises(InputError, match=said):
        read_measured(tmp_path / "a.txt")


def test_our_own_recording_reads_with_its_floor():
    _, times, positions, floor = read_measured(SAMPLES / "v1" / "run" / "trajectories.h5")
    assert sorted(set(times)) == [0, 0.5, 1, 1.5, 2] and [1, 1] in positions.tolist() and floor.area > 90


@pytest.mark.parametrize(
    ("name", "people"), [("040_c_56_h-.txt", 75), ("uo-050-180-180.txt", 61), ("bi_corr_400_b_03.txt", 480)]
)
def test_the_archives_files_hold_as_many_as_were_counted_walking_at_a_human_pace(name, people):
    ids, times, positions, _ = read_measured(shared_data("trajectories", name), 16, "cm")
    speeds = (np.linalg.norm(np.diff(positions, axis=0), axis=1) / np.diff(times).clip(min=1e-9))[np.diff(ids) == 0]
    assert len(set(ids)) == people and 0.1 < speeds.mean() < 1.6
