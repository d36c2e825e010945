"""Every action of the window, with its icon, shortcut and help, and the menus that hold them."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar

from app.panels.widgets import build_row, button, icon
from app.render.theme import Theme
from app.tools.table import TOOLS


class _Spec(NamedTuple):
    text: str
    icon: str
    keys: tuple[str, ...]
    help: str
    checkable: bool = False


_SPECS = {
    "new": _Spec("&New", "file-plus-outline", ("Ctrl+N",), "Draw a scene of your own"),
    "gallery": _Spec("&Gallery", "view-gallery-outline", ("Ctrl+G",), "Choose a built-in scene"),
    "open": _Spec("&Open…", "folder-open-outline", ("Ctrl+O",), "Open a scene file"),
    "save": _Spec("&Save", "content-save-outline", ("Ctrl+S",), "Save the scene with its parameters"),
    "save_as": _Spec("Save &As…", "content-save-edit-outline", ("Ctrl+Shift+S",), "Save under another name"),
    "import_plan": _Spec("&Import…", "import", ("Ctrl+I",), "Bring in a DXF, WKT, GeoJSON, Vadere or LEMONS file"),
    "backdrop": _Spec(
        "Trace a &picture…", "image-outline", ("Ctrl+Shift+I",), "Lay an image or a PDF page under the scene"
    ),
    "learn": _Spec(
        "Learn from &video or trajectories…", "school-outline", ("Ctrl+Shift+L",), "Train a crowd material on footage"
    ),
    "geometry": _Spec("Export geo&metry…", "vector-square", ("Ctrl+Shift+E",), "Save the floor plan as WKT or SVG"),
    "undo": _Spec("&Undo", "undo", ("Ctrl+Z",), "Take back the last edit"),
    "redo": _Spec("&Redo", "redo", ("Ctrl+Shift+Z", "Ctrl+Y"), "Make that edit again"),
    "cut": _Spec("Cu&t", "content-cut", ("Ctrl+X",), "Move the selection to the clipboard"),
    "copy": _Spec("&Copy", "content-copy", ("Ctrl+C",), "Copy the selection, also for another scene"),
    "paste": _Spec("&Paste", "content-paste", ("Ctrl+V",), "Put what was copied at the pointer"),
    "duplicate": _Spec("Dup&licate", "content-duplicate", ("Ctrl+D",), "Put a copy beside the selection"),
    "delete": _Spec("&Delete", "delete-outline", ("Del",), "Remove the selection"),
    "rename": _Spec("Re&name", "rename-box-outline", ("F2",), "Give it another name"),
    "hide": _Spec("&Hide or show", "eye-off-outline", ("Shift+H",), "What is hidden still acts in a run"),
    "lock": _Spec("L&ock or unlock", "lock-outline", ("Shift+L",), "Keep the mouse from taking hold of it"),
    "select_all": _Spec("Select &all", "select-all", ("Ctrl+A",), "Select all that is neither hidden nor locked"),
    "escape": _Spec("Canc&el", "close", ("Esc",), "Give up what you are drawing, or the selection"),
    "snap": _Spec("&Snap", "grid", ("Shift+S",), "Snap to the grid, corners and angles; hold Alt not to", True),
    "export": _Spec("&Export for LEMONS…", "export", ("Ctrl+E",), "Save this moment as LEMONS files"),
    "measurements": _Spec(
        "Export meas&urements…", "table-arrow-right", ("Ctrl+M",), "Save what has been measured so far as CSV files"
    ),
    "floor_map": _Spec("Next &map of the run", "map-clock-outline", ("Shift+M",), "Shade the floor by the next map"),
    "force": _Spec(
        "Load &force table…", "arrow-right-bold", ("Ctrl+L",), "Let a CSV of force act on whoever is picked"
    ),
    "tracks": _Spec("Load measured &tracks…", "map-marker-path", ("Ctrl+T",), "Lay measured paths over the run"),
    "crowds": _Spec("&Crowds", "account-group-outline", ("Ctrl+B",), "Design a crowd of real bodies", True),
    "push": _Spec("P&ush", "hand-back-right-outline", ("P",), "Dragging a person in a running crowd pushes them", True),
    "view_3d": _Spec("&3D", "cube-outline", ("3",), "See it in three dimensions", True),
    "quit": _Spec("&Quit", "exit-to-app", ("Ctrl+Q",), "Close Jostle"),
    "play": _Spec("&Play", "play", ("Space",), "Play or pause"),
    "step": _Spec("&Step", "skip-next", (".",), "Advance by one step"),
    "reset": _Spec("&Reset", "skip-previous", ("R",), "Go back to the start"),
    "back": _Spec("Step &back", "step-backward", (",",), "Go back by one step"),
    "earlier": _Spec("&Earlier", "rewind-5", ("Alt+Left",), "Go back five seconds"),
    "later": _Spec("L&ater", "fast-forward-5", ("Alt+Right",), "Go on five seconds"),
    "loop": _Spec(
        "L&oop",
        "repeat",
        ("\\",),
        "Play the last five seconds again and again; Shift-drag the timeline for others",
        True,
    ),
    "branch": _Spec(
        "&Go on from here",
        "source-branch",
        ("Shift+Space",),
        "Forget what followed, and run on in the scene as it is now",
    ),
    "recording": _Spec(
        "Open re&cording…", "record-rec", ("Ctrl+Shift+O",), "Play a run's folder, or measured trajectories"
    ),
    "compare": _Spec("&Compare", "compare", ("F6",), "Keep a copy of this scene beside it, then change this one", True),
    "compare_with": _Spec(
        "Compare &with…", "file-compare", ("Shift+F6",), "Put another scene or a recording beside this one"
    ),
    "swap": _Spec("S&wap sides", "swap-horizontal-bold", ("Ctrl+Shift+F6",), "Edit the other of the two"),
    "study": _Spec("&Study…", "chart-box-outline", ("F7",), "Run many seeds and variants, and see which is better"),
    "report": _Spec("&Report…", "file-document-outline", ("F8",), "Write this run up as HTML or PDF"),
    "picture": _Spec("Save &picture…", "camera-outline", ("Ctrl+Shift+P",), "Save this moment as a PNG of any size"),
    "video": _Spec("Save &video…", "movie-outline", ("Ctrl+Shift+V",), "Save a stretch of the run as MP4 or GIF"),
    "save_run": _Spec(
        "Save r&un…", "folder-download-outline", ("Ctrl+Alt+S",), "Save the run so far, with what was done to it"
    ),
    "trajectories": _Spec(
        "Export &trajectories…", "map-marker-distance", ("Ctrl+Shift+T",), "As PedPy's text, or as CSV"
    ),
    "present": _Spec("&Present", "presentation-play", ("F5",), "Full screen, with the lesson in large type", True),
    "next": _Spec(
        "Ne&xt scene", "page-next-outline", ("PgDown",), "Open the next scene of the gallery, or of this folder"
    ),
    "previous": _Spec("Pre&vious scene", "page-previous-outline", ("PgUp",), "Open the one before"),
    "lesson": _Spec(
        "Lesso&n…", "human-male-board", ("Ctrl+Shift+N",), "Write this scene's lesson, with buttons and sliders"
    ),
    "slower": _Spec("S&lower", "rewind-outline", ("[",), "Play more slowly"),
    "faster": _Spec("&Faster", "fast-forward-outline", ("]",), "Play faster"),
    "zoom_in": _Spec("Zoom &in", "magnify-plus-outline", ("+", "="), "Zoom in; so does the mouse wheel"),
    "zoom_out": _Spec("Zoom &out", "magnify-minus-outline", ("-",), "Zoom out; so does the mouse wheel"),
    "fit": _Spec("&Fit", "fit-to-screen-outline", ("F",), "Show the whole scene"),
    "visit": _Spec("Zoom to &selection", "image-filter-center-focus", ("Z",), "Zoom to what is selected"),
    "colour": _Spec("Next &colouring", "palette-outline", ("C",), "Colour by the next quantity"),
    "trails": _Spec("&Trails", "chart-timeline-variant", ("T",), "Show where people have just been", True),
    "density_map": _Spec("&Density map", "blur", ("D",), "Shade the floor by density", True),
    "flow_lines": _Spec("Next flo&w lines", "waves", ("Shift+F",), "Show streamlines, tracers or neither"),
    "workings": _Spec("&Grids and vortices", "grid-large", ("Shift+V",), "Show how the fluid is solved", True),
    "arrange": _Spec("Reset la&yout", "page-layout-sidebar-left", ("Ctrl+0",), "Give the panels their first sizes"),
    "dark": _Spec("Dar&k theme", "theme-light-dark", ("Ctrl+Shift+D",), "Switch between light and dark", True),
    "manual": _Spec("&Manual", "book-open-variant", ("F1",), "Read or search the manual"),
    "first_steps": _Spec("&First ten minutes", "shoe-print", ("Ctrl+F1",), "Play a scene, and draw your own"),
    "model_page": _Spec("&This model", "function-variant", ("Shift+F1",), "Read how the scene's model works"),
    "about": _Spec("&About Jostle", "information-outline", ("Ctrl+Shift+F1",), "Version, credits and limits"),
} | {name: _Spec(tool.text, tool.icon, (tool.key,), tool.help, True) for name, tool in TOOLS.items()}
_LOOKS = "colour", "trails", "density_map", "floor_map", "flow_lines", "workings", "view_3d"
_GOING_BACK = "back", "earlier", "later", "loop", "branch"
_SAVING = "picture", "video", "save_run", "trajectories", "measurements"
_PRESENTING = "present", "next", "previous"
OF_A_RUN: tuple[str, ...] = (
    "play",
    "step",
    "reset",
    "slower",
    "faster",
    "push",
    "trails",
    "density_map",
    "floor_map",
    "colour",
    "visit",
)
OF_A_RUN += *_GOING_BACK, "compare", "compare_with", "study", "present", "lesson"
_NEEDS = {
    **dict.fromkeys(
        ("crowds", "push", "trails", "density_map", "floor_map", "force", "tracks", "export", "trajectories"), "crowd"
    ),
    **dict.fromkeys(("flow_lines", "workings"), "fluid"),
    **{name: tool.needs for name, tool in TOOLS.items() if tool.needs},
}
"""The trait of the scene's model without which an action is not offered."""
OF_A_SCENE = "save", "save_as", "export", "geometry", "backdrop", "force", "tracks", "snap", "escape", *TOOLS
_MENUS = {
    "&File": (
        *("new", "gallery", "open", "recording", "recent", None, "save", "save_as", None),
        *(
            "import_plan",
            "backdrop",
            "force",
            "tracks",
            "learn",
            None,
            "geometry",
            "export",
            None,
            "quit",
        ),
    ),
    "&Edit": (
        *("undo", "redo", None, "cut", "copy", "paste", "duplicate", "delete", None),
        *("rename", "hide", "lock", None, "select_all", "escape", None, "lesson"),
    ),
    "&Draw": (*TOOLS, None, "snap"),
    "&Run": ("play", "step", "reset", None, *_GOING_BACK, None, "slower", "faster", None, "push"),
    "Re&sults": ("compare", "compare_with", "swap", None, "study", "report", None, *_SAVING, "plots"),
    "&View": (
        *("zoom_in", "zoom_out", "fit", "visit", None, *_LOOKS, None),
        *("crowds", None, *_PRESENTING, None, "dark", "arrange"),
    ),
    "&Help": ("manual", "first_steps", "model_page", None, "about"),
}
_TOOLBAR = (
    *("new", "gallery", "open", "save", None, "undo", "redo", "snap", None, "crowds", None),
    *("push", "attract", "stir", "puff", "pour", None),
    *(*_LOOKS, None, "zoom_in", "zoom_out", "fit", "visit", None, "dark"),
)
_WITHOUT_TEXT = "open", "save", "undo", "redo", "zoom_in", "zoom_out", "fit", "visit", "dark"
_SHORT_TEXT = {
    "colour": "Colour",
    "density_map": "Density",
    "floor_map": "Map",
    "flow_lines": "Flow",
    "workings": "Grids",
    "measurements": "Save CSV…",
}


