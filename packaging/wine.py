"""Tries the Windows version of Jostle on Debian, under Wine. Standard library only.

    python3 packaging/wine.py test [ARGS]     runs the tests with Python for Windows; ARGS go to pytest
    python3 packaging/wine.py bundle          builds the Windows bundle and its installer, into dist/windows
    python3 packaging/wine.py python [ARGS]   runs that Python, as in `python -m app`

Each first sets up whatever is missing, in ~/.cache/jostle-wine. It needs micromamba, which fetches that Python.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Sequence
from pathlib import Path

import environment
import installer
from environment import ROOT

HOME = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "jostle-wine"
PREFIX = HOME / "prefix"
PYTHON = HOME / "python"
_DEBIAN = (*environment.FOR_TESTS, "gcc-mingw-w64-x86-64-win32", "nsis", "wine", "wine64", "xauth", "xdotool")
_EXTRAS = ("bundle", "cluster", "ifc", "learn", "test")
# pip chooses dependencies by the system that it runs on, so those that only Windows needs are named here.
_WINDOWS_ONLY = ("colorama", "pefile", "pywin32-ctypes", "tzdata")
_FOR_TORCH = ("filelock", "fsspec", "networkx", "sympy")
_QT = "PySide6-Essentials==6.9.3"  # later ones need the icuuc.dll of Windows, which Wine 8 lacks
# Libraries written in Rust need this function of Windows 10, which Wine 8 lacks. It is never shipped.
_PROCESS_PRNG = """
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return RtlGenRandom(data, (ULONG)size); }
"""


def windows_path(path: Path) -> str:
    """Return the name by which programs under Wine know a file of this computer."""
    return "Z:" + str(path.resolve()).replace("/", "\\")


def wine_variables(prefix: Path = PREFIX) -> dict[str, str]:
    """Return the environment variables with which to run Wine."""
    return {
        "WINEPREFIX": str(prefix),
        "WINEDEBUG": "-all",
        "KMP_AFFINITY": "disabled",  # or PyTorch's threads ask for a function that Wine 8 lacks
        # NumPy aborts with Wine's own C runtime. Nothing here needs Mono or Gecko, which Wine would offer to fetch,
        # or its manager of drives, which makes every look at a file slow.
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=;mountmgr.sys=",
    }


def create_prefix(prefix: Path) -> None:
    """Create an empty Windows 10 in a folder."""
    variables = os.environ | wine_variables(prefix)
    for command in (["wine", "wineboot", "--init"], ["wine", "winecfg", "-v", "win10"], ["wineserver", "--wait"]):
        subprocess.run(command, env=variables, check=True)
    system = prefix / "drive_c" / "windows" / "system32"
    shutil.copy(PYTHON / "ucrtbase.dll", system)  # Microsoft's C runtime, which a real Windows has there
    if not (library := system / "bcryptprimitives.dll").exists():
        compiler = ["x86_64-w64-mingw32-gcc", "-shared", "-o", str(library), "-x", "c", "-", "-ladvapi32"]
        subprocess.run(compiler, input=_PROCESS_PRNG, text=True, check=True)


def _install_python() -> None:
    if shutil.which("micromamba") is None:
        sys.exit("This needs micromamba, which fetches Python for Windows from conda-forge. Install it first.")
    shutil.rmtree(PYTHON, ignore_errors=True)
    create = ["micromamba", "create", "--yes", "--quiet", "--prefix", str(PYTHON), "--platform", "win-64"]
    subprocess.run([*create, "--override-channels", "--channel", "conda-forge", "python=3.11"], check=True)


def _requirements() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [each for extra in _EXTRAS for each in project["optional-dependencies"][extra]]
    return [*project["dependencies"], *extras, *_WINDOWS_ONLY, *_FOR_TORCH, _QT]


def _install_libraries() -> None:
    target = PYTHON / "Lib" / "site-packages"
    shutil.rmtree(target, ignore_errors=True)
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
    install += ["--no-warn-conflicts", "--upgrade"]
    install += ["--platform", "win_amd64", "--python-version", "3.11", "--only-binary=:all:", "--target", str(target)]
    torch = [each for each in _requirements() if each.startswith("torch")]
    subprocess.run([*install, *(each for each in _requirements() if each not in torch)], check=True)
    subprocess.run([*install, "--no-deps", *torch], check=True)  # or pip would add the graphics libraries of Linux


def set_up() -> None:
    """Do whatever of the set-up is not yet done."""
    if not environment.install_libraries(_DEBIAN):
        sys.exit(1)
    record = HOME / "set-up.txt"
    wanted = hashlib.sha256(" ".join(_requirements()).encode()).hexdigest()
    if record.exists() and record.read_text() == wanted:
        return
    HOME.mkdir(parents=True, exist_ok=True)
    _install_python()
    create_prefix(PREFIX)
    _install_libraries()
    record.write_text(wanted)


def run_python(arguments: Sequence[str]) -> int:
    """Run Python for Windows in the checkout, on a virtual screen unless there is a screen. Return its exit code."""
    variables = os.environ | wine_variables()
    variables |= {"PYTHONPATH": windows_path(ROOT), "PYTHONUTF8": "0", "PYTHONIOENCODING": "utf-8"}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)  # the libraries are installed without theirs
    variables["WINEPATH"] = ";".join(map(windows_path, (PYTHON, PYTHON / "Library" / "bin")))
    screen = [] if "DISPLAY" in os.environ else ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 2600x1500x24"]
    command = [*screen, "wine", str(PYTHON / "python.exe"), *arguments]
    # Python under Wine cannot start with its output going to a file, so that passes through a pipe.
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=ROOT, env=variables, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT) as child:
        assert child.stdout is not None
        while chunk := os.read(child.stdout.fileno(), 4096):
            os.write(sys.stdout.fileno(), chunk)
    return child.returncode


def main(arguments: Sequence[str]) -> int:
    if not arguments or arguments[0] not in ("test", "bundle", "python"):
        sys.exit(__doc__)
    set_up()
    action, rest = arguments[0], arguments[1:]
    if action == "test":
        return run_python(["-m", "pytest", "--numprocesses=logical", "--maxprocesses=4", "--dist=worksteal", *rest])
    if action == "python":
        return run_python(rest)
    build = "import sys; sys.path.insert(0, 'packaging'); import bundle; print(bundle.build(bundle.DIST / 'windows'))"
    if code := run_python(["-c", build]):
        return code
    print(installer.build(ROOT / "dist" / "windows" / "Jostle"))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
