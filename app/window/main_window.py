"""Lays the parts out and wires them together."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon
from PySide6.QtWidgets import QMainWindow, QMessageBox, QStackedWidget, QTabWidget

from app.crowds.workspace import Workspace
from app.document import Change, Document
from app.help.menu import Help
from app.learning.panel import LearnPanel
from app.panels.dialogs import attempt, export_lemons, export_measurements
from app.panels.gallery import Gallery
from app.panels.lesson import LessonPanel
from app.panels.lesson_editor import edit_lesson
from app.panels.materials import MaterialsPanel
from app.panels.model import ModelPanel
from app.panels.notices import Banner, announce, next_step
from app.panels.outline import OutlinePanel
from app.panels.preferences import preferences
from app.panels.problems import Problems
from app.panels.selection import SelectionPanel
from app.panels.transport import Transport
from app.panels.view import ViewPanel
from app.panels.widgets import Splitter, build_stack
from app.plots.fluid import FluidPlots
from app.plots.live import LivePlots
from app.render.theme import DARK, LIGHT, Theme
from app.results.comparison import Comparison
from app.results.export_actions import ExportActions
from app.runner.compiler import COMPILER
from app.runner.playback import Playback
from app.runner.status import Phase
from app.viewport.canvas import Viewport
from app.window.actions import OF_A_RUN, OF_A_SCENE, Actions
from app.window.edit_actions import EditActions
from app.window.files import Files
from app.window.presentation import PresentationMode, find_adjacent_scene
from app.window.recovery import Recovery
from app.window.status_line import StatusLine
from app.window.style import apply_theme
from app.window.timeline_controller import TimelineController
from app.window.toolbox import Toolbox
from app.window.view_actions import ViewActions
from app.window.window_state import WindowState
from simcore.engine.setup.problems import Problem
from simcore.models import MODELS
from simcore.replay.recording_files import RecordingFile
from simcore.resources import resource
from simcore.scene.groups import Group
from simcore.scene.schema import Scene
from simcore.version import __version__

_LOOKING_BACK = "This is the past. Any change starts a new future from here."
_ABOUT = """Jostle {version}, a simulator of crowds and fluids. MIT licence.

It is for teaching, research and early design, and is not certified for life-safety approval.

