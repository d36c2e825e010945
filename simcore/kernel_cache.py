"""Where compiled kernels are kept.

Numba's own check misses an edit to a function or a constant that a kernel takes from another file, so the folder
is named by a hash of all such sources. Files that only call kernels are left out, and can be edited freely.
"""

import hashlib
import os
import platform
import re
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

PACKING = "packing"
"""The kernels that place real shapes are compiled like a model, under this name."""
FIRE = "fire"
"""So are those of a live fire."""
SHIPPED = "_kernels"
"""The folder in which a bundle's `simcore` holds its compiled kernels."""
_X86_64_V3 = "avx", "avx2", "bmi", "bmi2", "cx16", "f16c", "fma", "lzcnt", "movbe", "popcnt", "sse4.2", "xsave"
_STALE_AFTER = 30 * 24 * 3600  # s without use
_DEFINES_KERNELS = re.compile(rb"^@(kernel|subroutine|inline|pasted|parallel)\b", re.MULTILINE)
_READ_BY_KERNELS = (
    "bit_masks.py",
    "jit.py",
    "models/crowd_mpm/state.py",
    "models/declaration.py",
    "models/lookahead/state.py",
    "models/macro/state.py",
    "models/walkers/calibration.py",
    "numba_internals.py",
    "people/bodies.py",
    "people/materials.py",
    "space/mesh.py",
)
"""Files without a kernel whose constants or named tuples are compiled into one. A test keeps this list complete."""


def kernel_sources() -> list[Path]:
    """Return the source files on which compiled kernels depend."""
    root = Path(__file__).resolve().parent
    return [
        path
        for path in sorted(root.rglob("*.py"))
        if path.relative_to(root).as_posix() in _READ_BY_KERNELS or _DEFINES_KERNELS.search(path.read_bytes())
    ]


@cache
def _fingerprint() -> str:
    digest = hashlib.sha256(f"{sys.version} {version('numba')}".encode())
    for path in kernel_sources():
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def processor_variables() -> dict[str, str]:
    """Return the environment variables that make Numba compile for a bundle's processor level.

    They are empty if this processor is too old for that level.
    """
    from llvmlite.binding import get_host_cpu_features

    if platform.machine().lower() not in ("x86_64", "amd64"):
        return {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    try:
        features = get_host_cpu_features()
    except RuntimeError:
        return {}
    if not all(features.get(name) for name in _X86_64_V3):
        return {}
    return {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": ""}


def use_shipped_kernels() -> None:
    """Make Numba, which is yet to be imported, take a bundle's kernels, unless the user has named another processor.

    Each process must do this for itself, because Windows does not pass an empty variable on to a child.
    """
    level = processor_variables()
    if os.environ.get("NUMBA_CPU_NAME") in (None, level.get("NUMBA_CPU_NAME")):
        os.environ.update(level)


@cache
def shipped_folder() -> Path | None:
    """Return the folder of the kernels that came with a bundle, or None if there are none that this process can use."""
    folder = Path(__file__).resolve().parent / SHIPPED / _fingerprint()
    if not folder.is_dir():
        return None
    level = processor_variables()
    return folder if level and level.items() <= os.environ.items() else None


@cache
def cache_folder() -> Path:
    """This version's folder: per user, or a temporary one where the home folder is read-only."""
    root = Path(os.environ.get("JOSTLE_CACHE_DIR") or user_cache_path("jostle", appauthor=False))
    folder = root / "kernels" / _fingerprint()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
    except OSError:
        os.environ["JOSTLE_CACHE_DIR"] = tempfile.mkdtemp(prefix="jostle-")  # child processes share it
        return cache_folder()
    with suppress(OSError):
        for other in folder.parent.iterdir():
            if time.time() - other.stat().st_mtime > _STALE_AFTER:
                shutil.rmtree(other)
    return folder
