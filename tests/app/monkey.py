"""Uses the window at random, but only as a user could. It notes every error, in any thread."""

import gc
import random
import sys
import time
from collections import Counter, deque
from contextlib import ExitStack, closing

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDialog,
    QDoubleSpinBox,
    QFileDialog,
    QLineEdit,
    QMessageBox,
    QSlider,
    QTabBar,
)

from app.crash_report import catching, format_report
from app.document import Document
from app.tools.table import TOOLS
from tests.app.driving import ALT, CTRL, LEFT, NO_KEY, SHIFT, Hand
from tests.app.timing import PATIENCE
from tests.app.window import Window

SCENES = "evacuation", "rimea-06", "rimea-14", "rimea-16", "push-row", "crossing", "wide-space", "smoke-plume", "drill"
SCENES += "classroom-wing", "airport-security", "night-club", "platform", "hospital-ward", "boat", "dam-break-3d"
_TEXTS = "", "door", "<b>é&</b>", "=1+1", "exit 2", "x" * 300
_KEYS = [getattr(Qt.Key, f"Key_{name}") for name in ("Return", "Backspace", "Left", "Up", "Tab", "Escape", "3")]
_SLOW = "dark", "crowds", "present", "compare", "study", "manual", "first_steps", "model_page", "gallery"
_WEIGHTS = {"command": 25, "draw": 20, "click": 10, "field": 16, "undo": 8, "play": 6, "seek": 3, "key": 3}
_WEIGHTS |= {"storey": 6, "button": 4, "row": 3, "model": 1.5, "open": 1.2, "reopen": 0.1}
_WEIGHTS |= {"results": 0.8, "study": 0.4}


