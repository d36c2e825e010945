"""The page of the plot panel that lists the results of every door, stair, lift, level, room and group."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QSizePolicy,
    QTabBar,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from app.document import Document
from app.panels.widgets import column, label, push_button, tooltip
from app.plots import result_tables
from app.plots.bottleneck_tables import tabulate_bottlenecks
from app.plots.fire_tables import tabulate_places
from app.plots.help_tables import tabulate_refuges
from app.plots.result_tables import Column, ResultRow, ResultTable, Summary
from app.plots.service_tables import tabulate_servers, tabulate_services
from app.plots.train_tables import tabulate_trains
from simcore.engine.fire.verdict import describe_fire
from simcore.engine.measuring.assistance import describe_assistance
from simcore.scene.elements import LevelElement
from simcore.scene.storeys import Connector

_MOST_ROWS = 500
_WIDEST_NAME = 190  # pixels
BOTTLENECKS = "Bottlenecks"
_TABLES: dict[str, Callable[[Summary], ResultTable]] = {
    BOTTLENECKS: lambda summary: tabulate_bottlenecks(summary).without("Time lost (person-s)", "Longest wait (s)"),
    "Smoke": tabulate_places,
    "Service points": tabulate_services,
    "Servers": tabulate_servers,
    "Trains": tabulate_trains,
    "Refuges": tabulate_refuges,
    "Doors and stairs": lambda summary: result_tables.tabulate_passages(summary).without("Queueing (person-s)"),
    "Levels": result_tables.tabulate_levels,
    "Rooms": result_tables.tabulate_rooms,
    "Groups": result_tables.tabulate_groups,
}


def _align(of: Column) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignLeft if of.digits is None else Qt.AlignmentFlag.AlignRight
    return side | Qt.AlignmentFlag.AlignVCenter


class ResultList(QTreeWidget):
    """A table whose rows keep their place while its figures change. A click on a heading sorts it."""

    def __init__(self) -> None:
        super().__init__()
        self.table = ResultTable((), [])
        self._sorted_by: tuple[int, bool] | None = None
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAccessibleName("Results")
        self.setStyleSheet("QTreeWidget::item { padding: 1px 4px; } QHeaderView::section { padding: 1px 4px; }")
        self.header().setSectionsClickable(True)
        self.header().setSectionsMovable(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.header().setMinimumSectionSize(20)
        self.header().sectionClicked.connect(self._sort)

    def show_table(self, table: ResultTable) -> None:
        chosen = self.get_row(self.currentItem()) if self.selectedItems() else None
        self.blockSignals(True)  # Qt moves the current row along while it removes rows
        if table.columns != self.table.columns:
            self._set_columns(table)
        rows = table.rows
        if self._sorted_by is not None:
            number, falling = self._sorted_by
            known = [row for row in rows if row.values[number] is not None]
            known.sort(key=lambda row: row.values[number], reverse=falling)
            rows = known + [row for row in rows if row.values[number] is None]
        self.table = table._replace(rows=rows[:_MOST_ROWS])
        self.clearSelection()
        while self.topLevelItemCount() > len(self.table.rows):
            self.takeTopLevelItem(self.topLevelItemCount() - 1)
        for place, row in enumerate(self.table.rows):
            item = self.topLevelItem(place) or QTreeWidgetItem(self)
            for number, text in enumerate(table.texts(row)):
                item.setText(number, text)
                item.setTextAlignment(number, _align(table.columns[number]))
                item.setToolTip(number, tooltip(text) if table.columns[number].digits is None else "")
            item.setSelected(chosen is not None and (row.key, row.values[0]) == (chosen.key, chosen.values[0]))
        self.blockSignals(False)
        for number in range(len(table.columns)):
            heading = max(map(self.fontMetrics().horizontalAdvance, self.headerItem().text(number).split("\n"))) + 12
            width = max(heading, self.sizeHintForColumn(number))
            self.setColumnWidth(number, width if number == len(table.columns) - 1 else min(width, _WIDEST_NAME))

    def get_row(self, item: QTreeWidgetItem | None) -> ResultRow | None:
        return None if item is None else self.table.rows[self.indexOfTopLevelItem(item)]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Copying takes the whole table, in a form that a spreadsheet reads."""
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        lines = [[each.title for each in self.table.columns], *map(self.table.texts, self.table.rows)]
        QApplication.clipboard().setText("\n".join(map("\t".join, lines)))

    def _set_columns(self, table: ResultTable) -> None:
        self._sorted_by = None
        self.clear()
        self.setColumnCount(len(table.columns) + 1)  # the last takes the spare width
        heading, is_wide = QTreeWidgetItem([""] * self.columnCount()), len(table.columns) > 5
        for number, each in enumerate(table.columns):
            heading.setText(number, each.title.replace(" ", "\n", is_wide))
            heading.setToolTip(number, tooltip(each.help))
            heading.setTextAlignment(number, _align(each))
        self.setHeaderItem(heading)
        self.setColumnWidth(len(table.columns), 0)

    def _sort(self, number: int) -> None:
        """Numbers begin with the highest, and names with the first."""
        if number < len(self.table.columns):
            falling = self.table.columns[number].digits is not None
            self._sorted_by = number, falling != (self._sorted_by == (number, falling))
            self.show_table(self.table)


