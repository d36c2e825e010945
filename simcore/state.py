"""Snapshots of a run, from which it goes on exactly as it would have.

Each class of a run derives from `Stateful` and names its own state. Everything else that it holds, such as geometry,
parameters and scratch space, is shared between a run and its snapshots.
"""

import copy
from collections import deque
from dataclasses import dataclass
from typing import IO, Any, Generic, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

_LARGE = 4096  # bytes, from which an array is worth writing to a file


class Stateful:
    """An object that changes during a run."""

    STATE: tuple[str, ...] = ()
    """The attributes that are changed in place or that hold another `Stateful`, besides those of the base classes.

    Numbers, and other values that are only ever replaced, need not be named.
    """

    def after_restore(self) -> None:
        """Renew any views of the object's own arrays, which a restored copy no longer shares memory with."""


Root = TypeVar("Root", bound=Stateful)


class Snapshot(Generic[Root]):
    """The state of an object at one moment. It can be restored any number of times.

    Args:
        root: The object, which is left as it is.
        file: Where large arrays are written, so that they take no memory. Writing may raise OSError.
    """

    def __init__(self, root: Root, file: IO[bytes] | None = None) -> None:
        copier = _Copier(file, restoring=False)
        self._saved: Root = copier.copy(root)
        self.memory = copier.memory
        """Roughly how many bytes of memory it takes."""

    def restore(self) -> Root:
        """Return a new object in the saved state."""
        return _Copier(None, restoring=True).copy(self._saved)


@dataclass(frozen=True)
class DiskArray:
    """Stands for an array that lies in a file."""

    file: IO[bytes]
    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype

    def read(self) -> np.ndarray:
        values = np.empty(self.shape, self.dtype)
        self.file.seek(self.offset)
        self.file.readinto(values.ravel().view(np.uint8))  # type: ignore[attr-defined]
        return values


def _state_names(kind: type) -> tuple[str, ...]:
    return tuple(name for base in kind.__mro__ for name in vars(base).get("STATE", ()))


class _Copier:
    """Whatever is named twice is copied once, so that the copies refer to each other as the originals do."""

    def __init__(self, file: IO[bytes] | None, *, restoring: bool) -> None:
        self._file, self._restoring = file, restoring
        self._copies: dict[int, Any] = {}
        self.memory = 0

    def copy(self, old: Any) -> Any:
        if isinstance(old, int | float | str | None):
            return old
        if id(old) not in self._copies:
            self._copies[id(old)] = self._make_copy(old)
        return self._copies[id(old)]

    def _make_copy(self, old: Any) -> Any:
        if isinstance(old, Stateful):
            return self._copy_object(old)
        if isinstance(old, np.ndarray):
            return self._copy_array(old) if old.flags.writeable else old
        if isinstance(old, DiskArray):
            return old.read()
        if isinstance(old, np.random.Generator):
            return copy.deepcopy(old)
        if isinstance(old, tuple):
            items = [self.copy(item) for item in old]
            unchanged = all(new is item for new, item in zip(items, old, strict=True))
            return old if unchanged else tuple.__new__(type(old), items)
        if isinstance(old, list | deque | set | dict | WeakKeyDictionary):
            return self._copy_container(old)
        return old

    def _copy_object(self, old: Stateful) -> Stateful:
        new = self._copies[id(old)] = copy.copy(old)
        for name in _state_names(type(old)):
            if name in vars(old):
                setattr(new, name, self.copy(getattr(old, name)))
        if self._restoring:
            new.after_restore()
        return new

    def _copy_container(self, old: Any) -> Any:
        new = self._copies[id(old)] = copy.copy(old)
        self.memory += 8 * len(old)
        new.clear()
        if isinstance(old, dict | WeakKeyDictionary):
            new.update({self.copy(key): self.copy(value) for key, value in old.items()})
        elif isinstance(old, set):
            new.update(old)
        else:
            new.extend(map(self.copy, old))
        return new

    def _copy_array(self, old: np.ndarray) -> np.ndarray | DiskArray:
        if self._file is None or old.nbytes < _LARGE or not old.flags.c_contiguous:
            self.memory += old.nbytes
            return old.copy("K")
        offset = self._file.tell()
        self._file.write(old.ravel().view(np.uint8).data)
        return DiskArray(self._file, offset, old.shape, old.dtype)
