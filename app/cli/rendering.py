"""`jostle render`."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtGui import QGuiApplication

from app.cli.scenes import frames_until
from app.picture import trails
from app.picture.still import draw_still, png_bytes
from app.picture.theme import DARK, LIGHT
from simcore.errors import InputError
from simcore.files import check_writable_file, write_atomically

_SIDES = range(200, 8001)  # pixels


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
    check_writable_file(output)
    sides = re.fullmatch(r"(\d{1,5})[x×](\d{1,5})", size.strip().lower())
    if sides is None or not all(int(side) in _SIDES for side in sides.groups()):
        raise InputError(f"--size {size}: give width and height from {_SIDES[0]} to {_SIDES[-1]}, as in 1280x720")
    scene, frames = frames_until(source, at, seed, settings, trails.LENGTH)
    _application = start_qt_without_display()
    image = draw_still(scene, frames, (int(sides[1]), int(sides[2])), DARK if dark else LIGHT)
    write_atomically(output, png_bytes(image))
    print(f"{output} shows {frames[-1].time:g} s")
