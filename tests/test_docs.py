"""The manual's examples run, and its links and reference are up to date."""

import csv
import inspect
import json
import re
import runpy

import pytest

import simcore
from app.cli import main
from app.help.pages import all_pages, contents, page_at
from tests.support import ROOT

PAGES = all_pages()


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(language):
    """The added model and the added system have tests of their own."""
    texts = [text_of(page) for page in PAGES if page.name not in ("adding-a-model.md", "architecture.md")]
    found = [re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL) for text in texts]
    return [block for blocks in found for block in blocks]


def test_the_reference_pages_match_the_declarations():
    for page, written in runpy.run_path(str(ROOT / "docs" / "scripts" / "make_reference.py"))["PAGES"].items():
        assert text_of(f"docs/{page}") == written(), "run docs/scripts/make_reference.py"


@pytest.mark.parametrize("number", range(len(blocks("python"))))
def test_each_python_example_runs_and_prints(number, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example.py").write_text(blocks("python")[number], encoding="utf-8")
    runpy.run_path("example.py")
    assert capsys.readouterr().out


EXAMPLES = {
    "analysis": r"PedPy counts 80 people through the door, at 2\.[1-7]",
    "metered_door": r"At most 2[0-4] people were in the lobby",
    "shuttle": r"[23]\d boarded",
    "steward": r"Without the steward: 6\d s\. With: [45]\d s",
    "what_if": r"as it is: .* 2\d\.\d s\nslow: .* 3\d\.\d s\nobstructed: .* [34]\d\.\d s",
}


@pytest.mark.parametrize("path", sorted((ROOT / "docs" / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_each_example_program_does_what_it_says_and_is_listed(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(path))
    assert re.search(EXAMPLES[path.stem], capsys.readouterr().out)
    assert path.name in text_of("docs/python-api.md")


def test_each_example_scene_runs():
    scenes = [json.loads(block) for block in blocks("json") if '"jostle-scene"' in block]
    assert scenes
    for run in (simcore.Simulation(simcore.load_scene(scene)) for scene in scenes):
        run.run(until=0 if run.created else 30)  # until someone has arrived
        assert run.created


@pytest.fixture
def run_commands(qapp, tmp_path, monkeypatch):
    """Runs those of a page in an empty folder. Flags that follow a command's own replace them, to keep it short."""
    monkeypatch.chdir(tmp_path)

    def run(page, **shorter):
        for command in re.findall(r"^(?:jostle|python3 main.py) (?!test| )(.*)$", text_of(page), re.MULTILINE):
            assert not set(re.findall(r"--out (\S+)", command)) & set(simcore.builtin_scenes()), command
            name, *arguments = command.split()
            with pytest.raises(SystemExit) as stop:
                main([name, *arguments, *shorter.get(name, "").split()])
            assert not stop.value.code, command

    return run


@pytest.mark.parametrize(
    ("page", "made"),
    [("README.md", "my-run.png"), ("docs/command-line.md", "wide.png"), ("docs/choosing-a-model.md", "walking")],
)
def test_each_example_command_runs(run_commands, tmp_path, page, made):
    run_commands(page, run="--duration 0.5", render="--at 0.5")
    assert (tmp_path / made).exists()


@pytest.mark.parametrize(
    ("page", "made"), [("bottlenecks", "remedies.pdf"), ("studies", "most/results.csv"), ("reports", "school.xlsx")]
)
def test_each_command_that_gives_an_answer_runs(run_commands, tmp_path, page, made):
    short = "--seeds 1 --processes 1 --set groups.0.count=24"
    run_commands(f"docs/{page}.md", improve=short, study=short, run="--duration 1")
    assert (tmp_path / made).exists()


@pytest.mark.parametrize("path", sorted((ROOT / "docs" / "examples").glob("*.jostle")), ids=lambda path: path.stem)
def test_each_scene_of_the_tutorials_runs_without_a_warning(path):
    run = simcore.Simulation(simcore.load_scene(path))
    run.run(until=5)
    assert run.created and not run.warnings


def test_every_page_is_in_the_contents():
    assert {page for topic in contents().values() for page in topic} == set(PAGES[1:])


def test_the_walk_through_runs_and_comes_to_its_figures(run_commands, tmp_path):
    page = text_of("docs/a-question.md")
    (tmp_path / "hall.jostle").write_text(re.findall(r"```json\n(.*?)```", page, re.DOTALL)[0], encoding="utf-8")
    run_commands("docs/a-question.md", study="--seeds 1 --processes 1", run="--duration 8 --fps 2")
    with (tmp_path / "doors" / "summary.csv").open() as file:
        means = [float(row["mean"]) for row in csv.DictReader(file) if row["figure"] == "evacuation_time_s"]
    assert means == pytest.approx([float(each) for each in re.findall(r"\| (\d+) s \| \d+ to", page)], rel=0.1)
    assert all((tmp_path / name).stat().st_size > 10_000 for name in ("doors.html", "two-doors.pdf", "two-doors.mp4"))


def test_every_public_name_is_described():
    page, members = (
        text_of("docs/api-reference.md"),
        runpy.run_path(str(ROOT / "docs" / "scripts" / "api_reference.py")),
    )
    assert [name for name in simcore.__all__ if name not in page and name != "__version__"] == []
    for name, function in members["public_functions"]().items():
        arguments = set(inspect.signature(function).parameters) - {"self", "interventions"}
        assert arguments == set(members["split_docstring"](function)[1]), name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_heading_or_a_picture_of_the_manual(page):
    for link in re.findall(r' (?:href|src)="(.*?)"', page_at(page).html):
        name, _, anchor = link.partition("#")
        target = (page.parent / name).resolve() if name else page
        assert target in PAGES or (target.is_relative_to(ROOT / "docs") and target.is_file()), link
        assert not anchor or anchor in [section.anchor for section in page_at(target).sections], link


def test_the_first_steps_name_what_the_window_has():
    """Panels and fields aside, whatever is in bold is an action."""
    others = {"Urgency", "People", "Answer", "Scene", "Model", "Colour"}
    short = {"Report": "Report…", "New": "New…"}
    named = {short.get(name, name) for name in re.findall(r"\*\*(.*?)\*\*", text_of("docs/first-ten-minutes.md"))}
    assert named - set(re.findall(r"^\| (.*?) \|", text_of("docs/shortcuts.md"), re.MULTILINE)) == others


def test_the_citation_has_this_version_and_every_doi_of_the_manual():
    citation = text_of("CITATION.cff")
    assert f"\nversion: {simcore.__version__}\n" in citation
    dois = {doi for page in PAGES for doi in re.findall(r"doi:(\S+\w)", text_of(page))}
    assert dois and dois <= set(re.findall(r"doi: (\S+)", citation))
