"""Reports as a client gets them, and the commands that say what to change."""

import json
import re
from datetime import date

import openpyxl
import pypdfium2
import pytest
from shapely import box

from app.output.report.files import write_report
from app.output.report.parts import Figure, Heading, Report, Rows, Text
from simcore import run_scene, save_scene
from simcore.formats.charts import Curve, line_chart
from simcore.formats.figures import format_number
from tests.support import SAMPLES, hall_with_a_lobby

ODD = "=1+1 <i>$x^$ {{ 7*7 }}"
SMALL = "--set", "groups.0.count=25", "--processes", "1"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    doors = [
        {"name": "hall door", "shape": "LINESTRING (8 4, 8 4.8)"},
        {"name": ODD, "shape": "LINESTRING (14 1, 14 3)"},
    ]
    drawn = hall_with_a_lobby(30, doors=doors, project={"name": "Town hall", "client": ODD}, criteria={"density": 12})
    folder = tmp_path_factory.mktemp("run")
    return folder, run_scene(drawn, folder, fps=1)


def read_pages(path):
    document = pypdfium2.PdfDocument(path)
    pages = [" ".join(page.get_textpage().get_text_range().split()) for page in document]
    document.close()
    return pages


def test_a_pdf_has_a_title_page_numbered_pages_true_contents_and_the_verdicts(jostle, run, tmp_path):
    assert jostle("report", run[0], "-o", "a.pdf", "--author", "Fire team", "--limit", "time=10")[0] == 0
    title, *pages = read_pages(tmp_path / "a.pdf")
    assert all(words in title for words in ("Town hall", ODD, "Fire team", str(date.today().year), "not certified"))
    assert all(f"Page {number} of {len(pages) + 1}" in page for number, page in enumerate(pages, 2))
    contents = re.findall(r"(\d+) ([A-Z][a-z ,]+) (\d+)", pages[0].partition("Contents")[2])[:9]
    assert [name for _, name, _ in contents][:3] == ["Summary", "Criteria", "Bottlenecks"]
    assert all(f"{number} {name}" in pages[int(page) - 2] for number, name, page in contents)
    assert f"at most 10 s {run[1]['evacuation_time']:.1f} s Fail" in pages[0] and "people/m² Pass" in pages[0]
    assert run[1]["bottlenecks"][0]["text"] in pages[0]


def test_a_workbook_has_numbers_as_numbers_and_names_as_text(jostle, run, tmp_path):
    assert jostle("report", run[0], "-o", "a.xlsx")[0] == 0
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    doors = {row[0].value: row for row in book["Doors"].iter_rows(min_row=2)}
    assert doors[ODD][0].data_type == "s" and doors[ODD][3].value == pytest.approx(run[1]["doors"][ODD]["flow"])
    assert book["people.csv"].max_row == 31
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]


def test_a_report_replaces_its_own_file_but_no_workbook_that_a_user_has_saved(jostle, run, tmp_path):
    for name in ("a.pdf", "a.html", "a.xlsx") * 2:
        assert jostle("report", run[0], "-o", name)[0] == 0
    openpyxl.load_workbook(tmp_path / "a.xlsx").save(tmp_path / "a.xlsx")
    code, _, errors = jostle("report", run[0], "-o", "a.xlsx")
    assert code == 2 and "Jostle did not write it" in errors


def test_a_long_table_has_its_head_on_every_page_and_a_heading_is_never_last(qapp, tmp_path):
    chart = Figure(lambda: line_chart(ODD, [Curve(f"_{ODD}", [0, 1], [0, 1])]), "A chart.")
    parts = [part for n in range(40) for part in (Heading(f"Part{n}", False), Text(f"Words{n} " * (7 * n + 1)))]
    rows = [[f"row{n}", f"begin{n} {'long ' * (n % 5 * 20)}end{n}", format_number(n)] for n in range(150)]
    parts.append(Rows("Long", ["Name", "Remark", "Amount"], rows))
    write_report(tmp_path / "a.pdf", Report("Title", "", [], chart, "", parts, {}))
    pages = read_pages(tmp_path / "a.pdf")
    assert all("Name Remark Amount" in page for page in pages if "begin" in page)
    for first, second in [
        *((f"Part{n} ", f"Words{n} ") for n in range(40)),
        *((f"begin{n} ", f"end{n} ") for n in range(150)),
    ]:
        (page,) = [page for page in pages if first in page]
        assert second in page
    assert chart.draw().count("$x^$") == 2


