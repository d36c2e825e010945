"""Someone with an empty home and no Python, who starts an installed Jostle and uses its keys."""

import os
import shutil
import subprocess
import time
from contextlib import closing, contextmanager, suppress

from simcore import InputError
from simcore.replay.frame_cache import FrameCache

NOBODY = 65534


def wait_for(what, condition, seconds=60):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, f"waited in vain for {what}"
        time.sleep(0.05)
    return found


def xdotool(*arguments):
    return subprocess.run(["xdotool", *map(str, arguments)], capture_output=True, text=True).stdout.split()


class User:
    def __init__(self, home, program, *, unprivileged):
        """Root can write anywhere, so a read-only folder is only tried by someone `unprivileged`."""
        self.home, self.program = home, program
        home.mkdir()
        self._options = {"cwd": home, "env": {"HOME": str(home), "PATH": str(home / "nothing"), "LANG": "C.UTF-8"}}
        self._options["env"]["DISPLAY"] = os.environ["DISPLAY"]
        if unprivileged and os.geteuid() == 0:
            shutil.chown(home, NOBODY, NOBODY)
            self._options |= {"user": NOBODY, "group": NOBODY, "extra_groups": []}

    def run(self, *arguments, program=None, **environment):
        options = self._options | {"env": self._options["env"] | environment}
        done = subprocess.run([program or self.program, *arguments], capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    @contextmanager
    def window(self, *arguments):
        """Yields the seconds until it showed. It must then close by its key, with no error logged."""
        started, process = time.perf_counter(), subprocess.Popen([self.program, *arguments], **self._options)
        try:
            self.focus("– Jostle$")
            yield time.perf_counter() - started
            self.press("– Jostle$", "ctrl+q")
            assert process.wait(30) == 0
            assert not list(self.home.rglob("jostle.log"))
        finally:
            process.kill()
            process.wait()

    def focus(self, title):
        found = wait_for(f"a window named {title}", lambda: xdotool("search", "--onlyvisible", "--name", title))
        xdotool("windowfocus", "--sync", found[-1])

    def press(self, title, key):
        self.focus(title)
        time.sleep(0.5)
        xdotool("key", key)

    def answer(self, title, path):
        self.press(title, "ctrl+a")
        xdotool("type", path)
        xdotool("key", "Return")

    def played(self):
        """Simulated seconds, by the recording that the window keeps."""
        for path in self.home.rglob("*.tape"):
            with suppress(InputError), closing(FrameCache.open(path)) as frame_cache:
                return frame_cache.end
        return 0

    def kernels(self):
        return {path: path.stat().st_mtime_ns for path in self.home.rglob("*.nb[ci]")}
