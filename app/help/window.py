"""The manual's window: contents or search results at the left, a page at the right."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QFrame, QHBoxLayout, QLineEdit, QListWidget, QListWidgetItem, QWidget

from app.help.pages import contents, page_at, search
from app.help.reader import Reader
from app.panels.widgets import Splitter, build_stack, button, column, icon
from simcore.formats.figures import format_count
from simcore.resources import manual

_PLACE = Qt.ItemDataRole.UserRole


class ManualWindow(QWidget):
    """The window in which the manual is browsed and searched."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.reader = reader = Reader()
        self.back = self._action("Back", QKeySequence.StandardKey.Back, reader.backward)
        self.forward = self._action("Forward", QKeySequence.StandardKey.Forward, reader.forward)
        self.query = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.query.setAccessibleName("Search the manual")
        self.listing = QListWidget()
        self.listing.setFrameShape(QFrame.Shape.NoFrame)
        self.listing.setAccessibleName("Contents")
        self.listing.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        bar = QWidget()
        row = QHBoxLayout(bar)
        row.setContentsMargins(6, 6, 6, 6)
        for widget in (button(self.back), button(self.forward), self.query):
            row.addWidget(widget)
        column(self).addWidget(Splitter(Qt.Orientation.Horizontal, {build_stack(bar, self.listing): 250, reader: 0}))
        self.resize(QSize(1040, 700).boundedTo(self.screen().availableSize()))

        reader.backwardAvailable.connect(self.back.setEnabled)
        reader.forwardAvailable.connect(self.forward.setEnabled)
        reader.sourceChanged.connect(self._show_place)
        self.query.textChanged.connect(self._list)
        self.query.returnPressed.connect(self._next_result)
        self.listing.currentItemChanged.connect(self._go_to)
        self.listing.itemClicked.connect(self._go_to)
        QShortcut(QKeySequence.StandardKey.Find, self, self._start_search)
        QShortcut(QKeySequence.StandardKey.Cancel, self, lambda: self.query.clear() if self._words else self.close())
        self._dress()

    def open(self, path: Path | None = None) -> None:
        """Show the window at a page or, with none, as it was left."""
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.show()
        self.raise_()
        self.activateWindow()
        if path is not None or self.reader.source().isEmpty():
            self.query.clear()
            self.reader.open(path or manual("README.md"))
        self.reader.setFocus()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._dress()

    @property
    def _words(self) -> list[str]:
        return self.query.text().lower().split()

    def _action(self, text: str, key: QKeySequence.StandardKey, slot: Callable[[], None]) -> QAction:
        action = QAction(text, self, enabled=False)
        action.setShortcuts(key)
        action.setToolTip(f"{text} ({action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")
        action.triggered.connect(slot)
        return action

    def _dress(self) -> None:
        colour = QApplication.palette().text().color().name()
        self.back.setIcon(icon("arrow-left", colour))
        self.forward.setIcon(icon("arrow-right", colour))
        self.reader.apply_theme()
        self._list()

    def _list(self) -> None:
        with QSignalBlocker(self.listing):
            self.listing.clear()
        if self._words:
            found = search(self._words)
            self._add(f"Found in {format_count(len(found), 'section')}" if found else "Nothing found")
            for page, section in found:
                self._add("\n    ".join(dict.fromkeys([page.title, section.heading])), page.path, section.anchor)
            return
        self._add("Overview", manual("README.md"))
        for topic, pages in contents().items():
            self._add(topic)
            for path, title in pages.items():
                self._add(f"  {title}", path)
        self.reader.mark([])
        self._show_place()

    def _add(self, text: str, path: Path | None = None, anchor: str = "") -> None:
        """With no path, it is a heading."""
        item = QListWidgetItem(text, self.listing)
        if path is None:
            font = item.font()
            font.setBold(True)
            item.setFont(font)
            item.setForeground(QApplication.palette().placeholderText())
            item.setFlags(Qt.ItemFlag.NoItemFlags)
        else:
            item.setData(_PLACE, f"{anchor}#{path}")

    def _go_to(self, item: QListWidgetItem | None) -> None:
        if item is not None and item.data(_PLACE):
            anchor, _, path = item.data(_PLACE).partition("#")
            self.reader.open(Path(path), anchor)
            self.reader.mark(self._words)

    def _show_place(self) -> None:
        self.setWindowTitle(f"{page_at(self.reader.path).title} – Manual")
        if not self._words:
            places = [self.listing.item(row).data(_PLACE) for row in range(self.listing.count())]
            here = f"#{self.reader.path}"
            with QSignalBlocker(self.listing):
                self.listing.setCurrentRow(places.index(here) if here in places else -1)

    def _start_search(self) -> None:
        self.query.setFocus()
        self.query.selectAll()

    def _next_result(self) -> None:
        if self._words and (results := self.listing.count() - 1):
            self.listing.setCurrentRow(max(self.listing.currentRow(), 0) % results + 1)
