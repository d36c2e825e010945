"""The window's actions as Qt has them, and the menus and the toolbar that hold them."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar

from app.panels.widgets import icon
from app.render.theme import Theme
from app.tools.table import TOOL_GROUPS, TOOLS
from app.window.action_spec import ActionSpec, ActionState
from app.window.action_table import ACTIONS
from app.window.camera_action_table import CAMERA_ACTIONS
from app.window.menu_tool_bar import MenuToolBar
from app.window.teaching_action_table import TEACHING_ACTIONS

_LOOKS = "colours", "colour", "trails", "density_map", "floor_map", "flow_lines", "workings", "view_3d"
_GOING_BACK = "back", "earlier", "later", "loop", "branch"
_SAVING = "picture", "video", "save_run", "trajectories", "measurements"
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
        *("undo", "redo", None, "cut", "copy", "paste", "duplicate", "repeat_grid", "delete", None),
        *("rename", "hide", "lock", None, "select_all", "escape"),
    ),
    "&Draw": (*(name for group in TOOL_GROUPS for name in (*group.tools, *group.also)), None, "snap"),
    "&Levels": (
        *("level_up", "level_down", "side_by_side", None),
        *("repeat_floor", "level_above", "level_below", None, "edit_level", "delete_level"),
    ),
    "&Run": ("play", "step", "reset", None, *_GOING_BACK, None, "slower", "faster", None, "push", "alarm"),
    "Re&sults": ("compare", "compare_with", "swap", None, "remedies", "study", "report", None, *_SAVING, "plots"),
    "&View": (
        *("zoom_in", "zoom_out", "fit", "visit", None, *_LOOKS, *CAMERA_ACTIONS, None),
        *("crowds", None, "dark", "arrange"),
    ),
    "&Teach": (*TEACHING_ACTIONS,),
    "&Help": ("manual", "first_steps", "model_page", None, "about"),
}
_TOOLBAR = (
    *(None, "new", "gallery", "undo", "redo", None, "push", "colours", "view_3d", "fit", None),
    *("compare", "study", "report", "present"),
)
_WITHOUT_TEXT = "undo", "redo", "fit"
_SHORT_TEXT = {
    "measurements": "Save CSV…",
    "surge": "Push",
    "mover": "Moving",
    "float": "Object",
    "ring": "Ring",
}


def by_menu() -> dict[str, list[ActionSpec]]:
    """Return the actions of each menu, for the manual's table of keys."""
    return {title: [ACTIONS[name] for name in names if name in ACTIONS] for title, names in _MENUS.items()}


class Actions(dict[str, QAction]):
    """Builds a QAction for each declared action, and keeps it enabled only where it applies."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__()
        self._theme: Theme | None = None
        self._playing = False
        self._shown: dict[str, tuple[bool, bool]] = {}
        for name, spec in ACTIONS.items():
            action = self[name] = QAction(spec.text, window, checkable=spec.checkable)
            action.setShortcuts([QKeySequence(key) for key in spec.keys])
            action.setToolTip(f"{spec.help} ({action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")
            action.setIconVisibleInMenu(not spec.checkable or name in TOOLS)
        self.recent = QMenu("Open &recent", window)
        self.plots = QMenu("Save a pl&ot", window)
        window.addActions(list(self.values()))  # so that their keys work while the menus are hidden
        self.colours = QMenu("Colour", window, toolTipsVisible=True)
        self.toolbar = toolbar = MenuToolBar(window)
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
        self.colours.menuAction().setToolTip("Choose what the colours show, and what is drawn with them")
        toolbar.finish([self[name] for name in _WITHOUT_TEXT])
        for name, text in _SHORT_TEXT.items():
            self[name].setIconText(text)

    def connect(self, **slots: Callable[[], object]) -> None:
        for name, slot in slots.items():
            self[name].triggered.connect(lambda _=False, slot=slot: slot())

    def refresh(self, state: ActionState) -> None:
        """Offer and enable each action as it declares."""
        scene, before = state.document.scene, dict(self._shown)
        traits = scene.model.traits()
        for name, spec in ACTIONS.items():
            wanted = (
                spec.needs in ("", *traits) and spec.unless not in traits and spec.applies(scene),
                spec.enabled(state),
            )
            if wanted != self._shown.get(name):
                self._shown[name] = wanted
                self[name].setVisible(wanted[0])
                self[name].setEnabled(wanted[1])
        if self._shown != before:
            self.colours.setEnabled(state.in_scene)
            self.toolbar.fit()

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        for name, spec in ACTIONS.items():
            self[name].setIcon(icon(spec.icon, theme.text))
        self.colours.setIcon(self["colour"].icon())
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
