"""The manual's examples run, and its links and reference are up to date."""

import csv
import json
import os
import re
import runpy
import subprocess
import sys

import pytest

import simcore
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(language):
    """The model of adding-a-model.md has a test of its own."""
    texts = [page.read_text(encoding="utf-8") for page in PAGES if page.name != "adding-a-model.md"]
    found = [re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL) for text in texts]
    return [block for blocks in found for block in blocks]


def test_the_reference_pages_match_the_declarations():
    for page, text_of in runpy.run_path(str(ROOT / "packaging" / "make_reference.py"))["PAGES"].items():
        assert (ROOT / "docs" / page).read_text(encoding="utf-8") == text_of(), "run packaging/make_reference.py"


@pytest.mark.parametrize("number", range(len(blocks("python"))))
def test_each_python_example_runs_and_prints(number, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example.py").write_text(blocks("python")[number], encoding="utf-8")
    runpy.run_path("example.py")
    assert capsys.readouterr().out


def test_each_example_scene_runs():
    scenes = [json.loads(block) for block in blocks("json") if '"jostle-scene"' in block]
    assert scenes
    assert all(simcore.Simulation(simcore.load_scene(scene)).created for scene in scenes)


def test_the_walk_through_runs_and_comes_to_its_figures(tmp_path):
    page = (ROOT / "docs" / "a-question.md").read_text(encoding="utf-8")
    (tmp_path / "hall.jostle").write_text(re.findall(r"```json\n(.*?)```", page, re.DOTALL)[0], encoding="utf-8")
    for command in re.findall(r"^jostle (.*)$", page, re.MULTILINE):
        subprocess.run(
            [sys.executable, "-m", "app", *command.split()],
            cwd=tmp_path,
            check=True,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
        )
    with (tmp_path / "doors" / "summary.csv").open() as file:
        means = [float(row["mean"]) for row in csv.DictReader(file) if row["figure"] == "evacuation_time_s"]
    assert means == pytest.approx([float(each) for each in re.findall(r"\| (\d+) s \| \d+ to", page)], rel=0.1)
    assert all((tmp_path / name).stat().st_size > 10_000 for name in ("doors.html", "two-doors.pdf", "two-doors.mp4"))


def test_every_public_name_is_described():
    page = (ROOT / "docs" / "python-api.md").read_text(encoding="utf-8")
    assert [name for name in simcore.__all__ if name not in page and name != "__version__"] == []


def test_every_link_leads_to_a_file_and_the_readme_lists_every_page():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in readme] == []
