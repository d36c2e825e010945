"""Starts Qt, makes sure that it can draw, and shows the window."""

import os
import signal
import subprocess
import sys
from pathlib import Path

from PySide6.QtCore import QMessageLogContext, Qt, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QOffscreenSurface, QOpenGLContext
from PySide6.QtWidgets import QApplication

from app.document import Document
from app.render.qt_platform import make_vispy_follow_qt, prepare_qt_for_wine
from app.runner.compiler import COMPILER
from simcore.kernel_cache import FIRE
from simcore.models import MODELS

_QUIET = 3000  # ms after the start, from which other models are compiled
_SOFTWARE_GL = {"LIBGL_ALWAYS_SOFTWARE": "1", "QT_OPENGL": "software"}
_NO_OPENGL = (
    "The window needs OpenGL 2.1, and neither the graphics driver nor software rendering offers it. Update "
    "the driver or, on Linux, install Mesa (libgl1-mesa-dri). `jostle run` and `jostle render` work without."
)


def has_opengl() -> bool:
    context, surface = QOpenGLContext(), QOffscreenSurface()
    surface.create()
    usable = context.create() and context.makeCurrent(surface) and context.format().majorVersion() >= 2
    context.doneCurrent()
    return usable


def start_qt(no_display: str) -> QApplication:
    """Start Qt. Without a display it would abort the process, so this prints `no_display` and exits instead."""

    def report(kind: QtMsgType, _: QMessageLogContext, text: str) -> None:
        print(no_display if kind == QtMsgType.QtFatalMsg else text, file=sys.stderr, flush=True)
        if kind == QtMsgType.QtFatalMsg:
            os._exit(1)

    # Between steps the kernels' threads must sleep, not spin: drawing needs those cores.
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")
    sys.setswitchinterval(0.001)  # the worker gives the interpreter up at every call of Shapely, and needs it back soon
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
    prepare_qt_for_wine()
    qInstallMessageHandler(report)
    application = QApplication(["jostle"])
    qInstallMessageHandler(None)
    application.setApplicationName("Jostle")
    application.setDesktopFileName("jostle")
    application.setStyle("Fusion")
    return application


def _start_again(variables: dict[str, str]) -> int:
    """Run the same command with some more environment variables, and return its exit code."""
    arguments = sys.argv if getattr(sys, "frozen", False) else sys.orig_argv
    command = [sys.executable, *arguments[1:]]
    if sys.platform != "win32":  # there, `execve` splits arguments at spaces and returns to the shell at once
        os.execve(sys.executable, command, os.environ | variables)
    return subprocess.call(command, env=os.environ | variables)


def show_window(document: Document, no_display: str, plan: Path | None = None) -> int:
    """Runs until the window is closed, and returns the exit code. A `plan` is offered for import at once."""
    application = start_qt(no_display)
    if not has_opengl():
        if not _SOFTWARE_GL.items() <= os.environ.items():
            return _start_again(_SOFTWARE_GL)
        from app.panels.dialogs import tell

        print(_NO_OPENGL, file=sys.stderr)
        if application.platformName() not in ("offscreen", "minimal"):
            tell(None, "Jostle cannot draw on this screen.", _NO_OPENGL)
        return 1
    make_vispy_follow_qt()

    from app.window.exception_handler import ExceptionHandler
    from app.window.files import Files
    from app.window.first_scene import plays_at_once
    from app.window.main_window import MainWindow

    window = MainWindow(document)
    recovery = window.context.recovery
    window.show()
    window.context.playback.play(plays_at_once(document))
    QTimer.singleShot(0, window, lambda: recovery.offer(window) or (plan and window.context.find(Files).take(plan)))
    for interrupt in (signal.SIGINT, signal.SIGTERM):
        signal.signal(interrupt, lambda *_: application.exit(1))
    QTimer.singleShot(_QUIET, window, lambda: COMPILER.look_ahead([*MODELS, FIRE]))
    with ExceptionHandler(window, document).spread():
        code = application.exec()
    if code:  # told to quit, with no chance to ask about saving
        recovery.keep()
    window.stop_workers()
    return code
