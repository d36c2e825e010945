"""A fluid's frames in HDF5: a group to each, with a dataset to each field."""

from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from simcore.arrays import Floats
from simcore.fields import FIELDS, FluidFrame, GridField
from simcore.formats.recordings import checked_frame, frame_rate, member, recording, rows_in
from simcore.frame import Frame, fluid_frame
from simcore.limits import MOST_ROWS, check_count

FORMAT, VERSION = "jostle-fields", 1
_PARTS = "grids", "sheets", "vortices"
_DROPPED_BITS = 11  # of 23: what is left is good to 0.012%, and packs to less than half


def _rounded(values: Floats) -> Floats:
    bits = np.ascontiguousarray(values).view(np.uint32)
    return ((bits + np.uint32(1 << _DROPPED_BITS - 1)) >> _DROPPED_BITS << _DROPPED_BITS).view(np.float32)


class FieldWriter:
    """Appends a fluid's frames to a file."""

    def __init__(self, path: Path, fps: float, like: FluidFrame) -> None:
        self._file = h5py.File(path, "w")
        self._file.attrs.update(format=FORMAT, version=VERSION, fps=float(fps))
        self._file.attrs.update(origin=like.origin, size=like.size, cell=like.cell)
        self._frames = self._file.create_group("frames")

    def append(self, frame: Frame) -> None:
        assert frame.fluid is not None
        group = self._frames.create_group("next")
        for name, (values, cell) in frame.fluid.fields.items():
            packing = {"shuffle": True, "compression": "gzip", "compression_opts": 1}
            group.create_dataset(name, data=_rounded(values), **packing).attrs["cell"] = cell
        for name in _PARTS:
            group[name] = getattr(frame.fluid, name)
        self._frames.move("next", f"{len(self._frames) - 1:06}")  # only a whole frame has a number
        self._file.flush()

    def close(self) -> None:
        try:
            self._frames.pop("next", None)
        finally:
            self._file.close()


class FieldReader:
    """Reads the frames that FieldWriter wrote."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with recording(path, VERSION) as file:
            frames = member(file, "frames")
            self.fps, self._count = frame_rate(file.attrs["fps"]), len(frames) - ("next" in frames)
            check_count(self._count, MOST_ROWS, "frames")
            self._extent = file.attrs["origin"], file.attrs["size"], float(file.attrs["cell"])

    def __len__(self) -> int:
        return self._count

    def frames(self, first: int = 0) -> Iterator[Frame]:
        with recording(self._path, VERSION, "is damaged") as file:
            for number in range(first, len(self)):
                group = member(file["frames"], f"{number:06}")
                given = {name: member(group, name) for name in FIELDS if name in group}
                fields = {name: GridField(rows_in(each), float(each.attrs["cell"])) for name, each in given.items()}
                fluid = FluidFrame(*self._extent, fields, **{name: rows_in(member(group, name)) for name in _PARTS})
                yield checked_frame(fluid_frame(number / self.fps, fluid))
