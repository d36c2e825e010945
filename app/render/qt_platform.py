"""What Qt needs on some systems before it starts."""

import ctypes
import sys

from PySide6.QtGui import QGuiApplication


def is_under_wine() -> bool:
    """Return whether this is the Windows version, running on Wine."""
    return sys.platform == "win32" and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version")


def prepare_qt_for_wine() -> None:
    """Keep Qt from asking for the desktop's colours, on which Wine 8 aborts. Elsewhere this does nothing."""
    if is_under_wine():
        QGuiApplication.setDesktopSettingsAware(False)
