"""Sets up a checkout: a virtual environment with the project in it, and Debian's libraries. Standard library only.

`python3 packaging/environment.py EXTRA...` does so with some extras, such as lint or bench.
"""

import hashlib
import importlib.util
import json
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"

# fmt: off
FOR_DRAWING = (
    "fonts-dejavu-core", "libdbus-1-3", "libegl1", "libfontconfig1", "libgl1", "libgl1-mesa-dri", "libglib2.0-0",
    "libglx-mesa0", "libgomp1", "libx11-xcb1", "libxcb-cursor0", "libxcb-icccm4", "libxcb-image0", "libxcb-keysyms1",
    "libxcb-randr0", "libxcb-render-util0", "libxcb-shape0", "libxkbcommon-x11-0",
)
# fmt: on
FOR_TESTS = (*FOR_DRAWING, "xvfb")


def ensure(extras: Sequence[str] = (), libraries: Sequence[str] = ()) -> str:
    """Do whatever of the set-up is not yet done, and return the environment's Python."""
    python = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    record = VENV / "jostle-set-up.json"
    project = hashlib.sha256(str(ROOT).encode() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    try:
        done = set(json.loads(record.read_text())) if python.exists() else set()
    except (OSError, ValueError):
        done = set()
    installs = {f"{project}[{extra}]" for extra in ("", *extras)}
    if done >= {*installs, *libraries}:
        return str(python)

    if not done:
        _create_venv()
    if not done >= set(libraries) and install_libraries(libraries):
        done |= set(libraries)
    if not done >= installs:
        _say("Installing Jostle and the packages it needs. This happens only once, and takes a minute or two.")
        target = f".[{','.join(extras)}]" if extras else "."
        _run([str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target])
    record.write_text(json.dumps(sorted(done | installs)))
    return str(python)


def _create_venv() -> None:
    if importlib.util.find_spec("ensurepip") is None:  # Debian ships it apart from Python
        install_libraries([f"python3.{sys.version_info.minor}-venv"])
    _say(f"Creating an environment in {VENV}")
    _run([sys.executable, "-m", "venv", str(VENV)])


def missing_packages(wanted: Sequence[str]) -> list[str]:
    """Those of some Debian packages that are neither installed nor provided. None on other systems."""
    if not (shutil.which("dpkg-query") and shutil.which("apt-get")):
        return []
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package} ${Provides}\n"]
    lines = subprocess.run(query, capture_output=True, text=True, check=False).stdout.replace(",", " ").splitlines()
    present = {name for line in lines if line.startswith("installed ") for name in line.split()}
    return [package for package in wanted if package not in present]


def install_libraries(wanted: Sequence[str]) -> bool:
    """Asks first at a terminal. Where it may not or cannot install, it prints the command and returns False."""
    missing = missing_packages(wanted)
    if not missing:
        return True
    root, at_terminal = os.geteuid() == 0, sys.stdin is not None and sys.stdin.isatty()
    install = ["apt-get", "install", "--yes", "--no-install-recommends", *missing]
    sudo = [] if root else ["sudo"] if at_terminal else ["sudo", "--non-interactive"]
    allowed = root or shutil.which("sudo") is not None
    _say("Jostle needs these system packages: " + " ".join(missing))
    if allowed and at_terminal:
        print("Install them now? [Y/n] ", end="", file=sys.stderr, flush=True)
        answer = sys.stdin.readline()
        allowed = bool(answer) and answer.strip().lower() in ("", "y", "yes")
    if allowed:
        unattended = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive"]
        subprocess.call([*unattended, "apt-get", "update", "-qq"], stdout=sys.stderr)
        if subprocess.call([*unattended, *install, "-qq"], stdout=sys.stderr) == 0:
            return True
    lead = "" if root else "sudo "
    _say(f"To install them, run:\n    {lead}apt-get update && {lead}{shlex.join(install)}")
    return False


def _run(command: Sequence[str]) -> None:
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr) != 0:
        sys.exit(f"Set-up stopped, for the reason above. The step that failed was:\n    {shlex.join(command)}")


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    ensure(extras=sys.argv[1:], libraries=FOR_TESTS)
