"""People out, flow and density against time."""

import html
from collections.abc import Sequence

import pyqtgraph
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QWidget

from app.panels.widgets import column, tooltip
from app.picture.theme import SERIES, Theme
from app.plots.history import FLOW_WINDOW, Curves, History
from simcore.arrays import Doubles
from simcore.frame import Sample

_REDRAW = 100  # ms between redraws, each of one plot
_SHORTEST_SPAN = 10  # s


class Plot(QWidget):
    def __init__(self, title: str, help: str) -> None:
        super().__init__()
        self._title = title
        self.setToolTip(tooltip(help))
        self.heading = QLabel()
        self.heading.setTextFormat(Qt.TextFormat.RichText)
        self.heading.setWordWrap(True)
        self.heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.heading.setIndent(8)
        self._view = pyqtgraph.PlotWidget(enableMenu=False)
        self._view.setMouseEnabled(False, False)
        self._view.hideButtons()
        self._view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._view.getAxis("bottom").tickStrings = lambda values, *_: [f"{value:g} s" for value in values]
        self._view.getAxis("left").tickStrings = lambda values, *_: [f"{value:,g}" for value in values]
        for side in ("left", "bottom"):
            self._view.getAxis(side).setStyle(maxTickLevel=0, tickLength=3)
        self._view.getAxis("left").setTickDensity(1.3)
        self._view.showGrid(y=True, alpha=0.5)
        self.lines: list[pyqtgraph.PlotCurveItem] = []
        layout = column(self, spacing=0)
        layout.addWidget(self.heading)
        layout.addWidget(self._view, 1)

    def set_theme(self, theme: Theme) -> None:
        self._view.setBackground(theme.panel)
        for side in ("left", "bottom"):
            self._view.getAxis(side).setPen(theme.border)
            self._view.getAxis(side).setTextPen(theme.muted)

    def show_curves(self, times: Doubles, curves: Curves) -> None:
        while len(self.lines) > len(curves):
            self._view.removeItem(self.lines.pop())
        while len(self.lines) < len(curves):
            pen = pyqtgraph.mkPen(SERIES[len(self.lines)], width=2)
            pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            self.lines.append(pyqtgraph.PlotCurveItem(pen=pen, antialias=True))
            self.lines[-1].setSegmentedLineMode("on")  # a thick line drawn as one path is very slow
            self._view.addItem(self.lines[-1])
        keys = []
        for line, colour, (name, values) in zip(self.lines, SERIES, curves, strict=False):
            line.setData(times, values)
            keys.append(f'<span style="color:{colour}">■</span>&nbsp;{html.escape(name[:24]).replace(" ", "&nbsp;")}')
        self.heading.setText(" &nbsp;".join([f"<b>{self._title}</b>", *keys]))
        top = max([1.0, *(values.max() for _, values in curves)])
        end = max(_SHORTEST_SPAN, times[-1] if len(times) else 0)
        self._view.setRange(xRange=(0, end * 1.03), yRange=(0, top * 1.1), padding=0)


class LivePlots(QWidget):
    """Keeps every sample, and redraws at its own gentle pace."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setObjectName("page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.plots = (
            Plot("People", "How many have left, and how many are in the scene."),
            Plot(
                "Flow (/s)",
                f"People a second through the exits and over each line gauge, over the last {FLOW_WINDOW:g} s.",
            ),
            Plot(
                "Density (/m²)",
                "The mean and the highest density that people feel, and the density in each area gauge.",
            ),
        )
        row = QHBoxLayout(self)
        row.setContentsMargins(4, 6, 8, 2)
        for plot in self.plots:
            row.addWidget(plot, 1)
        self.set_theme(theme)
        self._turn = 0
        self.clear()
        self._timer = QTimer(self, interval=_REDRAW)
        self._timer.timeout.connect(self._redraw_next)
        self._timer.start()

    def clear(self) -> None:
        self.history = History()
        self._drawn = [-1] * len(self.plots)

    def extend(self, samples: Sequence[Sample]) -> None:
        self.history.extend(samples)

    def set_theme(self, theme: Theme) -> None:
        for plot in self.plots:
            plot.set_theme(theme)

    def _redraw_next(self) -> None:
        self._turn = turn = (self._turn + 1) % len(self.plots)
        if self._drawn[turn] != self.history.count and self.isVisible():
            self._drawn[turn] = self.history.count
            times, *curves = self.history.curves()
            self.plots[turn].show_curves(times, curves[turn])
