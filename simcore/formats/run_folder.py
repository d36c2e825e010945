"""The folder that a run leaves behind."""

import json
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from simcore.errors import InputError
from simcore.files import check_writable, read_text, write_atomically
from simcore.formats.fields import FieldReader
from simcore.formats.interventions import read_interventions, write_interventions
from simcore.formats.measurements import files_in
from simcore.formats.summaries import check_summary
from simcore.formats.trajectories import TrajectoryReader
from simcore.frame import Frame
from simcore.scene.commands import Intervention
from simcore.scene.schema import Scene
from simcore.scene.storage import parse_json, save_scene, scene_text
from simcore.version import __version__

SCENE, SUMMARY, TRAJECTORIES = "scene.jostle", "summary.json", "trajectories.h5"
FIELDS, MEASUREMENTS, INTERVENTIONS = "fields.h5", "measurements", "interventions.json"
FORMAT, VERSION = "jostle-run", 1
_ALWAYS = {"version", "jostle", "simulated_seconds", "steps", "people", "evacuation_time", "gauges", "warnings"}


def check_folder(folder: Path, scene: Scene) -> None:
    """Refuse a folder that a run cannot use. An earlier run in it may be replaced; a scene of the user's own not."""
    own = folder / SCENE
    try:
        is_run = any((folder / name).exists() for name in (SUMMARY, TRAJECTORIES))
        if own.exists() and not is_run and own.read_bytes() != scene_text(scene).encode():
            raise InputError(f"{own}: the run would overwrite this scene; choose another folder")
        if not is_run and (folder / FIELDS).exists() and not own.exists():
            raise InputError(f"{folder / FIELDS}: the run would overwrite this file; choose another folder")
        if not is_run and (tables := files_in(folder / MEASUREMENTS)):
            raise InputError(f"{tables[0]}: the run would overwrite this table; choose another folder")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written to: {error.strerror}") from None
    check_writable(folder)
    check_writable(folder / MEASUREMENTS)


def start_folder(folder: Path, scene: Scene, log: Sequence[Intervention] = ()) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    save_scene(scene, folder / SCENE)
    for path in (
        *(folder / name for name in (SUMMARY, TRAJECTORIES, FIELDS, INTERVENTIONS)),
        *files_in(folder / MEASUREMENTS),
    ):
        path.unlink(missing_ok=True)
    write_log(folder, scene, log)


def write_log(folder: Path, scene: Scene, log: Sequence[Intervention]) -> None:
    """Write the commands of a run that began in a scene, if there are any."""
    if log:
        write_interventions(folder / INTERVENTIONS, scene, log)


def read_log(folder: Path, scene: Scene) -> list[Intervention]:
    return read_interventions(folder / INTERVENTIONS, scene) if (folder / INTERVENTIONS).is_file() else []


def write_summary(folder: Path, results: Mapping[str, Any]) -> dict[str, Any]:
    summary = {"format": FORMAT, "version": VERSION, "jostle": __version__, **results}
    write_atomically(folder / SUMMARY, (json.dumps(summary, indent=2, ensure_ascii=False) + "\n").encode())
    return summary


def read_summary(folder: Path) -> dict[str, Any]:
    text = read_text(folder / SUMMARY)
    try:
        summary = parse_json(text)
        if not isinstance(summary, dict) or not summary.keys() >= _ALWAYS:
            raise InputError("is not a run's summary")
        if summary["version"] != VERSION:
            raise InputError(f"version {summary['version']} needs a newer Jostle")
        check_summary(summary)
    except InputError as error:
        raise error.within(folder / SUMMARY) from None
    return summary


def open_recording(folder: Path) -> TrajectoryReader | FieldReader:
    if (folder / FIELDS).is_file():
        return FieldReader(folder / FIELDS)
    if not (folder / TRAJECTORIES).is_file():
        reason = "it was run with --fps 0" if (folder / SUMMARY).is_file() else "it is not a run's folder"
        raise InputError(f"{folder}: holds no {TRAJECTORIES} and no {FIELDS}; {reason}")
    return TrajectoryReader(folder / TRAJECTORIES)


def read_frames(folder: str | PathLike[str]) -> Iterator[Frame]:
    """Iterate over the frames that a run recorded, in order of time. Raises InputError.

    Args:
        folder: Of the run.
    """
    return open_recording(Path(folder)).frames()
