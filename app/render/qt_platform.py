"""What Qt and VisPy need on Windows and under Wine."""

import ctypes
import sys

from PySide6.QtGui import QFont, QGuiApplication

_QTS_OPENGL = "opengl32sw.dll"


def is_under_wine() -> bool:
    """Return whether this is the Windows version, running on Wine."""
    return sys.platform == "win32" and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version")


def prepare_qt_for_wine() -> None:
    """Keep Qt from asking for the desktop's colours, on which Wine 8 aborts. Elsewhere this does nothing."""
    if is_under_wine():
        QGuiApplication.setDesktopSettingsAware(False)
        QFont.insertSubstitution("MS Shell Dlg", "DejaVu Sans")  # Qt then asks for that font, which Wine may lack


def make_vispy_follow_qt() -> None:
    """Have VisPy call the OpenGL that Qt has loaded. Call it once Qt has made a context.

    On Windows without a driver, Qt takes its own software renderer, while VisPy would go on calling the system's.
    """
    if sys.platform != "win32":
        return
    find_module = ctypes.WinDLL("kernel32").GetModuleHandleW
    find_module.restype = ctypes.c_void_p
    if handle := find_module(_QTS_OPENGL):
        from vispy.gloo.gl import gl2

        gl2._lib = ctypes.WinDLL(_QTS_OPENGL, handle=handle)
        gl2.wglGetProcAddress = gl2._lib.wglGetProcAddress
        gl2.wglGetProcAddress.restype = ctypes.CFUNCTYPE(ctypes.POINTER(ctypes.c_int))
        gl2.wglGetProcAddress.argtypes = [ctypes.c_char_p]
