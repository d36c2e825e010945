"""A scene as the command line names and changes it, or a recording."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from app.cli.outputs import note_folder_of_same_name, print_note
from app.cli.progress import compile_with_progress
from simcore.engine.setup.prepare import Prepared, prepare_scene
from simcore.errors import InputError
from simcore.file_kinds import FileKind, expecting
from simcore.formats import run_folder
from simcore.replay.recording_files import RecordingFile, find_run_folder, is_recording
from simcore.scene.commands import Intervention
from simcore.scene.editing import edit_scene, value_from
from simcore.scene.schema import Scene
from simcore.scene.storage import is_builtin, load_scene

if TYPE_CHECKING:
    from simcore.replay.run_spec import RunSpec


class TableFlags(NamedTuple):
    """The flags that say how to read trajectories."""

    fps: float | None = None
    unit: str | None = None
    columns: str | None = None


def changes_from(settings: Sequence[str] | None, **flags: float | None) -> dict[str, Any]:
    """Parse `--set` arguments into values by their paths."""
    changes = {}
    for setting in settings or ():
        path, equals, text = setting.partition("=")
        if not equals or not path.strip():
            raise InputError(f"--set {setting}: give PATH=VALUE, as in model.gas_constant=100")
        changes[path.strip()] = value_from(text)
    return changes | {name: value for name, value in flags.items() if value is not None}


def changed_scene(source: str | Path, changes: dict[str, Any]) -> Scene:
    scene = load_scene(source)
    try:
        return edit_scene(scene, changes)
    except InputError as error:
        raise error.within(f"{source}, as changed on the command line") from None


def _is_recorded(source: str) -> bool:
    return not is_builtin(source) and (Path(source).is_dir() or is_recording(Path(source)))


def to_run(source: str, settings: Sequence[str] | None, **flags: float | None) -> tuple[Prepared, list[Intervention]]:
    """Return the prepared scene that a source names, and the interventions to replay in it."""
    folder, changes = find_run_folder(Path(source)) if _is_recorded(source) else None, changes_from(settings, **flags)
    scene = changed_scene(folder / run_folder.SCENE if folder else source, changes)
    try:
        return prepare_scene(scene), run_folder.read_log(folder, scene) if folder else []
    except InputError as error:
        raise error.within(source) from None


def build_run_spec(
    source: str,
    seed: int | None,
    settings: Sequence[str] | None,
    flags: TableFlags,
    *,
    bare: bool = False,
) -> RunSpec:
    """Return the run that a scene or a recording stands for. With `bare`, a run's folder needs no frames."""
    from simcore.replay.run_spec import RunSpec

    changes = changes_from(settings, seed=seed)
    note_folder_of_same_name(source)
    if not _is_recorded(source):
        scene = changed_scene(source, changes)
        if given := [f"--{name}" for name, value in flags._asdict().items() if value is not None]:
            print_note(f"{source} is a scene, and {', '.join(given)} can only be used with trajectories.")
        return RunSpec(scene)
    if fixed := [path for path in changes if not path.startswith("view.")]:
        raise InputError(f"{source}: {fixed[0]} cannot be changed in a finished run; only view.* can")
    if Path(source).is_dir() and find_run_folder(Path(source)) is None:
        with expecting(Path(source), FileKind.RUN):
            run_folder.open_recording(Path(source))  # says what it lacks
    recording = RecordingFile(Path(source), *flags)
    for note in recording.list_notes():
        print_note(note)
    return RunSpec(edit_scene(recording.scene(bare=bare), changes), (), recording)


def prepare(source: str, spec: RunSpec, at: float) -> None:
    """Refuse a time that it does not have, and compile what it needs."""
    if spec.source is not None:
        recording = spec.source.open()
        if not at < recording.end + 1 / recording.fps:
            raise InputError(f"--at {at:g}: {source} was recorded from 0 to {recording.end:g} s")
    elif not at <= spec.scene.duration:
        raise InputError(f"--at {at:g}: the scene runs from 0 to {spec.scene.duration:g} s")
    else:
        try:
            compile_with_progress(*prepare_scene(spec.scene).kernels_needed)
        except InputError as error:
            raise error.within(source) from None
