"""The tools of the window, and which of them has the mouse."""

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.document import Change, Document
from app.document.operations import is_blank
from app.document.reshaping import stretch, transformed
from app.panels.dialogs import ask_for
from app.panels.fields import NumberField
from app.panels.view import view_change
from app.panels.widgets import column
from app.render.person_camera import CameraMode
from app.runner.playback import Playback
from app.tools.context import ToolContext
from app.tools.drawing import Ruler
from app.tools.hitting import element_at
from app.tools.navigate import Navigate
from app.tools.people import PointRoute
from app.tools.push import Attract, PushTool
from app.tools.select import Select
from app.tools.stirring import StirTool
from app.tools.table import TOOL_GROUPS, TOOLS, list_offered
from app.viewport.canvas import Viewport
from app.viewport.tool import Pointer, Tool
from app.window.actions import Actions
from app.window.tool_bar import GroupButton
from app.window.tool_card import ToolCard
from simcore.arrays import Doubles
from simcore.layers import Layer
from simcore.parameters import Parameter

_PLAIN = "hand", "select"  # they leave all the room to the inspector
_HANDS = {"stir": 26, "puff": 14, "pour": 12}  # their radii, in pixels
_IN_3D = ("hand", "attract", *_HANDS)
_SIDE_BY_SIDE = (*_IN_3D, "select")
_SCALING = "scale"


