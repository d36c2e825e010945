"""Opening, importing and saving, with the dialogs that go with them."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from app.document import Document
from app.panels.dialogs import TABLES, Button, ask_where_to_save, attempt, tell
from simcore.formats.series import read_force_table, read_tracks
from simcore.scene.schema import Scene
from simcore.scene.storage import SUFFIX

_FILTER = f"Jostle scenes (*{SUFFIX} *{SUFFIX.upper()});;All files (*)"
_CASES = "LEMONS zip, or any XML file of a case (*.zip *.ZIP *.xml *.XML);;All files (*)"


class Files:
    """Each method returns whether it went through."""

    def __init__(self, document: Document, window: QWidget) -> None:
        self._document, self._window = document, window
        self._last_folder: Path | None = None

    @property
    def unsaved(self) -> bool:
        """Playing with the sliders of a built-in scene is not asked about."""
        return not self._document.builtin and self._document.modified

    def may_leave(self) -> bool:
        if not self.unsaved:
            return True
        buttons = Button.Save | Button.Discard | Button.Cancel
        answer = tell(self._window, f"Save the changes to {self._document.name}?", "Otherwise they are lost.", buttons)
        return self.save() if answer == Button.Save else answer == Button.Discard

    def open(self, source: str | Path | Scene) -> bool:
        return self.may_leave() and attempt(
            self._window, "The scene cannot be opened.", lambda: self._document.open(source)
        )

    def choose_and_open(self) -> bool:
        return (path := self._choose("Open a scene", _FILTER)) is not None and self.open(path)

    def choose_and_import(self) -> bool:
        return (path := self._choose("Import a LEMONS case", _CASES)) is not None and self.open(path)

    def choose_and_add_force(self) -> bool:
        """On the picked people, or the selected group."""
        document, place = self._document, self._document.selection
        if not document.picked and (place is None or place.key != "groups"):
            tell(self._window, "On whom should the force act?", "Click a person, or select a group, and try again.")
            return False
        whom = {"group": document.scene.element(place).name} if place else {"ids": document.picked}
        if (path := self._choose("Load a force table: time and force, or time, fx and fy", TABLES)) is None:
            return False
        return attempt(
            self._window, "The table cannot be used.", lambda: document.add("forces", read_force_table(path) | whom)
        )

    def choose_and_add_tracks(self) -> bool:
        if (path := self._choose("Load measured tracks: time, id, x and y", TABLES)) is None:
            return False
        return attempt(
            self._window, "The table cannot be used.", lambda: self._document.add("tracks", read_tracks(path))
        )

    def save(self) -> bool:
        return self.save_as() if self._document.path is None else self._save_to(self._document.path)

    def save_as(self) -> bool:
        path = ask_where_to_save(self._window, "Save the scene", self._usual_path.with_suffix(SUFFIX), _FILTER)
        return path is not None and self._save_to(path)

    def _choose(self, title: str, kinds: str) -> Path | None:
        name, _ = QFileDialog.getOpenFileName(
            self._window, title, str(self._last_folder or self._usual_path.parent), kinds
        )
        self._last_folder = Path(name).parent if name else self._last_folder
        return Path(name) if name else None

    @property
    def _usual_path(self) -> Path:
        return self._document.path or Path.cwd() / f"{self._document.name}{SUFFIX}"

    def _save_to(self, path: Path) -> bool:
        try:
            self._document.save(path)
        except OSError as error:
            tell(
                self._window,
                "The scene was not saved.",
                f"{path}: {error.strerror}. It is still open; try Save As.",
            )
            return False
        return True
