"""Reading text as people save it, and writing without ever leaving half a file."""

import json
import os
import shutil
from pathlib import Path

from simcore.errors import InputError

_LARGEST_TEXT = 200_000_000  # bytes


def read_text(path: Path) -> str:
    """Decode UTF-8, -16 or -32, with or without a byte-order mark; failing that, Windows' Western page."""
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_TEXT + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > _LARGEST_TEXT:
        raise InputError(f"{path}: is larger than the limit of {_LARGEST_TEXT // 10**6} MB")
    for encoding in (json.detect_encoding(data), "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text.rstrip("\0\x1a"):
            return text.lstrip("\ufeff").rstrip("\0\x1a")
    raise InputError(f"{path}: is not text in a known encoding; save it as UTF-8")


def write_atomically(path: Path, data: bytes) -> None:
    """Replace a file only once all of its new content is on the disk. Raises OSError."""
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()
