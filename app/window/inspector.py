"""The tabs at the right of the window."""

from collections.abc import Callable

from PySide6.QtWidgets import QTabWidget, QWidget

from app.document import Change, Document


class Inspector(QTabWidget):
    """The tabs beside the scene. Each says when it applies, and which changes bring it to the front."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._tabs: list[tuple[Callable[[], bool], Callable[[Change], bool]]] = []
        document.subscribe(self.follow)

    def add(
        self,
        panel: QWidget,
        title: str,
        applies: Callable[[], bool] = lambda: True,
        comes_forward: Callable[[Change], bool] = lambda change: change is Change.OPENED,
    ) -> None:
        """Add a tab. If several want to come forward, the first that applies does."""
        self.addTab(panel, title)
        self._tabs.append((applies, comes_forward))

    def follow(self, change: Change) -> None:
        """Show the tabs that apply after a change of the document."""
        for number, (applies, _) in enumerate(self._tabs):
            self.setTabVisible(number, applies())
        if wanting := [
            n for n, (applies, comes_forward) in enumerate(self._tabs) if applies() and comes_forward(change)
        ]:
            self.setCurrentIndex(wanting[0])
