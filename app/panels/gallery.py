"""The built-in scenes by topic, with thumbnails."""

from functools import cache, partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QAbstractButton, QDialog, QDialogButtonBox, QGridLayout, QLineEdit, QToolButton, QWidget

from app.panels.widgets import ScrollPage, build_stack, column, label
from simcore.models import MODELS
from simcore.resources import resource
from simcore.scene.schema import Scene
from simcore.scene.storage import builtin_path, builtin_scenes, load_scene

FIRST_SCENE = "evacuation"
THUMBNAIL = QSize(288, 162)
_SHOWN = QSize(240, 135)
_MOST_COLUMNS, _LONG_SECTION = 4, 6


def blurb(scene: Scene) -> str:
    """Return the first sentence of a scene's notes."""
    return scene.notes.partition("\n")[0].partition(". ")[0].rstrip(".") + "."


@cache
def scenes_by_topic() -> dict[str, dict[str, Scene]]:
    """Return the built-in scenes by topic and name. Long shelves come last."""
    topics: dict[str, dict[str, Scene]] = {}
    for name in sorted(builtin_scenes(), key=lambda name: name != FIRST_SCENE):
        scene = load_scene(builtin_path(name))
        topics.setdefault(scene.topic, {})[name] = scene
    return dict(sorted(topics.items(), key=lambda section: len(section[1]) > _LONG_SECTION))


class Gallery(QDialog):
    """The page from which a built-in scene is opened."""

    chosen = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Gallery")
        self.cards: dict[str, QToolButton] = {}
        self._sections: list[tuple[QWidget, QGridLayout, dict[QWidget, str]]] = []
        """Each with its cards, and the words that find them."""
        room = self.screen().availableSize()
        self._columns = min(max((room.width() - 120) // (_SHOWN.width() + 24), 1), _MOST_COLUMNS)
        self.search = QLineEdit(placeholderText="Find a scene by any word, or by its model", clearButtonEnabled=True)
        self.search.setAccessibleName("Find a scene")
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._choose_first)
        self._none = label("No scene has those words.", "muted")
        page = ScrollPage()
        page.fill(*(self._build_section(topic, scenes) for topic, scenes in scenes_by_topic().items()), self._none)
        page.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = column(self, margin=8)
        for widget in (self.search, page, buttons):
            layout.addWidget(widget)
        self._filter("")
        self.resize(self._columns * (_SHOWN.width() + 26) + 56, min(760, room.height() - 60))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.search.setFocus()
        self.search.selectAll()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter opens the card in focus, and never closes."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif isinstance(focused := self.focusWidget(), QAbstractButton):
            focused.click()

    def _build_section(self, topic: str, scenes: dict[str, Scene]) -> QWidget:
        grid = QGridLayout(row := QWidget())
        grid.setContentsMargins(0, 6, 0, 0)
        grid.setColumnStretch(self._columns, 1)
        cards = {
            self._card(name, scene): f"{name} {topic} {scene.title} {blurb(scene)} {MODELS[scene.model.kind].title}"
            for name, scene in scenes.items()
        }
        for card in cards:
            card.setParent(row)
        self._sections.append((section := build_stack(label(topic, "heading"), row), grid, cards))
        return section

    def _filter(self, text: str) -> None:
        for section, grid, cards in self._sections:
            found = [card for card, words in cards.items() if all(map(words.lower().count, text.lower().split()))]
            for card in cards:
                grid.removeWidget(card)
                card.setVisible(card in found)
            for number, card in enumerate(found):
                grid.addWidget(card, *divmod(number, self._columns), Qt.AlignmentFlag.AlignTop)
            section.setVisible(bool(found))
        self._none.setVisible(all(section.isHidden() for section, *_ in self._sections))

    def _choose_first(self) -> None:
        if (name := next((name for name, card in self.cards.items() if card.isVisible()), None)) is not None:
            self._choose(name)

    def _card(self, name: str, scene: Scene) -> QWidget:
        picture = self.cards[name] = QToolButton()
        picture.setObjectName("card")
        picture.setText(scene.title)
        picture.setToolTip("Open this scene and play it")
        picture.setIcon(QIcon(str(resource("thumbnails", f"{name}.png"))))
        picture.setIconSize(_SHOWN)
        picture.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        picture.setCursor(Qt.CursorShape.PointingHandCursor)
        picture.clicked.connect(partial(self._choose, name))
        card = QWidget()
        card.setFixedWidth(_SHOWN.width() + 20)
        layout = column(card, spacing=3)
        layout.addWidget(picture)
        layout.addWidget(label(blurb(scene), "muted", wrap=True))
        return card

    def _choose(self, name: str) -> None:
        self.accept()
        self.chosen.emit(name)
