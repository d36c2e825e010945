"""Tables and files of the wrong kind, on the command line and in the window."""

import csv
import gzip
import shutil
import zipfile

import pytest
from PySide6.QtWidgets import QMessageBox, QWidget

from app.panels.column_picker import ColumnPicker
from app.panels.notices import Banner
from simcore import load_scene, run_scene
from tests.app.driving import answer_dialog, choose_file
from tests.support import SAMPLES, one_door, scene

V1 = SAMPLES / "v1"
ROWS = "".join(f"{frame},{person},{0.05 * frame:.2f},{2 * person},9\n" for person in (1, 2) for frame in range(26))


def test_unclear_columns_are_asked_for_by_a_flag_and_unused_ones_are_named(jostle, tmp_path):
    (tmp_path / "a.csv").write_text("frame,who,x,y,score\n" + ROWS)
    command = "export", "a.csv", "-o", "o.csv", "--fps", 25, "--unit", "m"
    code, _, errors = jostle(*command)
    assert code == 2 and "--columns id=2" in errors
    code, _, errors = jostle(*command, "--columns", "id=who")
    rows = list(csv.DictReader((tmp_path / "o.csv").open()))
    assert code == 0 and 'note: This column is not used: "score".' in errors
    assert {row["id"] for row in rows} == {"1", "2"} and (rows[-1]["time_s"], rows[-1]["x_m"]) == ("1.0000", "1.2500")
    assert (
        "about 125 m/s"
        in jostle("export", "a.csv", "-o", "o.csv", "--fps", 2500, "--unit", "m", "--columns", "id=2")[2]
    )


def test_a_crowd_has_the_height_and_the_weight_of_its_table(jostle, tmp_path):
    (tmp_path / "a.csv").write_text(
        "Shoulder width (cm);Chest depth (cm);Body height (cm);Body weight (kg);Age\n50;25;198;112;30"
    )
    code, _, errors = jostle("crowd", "--count", 1, "--table", "a.csv", "--out", "d")
    (row,) = csv.DictReader((tmp_path / "d" / "crowd.csv").open())
    assert (code, row["height_m"], row["mass_kg"]) == (0, "1.98", "112.0") and '"Age"' in errors


WRONG = {
    "run plans/hall.dxf --out o": "jostle import plans/hall.dxf",
    "run plans/station.scenario --out o": "a Vadere scenario",
    "run footage/tracks.txt --out o": "a file of trajectories",
    "run run/trajectories.h5.gz --out o": "unpack it",
    "run study --out o": "is a study",
    "run footage/hall.crowd --out o": "model.trained=",
    "run monday.talk --out o": "is a talk",
    "export tables/people.csv -o o.csv": "jostle crowd --table",
    "export tables/force.csv -o o.csv": "--force tables/force.csv",
    "export plans/square.geojson -o o.wkt": "a floor plan",
    "export study -o o.csv": "is a study",
    "export lemons -o o.csv": "a LEMONS case",
    "import drawn.jostle -o o.jostle": "jostle run drawn.jostle",
    "import footage/tracks.txt -o o.jostle": "play it with",
    "import run -o o.jostle": "the folder of a run",
    "crowd --count 2 --table tables/tracks.csv --out o": "a file of trajectories",
    "crowd --count 2 --table book.xlsx --out o": "save its sheet as CSV",
    "learn plans/hall.dxf -o o.crowd": "a floor plan",
}


def test_a_file_of_the_wrong_kind_is_named_with_the_command_that_takes_it(jostle, tmp_path):
    shutil.copytree(V1, tmp_path, dirs_exist_ok=True)
    (tmp_path / "run" / "trajectories.h5.gz").write_bytes(gzip.compress(b"rows"))
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", "<workbook/>")
    for command, said in WRONG.items():
        code, _, errors = jostle(*command.split())
        assert code == 2 and said in errors.replace("\\", "/"), (command, errors)


def test_importing_a_run_s_file_takes_the_floor_of_each_level(jostle, tmp_path):
    upstairs = {"name": "first", "elevation": 3, "walkable": "POLYGON ((0 0, 5 0, 5 4, 0 4, 0 0))"}
    run_scene(scene(duration=0, levels=[upstairs], groups=[{"positions": [[1, 1]]}]), tmp_path / "run")
    code, _, errors = jostle("import", "run/trajectories.h5", "-o", "o.jostle")
    found = load_scene(tmp_path / "o.jostle")
    assert code == 0 and "Only the floor" in errors
    assert [(each.name, each.elevation, round(each.walkable.area)) for each in found.all_levels] == [
        ("ground", 0, 200),
        ("first", 3, 20),
    ]


def choose(picker, place, name):
    picker.boxes[place].setCurrentIndex(picker.boxes[place].findData(name))


def test_the_window_asks_about_columns_until_they_are_clear_and_again_if_people_sprint(open_window, qtbot, tmp_path):
    (tmp_path / "a.csv").write_text("frame,who,x (m),y (m),score\n" + ROWS)
    window, seen = open_window(one_door()), []

    def pick(picker):
        assert isinstance(picker, ColumnPicker)
        picker.accept()
        seen.append(picker.problem.text())
        choose(picker, 1, "id")
        answer_dialog(lambda dialog: give_rate(dialog, 1000, doubt))
        picker.accept()

    def give_rate(dialog, rate, then):
        dialog.findChild(QWidget, "fps").edited.emit(rate)
        if then:
            answer_dialog(then)
        dialog.accept()

    def doubt(box):
        seen.append(box.text())
        answer_dialog(lambda picker: (answer_dialog(lambda dialog: give_rate(dialog, 25, None)), picker.accept()))
        box.defaultButton().click()

    answer_dialog(pick)
    assert window.files.take(tmp_path / "a.csv")
    assert "which column holds id" in seen[0] and "about 50 m/s" in seen[1]
    assert window.document.scene.duration == pytest.approx(1) and len(window.document.recording.open().at(0)) == 2
    qtbot.waitUntil(lambda: any('"score"' in banner.text.text() for banner in window.findChildren(Banner)))


def test_the_window_asks_about_the_columns_of_tracks_and_shows_its_notes(open_window, tmp_path):
    (tmp_path / "a.csv").write_text("when,id,x,y,score\n0,1,1,1,9\n1,1,2,1,9\n")
    window, seen = open_window(one_door()), []

    def note(box):
        assert isinstance(box, QMessageBox)
        seen.append(box.text())
        box.accept()

    def pick(picker):
        choose(picker, 0, "time")
        answer_dialog(note)
        picker.accept()

    choose_file(tmp_path / "a.csv", lambda: answer_dialog(pick))
    assert window.files.choose_and_add_tracks()
    assert window.document.scene.tracks[0].table == ((0, 1, 1, 1), (1, 1, 2, 1)) and '"score"' in seen[0]
