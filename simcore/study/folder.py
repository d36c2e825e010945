"""A study's folder. Each run's outcome is a file of its own, written whole, so a study can be killed and resumed."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from simcore.errors import InputError
from simcore.files import check_writable, read_text, remove_stale_drafts, write_atomically
from simcore.formats.ownership import check_not_foreign
from simcore.scene.editing import acting_changes
from simcore.scene.schema import Scene
from simcore.scene.storage import load_scene, parse_json, save_scene
from simcore.study.design import Case, Study, design_named, design_search, designed
from simcore.study.outcomes import DONE, FAILED, UNFINISHED, RunOutcome
from simcore.study.search import LimitSearch
from simcore.study.statistics import StudyResults
from simcore.version import __version__

FORMAT, VERSION = "jostle-study", 2
STUDY, SCENE, RESULTS, SUMMARY, RUNS, PLOTS = "study.json", "base.jostle", "results.csv", "summary.csv", "runs", "plots"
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
        study = _read_design(scene, notes)
    except InputError as error:
        raise error.within(path) from None
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{path}: is not as Jostle wrote it ({error!r})") from None
    return read_results(folder, study)


def _read_design(scene: Scene, notes: dict[str, Any]) -> Study:
    seeds = int(notes["seeds"])
    if "search" in notes:
        return design_search(scene, seeds, LimitSearch(**notes["search"]))
    if "variants" in notes:
        named = {name: dict(changes) for name, changes in notes["variants"].items()}
        return design_named(scene, seeds, named, str(notes.get("figure", "")))
    return designed(scene, seeds, [(key, list(values)) for key, values in notes["vary"].items()])


def _write_design(study: Study) -> dict[str, Any]:
    """A study that version 1 can hold is written as that, so that the first release opens it too."""
    notes = {"format": FORMAT, "version": VERSION, "seeds": study.seeds}
    if study.search:
        return notes | {"search": study.search._asdict()}
    if study.named:
        return notes | {"variants": study.named, "figure": study.figure}
    return notes | {"version": 1, "vary": study.vary}


def versions_in(folder: Path) -> set[str]:
    """Return the releases that made its runs."""
    return {str(_read_notes(path).get("jostle")) for path in (folder / RUNS).glob("*.json")} - {"None"}


def check_study_folder(folder: Path, study: Study) -> None:
    """Refuse a folder that holds a study of another scene, or files of the user's that a study would replace."""
    check_writable(folder)
    check_not_foreign([folder / STUDY], "choose another folder")
    if not is_study(folder):
        if taken := [name for name in (SCENE, RESULTS, SUMMARY, RUNS, PLOTS) if (folder / name).exists()]:
            raise InputError(f"{folder / taken[0]}: the study would overwrite this; choose another folder")
        return
    has_begun = (folder / SCENE).exists() or (folder / RUNS).exists()  # one that was killed at once has only its design
    if has_begun and (changes := acting_changes(load_scene(folder / SCENE), study.scene)):
        raise InputError(f"{folder}: holds a study of a scene that differs in {changes[0]}; choose another folder")


def begin_study(folder: Path, study: Study) -> None:
    """Write a study's design. The runs of any earlier study of the scene in that folder stay, and count for it."""
    check_study_folder(folder, study)
    for each in (folder, folder / RUNS, folder / PLOTS):
        remove_stale_drafts(each)
    notes = _write_design(study)
    write_atomically(folder / STUDY, (json.dumps(notes, indent=2, ensure_ascii=False) + "\n").encode())
    if not (folder / SCENE).exists() or load_scene(folder / SCENE) != study.scene:
        save_scene(study.scene, folder / SCENE)
    (folder / RUNS).mkdir(exist_ok=True)


def keep_outcome(folder: Path, case: Case, outcome: RunOutcome) -> None:
    """Save one finished run in the study's folder."""
    notes = {"jostle": __version__, **case._asdict(), **outcome._asdict()}
    write_atomically(folder / RUNS / f"{case.key}.json", json.dumps(notes, ensure_ascii=False).encode())


def _read_notes(path: Path) -> dict[str, Any]:
    with suppress(InputError, TypeError, ValueError):
        return dict(parse_json(read_text(path)))
    return {}


def read_results(folder: Path, study: Study) -> StudyResults:
    """Return a study with the outcomes that a folder has for it. A search is taken as far as those lead."""
    read: dict[str, RunOutcome | None] = {}

    def outcome_of(case: Case) -> RunOutcome | None:
        if case.key not in read:
            read[case.key] = _read_outcome(folder, case)
        return read[case.key]

    study = study.advanced(outcome_of)
    return StudyResults(study, {case.key: outcome for case in study.cases if (outcome := outcome_of(case))})


def _read_outcome(folder: Path, case: Case) -> RunOutcome | None:
    """A file that cannot be read counts as a run that was not made."""
    notes = _read_notes(folder / RUNS / f"{case.key}.json")
    with suppress(KeyError, TypeError, AttributeError):
        figures = {name: value + 0 for name, value in notes["figures"].items()}
        if notes["status"] in (DONE, UNFINISHED, FAILED) and all(abs(each) < _LARGEST for each in figures.values()):
            return RunOutcome(notes["status"], figures, str(notes["message"]))
    return None
