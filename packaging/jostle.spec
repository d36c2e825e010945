# What PyInstaller puts into the bundle, on Linux, Windows and macOS. packaging/bundle.py runs it.
import os
import re
import sys
import tomllib
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, copy_metadata

ROOT = Path(SPECPATH).parent
sys.path.insert(0, str(ROOT))
from simcore.kernel_cache import SHIPPED, kernel_sources
from simcore.version import __version__

ICON = None if sys.platform == "linux" else os.environ["JOSTLE_ICON"]
KERNELS = Path(os.environ["JOSTLE_KERNELS"])
LIBRARIES = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
LIBRARIES = ["ifcopenshell", *(re.match(r"[\w-]+", each)[0] for each in LIBRARIES)]
EXTRAS = ["cv2", "dask", "distributed", "jupedsim", "pyrvo", "torch"]
UNUSED = ["IPython", "hypothesis", "openpyxl", "mypy", "pandas", "pytest", "setuptools", "tkinter"]
UNUSED += ["PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick", "psutil", "sympy", "yaml"]
# The system's graphics drivers and font settings need the system's own, newer versions of these.
OF_THE_SYSTEM = ("libstdc++.", "libgcc_s.", "libfontconfig.", "libfreetype.", "libX11.", "libX11-xcb.", "libgbm.")
OF_GTK = "libqgtk3.", "libgtk-", "libgdk", "libatk", "libatspi", "libcairo", "libpango", "libepoxy", "libharfbuzz."


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


analysis = Analysis(
    [str(ROOT / "packaging" / "entry.py")],
    pathex=[str(ROOT)],
    # Models and long jobs are found by name.
    hiddenimports=[module_of(path) for top in ("simcore", "app") for path in (ROOT / top).rglob("*.py")]
    + ["vispy.app.backends._pyside6", "vispy.gloo.gl.gl2", "matplotlib.backends.backend_svg", "isal.igzip_lib"]
    + [f"ifcopenshell.express.rules.{schema}" for schema in ("IFC2X3", "IFC4", "IFC4X3_ADD2")],
    # IfcOpenShell loads its schemas and its geometry kernel as plug-ins, by their file names.
    binaries=collect_dynamic_libs("ifcopenshell", search_patterns=["*.so", "*.dll", "*.dylib"]),
    datas=[
        (str(ROOT / "resources"), "simcore/_resources"),
        (str(KERNELS), f"simcore/{SHIPPED}/{KERNELS.name}"),
        (str(ROOT / "docs"), "simcore/_manual/docs"),
        *((str(ROOT / name), "simcore/_manual") for name in ("README.md", "CHANGELOG.md")),
        *collect_data_files("vispy", includes=["glsl/**", "io/_data/**"]),
        *collect_data_files("ifcopenshell", includes=["**/*.json"]),
        # With the libraries' licences.
        *{each for name in LIBRARIES for each in copy_metadata(name, recursive=True)},
    ],
    hooksconfig={"matplotlib": {"backends": ["SVG"]}},
    excludes=EXTRAS + UNUSED,
    # The folder of the kernels is named by a hash of these sources.
    module_collection_mode={module_of(path): "py" for path in kernel_sources()},
)
analysis.binaries = [each for each in analysis.binaries if not Path(each[0]).name.startswith(OF_THE_SYSTEM + OF_GTK)]
analysis.datas = [each for each in analysis.datas if not {"translations", "scripts"} & set(Path(each[0]).parts)]
modules = PYZ(analysis.pure)


def program(name, console):
    options = {"name": name, "console": console, "icon": ICON, "argv_emulation": sys.platform == "darwin"}
    return EXE(modules, analysis.scripts, exclude_binaries=True, upx=False, **options)


programs = [program("jostle", console=sys.platform == "linux")]
if sys.platform == "win32":
    programs.append(program("jostle-cli", console=True))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, upx=False, name="Jostle")

if sys.platform == "darwin":
    scenes = {"CFBundleTypeName": "Jostle scene", "CFBundleTypeExtensions": ["jostle"], "CFBundleTypeRole": "Editor"}
    plist = {"CFBundleDocumentTypes": [scenes], "NSHighResolutionCapable": True}
    BUNDLE(folder, name="Jostle.app", icon=ICON, version=__version__, info_plist=plist)
