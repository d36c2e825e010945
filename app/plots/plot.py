"""One small plot with its heading."""

import html
from collections.abc import Sequence

import numpy as np
import pyqtgraph
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from app.panels.widgets import column, tooltip
from app.picture.theme import SERIES, Theme
from app.plots.history import Curves
from simcore.arrays import Doubles
from simcore.measure.levels import diagram_densities, weidmann_speed


def quiet_plot() -> pyqtgraph.PlotWidget:
    """One that takes no mouse and no keys."""
    plot = pyqtgraph.PlotWidget(enableMenu=False)
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    for side in ("left", "bottom"):
        plot.getAxis(side).setStyle(maxTickLevel=0, tickLength=3)
    return plot


def dress_plot(plot: pyqtgraph.PlotWidget, theme: Theme) -> None:
    plot.setBackground(theme.panel)
    for side in ("left", "bottom"):
        plot.getAxis(side).setPen(theme.border)
        plot.getAxis(side).setTextPen(theme.muted)


class Plot(QWidget):
    def __init__(
        self, title: str, help: str, colours: Sequence[str] = SERIES, *, filled: bool = False, signed: bool = False
    ) -> None:
        """A `signed` one may go below 0, and its scale passes over the jolt at the start."""
        super().__init__()
        self.least_height = 0.01 if signed else 1
        self.title, self._colours, self._filled, self._signed = title, colours, filled, signed
        self.setToolTip(tooltip(help))
        self.heading = QLabel()
        self.heading.setTextFormat(Qt.TextFormat.RichText)
        self.heading.setWordWrap(True)
        self.heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.heading.setIndent(8)
        self._view = quiet_plot()
        self.count_in(" s")
        self._view.getAxis("left").tickStrings = lambda values, *_: [f"{value:,g}" for value in values]
        self._view.getAxis("left").setTickDensity(1.3)
        self._view.showGrid(y=True, alpha=0.5)
        self.lines: list[pyqtgraph.PlotCurveItem] = []
        layout = column(self, spacing=0)
        layout.addWidget(self.heading)
        layout.addWidget(self._view, 1)

    def count_in(self, unit: str) -> None:
        """Along the bottom."""
        self._view.getAxis("bottom").tickStrings = lambda values, *_: [f"{value:g}{unit}" for value in values]

    def set_theme(self, theme: Theme) -> None:
        dress_plot(self._view, theme)

    def show_curves(self, times: Doubles, curves: Curves, span: float) -> None:
        while len(self.lines) > len(curves):
            self._view.removeItem(self.lines.pop())
        while len(self.lines) < len(curves):
            pen = pyqtgraph.mkPen(colour := self._colours[len(self.lines)], width=2)
            pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            self.lines.append(
                pyqtgraph.PlotCurveItem(pen=None, fillLevel=0, brush=colour)
                if self._filled
                else pyqtgraph.PlotCurveItem(pen=pen, antialias=True)
            )
            self.lines[-1].setSegmentedLineMode("on")  # a thick line drawn as one path is very slow
            self._view.addItem(self.lines[-1])
        for line, (_, values) in zip(self.lines, curves, strict=True):
            line.setData(times, values, connect="finite")
        self._name([name for name, _ in curves])
        start = times[0] if len(times) and times[0] > 1 else 0
        end = max(start + span, times[-1] if len(times) else 0)
        self._view.setRange(xRange=(start, end * 1.03), yRange=self._heights(curves), padding=0)

    def _heights(self, curves: Curves) -> tuple[float, float]:
        shown = np.nan_to_num([values[len(values) // 50 * self._signed :] for _, values in curves])
        return 1.1 * shown.min(initial=0) * self._signed, 1.1 * shown.max(initial=self.least_height)

    def _name(self, names: Sequence[str]) -> None:
        keys = [
            f'<span style="color:{colour}">■</span>&nbsp;{html.escape(name[:24]).replace(" ", "&nbsp;")}'
            for colour, name in zip(self._colours, names, strict=False)
            if name
        ]
        self.heading.setText(" &nbsp;".join([f"<b>{self.title}</b>", *keys]))


class Diagram(Plot):
    """Speed against density, over Weidmann's curve."""

    def __init__(self) -> None:
        help = "The fundamental diagram: the mean speed at each Voronoi density so far, and area gauges' readings."
        super().__init__("m/s against people/m²", help, ("#8a93a1", *SERIES))
        self.count_in("")
        densities = np.linspace(0, 5.4, 55)
        pen = pyqtgraph.mkPen(self._colours[0], width=2)
        self._view.addItem(
            pyqtgraph.PlotCurveItem(densities, weidmann_speed(density=densities), pen=pen, antialias=True)
        )
        self.gauges = pyqtgraph.ScatterPlotItem(size=4, pen=None, brush=self._colours[2])
        self.means = pyqtgraph.ScatterPlotItem(size=7, pen=None, brush=self._colours[1])
        for item in (self.gauges, self.means):
            self._view.addItem(item)

    def show_states(self, means: Doubles | None, densities: Doubles, speeds: Doubles) -> None:
        means = np.full_like(diagram_densities(), np.nan) if means is None else means
        known = np.isfinite(means)
        self.means.setData(diagram_densities()[known], means[known])
        self.gauges.setData(densities, speeds)
        self._name(["Weidmann", "everyone", *["gauges"] * bool(len(speeds))])
        right, top = diagram_densities()[known].max(initial=5.4), means[known].max(initial=1.5)
        self._view.setRange(xRange=(0, right + 0.6), yRange=(0, top * 1.1), padding=0)
