"""Play, pause, step and reset; the timeline; the speed."""

import math

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QWidget

from app.document import Document
from app.panels.timeline import TimelineBar, TimelineState
from app.panels.widgets import Slider, button, label
from app.render.theme import Theme

SPEEDS = (0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 10.0, 25.0, math.inf)


def clock_text(seconds: float, digits: int = 0) -> str:
    """Format seconds as minutes and seconds, with `digits` decimals."""
    minutes, rest = divmod(round(seconds, digits), 60)
    return f"{minutes:.0f}:{rest:0{2 + digits + bool(digits)}.{digits}f}"


class Transport(QWidget):
    """The bar of playback controls under the viewport."""

    speed_changed = Signal(float)

    def __init__(
        self, document: Document, theme: Theme, reset: QAction, play: QAction, step: QAction, loop: QAction
    ) -> None:
        super().__init__()
        self._document = document
        self.play_button = button(play, with_text=True)
        self.play_button.setObjectName("play")
        self.play_button.setFixedWidth(self.fontMetrics().horizontalAdvance("Pause") + 56)
        self.timeline = TimelineBar(document, theme)
        self._clock, self._limit, self._speed_text = label(), label(role="muted"), label()
        self._clock.setFixedWidth(self.fontMetrics().horizontalAdvance("000:00.00"))
        self._clock.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._speed_text.setFixedWidth(self.fontMetrics().horizontalAdvance("Flat out") + 6)
        self.speed = Slider()
        self.speed.setRange(0, len(SPEEDS) - 1)
        self.speed.setPageStep(1)
        self.speed.setMinimumWidth(50)
        self.speed.setMaximumWidth(120)
        self.speed.setAccessibleName("Playback speed")
        self.speed.setToolTip("Playback speed, from slow motion to flat out ( [ and ] )")
        self.speed.valueChanged.connect(self._speed_moved)
        self.speed.setValue(SPEEDS.index(1.0))

        row = QHBoxLayout(self)
        row.setContentsMargins(8, 4, 8, 4)
        for control in (button(reset), self.play_button, button(step)):
            control.setIconSize(QSize(22, 22))
            row.addWidget(control)
        row.addWidget(self._clock)
        row.addWidget(self.timeline, 2)
        row.addWidget(self._limit)
        row.addWidget(button(loop))
        row.addSpacing(4)
        for widget in (label("Speed", "muted"), self.speed, self._speed_text):
            row.addWidget(widget, widget is self.speed)

    def show_run(self, reach: TimelineState) -> None:
        self.timeline.show_run(reach)
        self._clock.setText(clock_text(reach.time, 2))
        self._limit.setText(clock_text(self.timeline.span))

    def _speed_moved(self, notch: int) -> None:
        self._speed_text.setText("Flat out" if SPEEDS[notch] == math.inf else f"{SPEEDS[notch]:g}×")
        self.speed_changed.emit(SPEEDS[notch])
