"""The open scene and what is selected in it. Views subscribe; this knows none of them."""

from collections.abc import Callable, Mapping
from enum import Enum, auto
from pathlib import Path
from typing import Any

from simcore.scene.editing import edit_scene
from simcore.scene.schema import Place, Scene
from simcore.scene.storage import is_builtin, load_scene, save_scene


class Change(Enum):
    OPENED = auto()
    EDITED = auto()
    SAVED = auto()
    SELECTED = auto()


class Document:
    def __init__(self, source: str | Path) -> None:
        self._listeners: list[Callable[[Change], None]] = []
        self.selection: Place | None = None
        self.open(source)

    def subscribe(self, listener: Callable[[Change], None]) -> None:
        self._listeners.append(listener)

    @property
    def title(self) -> str:
        return self.scene.title or self.name

    @property
    def modified(self) -> bool:
        """Looking at a scene in another way is not work that could be lost."""
        return self.scene.model_copy(update={"view": self.as_saved.view}) != self.as_saved

    def open(self, source: str | Path) -> None:
        """Raises InputError, and then keeps the scene that was open."""
        self.scene: Scene = load_scene(source)
        self.as_saved = self.scene
        self.path = None if is_builtin(source) else Path(source).resolve()
        self.name = Path(source).stem
        self.selection = None
        self._announce(Change.OPENED)

    def edit(self, changes: Mapping[str, Any]) -> None:
        """Raises InputError, and then changes nothing."""
        scene = edit_scene(self.scene, changes)
        if scene != self.scene:
            self.scene = scene
            self._announce(Change.EDITED)

    def save(self, path: Path) -> None:
        save_scene(self.scene, path)
        self.as_saved, self.path, self.name = self.scene, path, path.stem
        self._announce(Change.SAVED)

    def select(self, place: Place | None) -> None:
        if place != self.selection:
            self.selection = place
            self._announce(Change.SELECTED)

    def _announce(self, change: Change) -> None:
        for listener in self._listeners:
            listener(change)
