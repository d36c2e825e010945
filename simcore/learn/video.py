"""Reading a video's frames, each with its own time."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from simcore.errors import InputError
from simcore.files import first_bytes
from simcore.learn import extra

Image: TypeAlias = NDArray[Any]
"""Rows from the top, of blue, green and red."""

SUFFIXES = (".mp4", ".m4v", ".mov", ".avi", ".mkv", ".webm", ".mpg", ".mpeg", ".wmv", ".mts", ".gif")
_SIGNATURES = (
    b"RIFF",
    b"\x1aE\xdf\xa3",
    b"\0\0\x01",
    b"0&\xb2u",
    b"GIF8",
    b"OggS",
    b"FLV",
    b"G@",
    b"\x89PNG",
    b"\xff\xd8",
)
_RUN_UP = 2.0  # s before a wanted frame from which is read


def opencv() -> Any:
    extra.require()
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")  # what is wrong with a file is said in our own words
    os.environ.setdefault("OPENCV_LOG_LEVEL", "OFF")
    import cv2

    return cv2


class Video:
    """An open video file."""

    def __init__(self, path: Path) -> None:
        """Raises InputError if it cannot be read, or has a single frame."""
        self._cv = cv = opencv()
        start = first_bytes(path)[:8]
        # The decoder would also follow a playlist or a script to whatever it names.
        known = (
            start.startswith(_SIGNATURES)
            or start[4:] in (b"ftyp", b"moov", b"mdat", b"wide", b"free")
            or start[4:6] == b"G@"
        )
        self._path = str(path.resolve())
        capture = self._opened() if known else cv.VideoCapture()
        read, first = capture.read()
        if not read:
            raise InputError(f"{path}: cannot be read as a video; it is damaged, or of a kind that is not known")
        if not capture.grab():
            raise InputError(f"{path}: has a single frame, and motion takes at least two")
        self.height, self.width = first.shape[:2]
        self._fps = capture.get(cv.CAP_PROP_FPS) if 0 < capture.get(cv.CAP_PROP_FPS) < 1e4 else 25.0
        self.duration: float = max(capture.get(cv.CAP_PROP_FRAME_COUNT) - 1, 1) / self._fps
        """As its header has it."""
        self._first = first

    def frames(self, start: float = 0.0, end: float | None = None, every: float = 0.0) -> Iterator[tuple[float, Image]]:
        """Yield frames that are at least `every` seconds apart, each with its own time stamp."""
        cv, capture = self._cv, self._opened()
        if start > _RUN_UP:
            capture.set(cv.CAP_PROP_POS_MSEC, 1000 * (start - _RUN_UP))
            if not capture.grab() or capture.get(cv.CAP_PROP_POS_MSEC) > 1000 * start:  # a seek assumes even spacing
                capture = self._opened()
        time, given = -np.inf, -np.inf
        while capture.grab():
            stamp = capture.get(cv.CAP_PROP_POS_MSEC) / 1000
            time = stamp if stamp > time else time + 1 / self._fps
            if end is not None and time > end + 1e-6:
                return
            if time >= max(start, given + every) - 1e-6 and (found := capture.retrieve())[0]:
                given = time
                yield time, found[1]

    def frame_at(self, time: float) -> Image:
        for start in (time, time - 2 / self._fps, time - 2):
            for _, image in self.frames(max(start, 0)):
                return image
        return self._first

    def _opened(self) -> Any:
        return self._cv.VideoCapture(self._path, self._cv.CAP_FFMPEG)
