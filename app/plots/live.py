"""People out, flow, density and force against time."""

import html
from collections.abc import Sequence

import numpy as np
import pyqtgraph
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QWidget

from app.document import Change, Document
from app.panels.widgets import column, tooltip
from app.picture.theme import SERIES, Theme
from app.plots.history import FLOW_WINDOW, Curves, History
from app.plots.strain import StrainHistory
from app.runner.status import Strain
from simcore.arrays import Doubles
from simcore.frame import Sample
from simcore.models import MODELS
from simcore.scene.layout import layout_of

_REDRAW = 100  # ms between redraws, each of one plot
_SHORTEST_SPAN = 10  # s
_FEW = 20  # people, who have no density to speak of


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
    def __init__(self, title: str, help: str) -> None:
        super().__init__()
        self.title = title
        self.setToolTip(tooltip(help))
        self.heading = QLabel()
        self.heading.setTextFormat(Qt.TextFormat.RichText)
        self.heading.setWordWrap(True)
        self.heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.heading.setIndent(8)
        self._view = quiet_plot()
        self._view.getAxis("bottom").tickStrings = lambda values, *_: [f"{value:g} s" for value in values]
        self._view.getAxis("left").tickStrings = lambda values, *_: [f"{value:,g}" for value in values]
        self._view.getAxis("left").setTickDensity(1.3)
        self._view.showGrid(y=True, alpha=0.5)
        self.lines: list[pyqtgraph.PlotCurveItem] = []
        layout = column(self, spacing=0)
        layout.addWidget(self.heading)
        layout.addWidget(self._view, 1)

    def set_theme(self, theme: Theme) -> None:
        dress_plot(self._view, theme)

    def show_curves(self, times: Doubles, curves: Curves, span: float) -> None:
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
            line.setData(times, values, connect="finite")
            keys.append(f'<span style="color:{colour}">■</span>&nbsp;{html.escape(name[:24]).replace(" ", "&nbsp;")}')
        self.heading.setText(" &nbsp;".join([f"<b>{self.title}</b>", *keys]))
        top = max([1.0, *(np.nan_to_num(values).max() for _, values in curves)])
        start = times[0] if len(times) and times[0] > 1 else 0
        end = max(start + span, times[-1] if len(times) else 0)
        self._view.setRange(xRange=(start, end * 1.03), yRange=(0, top * 1.1), padding=0)


class LivePlots(QWidget):
    """Keeps every sample, and redraws at its own gentle pace."""

    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self._document = document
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
            Plot("", "How hard the picked people are pressed or, with none picked, the crowd. Click a person to pick."),
        )
        self.setMinimumWidth(300)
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
        self._follow(Change.OPENED)
        document.subscribe(self._follow)

    def clear(self) -> None:
        self.history, self.strain = History(), StrainHistory()
        self._drawn = [-1] * len(self.plots)

    def extend(self, samples: Sequence[Sample | Strain]) -> None:
        self.history.extend([sample for sample in samples if isinstance(sample, Sample)])
        self.strain.extend([sample for sample in samples if isinstance(sample, Strain)])

    def set_theme(self, theme: Theme) -> None:
        for plot in self.plots:
            plot.set_theme(theme)

    def _follow(self, change: Change) -> None:
        """Plots that could show nothing in this scene make room for the others."""
        scene, (people, flow, density, strain) = self._document.scene, self.plots
        model, lines = MODELS[scene.model.kind], any(not gauge.shape.area for gauge in scene.gauges)
        strain.title = next(f"{each.label} ({each.unit})" for each in model.channels if each.name == model.strain)
        strain.setVisible(model.mechanical or bool(self._document.picked))
        people.setVisible(bool(layout_of(scene).exits or scene.sources) or not model.mechanical)
        flow.setVisible(bool(layout_of(scene).exits) or lines or not model.mechanical)
        density.setVisible(
            bool(scene.sources) or sum(group.size for group in scene.groups) > _FEW or not model.mechanical
        )
        self._drawn[-1] = -1

    def _redraw_next(self) -> None:
        shown = [number for number, plot in enumerate(self.plots) if plot.isVisible()]
        if not shown:
            return
        self._turn += 1
        turn, span = shown[self._turn % len(shown)], min(_SHORTEST_SPAN, self._document.scene.duration or 1)
        count = self.history.count + self.strain.count
        if self._drawn[turn] != count:
            self._drawn[turn] = count
            if self.plots[turn] is self.plots[-1]:
                self.plots[turn].show_curves(*self.strain.curves(self._document.picked), span)
            else:
                times, *curves = self.history.curves()
                self.plots[turn].show_curves(times, curves[turn], span)
