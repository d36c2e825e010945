"""`python3 packaging/bundle.py` builds dist/Jostle, which needs no Python, and an archive of it.

On Windows it also builds an installer, if NSIS is there.
"""

import compileall
import os
import platform
import py_compile
import shutil
import subprocess
import sys
from pathlib import Path

import environment
import installer
from environment import ROOT

BUILD, DIST = ROOT / "build" / sys.platform, ROOT / "dist"
_BESIDE = {"linux": ("install", "jostle.desktop", "jostle.xml"), "win32": ("install.cmd",)}


def draw_icon() -> None:
    """PyInstaller makes Windows' and macOS's kinds of it."""
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    image = QImage(512, 512, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "resources" / "icons" / "jostle.svg")).render(painter)
    BUILD.mkdir(parents=True, exist_ok=True)
    image.save(str(BUILD / "jostle.png"))


def compile_kernels() -> Path:
    """Compile every kernel for the processor level that bundles ship, and return the folder that holds them."""
    from simcore.engine.compiling.compilation import list_kinds
    from simcore.kernel_cache import cache_folder, processor_variables

    if not (level := processor_variables()):
        sys.exit("This processor is too old to compile a bundle's kernels on: it needs AVX2.")
    print("Compiling the kernels. The first time, this takes some minutes.", file=sys.stderr, flush=True)
    variables = os.environ | level | {"JOSTLE_CACHE_DIR": str(BUILD)}
    subprocess.run([sys.executable, "-m", "simcore.engine.compiling.compilation"], env=variables, cwd=ROOT, check=True)
    folder = BUILD / "kernels" / cache_folder().name
    if missing := [kind for kind in list_kinds() if not (folder / f"{kind}.compiled").exists()]:
        sys.exit(f"The kernels of {', '.join(missing)} did not compile.")
    return folder


def build(dist: Path = DIST) -> Path:
    """Build the bundle in a folder, and return its archive."""
    from simcore.version import __version__

    draw_icon()
    variables = os.environ | {"JOSTLE_KERNELS": str(compile_kernels()), "JOSTLE_ICON": str(BUILD / "jostle.png")}
    places = ["--distpath", str(dist), "--workpath", str(BUILD), str(ROOT / "packaging" / "jostle.spec")]
    command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", *places]
    subprocess.run(command, env=variables, check=True)
    name = f"Jostle-{__version__}-{sys.platform}-{platform.machine().lower()}"
    if sys.platform == "darwin":  # its signature forbids further changes, and only ditto keeps its links
        subprocess.run(["ditto", "-c", "-k", "--keepParent", dist / "Jostle.app", dist / f"{name}.zip"], check=True)
        return dist / f"{name}.zip"
    folder = dist / "Jostle"
    unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH  # a read-only folder could not keep them later
    compileall.compile_dir(folder / "_internal" / "simcore", ddir="simcore", quiet=1, invalidation_mode=unchecked)
    beside = [ROOT / "packaging" / "desktop" / each for each in _BESIDE[sys.platform]]
    for path in (*beside, ROOT / "LICENSE", BUILD / "jostle.png"):
        shutil.copy(path, folder)
    return Path(shutil.make_archive(str(dist / name), "gztar" if sys.platform == "linux" else "zip", dist, "Jostle"))


if __name__ == "__main__":
    python = environment.ensure(extras=["bundle", "ifc"], libraries=(*environment.FOR_DRAWING, "binutils"))
    if Path(sys.prefix).resolve() != environment.VENV.resolve():
        sys.exit(subprocess.call([python, __file__]))
    print(build())
    if sys.platform == "win32" and installer.find_nsis():
        print(installer.build(DIST / "Jostle"))
