"""A scene as the command line names and changes it, or a recording."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from app.cli.progress import compile_with_progress
from simcore.engine.places import LaidOut, lay_out
from simcore.errors import InputError
from simcore.formats import run_folder
from simcore.formats.interventions import Intervention
from simcore.replay.sources import Source, is_recording, run_folder_of
from simcore.scene.editing import edit_scene, value_from
from simcore.scene.schema import Scene
from simcore.scene.storage import is_builtin, load_scene

if TYPE_CHECKING:
    from simcore.replay.take import Take


def changes_from(settings: Sequence[str] | None, **flags: float | None) -> dict[str, Any]:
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


def to_run(source: str, settings: Sequence[str] | None, **flags: float | None) -> tuple[LaidOut, list[Intervention]]:
    folder, changes = run_folder_of(Path(source)) if _is_recorded(source) else None, changes_from(settings, **flags)
    scene = changed_scene(folder / run_folder.SCENE if folder else source, changes)
    try:
        return lay_out(scene), run_folder.read_log(folder, scene) if folder else []
    except InputError as error:
        raise error.within(source) from None


def take_of(
    source: str,
    seed: int | None,
    settings: Sequence[str] | None,
    fps: float | None,
    unit: str | None,
    *,
    bare: bool = False,
) -> Take:
    """Of a scene or of a recording. A `bare` run's folder needs no frames."""
    from simcore.replay.take import Take

    changes = changes_from(settings, seed=seed)
    if not _is_recorded(source):
        return Take(changed_scene(source, changes))
    if fixed := [path for path in changes if not path.startswith("view.")]:
        raise InputError(f"{source}: {fixed[0]} cannot be changed in a finished run; only view.* can")
    if Path(source).is_dir() and run_folder_of(Path(source)) is None:
        run_folder.open_recording(Path(source))  # says what it lacks
    recording = Source(Path(source), fps, unit and unit.lower())
    return Take(edit_scene(recording.scene(bare=bare), changes), (), recording)


def prepare(source: str, take: Take, at: float) -> None:
    """Refuse a time that it does not have, and compile what it needs."""
    if take.source is not None:
        reel = take.source.reel()
        if not at < reel.end + 1 / reel.fps:
            raise InputError(f"--at {at:g}: {source} was recorded from 0 to {reel.end:g} s")
    elif not at <= take.scene.duration:
        raise InputError(f"--at {at:g}: the scene runs from 0 to {take.scene.duration:g} s")
    else:
        try:
            compile_with_progress(*lay_out(take.scene).kernels_needed)
        except InputError as error:
            raise error.within(source) from None
