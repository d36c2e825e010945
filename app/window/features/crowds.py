"""The workspace in which crowds of real bodies are designed."""

from app.crowds.workspace import Workspace
from app.document import Change
from app.window.context import WindowContext
from app.window.files import Files
from simcore.scene.groups import Group
from simcore.scene.schema import Scene


class CrowdPage:
    """Shows the workspace in place of the scene. It is made when it is first wanted."""

    def __init__(self, context: WindowContext) -> None:
        self._context = context
        self.workspace: Workspace | None = None

    def show(self, shown: bool = True) -> None:
        """Switch between the workspace and the scene."""
        context = self._context
        if shown:
            context.playback.play(False)
        context.viewport_in_front = self._open().viewport if shown else context.viewport
        context.pages.setCurrentIndex(shown)
        context.status_line.setVisible(not shown)
        context.commands["crowds"].setChecked(shown)
        context.commands["view_3d"].setChecked(context.viewport_in_front.is_3d)
        context.refresh()

    def design_selected_group(self) -> None:
        """Open the workspace on the bodies of the group that is selected."""
        self.show()
        document = self._context.document
        if document.selection and isinstance(group := document.scene.element(document.selection), Group):
            self._open().load_group(group)

    def _open(self) -> Workspace:
        if self.workspace is None:
            context = self._context
            self.workspace = context.add(Workspace(context.document, context.theme))
            self.workspace.scene_made.connect(self._play)
            self.workspace.done.connect(lambda: self.show(False))
            context.pages.addWidget(self.workspace)
            context.stopping.connect(self.workspace.stop)
        return self.workspace

    def _play(self, scene: Scene) -> None:
        if self._context.find(Files).open(scene, "crowd"):
            self._context.playback.play()


def add_workspace(context: WindowContext) -> None:
    """Add the action that opens the workspace."""
    page = context.add(CrowdPage(context))
    context.commands.connect(crowds=lambda: page.show(context.commands["crowds"].isChecked()))
    context.document.subscribe(lambda change: page.show(False) if change is Change.OPENED and page.workspace else None)
