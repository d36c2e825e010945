"""A copy of a run that goes on exactly as the run itself would.

`copy.deepcopy` would not do: it parts a view of an array from the array, and leaves a closure with the original.
"""

import copy
import types
from collections import deque
from dataclasses import dataclass
from enum import Enum
from functools import partial
from pathlib import PurePath
from typing import IO, Any, Literal, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from shapely import Geometry, STRtree

from simcore.frame import Frame
from simcore.models.declaration import Declaration
from simcore.parameters import Settings
from simcore.people.bodies import Bodies
from simcore.scene.layout import Layout
from simcore.space.floor import Floor

T = TypeVar("T")

_LARGE = 4096  # bytes
_PLAIN = frozenset({int, float, bool, str, bytes, type(None), complex, range, slice, frozenset, type(...)})
_UNCHANGING = (np.generic, type, Enum, PurePath, Geometry, STRtree, Settings, Floor, Layout, Bodies, Frame, Declaration)


class Shared:
    """What every copy of a run may hold together."""


@dataclass(frozen=True)
class _Shelved:
    """Stands for an array that lies in a file."""

    file: IO[bytes]
    place: int
    shape: tuple[int, ...]
    dtype: np.dtype
    order: Literal["C", "F"]

    def read(self) -> np.ndarray:
        values = np.empty(self.shape, self.dtype, self.order)
        self.file.seek(self.place)
        self.file.readinto(values.ravel("K").view(np.uint8))  # type: ignore[attr-defined]
        return values


@dataclass(frozen=True)
class _View:
    whole: np.ndarray | _Shelved
    shape: tuple[int, ...]
    dtype: np.dtype
    offset: int
    strides: tuple[int, ...]
    writeable: bool

    def of(self, whole: np.ndarray) -> np.ndarray:
        view = np.ndarray(self.shape, self.dtype, whole.ravel("K"), self.offset, self.strides)
        view.flags.writeable = self.writeable
        return view


def cloned(original: T, shelf: IO[bytes] | None = None) -> tuple[T, int]:
    """With the bytes of memory that it takes, roughly.

    Given a `shelf`, its large arrays are written there. Such a copy cannot run, but a copy of it can. Raises OSError.
    """
    cloner = _Cloner(shelf)
    return cloner.of(original), cloner.size


class _Cloner:
    def __init__(self, shelf: IO[bytes] | None) -> None:
        self._done: dict[int, Any] = {}
        self._plot_pages, self.size = shelf, 0

    def of(self, old: Any) -> Any:
        if type(old) in _PLAIN:
            return old
        if id(old) not in self._done:
            self._done[id(old)] = self._made(old)
        return self._done[id(old)]

    def _made(self, old: Any) -> Any:
        if isinstance(old, (*_UNCHANGING, Shared)):
            return old
        if isinstance(old, np.ndarray):
            return self._array(old)
        if isinstance(old, _Shelved):
            return old.read()
        if isinstance(old, _View):
            return old.of(self.of(old.whole))
        if isinstance(old, tuple):
            items = [self.of(item) for item in old]
            same = all(new is item for new, item in zip(items, old, strict=True))
            return old if same else tuple.__new__(type(old), items)
        if isinstance(old, list | deque | dict | set | WeakKeyDictionary):
            return self._container(old)
        if isinstance(old, np.random.Generator):
            return copy.deepcopy(old)
        if isinstance(old, types.MethodType):
            return types.MethodType(old.__func__, self.of(old.__self__))
        if isinstance(old, partial):
            return partial(self.of(old.func), *self.of(old.args), **self.of(old.keywords))
        if isinstance(old, types.FunctionType) and old.__closure__ and old.__module__.startswith("simcore."):
            cells = tuple(types.CellType(self.of(cell.cell_contents)) for cell in old.__closure__)
            return types.FunctionType(old.__code__, old.__globals__, old.__name__, self.of(old.__defaults__), cells)
        if type(old).__module__.startswith("simcore."):
            new = self._done[id(old)] = object.__new__(type(old))
            vars(new).update({name: self.of(value) for name, value in vars(old).items()})
            return new
        if callable(old):
            return old
        raise TypeError(f"a run that holds a {type(old).__qualname__} cannot be copied")

    def _container(self, old: Any) -> Any:
        new = self._done[id(old)] = copy.copy(old)
        self.size += 8 * len(old)
        new.clear()
        if isinstance(old, dict | WeakKeyDictionary):
            new.update({self.of(key): self.of(value) for key, value in old.items()})
        else:
            (new.update if isinstance(old, set) else new.extend)(map(self.of, old))
        return new

    def _array(self, old: np.ndarray) -> np.ndarray | _Shelved | _View:
        whole = old
        while isinstance(whole.base, np.ndarray):
            whole = whole.base
        if not whole.flags.writeable:
            return old
        plain = whole.flags.forc and not old.dtype.hasobject
        if whole is old and plain and self._plot_pages is not None and old.nbytes >= _LARGE:
            place = self._plot_pages.tell()
            self._plot_pages.write(old.ravel("K").view(np.uint8).data)
            return _Shelved(self._plot_pages, place, old.shape, old.dtype, "C" if old.flags.c_contiguous else "F")
        if whole is old or not plain or not old.size:
            self.size += old.nbytes
            return old.copy("K")
        offset = old.__array_interface__["data"][0] - whole.__array_interface__["data"][0]
        view = _View(self.of(whole), old.shape, old.dtype, offset, old.strides, old.flags.writeable)
        return view if isinstance(view.whole, _Shelved) else view.of(view.whole)