class Toolbox(QWidget):
    """Shows the tools that apply to the scene, and hands the chosen one to the viewport."""

    changed = Signal()
    menu_wanted = Signal(QPoint)

    def __init__(self, viewport: Viewport, document: Document, playback: Playback, commands: Actions) -> None:
        super().__init__()
        self.setObjectName("tools")
        self._viewport, self._document, self._commands = viewport, document, commands
        self.context, self.current = ToolContext(viewport, document), "hand"
        viewport.other_buttons = panning = Navigate(viewport, document, selecting=False)
        panning.on_other_click = self._ask_for_menu
        push = PushTool(
            viewport,
            Navigate(viewport, document),
            lambda: playback.playing and commands["push"].isChecked(),
            playback.push,
        )
        self.tools: dict[str, Tool] = {name: entry.make(self.context) for name, entry in TOOLS.items() if entry.make}
        self.tools["hand"], self.tools["attract"] = (
            Select(self.context, elsewhere=push),
            Attract(viewport, playback.push),
        )
        for name, radius in _HANDS.items():
            self.tools[name] = StirTool(self.context, playback.touch, radius, stirs=name == "stir")
        self.tools[_SCALING] = Ruler(self.context, self._ask_for_length)

        self._level, self._offered = document.scene.shown_level, list[str]()
        self.card = ToolCard(commands, self._set_option)
        self.fields = self.card.fields
        self.buttons = [GroupButton(group, commands) for group in TOOL_GROUPS]
        layout, exclusive = column(self, margin=2, spacing=2), QActionGroup(self)
        for each in self.buttons:
            layout.addWidget(each)
            each.ensurePolished()  # which gives it its own font
            widest = max(each.fontMetrics().horizontalAdvance(group.text) for group in TOOL_GROUPS)
            each.setFixedWidth(widest + 4)
        layout.addStretch()
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        for name in TOOLS:
            exclusive.addAction(commands[name])
            commands[name].triggered.connect(lambda _=False, name=name: self.choose(name))
        self._follow(Change.OPENED)
        document.subscribe(self._follow)

    @property
    def hint(self) -> str:
        if self.current == _SCALING:
            return "Click two points of the picture whose distance you know."
        if self.current == "select" and (ref := self._document.selection) and ref.key in ("stairs", "lifts"):
            return "Drag it or its handles; Enter shows its corners; double-click to close or open it"
        if self.current != "hand":
            return TOOLS[self.current].hint
        if self._viewport.person_camera.mode is CameraMode.EYES:
            return "Drag to look round, Shift-drag a person to push"
        drag = "Drag to turn, right-drag to pan" if self._viewport.is_3d else "Drag to pan"
        if Layer.FLUID in self._document.scene.layers:
            return f"{drag}{', or drag an obstacle' * (not self._viewport.is_3d)}, scroll to zoom"
        return f"{drag}{', drag a person to push' * self._commands['push'].isChecked()}, scroll to zoom"

    @property
    def scaling(self) -> bool:
        return self.current == _SCALING

    def choose(self, name: str) -> None:
        viewport = self._viewport
        viewport.tool.cancel()
        viewport.tool.hover(None)
        self.current, viewport.tool, viewport.drawing = name, self.tools[name], name not in ("hand", *_HANDS)
        self._commands[name if name in TOOLS else "ruler"].setChecked(True)
        if name not in _IN_3D:
            viewport.set_3d(False)
            self._commands["view_3d"].setChecked(False)
        viewport.widget.setCursor(Qt.CursorShape.ArrowCursor if name in _PLAIN else Qt.CursorShape.CrossCursor)
        scene = self._document.scene
        if name not in _SIDE_BY_SIDE and scene.levels and scene.view.side_by_side:
            self._document.edit({"view.side_by_side": False})
        if name in ("puff", "smoke") and scene.view.show != "fluid":  # or the new smoke would not be seen
            self._document.edit(view_change("show", "fluid"))
        self._show_options()
        viewport.widget.setFocus()
        viewport.widget.update()
        self.changed.emit()

    def look_in_3d(self) -> None:
        if self._viewport.is_3d and self.current not in _IN_3D:
            self.choose("hand")

    def escape(self) -> None:
        """Give up what is under way; or else the drawing tool; or else the selection."""
        if not self._viewport.tool.cancel():
            self._document.select() if self.current in _PLAIN else self.choose("select")
        self._viewport.widget.update()

    def _follow(self, change: Change) -> None:
        scene = self._document.scene
        self._offered = list_offered(scene)
        if self.current not in (*self._offered, _SCALING):
            self.choose("hand")
        if change is Change.OPENED:
            self.choose("room" if is_blank(scene) else "hand")
        elif change is Change.EDITED:
            if scene.shown_level != self._level and not isinstance(self._viewport.tool, PointRoute):
                self._level = scene.shown_level
                self._viewport.tool.cancel()  # what was begun on one level must not end on another
                self._viewport.tool.hover(None)
            if scene.levels and scene.view.side_by_side and self.current not in _SIDE_BY_SIDE:
                self.choose("hand")
            self._show_options()
        self._level = scene.shown_level

    def _show_options(self) -> None:
        names = TOOLS[self.current].options if self.current in TOOLS else ()
        for each in self.buttons:
            each.show_state(self._offered, self.current)
        relatives = next((each.offered for each in self.buttons if self.current in each.tool_group.tools), [])
        active = self.context.options.list_active(names, self._document.scene)
        self.card.show_tool(relatives, "" if self.current in _PLAIN else self.hint, active)

    def _ask_for_menu(self, pointer: Pointer) -> None:
        if not self._viewport.tool.cancel():
            if (place := element_at(self._viewport, pointer.pixel, locked=True)) not in self._document.selected:
                self._document.select(place)
            self.menu_wanted.emit(QPoint(*map(round, pointer.pixel)))

    def _set_option(self, name: str, value: object) -> None:
        self.context.options = self.context.options.model_copy(update={name: value})
        self.fields[name].show_value(value)
        self._show_options()
        if not isinstance(self.fields[name], NumberField):
            self._viewport.widget.setFocus()  # so that the space bar plays, and keys choose tools

    def _ask_for_length(self, start: Doubles, end: Doubles) -> None:
        now, ref = float(((end - start) ** 2).sum() ** 0.5), self._document.selection
        distance = Parameter(round(now, 2), "Real distance", "Between the two points.", "m", (0.01, 10_000))
        answer = ask_for(self, "Set the scale", {"length": distance}, "How far apart are the two points?")
        if answer is not None and ref is not None and ref.key == "backdrops":
            length = answer["length"]
            matrix = stretch(length / now, length / now, self._document.scene.element(ref).footprint.bounds[:2])
            self.context.apply(lambda: transformed(self._document.scene, [ref], matrix))
            self._viewport.fit()
        self.choose("room" if is_blank(self._document.scene) else "select")
