"""`jostle render` and `jostle report`."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from app.cli.outputs import check_output
from app.cli.progress import progress_bar
from app.cli.scenes import TableFlags, build_run_spec, prepare
from app.output import jobs, video
from app.output.picture_style import PictureStyle, Rival
from app.output.report.files import check_report_name
from app.render.person_camera import CameraMode
from app.render.theme import DARK, LIGHT
from app.results.differences import name_sides
from simcore.errors import InputError
from simcore.formats.plans.writing import choose_level
from simcore.layers import Layer
from simcore.replay.recording_files import find_run_folder
from simcore.replay.run_spec import RunSpec
from simcore.scene.editing import edit_scene
from simcore.scene.storage import is_builtin
from simcore.study.folder import find_study_folder

_VIEWS = {"plan": CameraMode.ORBIT, "3d": CameraMode.ORBIT, "follow": CameraMode.FOLLOW, "eyes": CameraMode.EYES}


def build_picture_style(output: Path, size: str, dark: bool) -> PictureStyle:
    if output.suffix.lower() not in (".png", *video.SUFFIXES):
        raise InputError(f"{output}: give a name that ends in .png, .mp4 or .gif")
    sides, (least, most) = re.fullmatch(r"(\d{1,5})[x×](\d{1,5})", size.strip().lower()), video.SIDES
    if sides is None or not all(least <= int(side) <= most for side in sides.groups()):
        raise InputError(f"--size {size}: give width and height from {least} to {most}, as in 1280x720")
    return PictureStyle((int(sides[1]), int(sides[2])), DARK if dark else LIGHT)


def choose_view(style: PictureStyle, view: str | None, person: int | None, *, in_3d: bool) -> PictureStyle:
    """Return a style with the camera that `--view`, `--person` and `--3d` ask for."""
    name = ("3d" if in_3d else "plan") if view is None else view.strip().lower()
    if name not in _VIEWS:
        raise InputError(f"--view {view}: give one of {', '.join(_VIEWS)}")
    if in_3d and name == "plan":
        raise InputError("give either --3d or --view plan, not both")
    if person is not None and _VIEWS[name] is CameraMode.ORBIT:
        raise InputError(f"--person {person}: give --view follow or --view eyes with it")
    return style._replace(in_3d=name != "plan", mode=_VIEWS[name], person=person, needs_person=True)


def build_rival(spec: RunSpec, source: str, flags: TableFlags) -> Rival:
    """Return the run that is drawn beside another, in the same view, with a name for each."""
    other = build_run_spec(source, None, None, flags)
    if (other.scene.layers ^ spec.scene.layers) - {Layer.SMOKE}:
        raise InputError(f"--compare {source}: a crowd and a fluid cannot be compared")
    own_level = {} if spec.scene.view.level in other.scene.elevations else {"level": other.scene.view.level}
    other = other._replace(scene=edit_scene(other.scene, {"view": spec.scene.view.model_copy(update=own_level)}))
    prepare(source, other, 0)
    titles = spec.scene.title, other.scene.title
    return Rival(other, titles if titles[0] != titles[1] else name_sides(spec.scene, other.scene) or titles)


def show_level(spec: RunSpec, level: str | None, style: PictureStyle) -> RunSpec:
    """Return the run with a view of one level alone, or in 3D with none above it. Without one, its view stays."""
    in_3d = style.in_3d
    if in_3d and Layer.PEOPLE not in spec.scene.layers:
        raise InputError("--view and --3d are for crowds; a fluid is drawn in as many dimensions as its scene has")
    if level is None:
        return spec
    view = {"view.level": choose_level(spec.scene, level), "view.side_by_side": False, "view.hide_above": in_3d}
    return spec._replace(scene=edit_scene(spec.scene, view))


def render(
    source: str, spec: RunSpec, output: Path, style: PictureStyle, span: tuple[float, float | None], speed: float
) -> None:
    at, until = span[0], math.inf if span[1] is None else span[1]
    if not until > at:
        raise InputError(f"--until {until:g}: give a time after --at, which is {at:g}")
    prepare(source, spec, at)
    with progress_bar("Drawing") as report:
        if output.suffix.lower() in video.SUFFIXES:
            made = jobs.save_video(spec, (min(at, spec.end), until), speed, style, output, report)
        else:
            if spec.source is not None and find_run_folder(spec.source.path):  # its nearest frame
                at = round(min(at, spec.end) * (fps := spec.source.open().fps)) / fps
            made = jobs.save_picture(spec, at, style, output, report)
    print(made)


def write_report(source: str, output: Path, front: Mapping[str, Any], flags: TableFlags, *, overwrite: bool) -> None:
    """`front` holds changes of the scene's `project` and `criteria`, by their paths."""
    check_report_name(output)
    check_output(output, [source], overwrite=overwrite)
    study = None if is_builtin(source) else find_study_folder(Path(source))
    spec = None if study else build_run_spec(source, None, None, flags, bare=True)
    if spec is not None:
        edit_scene(spec.scene, front)  # so that a bad limit is refused before the run
    if spec is not None and spec.source is None:
        prepare(source, spec, 0)
    with progress_bar("Reporting") as report:
        if spec is None:
            made = jobs.save_study_report(study or Path(source), output, front, report)
        else:
            made = jobs.save_report(spec, math.inf, output, front, report)
    print(made)
