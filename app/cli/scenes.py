"""A scene as the command line names and changes it, and a moment of it."""

import json
from collections import deque
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from app.cli.progress import compile_with_progress, progress_bar
from simcore.engine.places import LaidOut, lay_out
from simcore.errors import InputError
from simcore.formats import run_folder
from simcore.frame import Frame
from simcore.scene.editing import edit_scene
from simcore.scene.schema import Scene
from simcore.scene.storage import is_builtin, load_scene

_LEAD_FPS = 5


def _value(text: str) -> Any:
    """Numbers stay text here: the scene's checks convert them, and a title may be "2026"."""
    text = text.strip()
    if text in ("null", "true", "false") or text.startswith(("[", "{", '"')):
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            pass
    return text


def changes_from(settings: Sequence[str] | None, **flags: float | None) -> dict[str, Any]:
    changes = {}
    for setting in settings or ():
        path, equals, text = setting.partition("=")
        if not equals or not path.strip():
            raise InputError(f"--set {setting}: give PATH=VALUE, as in model.gas_constant=100")
        changes[path.strip()] = _value(text)
    return changes | {name: value for name, value in flags.items() if value is not None}


def changed_scene(source: str | Path, changes: dict[str, Any]) -> Scene:
    scene = load_scene(source)
    try:
        return edit_scene(scene, changes)
    except InputError as error:
        raise error.within(f"{source}, as changed on the command line") from None


def laid_out(source: str, settings: Sequence[str] | None, **flags: float | None) -> LaidOut:
    scene = changed_scene(source, changes_from(settings, **flags))
    try:
        return lay_out(scene)
    except InputError as error:
        raise error.within(source) from None


def frames_until(
    source: str, at: float, seed: int | None, settings: Sequence[str] | None, lead: float = 0
) -> tuple[Scene, list[Frame]]:
    """A moment of a scene or of a run's folder, after the frames of the `lead` seconds before it."""
    folder = Path(source)
    if not ((folder / run_folder.SCENE).is_file() or (folder.is_dir() and not is_builtin(source))):
        site = laid_out(source, settings, seed=seed)
        return site.scene, simulated(site, at, lead)
    changes = changes_from(settings, seed=seed)
    if fixed := [path for path in changes if not path.startswith("view.")]:
        raise InputError(f"{source}: {fixed[0]} cannot be changed in a finished run; only view.* can")
    frames = _recorded(folder, at, 0 if (folder / run_folder.FIELDS).is_file() else lead)
    return changed_scene(folder / run_folder.SCENE, changes), frames


def _recorded(folder: Path, at: float, lead: float = 0) -> list[Frame]:
    """The frame nearest to a time, and those that lead up to it."""
    recording = run_folder.open_recording(folder)
    end = (len(recording) - 1) / recording.fps
    if not 0 <= at < end + 1 / recording.fps:
        raise InputError(f"--at {at:g}: {folder} was recorded from 0 to {end:g} s")
    last = min(round(at * recording.fps), len(recording) - 1)
    first = max(0, last - round(lead * recording.fps))
    return list(islice(recording.frames(first), last - first + 1))


def simulated(site: LaidOut, at: float, lead: float = 0) -> list[Frame]:
    """Run a scene to a time, or to its end if everyone leaves sooner."""
    from simcore.engine.simulation import Simulation

    if not 0 <= at <= site.scene.duration:
        raise InputError(f"--at {at:g}: the scene runs from 0 to {site.scene.duration:g} s")
    compile_with_progress(*site.kernels_needed)
    simulation = Simulation(site)
    frames: deque[Frame] = deque(maxlen=round(lead * _LEAD_FPS))
    with progress_bar("Running") as report:
        while simulation.time < at - 1e-9 and not simulation.finished:
            if at - simulation.time <= lead + 1e-9 and not site.scene.is_fluid:
                frames.append(simulation.frame())
            simulation.run(until=min(at, simulation.time + 1 / _LEAD_FPS))
            report(simulation.time / at)
    return [*frames, simulation.frame(min(at, simulation.time))]
