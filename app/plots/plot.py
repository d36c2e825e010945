"""One small plot with its heading."""

import html
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyqtgraph
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from app.panels.widgets import column, tooltip
from app.plots.history import Curves
from app.render.theme import SERIES, Theme
from simcore.arrays import Doubles
from simcore.formats.measurements import Table, build_table
from simcore.measure.levels import diagram_densities, weidmann_speed


def quiet_plot() -> pyqtgraph.PlotWidget:
    """Return one that takes no mouse and no keys."""
    plot = pyqtgraph.PlotWidget(enableMenu=False)
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    for side in ("left", "bottom"):
        plot.getAxis(side).setStyle(maxTickLevel=0, tickLength=3)
    return plot


def apply_plot_theme(plot: pyqtgraph.PlotWidget, theme: Theme) -> None:
    """Apply a theme's colours to a plot's axes."""
    plot.setBackground(theme.panel)
    for side in ("left", "bottom"):
        plot.getAxis(side).setPen(theme.border)
        plot.getAxis(side).setTextPen(theme.muted)


def _count_in(plot: pyqtgraph.PlotWidget, unit: str) -> None:
    plot.getAxis("bottom").tickStrings = lambda values, *_: [f"{value:g}{unit}" for value in values]


class Plot(QWidget):
    """A titled line plot, whose data can be saved as a table."""

    axes = "time_s", "value"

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
        self.lines: list[pyqtgraph.PlotCurveItem] = []
        self.rivals: list[pyqtgraph.PlotCurveItem] = []
        """The same curves of another run, dashed."""
        self._shown: list[tuple[str, Doubles, Doubles]] = []
        self.cursor_line = pyqtgraph.InfiniteLine()
        self.cursor_line.hide()
        self._theme: Theme | None = None
        self._column = column(self, spacing=0)
        self._column.addWidget(self.heading)

    @cached_property
    def _view(self) -> pyqtgraph.PlotWidget:
        """Made when first needed: most plots lie on other pages, and each takes a fiftieth of a second."""
        view = quiet_plot()
        _count_in(view, " s")
        view.getAxis("left").tickStrings = lambda values, *_: [f"{value:,g}" for value in values]
        view.getAxis("left").setTickDensity(1.3)
        view.getAxis("bottom").setTickDensity(0.7)
        view.showGrid(y=True, alpha=0.5)
        view.addItem(self.cursor_line, ignoreBounds=True)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        if self._theme is not None:
            apply_plot_theme(view, self._theme)
        self._column.addWidget(view, 1)
        return view

    def showEvent(self, event: QShowEvent) -> None:
        self._view.show()

    def count_in(self, unit: str) -> None:
        """Set the unit of the horizontal axis."""
        _count_in(self._view, unit)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        if "_view" in vars(self):
            apply_plot_theme(self._view, theme)
        self.cursor_line.setPen(pyqtgraph.mkPen(theme.text))

    def show_cursor(self, time: float | None) -> None:
        self.cursor_line.setVisible(time is not None)
        self.cursor_line.setValue(time or 0)

    def table(self) -> Table:
        """Return what it shows, a row to each point."""
        rows = [(name, *point) for name, *points in self._points() for point in zip(*points, strict=True)]
        return build_table(("curve", *self.axes), [(name, float(x), float(y)) for name, x, y in rows])

    def _points(self) -> list[tuple[str, Doubles, Doubles]]:
        return self._shown

    def _placed(self, values: Doubles) -> Doubles:
        """Where values lie on the scale."""
        return values

    def _show_rivals(self, times: Doubles, curves: Curves, names: list[str]) -> None:
        """Each in the colour of its namesake."""
        for line in self.rivals:
            self._view.removeItem(line)
        self.rivals = []
        for name, values in curves[: len(self._colours)]:
            colour = self._colours[names.index(name) if name in names else -1]
            pen = pyqtgraph.mkPen(colour, width=1.5, style=Qt.PenStyle.DashLine)
            self.rivals.append(pyqtgraph.PlotCurveItem(times, self._placed(values), pen=pen, connect="finite"))
            self._view.addItem(self.rivals[-1])

    def show_curves(
        self, times: Doubles, curves: Curves, span: float, rival: tuple[Doubles, Curves] | None = None
    ) -> None:
        later, others = rival or (times[:0], [])
        self._shown = [(name, times, each) for name, each in curves] + [
            (f"{name} (B)", later, each) for name, each in others
        ]
        self._show_rivals(later, others, [name for name, _ in curves])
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
            line.setData(times, self._placed(values), connect="finite")
        self._name([name for name, _ in curves])
        start = times[0] if len(times) and times[0] > 1 else 0
        end = max(start + span, *times[-1:], *later[-1:], 0)
        lows, highs = zip(
            *(self._heights([(name, self._placed(v)) for name, v in each]) for each in (curves, others)), strict=True
        )
        self._view.setRange(xRange=(start, end * 1.03), yRange=(min(lows), max(highs)), padding=0)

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


class FundamentalDiagramPlot(Plot):
    """Speed against density, over Weidmann's curve."""

    axes = "density", "speed_m_s"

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
        self.others = pyqtgraph.ScatterPlotItem(size=7, pen=self._colours[1], brush=None)
        for item in (self.gauges, self.means, self.others):
            self._view.addItem(item)

    def _points(self) -> list[tuple[str, Doubles, Doubles]]:
        items = {"everyone": self.means, "gauges": self.gauges, "everyone (B)": self.others}
        return [(name, item.data["x"], item.data["y"]) for name, item in items.items()]

    def show_rival(self, means: Doubles | None) -> None:
        self.others.setData(
            *(([], []) if means is None else (each[np.isfinite(means)] for each in (diagram_densities(), means)))
        )

    def show_states(self, means: Doubles | None, densities: Doubles, speeds: Doubles) -> None:
        means = np.full_like(diagram_densities(), np.nan) if means is None else means
        known = np.isfinite(means)
        self.means.setData(diagram_densities()[known], means[known])
        self.gauges.setData(densities, speeds)
        self._name(["Weidmann", "everyone", *["gauges"] * bool(len(speeds))])
        right, top = diagram_densities()[known].max(initial=5.4), means[known].max(initial=1.5)
        self._view.setRange(xRange=(0, right + 0.6), yRange=(0, top * 1.1), padding=0)
