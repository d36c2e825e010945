"""What is remembered from one start to the next."""

from pathlib import Path

from PySide6.QtCore import QSettings

_MOST_RECENT = 8


def preferences() -> QSettings:
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "jostle", "jostle")


def recent_files() -> list[Path]:
    """The newest first."""
    return [Path(name) for name in str(preferences().value("recent", "")).split("\n") if name]


def note_recent(path: Path) -> None:
    paths = list(dict.fromkeys([path, *recent_files()]))[:_MOST_RECENT]
    preferences().setValue("recent", "\n".join(map(str, paths)))
