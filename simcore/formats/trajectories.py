"""Frames in HDF5, in the layout of the Jülich pedestrian data archive."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

from simcore.errors import InputError
from simcore.frame import Frame
from simcore.scene.shapes import to_wkt
from simcore.space.floor import polygons_of

FORMAT, VERSION = "jostle-trajectories", 1
_COLUMNS = [
    ("id", "<i4"),
    ("frame", "<i4"),
    ("x", "<f8"),
    ("y", "<f8"),
    ("theta", "<f4"),
    ("vx", "<f4"),
    ("vy", "<f4"),
    ("radius", "<f4"),
    ("group", "<i4"),
]
_CHUNK_ROWS = 8192


def one_polygon(floor: Geometry) -> Geometry:
    """A floor as the single polygon that the layout asks for: separate parts are joined by 1 mm threads."""
    joined, *others = sorted(polygons_of(floor), key=lambda part: -part.area)
    while others:
        nearest = others.pop(int(np.argmin(shapely.distance(joined, others))))
        thread = shapely.shortest_line(joined, nearest).buffer(0.0005, quad_segs=2)
        joined = shapely.union_all([joined, thread, nearest])
    return joined


class TrajectoryWriter:
    """Appends frames as a run goes, so that memory stays flat."""

    def __init__(self, path: Path, floor: Geometry, fps: float, channels: Sequence[str]) -> None:
        self._dtype = np.dtype(_COLUMNS + [(name, "<f4") for name in channels])
        self._file = h5py.File(path, "w")
        self._file.attrs.update(format=FORMAT, version=VERSION, wkt_geometry=to_wkt(one_polygon(floor)))
        self._rows = self._file.create_dataset(
            "trajectory",
            shape=(0,),
            maxshape=(None,),
            dtype=self._dtype,
            chunks=(_CHUNK_ROWS,),
            shuffle=True,
            compression="gzip",
            compression_opts=1,
        )
        self._rows.attrs["fps"] = float(fps)
        self._frame_ends = self._file.create_dataset("frame_end", (0,), "<i8", maxshape=(None,), chunks=(1024,))
        self._pending: list[NDArray[Any]] = []
        self._frames = self._pending_rows = 0

    def append(self, frame: Frame) -> None:
        rows = np.empty(len(frame), self._dtype)
        columns = frame.ids, self._frames, *frame.positions.T, frame.headings, *frame.velocities.T
        for (name, _), values in zip(_COLUMNS, (*columns, frame.radii, frame.groups), strict=True):
            rows[name] = values
        for name, values in frame.channels.items():
            rows[name] = values
        self._pending.append(rows.take(np.argsort(frame.ids)))
        self._frames += 1
        self._pending_rows += len(rows) + 1
        if self._pending_rows >= 8 * _CHUNK_ROWS:
            self._flush()

    def close(self) -> None:
        try:
            self._flush()
        finally:
            self._file.close()

    def _flush(self) -> None:
        pending, self._pending, self._pending_rows = self._pending, [], 0
        if not pending:
            return
        ends = len(self._rows) + np.cumsum([len(rows) for rows in pending])
        for dataset, values in ((self._rows, np.concatenate(pending)), (self._frame_ends, ends)):
            first = len(dataset)
            dataset.resize((first + len(values),))
            dataset[first:] = values
        self._file.flush()


class TrajectoryReader:
    """The frames of a file that `TrajectoryWriter` wrote, read one at a time."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            with h5py.File(path, "r") as file:
                if file.attrs["version"] > VERSION:
                    raise InputError(f"{path}: version {file.attrs['version']} needs a newer Jostle")
                self.fps = float(file["trajectory"].attrs["fps"])
                self._bounds = [0, *file["frame_end"][:].tolist()]
        except (OSError, KeyError) as error:
            raise InputError(f"{path}: is not a readable Jostle recording ({error})") from None

    def __len__(self) -> int:
        return len(self._bounds) - 1

    def frames(self, first: int = 0) -> Iterator[Frame]:
        try:
            with h5py.File(self._path, "r") as file:
                dataset = file["trajectory"]
                for number in range(first, len(self)):
                    yield _frame(number / self.fps, dataset[self._bounds[number] : self._bounds[number + 1]])
        except OSError as error:
            raise InputError(f"{self._path}: is damaged ({error})") from None


def _frame(time: float, rows: NDArray[Any]) -> Frame:
    channels = (rows.dtype.names or ())[len(_COLUMNS) :]
    return Frame(
        time=time,
        ids=rows["id"],
        positions=np.column_stack([rows["x"], rows["y"]]),
        velocities=np.column_stack([rows["vx"], rows["vy"]]),
        headings=rows["theta"],
        radii=rows["radius"],
        groups=rows["group"],
        channels={name: rows[name] for name in channels},
    )
