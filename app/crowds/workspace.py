"""Lays the crowd workspace out, and hands its crowd on: to files, to a scene of its own, or to a group."""

import math
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QMenu, QTabWidget, QWidget

from app.crowds.design import GROUP, Design
from app.crowds.one_body import OneBody
from app.crowds.settings import CrowdSettings
from app.crowds.statistics import Statistics
from app.document import Document
from app.panels.dialogs import TABLES, ask_where_to_save, attempt, export_lemons
from app.panels.form import Form
from app.panels.notices import Banner, announce
from app.panels.view import USUAL_SLICE, view_change
from app.panels.widgets import Splitter, build_row, build_stack, column, label, push_button
from app.render.theme import Theme
from app.runner.playback import Playback
from app.runner.status import Phase
from app.tools.navigate import Navigate
from app.viewport.canvas import Viewport
from simcore.engine.setup.warnings import count_people
from simcore.files import write_atomically
from simcore.formats.body_tables import body_table_text
from simcore.measure.packing import inner_density
from simcore.parameters import declared
from simcore.scene.crowds import closed_in
from simcore.scene.editing import edit_scene
from simcore.scene.groups import Group
from simcore.scene.schema import ElementRef
from simcore.scene.view import OF_BODIES, View


class Workspace(QWidget):
    """The page on which a crowd is generated, inspected and exported."""

    scene_made = Signal(object)
    done = Signal()
    """The user wants the open scene back, perhaps with this crowd in one of its groups."""

    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self._document, self.design = document, Design()
        self.playback = Playback(self.design, self, cache_folder=None)
        self.viewport = Viewport(self.design, theme)
        self.viewport.tool = self.viewport.other_buttons = Navigate(self.viewport, self.design)
        self.banner, self.result = Banner(self.viewport.widget), label()
        self.settings, self.statistics = CrowdSettings(self.design, document), Statistics(self.design, theme)
        self.one_body = OneBody(self.design, theme)
        shown = {name: declared(View)[name] for name in ("colour_by", "slice_height")}
        self.view = Form(self.design, shown, view_change, optional={"slice_height"}, affects_run=False, across=True)
        self.view.fields["colour_by"].offer(OF_BODIES)  # type: ignore[attr-defined]
        self.again = push_button("Place again", "Replay how the people were placed", self.playback.reset)
        self.table = push_button("Export table…", "Save everyone's measures as CSV", self._ask_and_export_table)
        self.lemons = push_button("Export for LEMONS…", "Save the crowd as LEMONS files", self._export_lemons)
        self.as_scene = push_button("Open as a scene", "Run this crowd, and push it about", self._make_scene)
        self.use = push_button(
            "Use for a group", "Give a group of the open scene bodies like these", self._offer_groups
        )

        self.tabs = QTabWidget()
        self.tabs.addTab(
            build_stack(self.viewport.widget, build_row(self.view, None, self.again, margin=8), growing=0), "Crowd"
        )
        self.tabs.addTab(self.statistics, "Statistics")
        self.tabs.addTab(self.one_body, "One body")
        foot = build_row(self.result, None, self.table, self.lemons, self.as_scene, self.use, margin=8)
        right = build_stack(self.tabs, foot, growing=0)
        self.back = push_button("Back to the scene", "Leave the crowd designer", self.done.emit)
        left = build_stack(self.settings, build_row(self.back, margin=8), growing=0)
        column(self).addWidget(Splitter(Qt.Orientation.Horizontal, {left: 300, right: 0}))
        self.playback.changed.connect(self._show_status)
        self.design.subscribe(lambda _: self._show_view())
        self._show_view()
        self._show_status()

    def load_group(self, group: Group) -> None:
        """Start from a group's population, if it has one."""
        if group.population is not None:
            self.design.edit({f"{GROUP}population": group.population})

    def use_for(self, ref: ElementRef) -> None:
        self._document.edit({f"{ref.key}.{ref.number}.population": self.design.population})
        self._document.select(ref)
        self.done.emit()

    def export_table(self, path: Path) -> None:
        if (frame := self.playback.status.frame) is not None and frame.bodies is not None:
            text = body_table_text(frame.bodies, frame.ids.tolist())
            attempt(self, "The table was not saved.", lambda: write_atomically(path, text.encode()))

    def set_theme(self, theme: Theme) -> None:
        for part in (self.viewport, self.statistics, self.one_body):
            part.set_theme(theme)

    def stop(self) -> None:
        """End its thread, and release its viewports."""
        self.playback.close()
        for viewport in (self.viewport, self.one_body.above, self.one_body.view_3d):
            viewport.release()

    def _show_view(self) -> None:
        self.view.show_values(dict(self.design.scene.view), {"slice_height": USUAL_SLICE})

    def _show_status(self) -> None:
        status = self.playback.status
        self.viewport.show_frame(status.frame)
        announce(self.banner, status)
        ready = status.phase is Phase.READY and status.frame is not None
        for button in (self.table, self.lemons, self.as_scene):
            button.setEnabled(ready)
        text = "They do not fit." if status.phase is Phase.FAILED else "Placing…"
        if ready and status.frame is not None:
            density = inner_density(positions=status.frame.positions)
            text = count_people(len(status.frame))
            text += "" if math.isnan(density) else f", {density:.1f} per m² away from the edge"
        self.result.setText(text)

    def _ask_and_export_table(self) -> None:
        if path := ask_where_to_save(self, "Export the table", "crowd.csv", TABLES):
            self.export_table(path)

    def _export_lemons(self) -> None:
        scene, frame = self.design.scene, self.playback.status.frame
        if frame is not None:
            export_lemons(
                self, "crowd", *(closed_in(scene, frame) if self.design.floor == "square" else (scene, frame))
            )

    def _make_scene(self) -> None:
        self.scene_made.emit(edit_scene(self.design.scene, {"view": {"colour_by": "compression"}}))

    def _offer_groups(self) -> None:
        menu = QMenu(self)
        for ref, element in self._document.scene.elements():
            if isinstance(element, Group) and element.bodies is None:
                action = menu.addAction(" ".join(element.name.replace("&", "&&").split()), partial(self.use_for, ref))
                if ref == self._document.selection:
                    menu.setDefaultAction(action)
        if menu.isEmpty():
            menu.addAction("The open scene has no group that is drawn from a population").setEnabled(False)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(self.use.mapToGlobal(self.use.rect().bottomLeft()))
