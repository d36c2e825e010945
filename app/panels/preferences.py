"""What is remembered from one start to the next."""

import os
from pathlib import Path

from PySide6.QtCore import QSettings

_MOST_RECENT = 8


def preferences() -> QSettings:
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "jostle", "jostle")


def recent_files() -> list[Path]:
    """Return the newest first."""
    return [Path(name) for name in str(preferences().value("recent", "")).split("\n") if name]


def note_recent(path: Path) -> None:
    """Put a file at the top of the list of recent files."""
    paths = list(dict.fromkeys([path, *recent_files()]))[:_MOST_RECENT]
    note_folder(path.parent)
    preferences().setValue("recent", "\n".join(map(str, paths)))


def note_folder(folder: Path) -> None:
    """Remember the folder in which file dialogs start."""
    preferences().setValue("folder", str(folder))


def usual_folder() -> Path:
    """Return where file dialogs start. A double-click starts Jostle in a folder that may not be the user's."""
    folders = Path(str(preferences().value("folder", Path.cwd()))), Path.cwd()
    return next((each for each in folders if os.path.isdir(each) and os.access(each, os.W_OK)), Path.home())  # noqa: PTH112