def by_menu() -> dict[str, list[_Spec]]:
    """For the manual's table of keys."""
    return {title: [_SPECS[name] for name in names if name in _SPECS] for title, names in _MENUS.items()}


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
        self.recent = QMenu("Open &recent", window)
        self.plots = QMenu("Save a pl&ot", window)
        window.addActions(list(self.values()))  # so that their keys work while the menus are hidden
        corner = build_row(*(button(self[name], with_text=True) for name in ("compare", "study", "report", "present")))
        corner.setParent(window.menuBar())
        window.menuBar().setCornerWidget(corner)
        self.toolbar = toolbar = QToolBar("Main", window, movable=False, iconSize=QSize(20, 20))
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
                    holder.addAction(self[each] if each in self else getattr(self, each).menuAction())
        for name in _WITHOUT_TEXT:
            toolbar.widgetForAction(self[name]).setProperty("toolButtonStyle", Qt.ToolButtonStyle.ToolButtonIconOnly)
        for name, text in _SHORT_TEXT.items():
            self[name].setIconText(text)

    def connect(self, **slots: Callable[[], object]) -> None:
        for name, slot in slots.items():
            self[name].triggered.connect(lambda _=False, slot=slot: slot())

    def offer(self, traits: set[str]) -> None:
        for name, needed in _NEEDS.items():
            self[name].setVisible(needed in traits)
        self["view_3d"].setVisible("2d" not in traits)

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
