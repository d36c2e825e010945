"""Someone with an empty home and no Python, who starts an installed Jostle and uses its keys."""

import os
import shutil
import subprocess
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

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
        self.home, self.state, self.program = home, home, program
        home.mkdir()
        self._options = {"cwd": home, "env": {"HOME": str(home), "PATH": str(home / "nothing"), "LANG": "C.UTF-8"}}
        self._options["env"]["DISPLAY"] = os.environ["DISPLAY"]
        if unprivileged and os.geteuid() == 0:
            shutil.chown(home, NOBODY, NOBODY)
            self._options |= {"user": NOBODY, "group": NOBODY, "extra_groups": []}

    def run(self, *arguments, program=None, **environment):
        options = self._options | {"env": self._options["env"] | environment}
        options |= {"input": "", "capture_output": True, "text": True, "errors": "replace"}
        done = subprocess.run([program or self.program, *arguments], **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    @contextmanager
    def having(self, **environment):
        usual = self._options["env"]
        self._options["env"] = usual | environment
        yield
        self._options["env"] = usual

    @contextmanager
    def window(self, *arguments):
        """Yields the seconds until it showed. It must then close by its key, with no error logged."""
        started, process = time.perf_counter(), self._start(*arguments)
        try:
            self.focus("– Jostle$")
            yield time.perf_counter() - started
            self.press("– Jostle$", "ctrl+q")
            assert process.wait(30) == 0
            assert not list(self.state.rglob("jostle.log"))
        finally:
            process.kill()
            process.wait()

    def _start(self, *arguments):
        return subprocess.Popen([self.program, *arguments], **self._options)

    def name(self, path):
        """What the user calls a file."""
        return str(path)

    def focus(self, title):
        found = wait_for(f"a window named {title}", lambda: xdotool("search", "--onlyvisible", "--name", title))
        xdotool("windowfocus", "--sync", found[-1])

    def press(self, title, key):
        self.focus(title)
        time.sleep(0.5)
        xdotool("key", key)

    def answer(self, title, path):
        self.press(title, "ctrl+a")
        xdotool("type", self.name(path))
        xdotool("key", "Return")

    def played(self):
        """Simulated seconds, by the recording that the window keeps."""
        for path in self.state.rglob("*.tape"):
            with suppress(InputError), closing(FrameCache.open(path)) as frame_cache:
                return frame_cache.end
        return 0

    def kernels(self):
        return {path: path.stat().st_mtime_ns for path in self.state.rglob("*.nbc")}


class WindowsUser(User):
    """The same under Wine, in a new Windows on which Jostle is yet to be installed."""

    def __init__(self, home, wine):
        super().__init__(home, None, unprivileged=False)
        self._wine, prefix = wine, home.parent / "windows"
        wine["create_prefix"](prefix)
        self._options["env"] |= {"PATH": os.defpath, **wine["wine_variables"](prefix)}
        self.profile = next(each for each in (prefix / "drive_c" / "users").iterdir() if each.name != "Public")
        self.state, self.folder = self.profile / "AppData/Local/jostle", self.profile / "AppData/Local/Programs/Jostle"
        self.program = self.folder / "jostle.exe"

    def run(self, *arguments, program=None, **environment):
        return super().run(program or self.folder / "jostle-cli.exe", *arguments, program="wine", **environment)

    def _start(self, *arguments):
        names = [self.name(each) if isinstance(each, Path) else each for each in arguments]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)  # Python under Wine cannot take files
        return subprocess.Popen(["wine", self.program, *names], **pipes, **self._options)

    def name(self, path):
        return self._wine["windows_path"](path)

    def wait_until_idle(self):
        subprocess.run(["wineserver", "--wait"], check=True, **self._options)
