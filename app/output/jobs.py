"""The long jobs of the window and the command line. Each reports the share that is done, and says what it has made."""

import itertools
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from app.output.film import RATES, write_film
from app.output.looks import Look
from app.output.pages import write_pages
from app.output.run_report import Findings, run_report
from app.output.study_report import study_report
from app.picture import trails
from app.picture.still import png_bytes, start_qt_without_display
from simcore.engine.running import run_scene, share_done
from simcore.errors import SimulationError
from simcore.files import write_atomically
from simcore.formats import run_folder
from simcore.formats.measurements import read_measurements
from simcore.replay.sources import Source, run_folder_of
from simcore.replay.take import Take
from simcore.study.folder import open_study, versions_in
from simcore.version import __version__

Progress = Callable[[float], None]
_LEAD_FPS = 5
_REPORT_FPS = 2


def save_picture(take: Take, time: float, look: Look, path: Path, progress: Progress) -> str:
    _application, easel = start_qt_without_display(), look.easel()
    lead = 0 if take.scene.is_fluid else min(round(trails.LENGTH * _LEAD_FPS), int(time * _LEAD_FPS))
    *earlier, last = take.frames([time - n / _LEAD_FPS for n in range(lead, -1, -1)], lambda now: progress(now / time))
    for each in earlier:
        easel.follow(*each)
    write_atomically(path, png_bytes(easel.paint(*last)))
    return f"{path} shows {last[1].time:g} s"


def save_film(take: Take, span: tuple[float, float], speed: float, look: Look, path: Path, progress: Progress) -> str:
    """`speed` is in simulated seconds to one of the video."""
    _application, easel = start_qt_without_display(), look.easel()
    start, end, fps = span[0], min(span[1], take.end), RATES[path.suffix.lower()]
    times = itertools.takewhile(lambda time: time <= end + 1e-9, (start + n * speed / fps for n in itertools.count()))

    def images() -> Iterator[Any]:
        for scene, frame in take.frames(times, lambda now: progress(now / end)):
            progress(frame.time / max(end, 1e-9))
            yield easel.paint(scene, frame)

    return f"{path} holds {write_film(path, images()) / fps:.1f} s of video"


def save_run(take: Take, until: float, folder: Path, progress: Progress, fps: float = 10) -> str:
    """It is run again, with what was done to it."""
    try:
        run_scene(
            take.scene,
            folder,
            fps=fps,
            progress=lambda run: progress(share_done(run, until)),
            interventions=take.log,
            until=until,
        )
    except SimulationError as error:
        return f"{folder} holds the run as far as it came. {error}"
    return f"{folder} holds the run"


def _findings(take: Take, progress: Progress) -> Findings:
    """A run's own figures are taken as they stand. Other recordings, and a run that was killed, are measured."""
    assert take.source is not None
    folder = run_folder_of(take.source.path)
    log = run_folder.read_log(folder, take.scene) if folder else []
    if folder and (folder / run_folder.SUMMARY).is_file() and take.scene == take.source.scene(bare=True):
        has_frames = any((folder / name).exists() for name in (run_folder.TRAJECTORIES, run_folder.FIELDS))
        summary, tables = run_folder.read_summary(folder), read_measurements(folder / run_folder.MEASUREMENTS)
        return Findings(take.scene, summary, tables, take.source.reel() if has_frames else None, log, True)
    run = take.start()
    while not run.finished:
        run.run(until=run.time + 1)
        progress(run.time / run.scene.duration)
    summary, simulated = run.summary() | {"jostle": __version__}, take.source.is_simulated
    summary["warnings"] += ["These figures were measured afterwards, from the recorded frames."] * simulated
    return Findings(take.scene, summary, run.measurements(), take.source.reel(), log, simulated)


def save_report(take: Take, until: float, path: Path, progress: Progress) -> str:
    _application = start_qt_without_display()
    with tempfile.TemporaryDirectory(prefix="jostle-", ignore_cleanup_errors=True) as folder:
        if take.source is None:
            fps = min(_REPORT_FPS, 12 / max(min(until, take.scene.duration), 1)) if take.scene.is_fluid else _REPORT_FPS
            save_run(take, until, Path(folder), progress, fps)
            take = Take((source := Source(Path(folder))).scene(bare=True), (), source)
        write_pages(path, take.scene.title or "A run", list(run_report(_findings(take, progress))))
    return f"{path} holds the report"


def save_study_report(folder: Path, path: Path, progress: Progress) -> str:
    _application, results = start_qt_without_display(), open_study(folder)
    write_pages(
        path, f"{results.study.scene.title or 'A scene'}: a study", list(study_report(results, versions_in(folder)))
    )
    return f"{path} holds the report"
