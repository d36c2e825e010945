"""A copy of a run that goes on exactly as the run itself would.

`copy.deepcopy` would not do: it parts a view of an array from the array, and leaves a closure with the original.
"""

import copy
import types
from collections import deque
from enum import Enum
from functools import partial
from pathlib import PurePath
from typing import Any, TypeVar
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

_PLAIN = frozenset({int, float, bool, str, bytes, type(None), complex, range, slice, frozenset, type(...)})
_UNCHANGING = (np.generic, type, Enum, PurePath, Geometry, STRtree, Settings, Floor, Layout, Bodies, Frame, Declaration)


class Shared:
    """What every copy of a run may hold together."""


def cloned(original: T) -> tuple[T, int]:
    """With the bytes that it takes, roughly."""
    cloner = _Cloner()
    return cloner.of(original), cloner.size


class _Cloner:
    def __init__(self) -> None:
        self._done: dict[int, Any] = {}
        self.size = 0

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

    def _array(self, old: np.ndarray) -> np.ndarray:
        whole = old
        while isinstance(whole.base, np.ndarray):
            whole = whole.base
        if not whole.flags.writeable:
            return old
        if whole is old or old.dtype.hasobject or not whole.flags.forc or not old.size:
            self.size += old.nbytes
            return old.copy("K")
        offset = old.__array_interface__["data"][0] - whole.__array_interface__["data"][0]
        view = np.ndarray(old.shape, old.dtype, self.of(whole).ravel("K"), offset, old.strides)
        view.flags.writeable = old.flags.writeable
        return view
