"""Every action of the window, with its icon, shortcut and help, and the menus that hold them."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar

from app.panels.widgets import icon
from app.picture.theme import Theme


class _Spec(NamedTuple):
    text: str
    icon: str
    keys: tuple[str, ...]
    help: str
    checkable: bool = False


_SPECS = {
    "gallery": _Spec("&Gallery", "view-gallery-outline", ("Ctrl+G",), "Choose a built-in scene"),
    "open": _Spec("&Open…", "folder-open-outline", ("Ctrl+O",), "Open a scene file"),
    "save": _Spec("&Save", "content-save-outline", ("Ctrl+S",), "Save the scene with its parameters"),
    "save_as": _Spec("Save &As…", "content-save-edit-outline", ("Ctrl+Shift+S",), "Save under another name"),
    "lemons": _Spec("&Import LEMONS case…", "import", ("Ctrl+I",), "Open LEMONS files, zipped or in a folder"),
    "export": _Spec("&Export for LEMONS…", "export", ("Ctrl+E",), "Save this moment as LEMONS files"),
    "force": _Spec(
        "Load &force table…", "arrow-right-bold", ("Ctrl+L",), "Let a CSV of force act on whoever is picked"
    ),
    "tracks": _Spec("Load measured &tracks…", "map-marker-path", ("Ctrl+T",), "Lay measured paths over the run"),
    "crowds": _Spec("&Crowds", "account-group-outline", ("Ctrl+B",), "Design a crowd of real bodies", True),
    "push": _Spec("P&ush", "hand-back-right-outline", ("P",), "Dragging a person in a running crowd pushes them", True),
    "raised": _Spec("&3D", "cube-outline", ("3",), "See it in three dimensions", True),
    "quit": _Spec("&Quit", "exit-to-app", ("Ctrl+Q",), "Close Jostle"),
    "play": _Spec("&Play", "play", ("Space",), "Play or pause"),
    "step": _Spec("&Step", "skip-next", (".",), "Advance by one step"),
    "reset": _Spec("&Reset", "skip-previous", ("R",), "Go back to the start"),
    "slower": _Spec("S&lower", "rewind-outline", ("[",), "Play more slowly"),
    "faster": _Spec("&Faster", "fast-forward-outline", ("]",), "Play faster"),
    "zoom_in": _Spec("Zoom &in", "magnify-plus-outline", ("+", "="), "Zoom in; so does the mouse wheel"),
    "zoom_out": _Spec("Zoom &out", "magnify-minus-outline", ("-",), "Zoom out; so does the mouse wheel"),
    "fit": _Spec("&Fit", "fit-to-screen-outline", ("F",), "Show the whole scene"),
    "visit": _Spec("Zoom to &selection", "image-filter-center-focus", ("Z",), "Zoom to what is selected"),
    "colour": _Spec("Next &colouring", "palette-outline", ("C",), "Colour people by the next quantity"),
    "trails": _Spec("&Trails", "chart-timeline-variant", ("T",), "Show where people have just been", True),
    "density_map": _Spec("&Density map", "blur", ("D",), "Shade the floor by density", True),
    "dark": _Spec("Dar&k theme", "theme-light-dark", ("Ctrl+D",), "Switch between light and dark", True),
    "about": _Spec("&About Jostle", "information-outline", ("F1",), "Version, credits and limits"),
}
_LOOKS = "colour", "trails", "density_map", "raised"
OF_A_RUN = "play", "step", "reset", "slower", "faster", "push", "trails", "density_map", "colour", "visit"
OF_A_SCENE = "save", "save_as", "export", "force", "tracks"
_MENUS = {
    "&File": ("gallery", "open", None, "save", "save_as", None, "lemons", "export", "force", "tracks", None, "quit"),
    "&Run": ("play", "step", "reset", None, "slower", "faster", None, "push"),
    "&View": ("zoom_in", "zoom_out", "fit", "visit", None, *_LOOKS, None, "crowds", None, "dark"),
    "&Help": ("about",),
}
_TOOLBAR = ("gallery", "open", "save", None, "crowds", None, "push", None, *_LOOKS, None, "dark")


class Actions(dict[str, QAction]):
    def __init__(self, window: QMainWindow) -> None:
        super().__init__()
        self._theme: Theme | None = None
        self._playing = False
        for name, spec in _SPECS.items():
            action = self[name] = QAction(spec.text, window, checkable=spec.checkable)
            action.setShortcuts([QKeySequence(key) for key in spec.keys])
            action.setToolTip(f"{spec.help} ({action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")
            action.setIconVisibleInMenu(not spec.checkable)
        toolbar = QToolBar("Main", window, movable=False, iconSize=QSize(20, 20))
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        toolbar.toggleViewAction().setVisible(False)
        window.addToolBar(toolbar)
        holders: list[tuple[QMenu | QToolBar, tuple[str | None, ...]]] = [
            (window.menuBar().addMenu(title), names) for title, names in _MENUS.items()
        ]
        holders.append((toolbar, _TOOLBAR))
        for holder, names in holders:
            for each in names:
                if each is None:
                    holder.addSeparator()
                else:
                    holder.addAction(self[each])

    def connect(self, **slots: Callable[[], object]) -> None:
        for name, slot in slots.items():
            self[name].triggered.connect(lambda _=False, slot=slot: slot())

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        for name, spec in _SPECS.items():
            self[name].setIcon(icon(spec.icon, theme.text))
        self._dress_play()

    def show_playing(self, playing: bool) -> None:
        if playing != self._playing:
            self._playing = playing
            self._dress_play()

    def _dress_play(self) -> None:
        self["play"].setText("&Pause" if self._playing else "&Play")
        self["play"].setIconVisibleInMenu(False)  # it is drawn for the coloured button
        if self._theme is not None:
            self["play"].setIcon(icon("pause" if self._playing else "play", self._theme.panel))
