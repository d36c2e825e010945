"""Histograms and scatter plots of the source beside the generated crowd."""

import numpy as np
import pyqtgraph
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from app.crowds.design import Design
from app.crowds.measures import MeasuresEditor
from app.crowds.settings import source_name
from app.document import Change
from app.panels.fields import ChoiceField
from app.panels.widgets import build_row, column, label
from app.plots.plot import apply_plot_theme, quiet_plot
from app.render.theme import SERIES, Theme, translucent
from simcore.arrays import Doubles, Ints
from simcore.parameters import Parameter
from simcore.people.bodies import BUILDS
from simcore.people.generation import draw_measures, table_columns
from simcore.people.population import MEASURES, Build, Population

_SOURCE_SAMPLE = 20_000  # people drawn to show statistics, which have no rows of their own
_MOST_DOTS = 2500
_BINS = 24


def _source(population: Population) -> tuple[Ints, Doubles]:
    if population.table is not None:
        return table_columns(population.table)
    measures = draw_measures(population.model_copy(update={"own": ()}), _SOURCE_SAMPLE, (0, 0))
    return measures.build, measures.body


class Statistics(QWidget):
    """Plots that compare the generated crowd with the data that it was drawn from."""

    def __init__(self, design: Design, theme: Theme) -> None:
        super().__init__()
        self._design, self._theme = design, theme
        self.setObjectName("page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.histograms, self.scatters = [quiet_plot() for _ in MEASURES], [quiet_plot(), quiet_plot()]
        self.figures, self.titles = [label() for _ in MEASURES], [label(role="heading"), label(role="heading")]
        choices = {name: title for name, (title, *_) in Build.ALLOWED.items()}
        self.axes = [
            ChoiceField(Parameter("", text, "A measure to plot.", choices=choices), False) for text in ("Across", "Up")
        ]
        self.axes[1].show_value("depth")
        for axis in self.axes:
            axis.setFixedWidth(210)
            axis.edited.connect(lambda _: self._redraw())
        self.key = label()
        self.key.setTextFormat(Qt.TextFormat.RichText)
        self.measures = MeasuresEditor(design)

        plots = QWidget()
        grid = QGridLayout(plots)
        for place, (title, unit, *_) in enumerate(Build.ALLOWED.values()):
            for row, widget in enumerate(
                (label(f"{title} ({unit})", "heading"), self.figures[place], self.histograms[place])
            ):
                grid.addWidget(widget, row, place)
            grid.setColumnStretch(place, 1)
            self.histograms[place].hideAxis("left")
        for place in range(2):
            grid.addWidget(self.titles[place], 3, 2 * place, 1, 2)
            grid.addWidget(self.scatters[place], 4, 2 * place, 1, 2)
        grid.addWidget(build_row(*self.axes, None, self.key), 5, 0, 1, 4)
        grid.setRowStretch(2, 2)
        grid.setRowStretch(4, 3)
        layout = column(self, spacing=0)
        layout.addWidget(plots, 1)
        layout.addWidget(self.measures)
        design.subscribe(lambda change: self._redraw() if change is Change.EDITED else None)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._redraw()

    def showEvent(self, event: QShowEvent) -> None:
        self._redraw()

    def _redraw(self) -> None:
        if not self.isVisible():
            return
        design, theme = self._design, self._theme
        drawn = draw_measures(design.population, design.group.size, (design.scene.seed, 0))
        both = _source(design.population), (drawn.build, drawn.body)
        for place, plot in enumerate(self.histograms):
            self._histogram(plot, *(values[:, place] for _, values in both))
            digits = 1 if MEASURES[place] == "mass" else 3
            figures = (
                f"{values[:, place].mean():.{digits}f} ± {values[:, place].std():.{digits}f}" for _, values in both
            )
            self.figures[place].setText("Source {}\nCrowd  {}".format(*figures))
        chosen = [axis.box.currentIndex() for axis in self.axes]
        everyone = np.vstack([values[:, chosen] for _, values in both])
        names = f"Source: {source_name(design.population)}", f"Crowd: {design.group.size:,} people"
        for plot, title, name, (builds, values) in zip(self.scatters, self.titles, names, both, strict=True):
            x, y = values[:, chosen].T
            title.setText(name + (f", r = {np.corrcoef(x, y)[0, 1]:.2f}" if min(np.ptp(x), np.ptp(y)) > 0 else ""))
            plot.clear()
            for build in np.unique(builds):
                rows = np.flatnonzero(builds == build)[:: 1 + len(builds) // _MOST_DOTS]
                brush = translucent(SERIES[build], 0.75 if len(builds) < 500 else 0.4)
                plot.addItem(pyqtgraph.ScatterPlotItem(x[rows], y[rows], size=5, pen=None, brush=brush))
            plot.setRange(
                xRange=(everyone[:, 0].min(), everyone[:, 0].max()), yRange=(everyone[:, 1].min(), everyone[:, 1].max())
            )
            apply_plot_theme(plot, theme)
        keys = [(theme.obstacle, "■", "source"), (theme.accent, "—", "crowd")]
        keys += [(colour, "●", build) for colour, build in zip(SERIES, BUILDS, strict=False)]
        self.key.setText(" &nbsp; ".join(f'<b style="color:{colour}">{sign}</b> {text}' for colour, sign, text in keys))

    def _histogram(self, plot: pyqtgraph.PlotWidget, source: Doubles, crowd: Doubles) -> None:
        edges = np.histogram_bin_edges(np.concatenate([source, crowd]), _BINS)
        plot.clear()
        filled = {"fillLevel": 0, "brush": translucent(self._theme.obstacle, 0.7), "pen": None}
        for values, style in ((source, filled), (crowd, {"pen": pyqtgraph.mkPen(self._theme.accent, width=2)})):
            plot.plot(edges, np.histogram(values, edges, density=True)[0], stepMode="center", **style)
        apply_plot_theme(plot, self._theme)
