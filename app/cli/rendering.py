"""`jostle render`."""

import os
import re
import sys
from collections import deque
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from PySide6.QtGui import QGuiApplication

from app.cli.progress import compile_with_progress, progress_bar
from app.cli.scenes import changed_scene, changes_from, laid_out
from app.picture import trails
from app.picture.still import draw_still, png_bytes
from app.picture.theme import DARK, LIGHT
from simcore.engine.site import Site
from simcore.errors import InputError
from simcore.files import write_atomically
from simcore.formats import run_folder
from simcore.frame import Frame
from simcore.scene.storage import is_builtin

_SIDES = range(200, 8001)  # pixels
_TRAIL_FPS = 5


def start_qt_without_display() -> object:
    """Text needs a Qt application. Keep what this returns while drawing."""
    if sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    return QGuiApplication.instance() or QGuiApplication(["jostle"])


def render_png(
    source: str,
    output: Path,
    at: float,
    size: str,
    dark: bool,
    seed: int | None,
    settings: Sequence[str] | None,
) -> None:
    if output.suffix.lower() != ".png":
        raise InputError(f"{output}: only PNG can be written; give a name that ends in .png")
    if output.is_dir() or not output.parent.is_dir():
        raise InputError(f"{output}: cannot be written; give a file in a folder that exists")
    sides = re.fullmatch(r"(\d{1,5})[x×](\d{1,5})", size.strip().lower())
    if sides is None or not all(int(side) in _SIDES for side in sides.groups()):
        raise InputError(f"--size {size}: give width and height from {_SIDES[0]} to {_SIDES[-1]}, as in 1280x720")
    folder = Path(source)
    if (folder / run_folder.SCENE).is_file() or (folder.is_dir() and not is_builtin(source)):
        changes = changes_from(settings, seed=seed)
        if fixed := [path for path in changes if not path.startswith("view.")]:
            raise InputError(f"{source}: {fixed[0]} cannot be changed in a finished run; only view.* can")
        frames = _recorded(folder, at)
        scene = changed_scene(folder / run_folder.SCENE, changes)
    else:
        site = laid_out(source, settings, seed=seed)
        scene, frames = site.scene, simulated(site, at)
    _application = start_qt_without_display()
    image = draw_still(scene, frames, (int(sides[1]), int(sides[2])), DARK if dark else LIGHT)
    write_atomically(output, png_bytes(image))
    print(f"{output} shows {frames[-1].time:g} s")


def _recorded(folder: Path, at: float) -> list[Frame]:
    """The frame nearest to a time, and those that lead up to it."""
    recording = run_folder.open_recording(folder)
    end = (len(recording) - 1) / recording.fps
    if not 0 <= at < end + 1 / recording.fps:
        raise InputError(f"--at {at:g}: {folder} was recorded from 0 to {end:g} s")
    last = min(round(at * recording.fps), len(recording) - 1)
    first = max(0, last - round(trails.LENGTH * recording.fps))
    return list(islice(recording.frames(first), last - first + 1))


def simulated(site: Site, at: float) -> list[Frame]:
    """Run a scene to a time, or to its end if everyone leaves sooner."""
    from simcore.engine.simulation import Simulation

    if not 0 <= at <= site.scene.duration:
        raise InputError(f"--at {at:g}: the scene runs from 0 to {site.scene.duration:g} s")
    compile_with_progress(site.scene.model.kind)
    simulation = Simulation(site)
    frames: deque[Frame] = deque(maxlen=round(trails.LENGTH * _TRAIL_FPS))
    with progress_bar("Running") as report:
        while simulation.time < at - 1e-9 and not simulation.finished:
            frames.append(simulation.frame())
            simulation.run(until=min(at, simulation.time + 1 / _TRAIL_FPS))
            report(simulation.time / at)
    return [*frames, simulation.frame(min(at, simulation.time))]
