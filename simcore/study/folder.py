"""A study's folder. Each run's outcome is a file of its own, written whole, so a study can be killed and resumed."""

import json
import math
from contextlib import suppress
from pathlib import Path
from typing import Any

from simcore.errors import InputError
from simcore.files import check_writable, read_text, write_atomically
from simcore.formats.charts import Interval, interval_chart
from simcore.formats.measurements import build_table, table_text
from simcore.scene.editing import acting_changes
from simcore.scene.storage import load_scene, parse_json, save_scene
from simcore.study.design import Case, Study, designed
from simcore.study.outcomes import COUNTS, DONE, FAILED, UNFINISHED, RunOutcome, figure_label
from simcore.study.statistics import StudyResults, shown
from simcore.version import __version__

FORMAT, VERSION = "jostle-study", 1
STUDY, SCENE, RESULTS, SUMMARY, RUNS, PLOTS = "study.json", "base.jostle", "results.csv", "summary.csv", "runs", "plots"
_MOST_PLOTS = 12
_LARGEST = 1e30  # of a figure


def is_study(folder: Path) -> bool:
    return (folder / STUDY).is_file()


def find_study_folder(path: Path) -> Path | None:
    """Return the folder of a study, or None. A study is opened by its folder, or by its design."""
    return folder if is_study(folder := path.parent if path.name == STUDY else path) else None


def open_study(folder: Path) -> StudyResults:
    """Read a study and the runs that it has finished. Raises InputError."""
    path = folder / STUDY
    text, scene = read_text(path), load_scene(folder / SCENE)
    try:
        notes = parse_json(text)
        if notes["format"] != FORMAT or notes["version"] > VERSION:
            raise InputError(f"version {notes['version']} needs a newer Jostle")
        study = designed(scene, int(notes["seeds"]), [(key, list(values)) for key, values in notes["vary"].items()])
    except InputError as error:
        raise error.within(path) from None
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{path}: is not as Jostle wrote it ({error!r})") from None
    return StudyResults(study, _outcomes_in(folder, study))


def versions_in(folder: Path) -> set[str]:
    """Return the releases that made its runs."""
    return {str(_read_notes(path).get("jostle")) for path in (folder / RUNS).glob("*.json")} - {"None"}


def begin_study(folder: Path, study: Study) -> dict[str, RunOutcome]:
    """Returns the runs that it has already: those of any earlier study of the same scene."""
    check_writable(folder)
    if is_study(folder):
        if changes := acting_changes(load_scene(folder / SCENE), study.scene):
            raise InputError(f"{folder}: holds a study of a scene that differs in {changes[0]}; choose another folder")
    elif taken := [name for name in (SCENE, RESULTS, SUMMARY, RUNS, PLOTS) if (folder / name).exists()]:
        raise InputError(f"{folder / taken[0]}: the study would overwrite this; choose another folder")
    (folder / RUNS).mkdir(parents=True, exist_ok=True)
    save_scene(study.scene, folder / SCENE)
    notes = {"format": FORMAT, "version": VERSION, "seeds": study.seeds, "vary": study.vary}
    write_atomically(folder / STUDY, (json.dumps(notes, indent=2, ensure_ascii=False) + "\n").encode())
    return _outcomes_in(folder, study)


def keep_outcome(folder: Path, case: Case, outcome: RunOutcome) -> None:
    """Save one finished run in the study's folder."""
    notes = {"jostle": __version__, **case._asdict(), **outcome._asdict()}
    write_atomically(folder / RUNS / f"{case.key}.json", json.dumps(notes, ensure_ascii=False).encode())


def _read_notes(path: Path) -> dict[str, Any]:
    with suppress(InputError, TypeError, ValueError):
        return dict(parse_json(read_text(path)))
    return {}


def _outcomes_in(folder: Path, study: Study) -> dict[str, RunOutcome]:
    """A file that cannot be read counts as a run that was not made."""
    found = {}
    for case in study.cases:
        notes = _read_notes(folder / RUNS / f"{case.key}.json")
        with suppress(KeyError, TypeError, AttributeError):
            if notes["status"] in (DONE, UNFINISHED, FAILED) and all(
                abs(v) < _LARGEST for v in notes["figures"].values()
            ):
                found[case.key] = RunOutcome(
                    notes["status"], {k: v + 0 for k, v in notes["figures"].items()}, str(notes["message"])
                )
    return found


def draw_chart(results: StudyResults, figure: str, ink: str = "#1d2430") -> str:
    intervals = [
        Interval(
            name,
            *spread,
            f"{len(spread.values)} of {results.study.seeds} runs" * (len(spread.values) < results.study.seeds),
        )
        for name, spread in zip(results.names, results.spreads(figure), strict=True)
    ]
    return interval_chart(figure_label(figure), ", ".join(results.study.vary), intervals, ink)


def write_results(folder: Path, results: StudyResults) -> None:
    study, figures = results.study, results.figures
    columns = [name for name in COUNTS if any(name in outcome.figures for _, outcome in results.rows)] + figures

    def cells(values: dict[str, Any]) -> list[Any]:
        return [
            each if isinstance(each, int | float) and not isinstance(each, bool) else shown(each)
            for each in values.values()
        ]

    rows = [
        (
            number,
            case.seed,
            *cells(dict(case.values)),
            outcome.status,
            *(outcome.figures.get(name, math.nan) for name in columns),
            outcome.message,
        )
        for number, (case, outcome) in enumerate(results.rows, 1)
    ]
    table = build_table(("run", "seed", *study.vary, "status", *columns, "message"), rows)
    write_atomically(folder / RESULTS, table_text(table).encode())
    spreads = [
        (*cells(variant), figure, study.seeds, len(spread.values), *spread[1:])
        for figure in figures
        for variant, spread in zip(study.variants, results.spreads(figure), strict=True)
    ]
    names = (*study.vary, "figure", "runs", "runs_counted", "mean", "ci95_low", "ci95_high", "p95")
    write_atomically(folder / SUMMARY, table_text(build_table(names, spreads)).encode())
    (folder / PLOTS).mkdir(exist_ok=True)
    for old in (folder / PLOTS).glob("[0-9][0-9]-*.svg"):
        old.unlink()
    for number, figure in enumerate(figures[:_MOST_PLOTS], 1):
        write_atomically(
            folder / PLOTS / f"{number:02}-{figure.partition(':')[0]}.svg", draw_chart(results, figure).encode()
        )
