"""The long jobs of the window and the command line. Each reports the share that is done, and says what it has made."""

import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from app.output.picture_style import PictureStyle
from app.output.pictures import draw_pictures
from app.output.report.files import write_report
from app.output.report.run import RunResults, build_run_report
from app.output.report.study import build_study_report
from app.output.video import list_moments, write_video
from app.render import trails
from app.render.offscreen import png_bytes, start_qt_without_display
from simcore.engine.running import fraction_done, run_scene
from simcore.errors import SimulationError
from simcore.files import write_atomically
from simcore.formats import run_folder
from simcore.formats.measurements import read_measurements
from simcore.layers import Layer
from simcore.replay.recording_files import RecordingFile, find_run_folder
from simcore.replay.run_spec import RunSpec
from simcore.scene.editing import acting_changes, edit_scene
from simcore.study.folder import open_study, versions_in
from simcore.version import __version__

Progress = Callable[[float], None]
_LEAD_FPS = 5
_REPORT_FPS = 2


def save_picture(spec: RunSpec, time: float, style: PictureStyle, path: Path, progress: Progress) -> str:
    _application = start_qt_without_display(widgets=style.has_plots)
    lead = 0 if Layer.FLUID in spec.scene.layers else min(round(trails.LENGTH * _LEAD_FPS), int(time * _LEAD_FPS))
    times = [time - n / _LEAD_FPS for n in range(lead, -1, -1)]
    shown, image = next(draw_pictures(spec, style, times, lambda now: progress(now / time), lead))
    write_atomically(path, png_bytes(image))
    return f"{path} shows {shown:g} s"


def save_video(
    spec: RunSpec, span: tuple[float, float], speed: float, style: PictureStyle, path: Path, progress: Progress
) -> str:
    """`speed` is in simulated seconds to one of the video."""
    _application = start_qt_without_display(widgets=style.has_plots)
    last = spec.end if style.rival is None else max(spec.end, style.rival.spec.end)
    start, end = span[0], min(span[1], last)

    def images() -> Iterator[Any]:
        for time, image in draw_pictures(
            spec, style, list_moments(path, (start, end), speed), lambda now: progress(now / end)
        ):
            progress(time / max(end, 1e-9))
            yield image

    return write_video(path, images())


def save_run(spec: RunSpec, until: float, folder: Path, progress: Progress, fps: float = 10) -> str:
    """Run the scene again with its commands, and write its folder."""
    try:
        run_scene(
            spec.scene,
            folder,
            fps=fps,
            progress=lambda run: progress(fraction_done(run, until)),
            interventions=spec.log,
            until=until,
        )
    except SimulationError as error:
        return f"{folder} holds the run as far as it came. {error}"
    return f"{folder} holds the run"


def save_level_tracks(spec: RunSpec, until: float, path: Path, level: str, progress: Progress) -> str:
    return spec.write_trajectories(until, path, progress, level)


def _findings(spec: RunSpec, progress: Progress) -> RunResults:
    """A run's own figures are taken as they stand. Other recordings, and a run that was killed, are measured."""
    assert spec.source is not None
    folder = find_run_folder(spec.source.path)
    log = run_folder.read_log(folder, spec.scene) if folder else []
    is_unchanged = not acting_changes(spec.scene, spec.source.scene(bare=True))
    if folder and (folder / run_folder.SUMMARY).is_file() and is_unchanged:
        has_frames = any((folder / name).exists() for name in (run_folder.TRAJECTORIES, run_folder.FIELDS))
        summary, tables = run_folder.read_summary(folder), read_measurements(folder / run_folder.MEASUREMENTS)
        return RunResults(spec.scene, summary, tables, spec.source.open() if has_frames else None, log, True)
    run = spec.start()
    while not run.finished:
        run.run(until=run.time + 1)
        progress(run.time / run.scene.duration)
    summary, simulated = run.summary() | {"jostle": __version__}, spec.source.is_simulated
    summary["warnings"] += ["These figures were measured afterwards, from the recorded frames."] * simulated
    return RunResults(spec.scene, summary, run.measurements(), spec.source.open(), log, simulated)


def save_report(spec: RunSpec, until: float, path: Path, front: Mapping[str, Any], progress: Progress) -> str:
    """`front` holds changes of the scene's `project` and `criteria`, by their paths."""
    _application = start_qt_without_display()
    with tempfile.TemporaryDirectory(prefix="jostle-", ignore_cleanup_errors=True) as folder:
        if spec.source is None:
            fps = (
                min(_REPORT_FPS, 12 / max(min(until, spec.scene.duration), 1))
                if Layer.FLUID in spec.scene.layers
                else _REPORT_FPS
            )
            save_run(spec, until, Path(folder), progress, fps)
            spec = RunSpec((source := RecordingFile(Path(folder))).scene(bare=True), (), source)
        results = _findings(spec, progress)
        write_report(path, build_run_report(results._replace(scene=edit_scene(results.scene, front))))
    return f"{path} holds the report"


def save_study_report(folder: Path, path: Path, front: Mapping[str, Any], progress: Progress) -> str:
    """`front` is as for `save_report`."""
    _application, results = start_qt_without_display(), open_study(folder)
    results = results._replace(study=results.study._replace(scene=edit_scene(results.study.scene, front)))
    write_report(path, build_study_report(results, versions_in(folder)))
    return f"{path} holds the report"