class ResultsPage(QWidget):
    """The total beside SFPE's hand calculation, and one table at a time. A click on a row shows what it is of."""

    remedies_wanted = Signal(object)
    """With the rank of the bottleneck that is selected, or None."""
    marks_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._chosen = document, ""
        self._summary: Summary | None = None
        self.headline, self.list, self.tabs = label(role="heading", wrap=True), ResultList(), QTabBar()
        self.headline.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.headline.setIndent(4)
        self.tabs.setDrawBase(False)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.setStyleSheet("QTabBar::tab { padding: 2px 8px; }")
        layout, top = column(self, spacing=2), QHBoxLayout()
        layout.addWidget(self.headline)
        layout.addLayout(top)
        top.addWidget(self.tabs)
        top.addStretch()
        self.remedies = push_button(
            "Try remedies",
            "Try a wider door, a second door or one more server: at the selected place, or else at the worst",
            lambda: self.remedies_wanted.emit(self._get_chosen_rank()),
        )
        top.addWidget(self.remedies)
        layout.addWidget(self.list, 1)
        self.tabs.currentChanged.connect(self._choose)
        self.list.currentItemChanged.connect(self._go_to)
        self.list.itemClicked.connect(self._go_to)
        self._fill()

    def show_summary(self, summary: Summary | None) -> None:
        if summary is not self._summary:
            self._summary = summary
            self._fill()

    @property
    def shows_bottlenecks(self) -> bool:
        """Whether their list is on screen, so that the plan should mark them."""
        return self.isVisible() and self.tabs.tabText(self.tabs.currentIndex()) == BOTTLENECKS

    def setVisible(self, visible: bool) -> None:
        super().setVisible(visible)
        self.marks_changed.emit()

    def _get_chosen_rank(self) -> int | None:
        row = self.list.get_row(self.list.currentItem()) if self.list.selectedItems() else None
        return None if row is None else row.values[0]

    def _fill(self) -> None:
        summary = self._summary or {}
        tables = {title: tabulate(summary) for title, tabulate in _TABLES.items()}
        titles = [title for title, table in tables.items() if table.rows] if summary else []
        titles = titles or ["Service points" if self._document.scene.services else "Doors and stairs"]
        if titles != [self.tabs.tabText(number) for number in range(self.tabs.count())]:
            self._set_tabs(titles)
        self.list.show_table(tables[titles[self.tabs.currentIndex()]])
        self.remedies.setVisible(titles[self.tabs.currentIndex()] == BOTTLENECKS)
        self.marks_changed.emit()
        self.headline.setText(_describe_total(summary))
        self.headline.setToolTip(tooltip(self.headline.text()))

    def _set_tabs(self, titles: list[str]) -> None:
        """The chosen table comes back when the run has been started again."""
        self.tabs.blockSignals(True)
        while self.tabs.count():
            self.tabs.removeTab(0)
        for title in titles:
            self.tabs.addTab(title)
        self.tabs.setCurrentIndex(titles.index(self._chosen) if self._chosen in titles else 0)
        self.tabs.blockSignals(False)

    def _choose(self, number: int) -> None:
        self._chosen = self.tabs.tabText(number)
        self._fill()

    def _go_to(self, item: QTreeWidgetItem | None) -> None:
        if (row := self.list.get_row(item)) is None:
            return
        document, scene, name = self._document, self._document.scene, row.values[0]
        if self.tabs.tabText(self.tabs.currentIndex()) == BOTTLENECKS:
            place = (self._summary or {})["bottlenecks"][name - 1]
            name = place["name"]
            if place["level"] in scene.elevations and place["level"] != scene.shown_level:
                document.edit({"view.level": place["level"]})
                scene = document.scene
        keys = {"": (), "levels": (), "groups": ("groups", "sources")}.get(row.key, (row.key,))
        ref, element = next((each for each in scene.elements(keys) if each[1].name == name), (None, None))
        level = name if row.key == "levels" else element.level if isinstance(element, LevelElement) else None
        if isinstance(element, Connector) and not element.is_on(scene.shown_level):
            level = max(element.joins, key=lambda each: abs(scene.elevations[each]))
        if level in scene.elevations and level != scene.shown_level:
            document.edit({"view.level": level})
        document.select(ref)


def _describe_total(summary: Summary) -> str:
    if not summary:
        return "The results come when the run has begun."
    people, hand = summary["people"], result_tables.describe_hand_calculation(summary)
    if summary["evacuation_time"] is None:
        total = f"{people['exited']:,} of {people['created']:,} out after {summary['simulated_seconds']:,.0f} s."
    else:
        total = f"Everyone out in {summary['evacuation_time']:,.1f} s."
    total = "  ".join(filter(None, [describe_fire(summary), total, describe_assistance(summary)]))
    return f"{total}  SFPE hand calculation: {hand}." if hand else total