{models}"""


class MainWindow(QMainWindow):
    def __init__(self, document: Document) -> None:
        super().__init__()
        system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        theme = DARK if preferences().value("dark", system_dark, bool) else LIGHT
        apply_theme(theme)
        self.document = document
        self.files, self.recovery = Files(document, self, lambda: self._theme), Recovery(document, self)
        self.playback, self.commands = Playback(document, self, self.recovery.cache_folder), Actions(self)
        self.viewport = Viewport(document, theme, steady=True)
        self.toolbox = Toolbox(self.viewport, document, self.playback, self.commands)
        self.editing = EditActions(self.toolbox.context, self.commands)
        self.banner, self.problems, self.status_line = Banner(self.viewport.widget), Problems(document), StatusLine()
        self.outline, self.plots = (
            OutlinePanel(document, theme),
            LivePlots(document, theme, self.commands["measurements"]),
        )
        self.fluid_plots = FluidPlots(document, theme, self.commands["measurements"])
        self.transport = Transport(
            document, theme, *(self.commands[name] for name in ("reset", "play", "step", "loop"))
        )
        self.model_panel, self.view_panel = ModelPanel(document), ViewPanel(document)
        self.selection_panel, self.lesson = SelectionPanel(document), LessonPanel(document, self.playback.try_out)
        self.materials_panel = MaterialsPanel(document)
        self.learn_panel = LearnPanel(document, theme)
        self.comparison = Comparison(
            document, self.playback, self.viewport, (self.plots, self.fluid_plots), self.recovery.cache_folder, theme
        )
        self.export_actions = ExportActions(self, document, self.playback, self.viewport, lambda: self._theme)
        self.presenting = PresentationMode(self, document, self.playback, self.commands, self.viewport)
        self.help = Help(self, document, self.commands)
        self.gallery: Gallery | None = None
        self.workspace: Workspace | None = None
        self._theme, self._kind, self._guided = theme, "", False
        self.view_actions = ViewActions(document, self.viewport, lambda: self._in_front, self.toolbox, self.commands)

        self._lay_out()
        self._wire()
        self.commands.set_theme(theme)
        self.commands["dark"].setChecked(theme is DARK)
        self._follow(Change.OPENED)
        self.viewport.widget.setFocus()

    def show_gallery(self) -> None:
        if self.gallery is None:
            self.gallery = Gallery(self)
            self.gallery.chosen.connect(self._play)
        self.gallery.open()

    def show_crowds(self, shown: bool = True) -> None:
        """Switch between the crowd workspace and the scene."""
        if shown and self.workspace is None:
            self.workspace = Workspace(self.document, self._theme)
            self.workspace.scene_made.connect(lambda scene: self._play(scene, "crowd"))
            self.workspace.done.connect(lambda: self.show_crowds(False))
            self.pages.addWidget(self.workspace)
        if shown:
            self.playback.play(False)
        self.pages.setCurrentIndex(shown)
        self.status_line.setVisible(not shown)
        self.commands["crowds"].setChecked(shown)
        self.commands["view_3d"].setChecked(self._in_front.is_3d)
        for name in (*OF_A_RUN, *OF_A_SCENE):
            self.commands[name].setEnabled(not shown)
        self.editing.allow(not shown)

    def stop_workers(self) -> None:
        self.playback.close()
        self.problems.stop()
        self.learn_panel.job_runner.stop()
        self.comparison.end()
        self.export_actions.stop()
        COMPILER.stop()
        if self.workspace is not None:
            self.workspace.playback.close()

    def set_theme(self, theme: Theme) -> None:
        apply_theme(theme)
        self._theme = self.transport.timeline.theme = theme
        plots = self.plots, self.fluid_plots, self.learn_panel, self.comparison
        for part in (self.commands, self.viewport, self.outline, *plots, self.workspace):
            if part is not None:
                part.set_theme(theme)
        preferences().setValue("dark", theme is DARK)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.files.may_leave())
        if event.isAccepted():
            self.presenting.leave()
            self.window_state.keep()
            self.stop_workers()
            self.recovery.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]:
            event.acceptProposedAction()
            QTimer.singleShot(0, self, lambda: self.files.take(paths[0]))  # a dialog must not hold up the dropper

    @property
    def _in_front(self) -> Viewport:
        return self.workspace.viewport if self.workspace and self.pages.currentIndex() else self.viewport

    def _lay_out(self) -> None:
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        lists = Splitter(down, {self.outline: 0, self.problems: 170})
        left = build_stack(self.toolbox, lists)
        self._plot_pages = QStackedWidget()
        self._plot_pages.setMinimumHeight(110)
        for plots in (self.plots, self.fluid_plots):
            self._plot_pages.addWidget(plots)
        middle = Splitter(down, {self.comparison: 0, build_stack(self.transport, self._plot_pages): 180})

        self.inspector, self.notes = QTabWidget(), QTabWidget()
        for panel, title in (
            (self.learn_panel, "Learn"),
            (self.model_panel, "Model"),
            (self.materials_panel, "Materials"),
            (self.view_panel, "View"),
            (self.selection_panel, "Selection"),
        ):
            self.inspector.addTab(panel, title)
        self.notes.addTab(self.lesson, "Lesson")
        right = Splitter(down, {self.inspector: 366, self.notes: 0})
        right.setMinimumWidth(self.fontMetrics().averageCharWidth() * 42)
        self.pages = QStackedWidget()
        self.pages.addWidget(columns := Splitter(across, {left: 236, middle: 0, right: 320, self.presenting.panel: 1}))
        self.presenting.hides(left, right, self._plot_pages, self.menuBar(), self.commands.toolbar, self.status_line)
        self.setCentralWidget(self.pages)
        self.setAcceptDrops(True)
        self.setStatusBar(self.status_line)
        self.setWindowIcon(QIcon(str(resource("icons", "jostle.svg"))))
        self.window_state = WindowState(self, {"columns": columns, "left": lists, "middle": middle, "right": right})

    def _wire(self) -> None:
        document, playback, viewport, speed = self.document, self.playback, self.viewport, self.transport.speed
        self.commands.connect(
            new=self.files.new,
            gallery=self.show_gallery,
            open=self.files.choose_and_open,
            save=self.files.save,
            save_as=self.files.save_as,
            quit=self.close,
            play=playback.toggle,
            step=playback.step,
            recording=self.files.choose_recording,
            compare=lambda: self._compare(document if self.commands["compare"].isChecked() else None),
            compare_with=lambda: self._compare(other) if (other := self.files.choose_other()) else None,
            swap=self.comparison.swap,
            lesson=lambda: edit_lesson(self, document),
            next=lambda: self._turn_page(1),
            previous=lambda: self._turn_page(-1),
            reset=playback.reset,
            slower=lambda: speed.setValue(speed.value() - 1),
            faster=lambda: speed.setValue(speed.value() + 1),
            crowds=lambda: self.show_crowds(self.commands["crowds"].isChecked()),
            export=self._export,
            measurements=self._export_measurements,
            force=self.files.choose_and_add_force,
            tracks=self.files.choose_and_add_tracks,
            import_plan=self.files.choose_and_import,
            backdrop=self.files.choose_and_add_backdrop,
            learn=self.files.choose_footage,
            geometry=self.files.export_geometry,
            rename=self.outline.rename,
            escape=lambda: None if self.presenting.leave() else self.toolbox.escape(),
            arrange=self.window_state.reset,
            dark=lambda: self.set_theme(DARK if self.commands["dark"].isChecked() else LIGHT),
            about=self._about,
        )
        self.timeline_controller = TimelineController(
            playback, self.transport, self.commands, viewport, (self.plots, self.fluid_plots)
        )
        self.export_actions.connect_to(
            self.commands, lambda: (self.fluid_plots if document.scene.is_fluid else self.plots).shown
        )
        self.files.study_chosen.connect(self.export_actions.show_study)
        self.comparison.ended.connect(lambda: self._compare(None))
        self.commands["swap"].setEnabled(False)
        document.subscribe(self._follow)
        playback.changed.connect(self._show_status)
        for plots in (self.plots, self.fluid_plots):
            playback.restarted.connect(plots.clear)
            playback.sampled.connect(plots.extend)
        self.transport.speed_changed.connect(playback.set_speed)
        self.outline.visit.connect(self.view_actions.visit_selection)
        self.selection_panel.wanted.connect(self._do)
        self.problems.chosen.connect(self.view_actions.show_problem)
        self.toolbox.menu_wanted.connect(lambda at: self.editing.show_menu(viewport.widget, at))
        self.toolbox.changed.connect(self._show_status)
        self.files.backdrop_added.connect(viewport.fit)
        self.files.backdrop_added.connect(lambda: self._do("scale"))
        self.files.footage_chosen.connect(self.learn_panel.take)
        self.learn_panel.scene_made.connect(lambda scene, name: self.files.open(scene, name, unsaved=True))
        self.recovery.failed.connect(lambda text: document.refuse(Problem(text)))
        self.commands.recent.aboutToShow.connect(lambda: self.files.fill_recent(self.commands.recent))
        self.outline.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.outline.customContextMenuRequested.connect(lambda at: self.editing.show_menu(self.outline, at))
        for name in ("push", "view_3d"):
            self.commands[name].triggered.connect(self._show_status)
        self.commands["push"].triggered.connect(lambda on: self.toolbox.choose("hand") if on else None)
        viewport.on_hover = self.status_line.show_pointer

    def _follow(self, change: Change) -> None:
        document = self.document
        self.setWindowTitle(f"{' '.join(document.title.split())}{' •' * document.unsaved} – Jostle")
        self.notes.setVisible(
            bool(document.scene.notes.strip() or (document.scene.lesson and document.scene.lesson.tries))
        )
        self._plot_pages.setCurrentIndex(document.scene.is_fluid)
        if document.scene.model.kind != self._kind:
            self._kind = document.scene.model.kind
            self.inspector.setTabVisible(self.inspector.indexOf(self.materials_panel), MODELS[self._kind].materials)
            self.commands["push"].setChecked(MODELS[self._kind].materials)
        self.status_line.show_crowd(document.scene.model.stands_for())
        learning = document.scene.footage is not None
        self.inspector.setTabVisible(self.inspector.indexOf(self.model_panel), document.recording is None)
        self.inspector.setTabVisible(self.inspector.indexOf(self.learn_panel), learning)
        if change is Change.SELECTED and (document.selected or document.picked) and not learning:
            self.inspector.setCurrentWidget(self.selection_panel)
        elif change is Change.OPENED:
            self.inspector.setCurrentWidget(
                self.learn_panel if learning else self.view_panel if document.recording else self.model_panel
            )
            self.show_crowds(False)
            self._guided = not document.scene.all_groups
        self._show_status()

    def _show_status(self) -> None:
        status = self.playback.status
        if status.frame is not None or status.phase is Phase.FAILED:  # people do not blink at each edit
            self.viewport.show_frame(status.frame)
        self.selection_panel.show_frame(status.frame)
        self.timeline_controller.show_status()
        self.commands.show_playing(self.playback.playing)
        self.status_line.show_status(status, self.playback.playing)
        for name in ("export", "measurements", "report", "picture", "video", "trajectories", "save_run"):
            self.commands[name].setEnabled(status.spec is not None and not self.pages.currentIndex())
        for name in ("save_run", "study") if self.document.recording else ():
            self.commands[name].setEnabled(False)
        self.status_line.show_hint(_LOOKING_BACK if status.looking_back else self.toolbox.hint)
        self.problems.show_status(status)
        self._guided &= not (status.frame is not None and status.frame.time > 0)
        advice = self.toolbox.hint if self.toolbox.scaling else next_step(self.document.scene, guided=self._guided)
        announce(self.banner, status, "" if self.document.recording else advice, recorded=bool(self.document.recording))

    def _compare(self, other: Document | Path | RecordingFile | None) -> None:
        if other is None:
            self.comparison.end()
        else:
            attempt(self, "It cannot be opened.", lambda: self.comparison.begin(other))
        self.commands["compare"].setChecked(self.comparison.other is not None)
        self.commands["swap"].setEnabled(self.comparison.other is not None)

    def _turn_page(self, by: int) -> None:
        if (following := find_adjacent_scene(self.document, by)) is not None:
            self.files.open(following)

    def _do(self, command: str) -> None:
        if command == "design":
            self._design_selected_group()
        elif command == "scale":
            self.toolbox.choose(command)
        else:
            self.commands[command].trigger()

    def _play(self, source: str | Scene, name: str = "") -> None:
        if self.files.open(source, name):
            self.playback.play()

    def _export(self) -> None:
        if (frame := self.playback.status.frame) is not None:
            self.playback.play(False)
            export_lemons(self, self.document.name, self.document.scene, frame)

    def _export_measurements(self) -> None:
        self.playback.play(False)
        if tables := self.playback.measurements():
            export_measurements(self, self.document.name, tables)

    def _design_selected_group(self) -> None:
        self.show_crowds()
        group = self.document.selection and self.document.scene.element(self.document.selection)
        if self.workspace is not None and isinstance(group, Group):
            self.workspace.take_up(group)

    def _about(self) -> None:
        models = "\n".join(f"{model.title}: {model.credit}" for model in MODELS.values())
        QMessageBox.about(self, "About Jostle", _ABOUT.format(version=__version__, models=models))
