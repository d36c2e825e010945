"""The list of what is in the scene."""

from PySide6.QtCore import QModelIndex, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QFrame, QHeaderView, QTreeWidget, QTreeWidgetItem

from app.document import Change, Document
from app.panels.widgets import icon, tooltip
from app.picture.theme import SERIES, Theme
from simcore.scene.elements import Group, Source
from simcore.scene.schema import Place

_ICONS = {
    "groups": "account-group",
    "sources": "location-enter",
    "exits": "exit-run",
    "obstacles": "wall",
    "events": "flash",
    "forces": "arrow-right-bold",
    "gauges": "gauge",
    "tracks": "map-marker-path",
}
_COLOURS = {"obstacles": "muted", "forces": "event", "tracks": "gauge"}


class Outline(QTreeWidget):
    visit = Signal()
    """The user wants a close look at the selection."""

    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self._document, self._theme = document, theme
        self.items_at: dict[Place | None, QTreeWidgetItem] = {}
        self.setAccessibleName("Scene outline")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setIndentation(8)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.currentItemChanged.connect(self._picked)
        self.itemActivated.connect(lambda *_: self.visit.emit())
        self._follow(Change.OPENED)
        document.subscribe(self._follow)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._follow(Change.OPENED)

    def _picked(self, item: QTreeWidgetItem | None) -> None:
        self._document.select(next((place for place, each in self.items_at.items() if each is item), None))

    def _follow(self, change: Change) -> None:
        with QSignalBlocker(self):
            if change is Change.OPENED or self.items_at.keys() != {None, *dict(self._document.scene.elements())}:
                self._fill()
            for place, element in self._document.scene.elements():
                if isinstance(element, Group):
                    rate = f"{element.size / element.every:.3g}/s" if isinstance(element, Source) else None
                    self.items_at[place].setText(1, rate or f"{element.size:,}")
            self.setCurrentItem(self.items_at[self._document.selection])
            if self._document.picked:
                self.setCurrentIndex(QModelIndex())

    def _fill(self) -> None:
        scene, theme = self._document.scene, self._theme
        self.clear()
        whole = QTreeWidgetItem(self, ["Whole scene"])
        whole.setIcon(0, icon("floor-plan", theme.muted))
        self.items_at = {None: whole}
        for key, symbol in _ICONS.items():
            if not getattr(scene, key):
                continue
            section = QTreeWidgetItem(self, [key.capitalize()])
            section.setFlags(Qt.ItemFlag.ItemIsEnabled)
            section.setForeground(0, self.palette().placeholderText())
            plain = icon(symbol, getattr(theme, _COLOURS.get(key, key[:-1]), theme.text))
            for number, element in enumerate(getattr(scene, key)):
                item = self.items_at[Place(key, number)] = QTreeWidgetItem(section, [" ".join(element.name.split())])
                group = number + len(scene.groups) * (key == "sources")
                item.setIcon(0, icon(symbol, SERIES[group % len(SERIES)]) if isinstance(element, Group) else plain)
                item.setToolTip(0, tooltip(f"{element.name}: double-click to zoom to it"))
                item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.expandAll()
