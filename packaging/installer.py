"""Builds the installer of the Windows bundle with NSIS, which runs on Linux too. Standard library only."""

import os
import runpy
import shutil
import subprocess
from pathlib import Path

from environment import ROOT


def find_nsis() -> str | None:
    """Return the path of NSIS's compiler, or None if it is not installed."""
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    return shutil.which("makensis") or shutil.which("makensis", path=usual)


def build(bundle: Path) -> Path:
    """Build the installer of a bundle's folder beside that folder, and return it."""
    version = runpy.run_path(str(ROOT / "simcore" / "version.py"))["__version__"]
    output = bundle.parent / f"Jostle-{version}-setup.exe"
    values = {"VERSION": version, "BUNDLE": bundle, "OUTPUT": output}
    script = ROOT / "packaging" / "desktop" / "installer.nsi"
    subprocess.run([find_nsis() or "makensis", "-V2", *(f"-D{k}={v}" for k, v in values.items()), script], check=True)
    return output
