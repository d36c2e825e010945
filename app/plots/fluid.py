"""The plots under the viewport for a fluid: what its gauges read, and what a step costs."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QWidget

from app.document import Change, Document
from app.panels.widgets import button
from app.picture.theme import Theme
from app.plots.history import History
from app.plots.plot import Plot
from simcore.fields import FluidSample

_REDRAW = 120  # ms between redraws, each of one plot
_SHORTEST_SPAN = 5  # s


class FluidPlots(QWidget):
    def __init__(self, document: Document, theme: Theme, export: QAction) -> None:
        super().__init__()
        self._document, self._turn = document, 0
        self.setObjectName("page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.plots = {
            "velocity": Plot("Velocity (m/s)", "The mean over the fluid in each gauge.", signed=True),
            "water_height": Plot("Water height (m)", "Of all the water that stands at each gauge.", signed=True),
            "force": Plot("", "On the obstacles within each area gauge. Draw a gauge round one.", signed=True),
            "cost": Plot("A step (ms)", "The real time that one step of the solver takes.", signed=True),
            "memory": Plot("Memory (MB)", "What the solver holds.", signed=True),
        }
        row, save = QHBoxLayout(self), button(export)
        row.setContentsMargins(4, 6, 4, 2)
        row.setSpacing(2)
        for plot in self.plots.values():
            row.addWidget(plot, 1)
        save.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        row.addWidget(save, 0, Qt.AlignmentFlag.AlignBottom)
        self.set_theme(theme)
        self.clear()
        self._timer = QTimer(self, interval=_REDRAW)
        self._timer.timeout.connect(self._redraw_next)
        self._timer.start()
        self._follow(Change.OPENED)
        document.subscribe(self._follow)

    def clear(self) -> None:
        self.history = History()
        self._drawn: dict[str, int] = {}

    def extend(self, samples: Sequence[object]) -> None:
        self.history.extend([sample for sample in samples if isinstance(sample, FluidSample)])

    def set_theme(self, theme: Theme) -> None:
        for plot in self.plots.values():
            plot.set_theme(theme)

    def _follow(self, change: Change) -> None:
        gauges, traits = self._document.scene.gauges, self._document.scene.model.traits()
        self.plots["force"].title = "Force (N)" if "3d" in traits else "Force (N/m)"
        self.plots["velocity"].setVisible(bool(gauges))
        self.plots["water_height"].setVisible(bool(gauges) and "liquid" in traits)
        self.plots["force"].setVisible(any(gauge.shape.area for gauge in gauges))
        self.plots["memory"].setVisible(not gauges)

    def _redraw_next(self) -> None:
        if shown := [name for name, plot in self.plots.items() if plot.isVisible()]:
            self._turn += 1
            if self._drawn.get(name := shown[self._turn % len(shown)]) != self.history.count:
                self._drawn[name] = self.history.count
                self.plots[name].show_curves(*self.history.of_fluid(name), _SHORTEST_SPAN)
