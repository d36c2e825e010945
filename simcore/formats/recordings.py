"""Opening a recording's HDF5 file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py

from simcore.errors import InputError


@contextmanager
def recording(path: Path, newest: int, fault: str = "is not a readable Jostle recording") -> Iterator[h5py.File]:
    """Whatever goes wrong in reading it is raised as an InputError that names the `fault`."""
    try:
        with h5py.File(path, "r", locking=False) as file:
            if file.attrs["version"] > newest:
                raise InputError(f"{path}: version {file.attrs['version']} needs a newer Jostle")
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        raise InputError(f"{path}: {fault} ({error})") from None
