"""The open scene and what is selected in it. Views subscribe; this knows none of them."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from pathlib import Path
from typing import Any

from simcore.formats.lemons_in import read_lemons
from simcore.formats.lemons_xml import is_case
from simcore.scene.editing import edit_scene
from simcore.scene.schema import Place, Scene
from simcore.scene.storage import is_builtin, load_scene, save_scene


class Change(Enum):
    OPENED = auto()
    EDITED = auto()
    SAVED = auto()
    SELECTED = auto()


class Document:
    def __init__(self, source: str | Path | Scene) -> None:
        self._listeners: list[Callable[[Change], None]] = []
        self.selection: Place | None = None
        self.picked: tuple[int, ...] = ()
        """The ids of some people. Either they are picked or an element is selected, never both."""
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

    def open(self, source: str | Path | Scene) -> None:
        """A scene, its file or name, or LEMONS files. Raises InputError, and then keeps the scene that was open."""
        if isinstance(source, Scene):
            scene, path, builtin = source, None, False
        elif not (builtin := is_builtin(source)) and is_case(Path(source)):
            scene, path = read_lemons(source), None
        else:
            scene, path = load_scene(source), None if builtin else Path(source).resolve()
        self.scene: Scene = scene
        self.as_saved, self.path, self.builtin = scene, path, builtin
        self.name = "crowd" if isinstance(source, Scene) else Path(source).stem
        self.selection, self.picked = None, ()
        self._announce(Change.OPENED)

    def edit(self, changes: Mapping[str, Any]) -> None:
        """Raises InputError, and then changes nothing."""
        scene = edit_scene(self.scene, changes)
        if scene != self.scene:
            self.scene = scene
            self._announce(Change.EDITED)

    def add(self, key: str, element: Mapping[str, Any]) -> None:
        """Append an element to one of the scene's lists, and select it. Raises InputError."""
        self.edit({key: [*getattr(self.scene, key), element]})
        self.select(Place(key, len(getattr(self.scene, key)) - 1))

    def remove(self, place: Place) -> None:
        elements = getattr(self.scene, place.key)
        self.select(None)
        self.edit({place.key: elements[: place.number] + elements[place.number + 1 :]})

    def save(self, path: Path) -> None:
        save_scene(self.scene, path)
        self.as_saved, self.path, self.name, self.builtin = self.scene, path, path.stem, False
        self._announce(Change.SAVED)

    def select(self, place: Place | None) -> None:
        if place != self.selection or self.picked:
            self.selection, self.picked = place, ()
            self._announce(Change.SELECTED)

    def pick(self, ids: Sequence[int]) -> None:
        self.selection, self.picked = None, tuple(ids)
        self._announce(Change.SELECTED)

    def _announce(self, change: Change) -> None:
        for listener in self._listeners:
            listener(change)
