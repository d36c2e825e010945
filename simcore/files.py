"""Reading text as people save it, and writing without ever leaving half a file."""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from simcore.errors import InputError

_LARGEST_TEXT = 200_000_000  # bytes
_STRAY = "[\udc80-\udcff]"


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return read_limited(file, path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_limited(file: IO[bytes], name: object) -> bytes:
    data = file.read(_LARGEST_TEXT + 1)
    if len(data) > _LARGEST_TEXT:
        raise InputError(f"{name}: is larger than the limit of {_LARGEST_TEXT // 10**6} MB")
    return data


def read_text(path: Path) -> str:
    return decoded(read_bytes(path), path)


def decoded(data: bytes, name: object) -> str:
    """UTF-8, -16 or -32, with or without a byte-order mark. Other bytes are read as Windows' Western page.

    Whole words of such bytes are some other alphabet, which cannot be guessed, and are refused.
    """
    with suppress(UnicodeError):
        text = data.decode(json.detect_encoding(data), "surrogateescape").lstrip("\ufeff").rstrip("\0\x1a")
        words = re.findall(r"[^\0-\x7f]+", text) if re.search(_STRAY, text) else ()
        foreign = any(re.search(_STRAY, word) and len(word.encode(errors="surrogateescape")) > 3 for word in words)
        if "\0" not in text and not foreign:
            return re.sub(_STRAY, lambda byte: byte[0].encode(errors="surrogateescape").decode("cp1252"), text)
    raise InputError(f"{name}: is not text in a known encoding; save it as UTF-8")


def check_writable(folder: Path) -> None:
    """Refuse, before any long work and without creating it, a folder that files cannot go into."""
    try:
        nearest = next(each for each in (folder.absolute(), *folder.absolute().parents) if each.exists())
        if folder.is_file():
            raise InputError(f"{folder}: is a file; give a folder")
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written to: {error.strerror}") from None


def check_writable_file(path: Path) -> None:
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{path}: cannot be written; give a file in a folder that exists")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft to write, which takes the file's place only once it is whole. Raises OSError."""
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield draft
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def write_atomically(path: Path, data: bytes) -> None:
    """Replace a file only once all of its new content is on the disk. Raises OSError."""
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
