"""Play, pause, step and reset; the timeline; the speed."""

import math
from collections.abc import Iterator

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QSlider, QWidget

from app.document import Document
from app.panels.widgets import button, label
from app.picture.theme import Theme

SPEEDS = (0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 10.0, 25.0, math.inf)
_MOST_MARKS = 200


def clock_text(seconds: float, digits: int = 0) -> str:
    minutes, rest = divmod(round(seconds, digits), 60)
    return f"{minutes:.0f}:{rest:0{2 + digits + bool(digits)}.{digits}f}"


class Timeline(QWidget):
    """How far the run has come towards its time limit, with a mark at each event."""

    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self._document, self.theme, self._time = document, theme, 0.0
        self.setMinimumSize(40, 22)
        self.setToolTip("Time run so far, out of the time limit. Dots mark events.")
        document.subscribe(lambda _: self.update())

    def show_time(self, time: float) -> None:
        moved = int(self._x(time)) != int(self._x(self._time))
        self._time = time
        if moved:
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        middle = self.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for until, colour in ((math.inf, self.theme.border), (self._time, self.theme.accent)):
                painter.setBrush(QColor(colour))
                painter.drawRoundedRect(QRectF(3, middle - 3, self._x(until) - 3, 6), 3, 3)
            painter.setBrush(QColor(self.theme.event))
            for time in self._event_times():
                painter.drawEllipse(QPointF(self._x(time), middle - 8), 2.2, 2.2)

    def _x(self, time: float) -> float:
        return 3 + (self.width() - 6) * min(time / max(self._document.scene.duration, 1e-9), 1)

    def _event_times(self) -> Iterator[float]:
        scene = self._document.scene
        for event in scene.events:
            times = (event.time + n * (event.every or 0) for n in range(_MOST_MARKS if event.every else 1))
            yield from (time for time in times if time < scene.duration)


class Transport(QWidget):
    speed_changed = Signal(float)

    def __init__(self, document: Document, theme: Theme, reset: QAction, play: QAction, step: QAction) -> None:
        super().__init__()
        self._document = document
        self.play_button = button(play, with_text=True)
        self.play_button.setObjectName("play")
        self.play_button.setFixedWidth(self.fontMetrics().horizontalAdvance("Pause") + 56)
        self.timeline = Timeline(document, theme)
        self._clock, self._limit, self._speed_text = label(), label(role="muted"), label()
        self._clock.setFixedWidth(self.fontMetrics().horizontalAdvance("000:00.00"))
        self._clock.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._speed_text.setFixedWidth(self.fontMetrics().horizontalAdvance("Flat out") + 6)
        self.speed = QSlider(Qt.Orientation.Horizontal)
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
        row.addSpacing(4)
        for widget in (label("Speed", "muted"), self.speed, self._speed_text):
            row.addWidget(widget, widget is self.speed)

    def show_time(self, time: float) -> None:
        self._clock.setText(clock_text(time, 2))
        self._limit.setText(clock_text(self._document.scene.duration))
        self.timeline.show_time(time)

    def _speed_moved(self, notch: int) -> None:
        self._speed_text.setText("Flat out" if SPEEDS[notch] == math.inf else f"{SPEEDS[notch]:g}×")
        self.speed_changed.emit(SPEEDS[notch])
