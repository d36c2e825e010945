"""The kernels that each model calls, with the types of their arguments.

Numba learns those types only when a run reaches a kernel, so it compiles one after another. With this list, all cores
can compile at once. resources/scripts/make_signatures.py writes it, and a test keeps it up to date.
"""

import json
from collections.abc import Iterator
from functools import reduce
from importlib import import_module
from typing import Any

from simcore.resources import resource

SIGNATURES = "kernel-signatures.json"


def _find(name: str) -> Any:
    module, _, path = name.partition(":")
    return reduce(getattr, path.split("."), import_module(f"simcore.{module}"))


def _decode(code: Any, tuples: dict[str, Any]) -> Any:
    """A number is its type's name, an array is as in "float32 2 C", and a named tuple is a key of `tuples`."""
    from numba import types

    if isinstance(code, list):
        return types.BaseTuple.from_types([_decode(each, tuples) for each in code])
    if code in tuples:
        return types.BaseTuple.from_types([_decode(each, tuples) for each in tuples[code]], _find(code.rstrip("'")))
    name, *shape = code.split()
    number = types.boolean if name == "bool" else getattr(types, name)
    return types.Array(number, int(shape[0]), shape[1], readonly=len(shape) > 2) if shape else number


def _read() -> dict[str, Any]:
    return json.loads(resource(SIGNATURES).read_text(encoding="utf-8"))


def count_signatures(kind: str) -> int:
    """Return how many kernels the list has for a model."""
    return len(_read().get(kind, {}).get("kernels", ()))


def list_signatures(kind: str) -> Iterator[tuple[Any, tuple[Any, ...]]]:
    """Yield a model's kernels with the Numba types of their arguments, the largest kernel first."""
    listed = _read().get(kind, {})
    for name, *arguments in listed.get("kernels", ()):
        yield _find(name), tuple(_decode(each, listed["tuples"]) for each in arguments)
