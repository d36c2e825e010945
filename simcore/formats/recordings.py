"""Opening a recording's HDF5 file, and taking nothing in it on trust."""

import math
import mmap
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from simcore.dyes import DYE_FIELDS
from simcore.errors import InputError
from simcore.frame import Frame
from simcore.limits import FARTHEST, LARGEST_ARRAY, MOST_EXPANSION, MOST_LEVELS, check_count
from simcore.parameters import quoted

FAULTS = OSError, LookupError, RuntimeError, TypeError, ValueError, AttributeError, ArithmeticError
"""What reading a damaged binary file may raise."""
_HEAP, _ENTRY = b"GCOL\1\0\0\0", struct.Struct("<H6xQ")  # of a global heap in the HDF5 file format
_SLOWEST, _FASTEST = 1e-9, 1e6  # frames a second
_SMALLEST_CELL = 0.01  # m


@contextmanager
def recording(path: Path, newest: int, fault: str = "is not a readable Jostle recording") -> Iterator[h5py.File]:
    """Whatever goes wrong in reading it is raised as an InputError that names the `fault`."""
    try:
        with h5py.File(path, "r", locking=False) as file:
            if (version := attribute(file, "version")) > newest:
                raise InputError(f"version {version} needs a newer Jostle")
            yield file
    except InputError as error:
        raise error.within(path) from None
    except FAULTS as error:
        raise InputError(f"{path}: {fault} ({error})") from None


def member(group: h5py.Group, name: str) -> Any:
    """Return a dataset or a group that lies in this very file."""
    if not isinstance(group.get(name, getlink=True), h5py.HardLink | None):
        raise InputError(f"{name}: it is a link; the data must be in the file itself")
    found = group[name]
    if isinstance(found, h5py.Dataset):
        if found.is_virtual or found.external:
            raise InputError(f"{name}: it refers to other files; the data must be in the file itself")
        _check_columns(found)
        _check_size(found, math.prod(found.chunks or (0,)) * found.dtype.itemsize)
    return found


def attribute(owner: h5py.HLObject, name: str, *, optional: bool = False) -> Any:
    """Return an attribute that is a number or a text. Reading one whose type is damaged could crash HDF5."""
    if optional and name not in owner.attrs:
        return None
    if owner.attrs.get_id(name).get_type().get_class() not in (h5py.h5t.INTEGER, h5py.h5t.FLOAT, h5py.h5t.STRING):
        raise ValueError(f"its {name} is neither a number nor a text")
    return owner.attrs[name]


def rows_in(dataset: h5py.Dataset, start: int = 0, end: int | None = None, column: str | None = None) -> Any:
    """Read some rows of a dataset, within the limits.

    A small file can declare any size, and what it does not hold is read as zeros.
    """
    count = len(range(dataset.shape[0])[start:end]) * math.prod(dataset.shape[1:])
    _check_size(dataset, count * (dataset.dtype[column] if column else dataset.dtype).itemsize)
    return (dataset.fields(column) if column else dataset)[start:end]


def _check_columns(dataset: h5py.Dataset) -> None:
    """h5py widens a column whose type is damaged, and then writes beyond the end of the array."""
    kind, end = dataset.dtype, 0
    for name in sorted(kind.names or (), key=lambda name: kind.fields[name][1]):
        column, start = kind.fields[name][:2]
        if start < end:
            raise ValueError(f"the columns of {dataset.name} overlap")
        end = start + column.itemsize


