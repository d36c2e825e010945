"""A row of plots under the viewport. It keeps every sample, and redraws one plot at a time at its own gentle pace."""

from collections.abc import Iterable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QWidget

from app.document import Change, Document
from app.picture.theme import Theme
from app.plots.plot import Plot

_REDRAW = 100  # ms


class Shelf(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._turn = document, 0
        self.setObjectName("page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)

    def clear(self) -> None:
        self._drawn: dict[Plot, int] = {}
        """How many samples each plot shows."""

    def set_theme(self, theme: Theme) -> None:
        for plot in self._all:
            plot.set_theme(theme)

    def _fill(self, plots: Iterable[Plot], last: QWidget, theme: Theme) -> None:
        self._all, row = list(plots), QHBoxLayout(self)
        row.setContentsMargins(4, 6, 4, 2)
        row.setSpacing(2)
        for plot in self._all:
            row.addWidget(plot, 1)
        row.addWidget(last)
        self.setMinimumWidth(300)
        self.set_theme(theme)
        self.clear()
        self._timer = QTimer(self, interval=_REDRAW)
        self._timer.timeout.connect(self._redraw_next)
        self._timer.start()
        self._follow(Change.OPENED)
        self._document.subscribe(self._follow)

    def _follow(self, change: Change) -> None:
        raise NotImplementedError

    def _count(self) -> int:
        raise NotImplementedError

    def _redraw(self, plot: Plot) -> None:
        raise NotImplementedError

    def _redraw_next(self) -> None:
        if shown := [plot for plot in self._all if plot.isVisible()]:
            self._turn += 1
            if self._drawn.get(plot := shown[self._turn % len(shown)]) != self._count():
                self._drawn[plot] = self._count()
                self._redraw(plot)