class Monkey:
    def __init__(self, seed, folder):
        self.chance, self.folder, self.errors = random.Random(seed), folder, []
        self.used = set()
        """The actions and tools that it has triggered."""
        self.done, self.lately, self.seconds = Counter(), deque(maxlen=12), Counter()
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        self._catching = ExitStack()
        self._catching.enter_context(catching(self._note))
        self._answers = QTimer(interval=10)
        self._answers.timeout.connect(lambda: QTimer.singleShot(0, self._answer))
        self._answers.start()
        self._show()

    def act(self, times):
        for name in self.chance.choices(list(_WEIGHTS), list(_WEIGHTS.values()), k=times):
            started = time.perf_counter()
            self.lately.append(f"{name} in {self.window.document.name}, {self.window.document.scene.model.kind}")
            try:
                getattr(self, f"_{name}")()
            except Exception as error:  # Qt passes on those of an event that was sent, and not posted
                self._note(error)
            self.done[name] += 1
            self._settle()
            if self.done.total() % 25 == 0:
                self._check_pulse()
            self.seconds[name] += time.perf_counter() - started

    def start_afresh(self):
        """So that what is held can be compared with another time."""
        self._reopen()
        self._check_pulse()
        gc.unfreeze()  # the worker freezes all that there is when it loads a model, and users have only one window
        gc.collect()
        self._settle()

    def close(self):
        with self._catching:  # or an error in shutting would never be printed
            self._shut()
            self._answers.stop()

    def _note(self, error):
        self.errors.append("\n".join([*self.lately, format_report(error)]))
        print(f"After {self.done.total()} actions:", self.errors[-1], sep="\n", file=sys.stderr, flush=True)

    def _settle(self):
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        for other in QApplication.topLevelWidgets():
            if other.isVisible() and other is not self.window and not other.isModal():
                other.close()

    def _check_pulse(self):
        """The worker must still answer."""
        self.window.playback._worker.measurements().result(PATIENCE / 1000)

    def _show(self):
        self.window = Window(Document("evacuation"))
        self.window.show()
        self.window.activateWindow()

    def _shut(self):
        while not self.window.close():
            pass
        self.window.deleteLater()
        self.window = None
        self._settle()

    def _answer(self):
        """Scenes are saved and opened. Other files are not made, as that takes another process."""
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QFileDialog):
            path, saving = self.folder / "mine.jostle", dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave
            if "*.jostle" in dialog.selectedNameFilter() and (saving or path.exists()):
                dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
                dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
                dialog.accept()
            else:
                dialog.reject()
        elif isinstance(dialog, QMessageBox):
            self.chance.choice(dialog.buttons()).click()
        elif isinstance(dialog, QDialog):
            self.chance.choice([dialog.accept, dialog.reject])()

    def _one(self, *kinds, within=None):
        widgets = (each for kind in kinds for each in (within or self.window).findChildren(kind))
        usable = [each for each in widgets if each.isVisible() and each.isEnabled() and not each.size().isEmpty()]
        return self.chance.choice(usable) if usable else None

    def _place(self):
        widget = self.window.viewport.widget
        x, y = (size * self.chance.uniform(0.1, 0.9) for size in (widget.width(), widget.height()))
        return self.window.viewport.projection.place_at(x, y)

    def _trigger(self, name):
        self.lately[-1] += f": {name}"
        if (action := self.window.commands[name]).isEnabled():
            self.used.add(name)
            action.trigger()

    def _command(self):
        names = [name for name in self.window.commands if name not in ("quit", *TOOLS)]
        if self.chance.random() < 0.2:  # some commands apply in few scenes, and chance alone would miss them
            untried = [name for name in names if name not in self.used and self.window.commands[name].isEnabled()]
            names = untried or names
        self._trigger(self.chance.choices(names, [0.15 if name in _SLOW else 1 for name in names])[0])
        if self.chance.random() < 0.2 and self.window.pages.currentIndex():
            self._trigger("crowds")

    def _draw(self):
        names = [name for name in TOOLS if self.window.commands[name].isVisible()]
        self._trigger(self.chance.choice([name for name in names if name not in self.used] or names))
        self._click()

    def _storey(self):
        """Buildings need several steps in a row, which chance alone would seldom take."""
        if self.window.commands["stairs"].isVisible():
            for name in ("form", "fill"):
                box = self.window.toolbox.fields[name].box
                box.setCurrentIndex(row := self.chance.randrange(box.count()))
                box.activated.emit(row)
            self._trigger(self.chance.choice(["stairs", "stairs", "lift", "crowd", "shut", "select"]))
            self._click()
            self._trigger(self.chance.choice(["level_up", "level_down", "level_down", "repeat_floor", "delete_level"]))

    def _click(self):
        if self.window.viewport.widget.isVisible():
            hand, modifier = Hand(self.window), self.chance.choice([NO_KEY] * 5 + [SHIFT, CTRL, ALT])
            hand.drag(*(self._place() for _ in range(self.chance.choice([1, 2, 2]))), modifier=modifier)
            if self.chance.random() < 0.3:
                hand.double_click(*self._place())

    def _results(self):
        """Run on until there are results, and use their page."""
        self.window.playback.seek(self.chance.uniform(5, 15))
        QTest.qWait(600)
        if (button := self.window.plots.page_buttons.buttons()[-1]).isVisible():
            button.click()
            QApplication.processEvents()
            self._row(self.window.plots.results)
            self._trigger("remedies")
            self._use_study_window()

    def _study(self):
        self._trigger("study")
        self._use_study_window()

    def _use_study_window(self):
        """Its runs are cancelled at once, since they take other processes."""
        if (study := self.window.export_actions.study) is None or not study.isVisible():
            return
        if study.job_runner.busy:
            study.start.click()
        for _ in range(6):
            study.scheduler.setEnabled(False)  # it names another computer
            self.chance.choice([self._field, self._field, self._button, self._row])(study)
            QApplication.processEvents()
        study.stop()

    def _field(self, within=None):
        widget = self._one(QDoubleSpinBox, QSlider, QComboBox, QLineEdit, QTabBar, within=within)
        if isinstance(widget, QLineEdit) and isinstance(widget.parent(), QDoubleSpinBox):
            widget = widget.parent()
        self.lately[-1] += f": {widget and widget.accessibleName()}"
        if isinstance(widget, QDoubleSpinBox | QSlider):
            ends = (widget.minimum(), widget.maximum()) * (widget.maximum() - widget.minimum() <= 5000)
            widget.setValue(self.chance.choice([*ends, widget.value() + widget.singleStep(), widget.value() // 2]))
        elif isinstance(widget, QComboBox | QTabBar) and widget.count():
            widget.setCurrentIndex(row := self.chance.randrange(widget.count()))
            if isinstance(widget, QComboBox):
                widget.activated.emit(row)
        elif isinstance(widget, QLineEdit):
            widget.setText(self.chance.choice(_TEXTS))
            QTest.keyClick(widget, Qt.Key.Key_Return)

    def _button(self, within=None):
        if (button := self._one(QAbstractButton, within=within)) is not None and not getattr(button, "menu", bool)():
            self.lately[-1] += f": {button.text()}"
            button.click()

    def _row(self, within=None):
        if (view := self._one(QAbstractItemView, within=within)) is not None:
            at = QPoint(self.chance.randrange(view.width()), self.chance.randrange(min(view.height(), 200)))
            QTest.mouseClick(view.viewport(), LEFT, pos=at)
            if self.chance.random() < 0.2:
                QApplication.sendEvent(view.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, at))

    def _undo(self):
        self._trigger(self.chance.choice(["undo", "undo", "redo"]))

    def _play(self):
        self._trigger("play")
        QTest.qWait(30)

    def _seek(self):
        if (timeline := self.window.transport.timeline).isVisible():
            at = QPoint(self.chance.randrange(timeline.width() // 4), timeline.height() // 2)
            QTest.mouseClick(timeline, LEFT, pos=at)

    def _key(self):
        for key in self.chance.choices(_KEYS, k=3):
            QTest.keyClick(self.window.viewport.widget, key)

    def _model(self):
        chooser = self.window.model_panel.findChild(QComboBox)
        chooser.setCurrentIndex(row := self.chance.randrange(chooser.count()))
        chooser.activated.emit(row)

    def _open(self):
        self.window.files.open(self.chance.choice(SCENES))

    def _reopen(self):
        self._shut()
        self._show()


def let_loose(seed, folder):
    return closing(Monkey(seed, folder))