def check_heaps(path: Path) -> None:
    """Refuse a file with an empty entry in a heap of texts, over which HDF5 would loop for ever."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        start = data.find(_HEAP)
        while start >= 0:
            at, end = start + _ENTRY.size, start + int.from_bytes(data[start + 8 : start + 16], "little")
            while at + _ENTRY.size <= end <= len(data):
                number, size = _ENTRY.unpack_from(data, at)
                room = _ENTRY.size + -(-size // 8) * 8 if number else size
                if not 0 < room <= end - at:
                    raise ValueError("its texts are damaged")
                at += room
            start = data.find(_HEAP, at)


def _check_size(dataset: h5py.Dataset, size: int) -> None:
    limit = min(LARGEST_ARRAY, MOST_EXPANSION * h5py.h5i.get_file_id(dataset.id).get_filesize())
    check_count(size, limit, f"bytes to read at once in {dataset.name}")


def frame_rate(given: Any) -> float:
    if not _SLOWEST <= (fps := float(given)) <= _FASTEST:
        raise InputError(f"its frame rate is {fps:g}; it must be above 0, and at most {_FASTEST:,.0f}")
    return fps


def checked_frame(frame: Frame) -> Frame:
    """Return a frame after checking its arrays. Kernels index them unchecked, so they must agree."""
    people, roster = len(frame), frame.roster
    _check(frame.ids, "ids", "i", people)
    _check(frame.groups, "groups", "i", people)
    _check(frame.positions, "positions", "f", people, 2, within=2 * FARTHEST)
    _check(frame.velocities, "velocities", "f", people, 2, within=FARTHEST)
    for name, values in {"headings": frame.headings, "radii": frame.radii, "shares": frame.shares}.items():
        if values is not None or name != "shares":
            _check(values, name, "f", people, within=FARTHEST)
    for name, values in {**frame.channels, **frame.measures}.items():
        _check(values, name, "fi", people)
    for name, values, width in (("propulsion", frame.propulsion, 3), ("pushes", frame.pushes, 2)):
        if values is not None:
            _check(values, name, "f", people, width)
    if frame.levels is not None:
        _check(frame.levels, "levels", "i", people, within=MOST_LEVELS)
        _check(frame.z, "elevations", "f", people, within=FARTHEST)
    if frame.parties is not None:
        _check(frame.parties, "parties", "i", people)
    if frame.lifts is not None:
        _check(frame.lifts, "lifts", "f", None, 2, within=FARTHEST)
    if frame.contacts is not None:
        for number, (name, values) in enumerate(frame.contacts._asdict().items()):
            _check(
                values, f"contacts' {name}", "i" if number < 2 else "f", len(frame.contacts.ids), *[2] * (number < 4)
            )
    if roster is not None:
        _check(frame.roster_rows, "bodies", "i", people, within=len(roster) - 1)
        disks = roster.disks.shape[1]
        shapes = {"disks": (disks, 3), "materials": (disks,), "boxes": (2, 4), "damping": (2,), "drive": (3,)}
        for name, values in roster.arrays().items():
            _check(values, f"bodies' {name}", "fi", len(roster), *shapes.get(name, ()))
    if frame.grid is not None:
        _check(frame.grid.values, "grid", "f", None, None)
        _check(np.array(frame.grid.bounds), "bounds", "f", 4, within=2 * FARTHEST)
    if (smoke := frame.smoke) is not None:
        _check(smoke.codes, "smoke's cells", "u", None, None, None, None, within=255)
        _check(np.array(smoke[1:], float), "smoke's measures", "f", 4, within=2 * FARTHEST)
        if not smoke.codes.size or min(smoke.cell, smoke.layer) < _SMALLEST_CELL:
            raise ValueError("its smoke has no cells")
    if (fluid := frame.fluid) is not None:
        for name in ("origin", "size"):
            _check(getattr(fluid, name), name, "fi", 3, within=FARTHEST)
        for name in ("grids", "sheets", "vortices"):
            _check(getattr(fluid, name), name, "f", None, 2, 3)
        _check(fluid.floats, "floating objects", "f", None, 4, within=FARTHEST)
        dyed = fluid.substance
        for name, field in fluid.fields.items():
            _check(field.values, name, "f", *[None] * (3 + (name == "velocity")))
            if dyed is not None and name in DYE_FIELDS.values():
                _check(field.values, name, "f", *np.shape(dyed.values))
        for cell in (fluid.cell, *(field.cell for field in fluid.fields.values())):
            if not 0 < cell < FARTHEST:
                raise ValueError(f"a cell measures {quoted(cell)}")
    return frame


def _check(values: Any, name: str, kinds: str, *shape: int | None, within: float | None = None) -> None:
    """A length of None may be any."""
    fits = isinstance(values, np.ndarray) and values.dtype.kind in kinds and values.ndim == len(shape)
    if not fits or any(wanted not in (None, length) for wanted, length in zip(shape, values.shape, strict=True)):
        raise ValueError(f"its {name} are missing, or of the wrong kind or size")
    if within is not None and values.size and not -within <= values.min() <= values.max() <= within:
        raise ValueError(f"its {name} are out of range")