def test_the_assumptions_give_a_stair_both_its_speeds(jostle, tmp_path):
    upper = {"name": "upper", "elevation": 3, "walkable": box(0, 14, 14, 18)}
    group = {"name": "staff", "level": "upper", "positions": [[1, 16]], "speed_down": 0.81, "speed_up": 0.52}
    stairs = [{"name": "north", "to": "upper", "path": "LINESTRING (11 9, 11 14)"}]
    save_scene(hall_with_a_lobby(levels=[upper], stairs=stairs, groups=[group], duration=2), "house.jostle")
    assert jostle("report", "house.jostle", "-o", "a.xlsx")[0] == 0
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Desired speeds along slopes"]
    assert list(sheet.values)[1] == ("north", "31°", "staff", 0.81, 0.52)


@pytest.mark.parametrize("source", ["v1/run", "v1/fluid-run", "v1/grid-run", "v1/study", "v2/search", "v2/remedies"])
def test_what_earlier_releases_saved_can_be_reported(jostle, tmp_path, source):
    assert jostle("report", SAMPLES / source, "-o", "a.html")[0] == 0
    assert "Limits of the method" in (tmp_path / "a.html").read_text("utf-8")


def test_improve_ranks_the_bottlenecks_and_says_what_each_remedy_gains(jostle, tmp_path):
    save_scene(hall_with_a_lobby(), "hall.jostle")
    code, output, _ = jostle("improve", "hall.jostle", "--out", "tried", "--seeds", "3", *SMALL)
    assert code == 0 and output.startswith("1. The hall door held")
    assert re.search(r"Widen the hall door to 1.6 m: [\d.]+ s less", output)
    assert (tmp_path / "tried" / "results.csv").read_text("utf-8").count("Add a second door of 0.8 m beside it") == 3
    code, _, errors = jostle("improve", "hall.jostle", "--out", "tried", "--bottleneck", "9", *SMALL)
    assert code == 2 and "there is no bottleneck 9" in errors


def test_a_search_finds_the_narrowest_door_goes_on_from_its_folder_and_is_reported_in_words(jostle, tmp_path):
    save_scene(hall_with_a_lobby(), "hall.jostle")
    command = "study", "hall.jostle", "--search", "doors.hall door.width=0.6:1.8:0.6", "--out", "found", *SMALL
    code, output, _ = jostle(*command, "--limit", "time=26", "--seeds", "6")
    answer = (
        "narrowest width of the hall door that gives an evacuation time of at most 26 s in 95% of the runs is 1.2 m"
    )
    assert code == 0 and answer in output and "has not settled" in output
    assert json.loads((tmp_path / "found" / "study.json").read_text())["version"] == 2
    assert jostle("report", "found", "-o", "found.html")[0] == 0
    page = (tmp_path / "found.html").read_text("utf-8")
    assert answer in page and "doors.hall" not in page
    code, output, errors = jostle(*command, "--limit", "time=5", "--seeds", "6")
    assert code == 1 and "No width of the hall door from 0.6 m to 1.8 m" in output and "there already" in errors


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--search people", "needs a limit"),
        ("--search people=a:b --limit time=9", "PATH=LOW:HIGH"),
        ("--search people=1:inf --limit time=9", "PATH=LOW:HIGH"),
        ("--search people=nan:9 --limit time=9", "PATH=LOW:HIGH"),
        ("--search people=1,000:900 --limit time=9", "a lower value, then a higher one"),
        ("--search people --limit tme=9", 'did you mean "time"'),
        ("--search title --limit time=9", "not a number"),
        ("--search people --vary seed=1 --limit time=9", "not both"),
    ],
)
def test_a_search_that_is_asked_for_wrongly_is_refused(jostle, tmp_path, flags, words):
    code, _, errors = jostle("study", "wider-door", "--out", "found", *flags.split())
    assert code == 2 and words in errors and not (tmp_path / "found").exists()
