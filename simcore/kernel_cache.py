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


def _fingerprint() -> str:
    digest = hashlib.sha256(f"{sys.version} {version('numba')}".encode())
    for path in sorted(Path(__file__).resolve().parent.rglob("*.py")):
        source = path.read_bytes()
        if path.name == "jit.py" or b"\nfrom simcore.jit " in source:
            # Numba also discards an entry whose source has moved or has a new date.
            digest.update(f"{path} {path.stat().st_mtime}".encode() + source)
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
