"""What the Help menu opens."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from app.document import Document
from simcore.models import MODELS
from simcore.resources import manual

if TYPE_CHECKING:
    from app.help.window import ManualWindow


def model_page(kind: str) -> Path:
    """Return the manual's page for a model. A model that has no page yet gets the comparison of them all."""
    own = manual("docs", "models", f"{MODELS[kind].page or kind}.md")
    return own if own.is_file() else manual("docs", "choosing-a-model.md")


class Help:
    """Carries out the actions of the Help menu."""

    def __init__(self, parent: QWidget, document: Document, commands: Mapping[str, QAction]) -> None:
        self._parent = parent
        commands["manual"].triggered.connect(lambda: self.window.open())
        commands["first_steps"].triggered.connect(lambda: self.window.open(manual("docs", "first-ten-minutes.md")))
        commands["model_page"].triggered.connect(lambda: self.window.open(model_page(document.scene.model.kind)))

    @cached_property
    def window(self) -> ManualWindow:
        from app.help.window import ManualWindow  # so that the start does not wait for the Markdown parser

        return ManualWindow(self._parent)
