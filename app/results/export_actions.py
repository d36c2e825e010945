"""The actions that make something of a run: studies, reports, pictures, videos and files."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QMessageBox, QWidget

from app.document import Document
from app.output.picture_style import PictureStyle
from app.output.video import list_moments, write_video
from app.panels.dialogs import FOLDER, answer_to, ask_where_to_save, attempt, message_box, tell
from app.panels.preferences import usual_folder
from app.panels.transport import clock_text
from app.plots.plot import Plot
from app.plots.saving import ask_and_save
from app.render.offscreen import png_bytes
from app.render.person_camera import PersonView
from app.render.theme import Theme
from app.results.job_dialog import JobDialog, WindowJobDialog
from app.results.picture_dialog import ON_SCREEN, ask_what_to_show
from app.results.report_dialog import ask_for_report
from app.results.screen_capture import ScreenCapture
from app.results.study_window import StudyWindow
from app.runner.playback import Playback
from app.viewport.canvas import Viewport
from simcore.files import is_same_file, write_atomically
from simcore.layers import Layer
from simcore.parameters import Parameter

_JOBS = "app.output.jobs:"
_SPEED = Parameter(1.0, "Speed", "Against real time. Below 1 it is slow motion.", "×", (0.01, 50), live=True)


class ExportActions:
    """Carries out the exports. All but those of the screen run the scene again in another process."""

    def __init__(
        self,
        window: QWidget,
        document: Document,
        playback: Playback,
        viewport: Viewport,
        theme: Callable[[], Theme],
        capture: ScreenCapture,
    ) -> None:
        self._window, self._document, self._playback = window, document, playback
        self._viewport, self._theme, self._capture = viewport, theme, capture
        self.study: StudyWindow | None = None

    def connect_to(self, commands: Any, plots: Callable[[], Sequence[Plot]]) -> None:
        def list_plots() -> None:
            commands.plots.clear()
            for plot in plots():
                commands.plots.addAction(f"{plot.title}…", lambda plot=plot: ask_and_save(plot))

        commands.plots.aboutToShow.connect(list_plots)
        commands.connect(study=self.show_study, report=self._report, picture=self._picture, video=self._video)
        commands.connect(save_run=self._save_run, trajectories=self._trajectories, remedies=self.try_remedies)

    def show_study(self, folder: Path | None = None) -> None:
        self._get_study_window().present(folder)

    def try_remedies(self, rank: int | None = None) -> None:
        """Try the remedies for one of the run's bottlenecks, counting from 1, or else for the worst that has any."""
        self._playback.play(False)
        self._get_study_window().try_remedies(self._playback.status.summary or {}, rank)

    def _get_study_window(self) -> StudyWindow:
        if self.study is None:
            self.study = StudyWindow(self._window, self._document, self._theme)
        return self.study

    def stop(self) -> None:
        for dialog in self._window.findChildren(JobDialog):
            dialog.job_runner.stop()
        if self.study is not None:
            self.study.stop()

    def _where(self, title: str, suffix: str, kinds: str) -> Path | None:
        folder = self._document.path.parent if self._document.path else usual_folder()
        path = ask_where_to_save(self._window, title, folder / f"{self._document.name}{suffix}", kinds)
        if path is not None and kinds != FOLDER and f"*{path.suffix.lower()})" not in kinds:
            tell(
                self._window,
                "It was not saved.",
                f"{path.name}: give it the ending of one of: {kinds.replace(';;', ', ')}.",
            )
            return None
        return path

    def _start(self, title: str, job: str, *arguments: Any) -> None:
        if (spec := self._playback.status.spec) is not None:
            JobDialog(self._window, title, job, spec, *arguments)

    def _look(self, values: Mapping[str, Any]) -> PictureStyle:
        viewport, size = self._viewport, (values["width"], values["height"])
        style = PictureStyle(size, self._theme(), in_3d=viewport.is_3d and Layer.PEOPLE in self._document.scene.layers)
        if values["whole"]:
            return style
        if isinstance(projection := viewport.projection, PersonView):
            return style._replace(
                mode=viewport.person_camera.mode, person=projection.person, look=viewport.person_camera.look
            )
        return style._replace(projection=projection)

    def _report(self) -> None:
        self._playback.play(False)
        status, until = self._playback.status, math.inf
        if status.end and not status.complete:
            box = message_box(self._window, "How much of the run is the report of?", "It has not come to its end yet.")
            whole = box.addButton("Run it to its end", QMessageBox.ButtonRole.AcceptRole)
            so_far = box.addButton(f"The first {clock_text(status.end)}", QMessageBox.ButtonRole.AcceptRole)
            box.addButton(QMessageBox.StandardButton.Cancel)
            answer_to(box)
            if box.clickedButton() not in (whole, so_far):
                return
            until = status.end if box.clickedButton() is so_far else until
        folder = self._document.path.parent if self._document.path else usual_folder()
        if asked := ask_for_report(self._window, self._document, folder / self._document.name):
            JobDialog(self._window, "Writing the report", _JOBS + "save_report", status.spec, until, *asked)

    def _picture(self) -> None:
        self._playback.play(False)
        values = ask_what_to_show(self._window, "Save a picture", {})
        if values is None or (path := self._where("Save the picture", ".png", "Picture (*.png)")) is None:
            return
        status = self._playback.status
        if values["contents"] == ON_SCREEN:
            image = self._capture.take_picture()
        elif status.frame is not None and status.scene is not None and not status.scene.view.trails:
            scene = status.scene.model_copy(update={"view": self._document.scene.view})
            image = self._look(values).renderer().paint(scene, status.frame)
        else:
            self._start("Drawing the picture", _JOBS + "save_picture", status.time, self._look(values), path)
            return
        attempt(self._window, "The picture was not saved.", lambda: write_atomically(path, png_bytes(image)))

    def _video(self) -> None:
        playback, longest = self._playback, max(self._document.scene.duration, self._playback.end, 1)
        playback.play(False)
        start, end = playback.loop or (0.0, playback.status.end or min(longest, 30))
        time = Parameter(round(start, 2), "From", "The time of the run.", "s", (0, longest), live=True)
        asked = {"start": time, "end": replace(time, default=round(end, 2), label="To"), "speed": _SPEED}
        if (values := ask_what_to_show(self._window, "Save a video", asked)) is None:
            return
        if values["end"] <= values["start"]:
            tell(self._window, "The video was not saved.", "It must end later than it starts.")
        elif path := self._where("Save the video", ".mp4", "Video (*.mp4);;Animation (*.gif)"):
            span = values["start"], values["end"]
            if values["contents"] == ON_SCREEN:
                self._film(list(list_moments(path, span, values["speed"])), path)
            else:
                self._start("Making the video", _JOBS + "save_video", span, values["speed"], self._look(values), path)

    def _film(self, moments: Sequence[float], path: Path) -> None:
        def film(progress: Callable[[float], None]) -> str:
            with closing(self._capture.film(moments, progress)) as images:
                return write_video(path, images)

        WindowJobDialog(self._window, "Making the video").run(film)

    def _save_run(self) -> None:
        self._playback.play(False)
        if folder := self._where("Save the run", " run", FOLDER):
            self._start("Saving the run", _JOBS + "save_run", self._playback.status.end or math.inf, folder)

    def _trajectories(self) -> None:
        self._playback.play(False)
        path, recording = (
            self._where("Export the trajectories", " trajectories.txt", "PedPy's text (*.txt);;Table (*.csv)"),
            self._document.recording,
        )
        if path is not None and recording is not None and is_same_file(path, recording.path):
            tell(self._window, "It was not saved.", f"{path.name} is the recording itself; give another name.")
        elif path is not None and (job := self._choose_tracks()) is not None:
            self._start("Exporting the trajectories", job[0], self._playback.status.end or math.inf, path, *job[1:])

    def _choose_tracks(self) -> tuple[str, ...] | None:
        """Return the job that writes the tracks with its last arguments, or None if the user gives up."""
        scene, whole = self._document.scene, ("simcore.replay.run_spec:RunSpec.write_trajectories",)
        if not scene.levels:
            return whole
        box = message_box(self._window, "Whose tracks are exported?", "PedPy measures one level at a time.")
        one = box.addButton(f"Those on {scene.shown_level.replace('&', '&&')}", QMessageBox.ButtonRole.AcceptRole)
        every = box.addButton("Those on all levels", QMessageBox.ButtonRole.AcceptRole)
        box.addButton(QMessageBox.StandardButton.Cancel)
        answer_to(box)
        if box.clickedButton() is one:
            return _JOBS + "save_level_tracks", scene.shown_level
        return whole if box.clickedButton() is every else None
