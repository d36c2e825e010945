"""Where compiled kernels are kept.

Numba's own check misses an edit to a function that a kernel calls in another file, so the folder is
named by a hash of every kernel source. Constants that kernels use must live in such a source.
"""

import hashlib
import os
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

_STALE_AFTER = 30 * 24 * 3600  # s without use


def kernel_sources() -> list[Path]:
    paths = sorted(Path(__file__).resolve().parent.rglob("*.py"))
    return [path for path in paths if path.name == "jit.py" or b"\nfrom simcore.jit " in path.read_bytes()]


def _fingerprint() -> str:
    digest = hashlib.sha256(f"{sys.version} {version('numba')}".encode())
    # Numba also discards an entry whose source has moved or, in a bundle, whose program has changed.
    if getattr(sys, "frozen", False):
        digest.update(Path(sys.executable).read_bytes())
    for path in kernel_sources():
        digest.update(os.fsencode(path) + path.read_bytes())
    return digest.hexdigest()[:16]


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
