"""A virtual screen with Mesa. Qt's offscreen platform has no OpenGL: it would draw nothing, and tests would pass."""

import os
import subprocess
import sys

# The shell stops the server when its input closes, which is when this process has gone and Qt has let go.
_SERVE = "Xvfb -displayfd 1 -screen 0 2600x1500x24 -nolisten tcp -noreset & exec >&-; read _; kill $!"
_servers = []


def start_xvfb():
    """On Linux, point this process and its children at a new Xvfb."""
    if sys.platform != "linux":
        return
    pipe = subprocess.PIPE
    _servers.append(subprocess.Popen(["sh", "-c", _SERVE], stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL))
    os.dup(_servers[-1].stdin.fileno())  # outlives Python's own clearing up
    number = _servers[-1].stdout.readline().decode().strip()
    if not number:
        raise RuntimeError("Xvfb did not start; `python3 main.py test` installs it on Debian and Ubuntu")
    os.environ.update(DISPLAY=f":{number}", QT_QPA_PLATFORM="xcb", LIBGL_ALWAYS_SOFTWARE="1")
    os.environ.pop("WAYLAND_DISPLAY", None)
