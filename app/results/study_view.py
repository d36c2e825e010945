"""Shows what a study has found: a chart, the findings in words, and a table."""

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtSvgWidgets import QSvgWidget
from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from app.panels.widgets import build_row, column, label, tooltip
from simcore.study.findings import describe_findings, judge_variants
from simcore.study.outcomes import figure_label
from simcore.study.statistics import StudyResults
from simcore.study.tables import draw_chart


class StudyView(QWidget):
    """One figure at a time. Some `buttons` go in its top right corner."""

    def __init__(self, *buttons: QWidget) -> None:
        super().__init__()
        self._results: StudyResults | None = None
        self._ink = ""
        self.figure, self.chart, self.table = QComboBox(), QSvgWidget(), QTableWidget()
        self.verdict = label(wrap=True)
        self.figure.setAccessibleName("The figure to show")
        self.figure.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.figure.setMinimumContentsLength(34)
        self.figure.activated.connect(lambda _: self.show_results(self._results, self._ink))
        self.table.setAccessibleName("Results")
        self.table.verticalHeader().hide()
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        layout = column(self, margin=10)
        for widget, share in (
            (build_row(self.figure, None, *buttons), 0),
            (self.chart, 5),
            (self.verdict, 0),
            (self.table, 3),
        ):
            layout.addWidget(widget, share)

    @property
    def chosen_variant(self) -> int | None:
        """The number of the variant whose row is selected."""
        return self.table.currentRow() if self.table.selectedItems() else None

    def show_results(self, results: StudyResults | None, ink: str) -> None:
        """`ink` is the colour of the chart's text."""
        self._results, self._ink, figures = results, ink, results.figures if results else []
        if figures != [self.figure.itemData(row) for row in range(self.figure.count())]:
            chosen = self.figure.currentData()
            self.figure.clear()
            for each in figures:
                self.figure.addItem(figure_label(each), each)
            self.figure.setCurrentIndex(max(self.figure.findData(chosen), 0))
        figure = self.figure.currentData() or ""
        self.figure.setVisible(bool(figures))
        self.chart.load(QByteArray((draw_chart(results, figure, ink) if results and figures else "<svg/>").encode()))
        self.chart.renderer().setAspectRatioMode(Qt.AspectRatioMode.KeepAspectRatio)
        if results is None:
            self.verdict.clear()
            self._fill([], [])
            return
        self.verdict.setText("\n".join(describe_findings(results, figure)) if figures or results.study.search else "")
        head, rows = results.table(figure)
        if any(judged := judge_variants(results)):
            head.append("Criteria")
            for row, own in zip(rows, judged, strict=True):
                missed = ", ".join(each.criterion.noun for each in own if not each.is_met)
                row.append("–" if not own[0].runs else f"Fail: {missed}" if missed else "Pass")
        self._fill(head, rows)

    def _fill(self, head: list[str], rows: list[list[str]]) -> None:
        self.table.setColumnCount(len(head))
        self.table.setRowCount(len(rows))
        self.table.setHorizontalHeaderLabels(head)
        for number, row in enumerate(rows):
            for place, text in enumerate(row):
                self.table.setItem(number, place, item := QTableWidgetItem(str(text)))
                item.setToolTip("" if place else tooltip(text))
        for place in range(len(head)):
            mode = QHeaderView.ResizeMode.ResizeToContents if place else QHeaderView.ResizeMode.Stretch
            self.table.horizontalHeader().setSectionResizeMode(place, mode)
