"""`jostle study` and `jostle improve`."""

import math
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from app.cli.progress import compile_with_progress, progress_bar
from simcore.engine.running import fraction_done
from simcore.engine.setup.prepare import prepare_scene
from simcore.engine.simulation import Simulation
from simcore.errors import InputError, SimulationError, suggestion
from simcore.formats.figures import read_typed_number
from simcore.parameters import quoted
from simcore.scene.schema import Scene
from simcore.study import search as searching
from simcore.study.criteria import CRITERIA, list_limits
from simcore.study.design import Study, design_search, designed, values_in
from simcore.study.findings import describe_findings
from simcore.study.folder import RESULTS, check_study_folder
from simcore.study.outcomes import DONE, FAILED, figure_label
from simcore.study.remedies import design_remedies
from simcore.study.running import running
from simcore.study.statistics import StudyResults
from simcore.study.tables import get_stand_in
from simcore.study.variables import describe_variable

USUAL_SEEDS = 10


def read_limits(texts: Sequence[str] | None) -> dict[str, Any]:
    """Return the changes of a scene's criteria that some `--limit` flags ask for. Raises InputError."""
    changes = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not value:
            raise InputError(f"--limit {text}: give NAME=VALUE, as in time=120")
        if name.lower() not in CRITERIA:
            raise InputError(f"--limit: {quoted(name)} is not a limit; {suggestion(name, CRITERIA)}")
        changes[f"criteria.{name.lower()}"] = value.replace(",", ".")
    return changes


def design_sweep(scene: Scene, seeds: int | None, vary: Sequence[str]) -> Study:
    """Return the study that some `--vary` flags ask for. Raises InputError."""
    if wrong := next((each for each in vary if not each.partition("=")[2].strip()), None):
        raise InputError(f"--vary {wrong}: give PATH=V1,V2, as in doors.main.width=1,1.5")
    values = [(path.strip(), values_in(text)) for path, _, text in (each.partition("=") for each in vary)]
    return designed(scene, seeds or USUAL_SEEDS, values)


def read_search(scene: Scene, seeds: int | None, text: str, goal: str | None) -> Study:
    """Return the study that a `--search` flag asks for. Raises InputError."""
    path, _, given = (part.strip() for part in text.partition("="))
    whole = describe_variable(scene, path).whole
    numbers = [read_typed_number(each, whole=whole) for each in given.split(":")] if given else []
    if len(numbers) not in (0, 2, 3) or any(map(math.isnan, numbers)):
        raise InputError(f"--search {text}: give PATH=LOW:HIGH or PATH=LOW:HIGH:STEP, as in people=100:900")
    if not (limits := list_limits(scene.criteria)):
        raise InputError("--search needs a limit to meet: give one such as --limit time=120, or criteria in the scene")
    low, high = numbers[:2] or searching.suggest_range(scene, path)
    step = numbers[2] if numbers[2:] else searching.choose_step(scene, path, low, high)
    search = searching.LimitSearch(path, low, high, step, (goal or searching.choose_goal(path)).lower(), limits)
    return design_search(scene, seeds or searching.USUAL_MOST_SEEDS, search)


def find_remedies(scene: Scene, rank: int | None, seeds: int, out: Path) -> Study:
    """Run a scene once, print its bottlenecks, and return the study of the remedies for one. Raises InputError."""
    check_study_folder(out, Study(scene, seeds, {}))
    prepared = prepare_scene(scene)
    compile_with_progress(*prepared.kernels_needed)
    run = Simulation(prepared)
    with progress_bar("Finding the bottlenecks") as report:
        while not run.finished:
            run.run(until=run.time + 1)
            report(fraction_done(run))
    summary: Mapping[str, Any] = run.summary()
    for number, place in enumerate(summary.get("bottlenecks", ()), 1):
        print(f"{number}. {place['text']}")
    return design_remedies(scene, summary, rank, seeds)


def run_study(study: Study, out: Path, processes: int | None, scheduler: str | None) -> bool:
    """Run a study and print what it finds. Return True if no run failed, or if a search has found an answer."""
    try:
        with closing(running(study, out, processes, scheduler)) as work:
            results = next(work)
            if results.outcomes:
                print(
                    f"note: {len(results.outcomes):,} of {len(results.rows):,} runs are there already.", file=sys.stderr
                )
            with progress_bar("Searching" if study.search else "Running") as report:
                for results in work:
                    done, total = len(results.outcomes), len(results.study.cases)
                    report(done / total, f"{done:,} of {total:,} runs")
    except KeyboardInterrupt:
        raise SimulationError(f"interrupted; {out} holds the runs so far, and the same command goes on") from None
    for warning in results.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    faults = Counter((each.status, each.message) for each in results.outcomes.values() if each.status != DONE)
    for (status, message), count in faults.most_common(5):
        print(f"Warning: {count} {status}: {message}", file=sys.stderr)
    _print_findings(results)
    table = get_stand_in(out / RESULTS)
    print(f"{table if results.warnings and table.exists() else out / RESULTS} holds {len(results.rows):,} runs")
    if (state := results.study.state) is not None:
        return state.answer is not None
    return all(status != FAILED for status, _ in faults)


def _print_findings(results: StudyResults) -> None:
    for figure in results.figures[:1]:
        head, rows = results.table(figure)
        print(figure_label(figure))
        print("\n".join("| " + " | ".join(row) + " |" for row in (head, ["---"] * len(head), *rows)))
    if results.figures or results.study.search:
        print("\n".join(describe_findings(results, (results.figures or [""])[0])))
