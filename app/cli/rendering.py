"""`jostle render` and `jostle report`."""

import math
import re
from pathlib import Path

from app.cli.progress import progress_bar
from app.cli.scenes import prepare, take_of
from app.output import film, jobs, pages
from app.output.looks import Look
from app.picture.theme import DARK, LIGHT
from simcore.errors import InputError
from simcore.files import check_writable_file
from simcore.replay.sources import run_folder_of
from simcore.replay.take import Take
from simcore.study.folder import is_study


def look_of(output: Path, size: str, dark: bool) -> Look:
    if output.suffix.lower() not in (".png", *film.SUFFIXES):
        raise InputError(f"{output}: give a name that ends in .png, .mp4 or .gif")
    check_writable_file(output)
    sides, (least, most) = re.fullmatch(r"(\d{1,5})[x×](\d{1,5})", size.strip().lower()), film.SIDES
    if sides is None or not all(least <= int(side) <= most for side in sides.groups()):
        raise InputError(f"--size {size}: give width and height from {least} to {most}, as in 1280x720")
    return Look((int(sides[1]), int(sides[2])), DARK if dark else LIGHT)


def render(source: str, take: Take, output: Path, look: Look, span: tuple[float, float | None], speed: float) -> None:
    at, until = span[0], math.inf if span[1] is None else span[1]
    if not until > at:
        raise InputError(f"--until {until:g}: give a time after --at, which is {at:g}")
    prepare(source, take, at)
    with progress_bar("Drawing") as report:
        if output.suffix.lower() in film.SUFFIXES:
            made = jobs.save_film(take, (min(at, take.end), until), speed, look, output, report)
        else:
            if take.source is not None and run_folder_of(take.source.path):  # its nearest frame
                at = round(min(at, take.end) * (fps := take.source.reel().fps)) / fps
            made = jobs.save_picture(take, at, look, output, report)
    print(made)


def write_report(source: str, output: Path, fps: float | None, unit: str | None) -> None:
    if output.suffix.lower() not in pages.SUFFIXES:
        raise InputError(f"{output}: give a name that ends in .html or .pdf")
    check_writable_file(output)
    take = None if is_study(Path(source)) else take_of(source, None, None, fps, unit, bare=True)
    if take is not None and take.source is None:
        prepare(source, take, 0)
    with progress_bar("Reporting") as report:
        made = (
            jobs.save_report(take, math.inf, output, report)
            if take
            else jobs.save_study_report(Path(source), output, report)
        )
    print(made)
