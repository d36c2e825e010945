"""Lessons, presenting, and help."""

from PySide6.QtWidgets import QMessageBox, QTabWidget

from app.help.menu import Help
from app.panels.lesson import LessonPanel
from app.panels.lesson_editor import edit_lesson
from app.window.context import Slot, WindowContext
from app.window.files import Files
from app.window.presentation import PresentationMode, find_adjacent_scene
from simcore.models import MODELS
from simcore.version import __version__

_ABOUT = """Jostle {version}, a simulator of crowds and fluids. MIT licence.

It is for teaching, research and early design, and is not certified for life-safety approval.

{models}"""


def add_lessons(context: WindowContext) -> None:
    """Add the scene's lesson under the tabs, while it has one."""
    document, notes = context.document, context.add(QTabWidget(), Slot.NOTES)

    def show() -> None:
        notes.setVisible(bool(document.scene.notes.strip() or (document.scene.lesson and document.scene.lesson.tries)))

    notes.addTab(context.add(LessonPanel(document, context.playback.try_out)), "Lesson")
    context.commands.connect(lesson=lambda: edit_lesson(context.window, document))
    context.refreshed.connect(show)


def add_presentation(context: WindowContext) -> None:
    """Add the full screen for a classroom, and the keys that turn from scene to scene."""
    mode = PresentationMode(context.window, context.document, context.playback, context.commands, context.viewport)
    context.add(mode)
    context.add(mode.panel, Slot.PRESENTATION)

    def turn_page(by: int) -> None:
        if (following := find_adjacent_scene(context.document, by)) is not None:
            context.find(Files).open(following)

    context.commands.connect(next=lambda: turn_page(1), previous=lambda: turn_page(-1))
    context.laid_out.connect(lambda: mode.hides(*context.chrome))
    context.on_escape(mode.leave)
    context.closing.connect(mode.leave)


def add_help(context: WindowContext) -> None:
    """Add the actions of the Help menu."""
    models = "\n".join(f"{model.title}: {model.credit}" for model in MODELS.values())
    text = _ABOUT.format(version=__version__, models=models)
    context.add(Help(context.window, context.document, context.commands))
    context.commands.connect(about=lambda: QMessageBox.about(context.window, "About Jostle", text))
