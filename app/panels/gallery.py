"""The built-in scenes by topic, with thumbnails."""

from functools import cache, partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QToolButton, QWidget

from app.panels.widgets import Page, column, label
from simcore.resources import resource
from simcore.scene.schema import Scene
from simcore.scene.storage import builtin_path, builtin_scenes, load_scene

FIRST_SCENE = "evacuation"
THUMBNAIL = QSize(288, 162)
_SHOWN = QSize(240, 135)
_MOST_COLUMNS, _LONG_SHELF = 4, 6


def blurb(scene: Scene) -> str:
    """The first sentence of a scene's notes."""
    return scene.notes.partition("\n")[0].partition(". ")[0].rstrip(".") + "."


@cache
def shelves() -> dict[str, dict[str, Scene]]:
    """The built-in scenes by topic and name. Long shelves come last."""
    topics: dict[str, dict[str, Scene]] = {}
    for name in sorted(builtin_scenes(), key=lambda name: name != FIRST_SCENE):
        scene = load_scene(builtin_path(name))
        topics.setdefault(scene.topic, {})[name] = scene
    return dict(sorted(topics.items(), key=lambda shelf: len(shelf[1]) > _LONG_SHELF))


class Gallery(QDialog):
    chosen = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Gallery")
        self.cards: dict[str, QToolButton] = {}
        room = self.screen().availableSize()
        columns = min(max((room.width() - 120) // (_SHOWN.width() + 24), 1), _MOST_COLUMNS)
        sections: list[QWidget] = []
        for topic, scenes in shelves().items():
            cards = [self._card(name, scene) for name, scene in scenes.items()]
            shelf = QWidget()
            grid = QGridLayout(shelf)
            grid.setContentsMargins(0, 0, 0, 0)
            for number, card in enumerate(cards):
                grid.addWidget(card, *divmod(number, columns), Qt.AlignmentFlag.AlignTop)
            grid.setColumnStretch(columns, 1)
            sections += [label(topic, "heading"), shelf]
        page = Page()
        page.fill(*sections)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = column(self, margin=8)
        layout.addWidget(page)
        layout.addWidget(buttons)
        self.resize(columns * (_SHOWN.width() + 26) + 56, min(760, room.height() - 60))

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
