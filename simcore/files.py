"""Reading text as people save it, and writing without ever leaving half a file."""

import errno
import glob
import json
import os
import re
import shutil
import struct
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from simcore.errors import InputError
from simcore.limits import LARGEST_FILE, check_count

_STRAY = "[\udc80-\udcff]"
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or "\0" for byte in range(128, 256)}
_SIP = 64  # bytes
_LARGEST_DICTIONARY = 2**28  # bytes, far more than archivers use by default
_RETRIES, _RETRY_GAP = 4, 0.1  # s
_LONGEST_STEM = 50  # characters of a file's name in that of its draft, which must not pass the system's limit


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            check_count(size := os.fstat(file.fileno()).st_size, LARGEST_FILE, "bytes")
            data = file.read(size + 1)  # Python reserves memory for as much as is asked for
            if len(data) > size:  # a pipe states no size
                data += file.read(LARGEST_FILE - size)
            check_count(len(data), LARGEST_FILE, "bytes or more")
            return data
    except InputError as error:
        raise error.within(path) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def first_bytes(path: Path) -> bytes:
    """Enough to tell what kind of file it is."""
    try:
        with path.open("rb") as file:
            return file.read(16)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def is_same_file(path: Path, other: str | Path) -> bool:
    with suppress(OSError):
        return path.samefile(other)
    return False


def unzipped(archive: zipfile.ZipFile, name: str) -> bytes:
    """No more is unpacked than the size that the archive states. Raises InputError."""
    member = archive.getinfo(name)
    check_count(member.file_size, LARGEST_FILE, "bytes when unzipped")
    try:
        file: Any
        if member.compress_type == zipfile.ZIP_LZMA:
            _check_dictionary(archive, member)
        with archive.open(member) as file:
            if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                return file.read(member.file_size + 1)
            file.MIN_READ_SIZE, data = _SIP, bytearray()  # of other methods, zipfile unpacks all that it has read
            while piece := file.read1(_SIP):
                data += piece
            return bytes(data)
    except Exception as error:  # each method has errors of its own
        raise InputError(f"cannot be unzipped ({str(error) or type(error).__name__})") from None


def _check_dictionary(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """LZMA sets aside as much memory as a member's data asks for, which follows the member's header."""
    assert archive.fp is not None
    archive.fp.seek(member.header_offset + 26)
    archive.fp.seek(sum(struct.unpack("<HH", archive.fp.read(4))) + 5, os.SEEK_CUR)
    check_count(int.from_bytes(archive.fp.read(4), "little"), _LARGEST_DICTIONARY, "bytes in its dictionary")


def read_text(path: Path) -> str:
    return decoded(read_bytes(path), path)


def decoded(data: bytes, name: object) -> str:
    """UTF-8, -16 or -32, with or without a byte-order mark. Other bytes are read as Windows' Western page.

    Whole words of such bytes are some other alphabet, which cannot be guessed, and are refused.
    """
    with suppress(UnicodeError):
        text = data.decode(json.detect_encoding(data), "surrogateescape").lstrip("\ufeff").rstrip("\0\x1a")
        strays = re.search(_STRAY, text)
        words = (word[0] for word in re.finditer(r"[^\0-\x7f]{2,}", text if strays else ""))
        if not any(re.search(_STRAY, word) and len(word.encode(errors="surrogateescape")) > 3 for word in words):
            text = text.translate(_WESTERN) if strays else text
            if "\0" not in text:
                return text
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


def describe_os_error(error: OSError) -> str:
    """Return the file and the cause of a failure, in words for the user."""
    cause = "the disk is full" if error.errno == errno.ENOSPC else ""
    if sys.platform == "win32" and error.errno == errno.EACCES:
        cause = "it may be open in another program, or read-only"
    text = error.strerror or str(error)
    text = text if not cause or cause in text else f"{cause} ({text})"
    return f"{error.filename}: {text}" if error.filename else text


def explain_os_error(error: OSError, path: Path, outcome: str) -> OSError:
    """Return the same kind of error for a path, with a sentence on what has been kept."""
    cause = describe_os_error(OSError(error.errno, error.strerror))
    return OSError(error.errno, f"{cause}. {outcome}", str(path))


def write_all(file: BinaryIO, place: int, data: bytes | bytearray) -> None:
    """Write bytes at a place in an unbuffered file, which may take only some of them at a time. Raises OSError."""
    file.seek(place)
    with memoryview(data) as whole:
        done = 0
        while done < len(whole):
            with whole[done:] as rest:
                done += file.write(rest)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft to write, which takes the file's place only once it is whole on the disk. Raises OSError."""
    path = path.resolve()
    if path.exists() and not path.is_file() and not path.is_dir():
        raise OSError(errno.EINVAL, "it is a device or a pipe, and not a file", str(path))
    draft = path.with_name(f".{path.name[:_LONGEST_STEM]}.{os.getpid()}.part")
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        _replace(draft, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while any program has either file open, as virus scanners and indexers do for a moment."""
    for _ in range(_RETRIES if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(_RETRY_GAP)
    draft.replace(path)


def remove_stale_drafts(folder: Path, name: str | None = None) -> None:
    """Remove the drafts that killed processes have left in a folder: those of one file, or all."""
    for draft in folder.glob(f".{'*' if name is None else glob.escape(name[:_LONGEST_STEM])}.*.part"):
        with suppress(OSError, ValueError, OverflowError):
            if not _is_alive(int(draft.suffixes[-2][1:])):
                draft.unlink()


def _is_alive(process: int) -> bool:
    """On Windows there is no need to know: a file that is still being written cannot be removed."""
    if sys.platform == "win32":
        return False
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return False
    return True


def write_atomically(path: Path, data: bytes) -> None:
    """Replace a file only once all of its new content is on the disk. Raises OSError."""
    with replacing(path) as draft:
        draft.write_bytes(data)


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Replace some files that belong together, none before all are on the disk. Raises OSError."""
    with ExitStack() as drafts:
        for path, data in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts.enter_context(replacing(path)).write_bytes(data)
