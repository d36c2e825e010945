"""The kernels that each model calls, with the types of their arguments.

Numba learns those types only when a run reaches a kernel, so it compiles one after another. With this list, all cores
can compile at once. `python -m simcore.engine.compiling.signatures` writes it, and a test keeps it up to date.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any

from simcore.resources import resource

_FILE = "kernel-signatures.json"


def _find(name: str) -> Any:
    module, _, path = name.partition(":")
    return reduce(getattr, path.split("."), import_module(f"simcore.{module}"))


def _name(thing: Any) -> str:
    return f"{thing.__module__.removeprefix('simcore.')}:{thing.__qualname__}"


def _encode(kind: Any, tuples: dict[str, Any]) -> Any:
    """A number is its type's name, an array is as in "float32 2 C", and a named tuple is a key of `tuples`."""
    from numba import types

    if isinstance(kind, types.Array):
        return f"{kind.dtype} {kind.ndim} {kind.layout}" + ("" if kind.mutable else " readonly")
    if not isinstance(kind, types.BaseTuple):
        return str(kind)
    members = [_encode(each, tuples) for each in kind]
    if not isinstance(kind, types.BaseNamedTuple):
        return members
    name = _name(kind.instance_class)
    while tuples.setdefault(name, members) != members:  # the same class with other types in it
        name += "'"
    return name


def _decode(code: Any, tuples: dict[str, Any]) -> Any:
    from numba import types

    if isinstance(code, list):
        return types.BaseTuple.from_types([_decode(each, tuples) for each in code])
    if code in tuples:
        return types.BaseTuple.from_types([_decode(each, tuples) for each in tuples[code]], _find(code.rstrip("'")))
    name, *shape = code.split()
    number = types.boolean if name == "bool" else getattr(types, name)
    return types.Array(number, int(shape[0]), shape[1], readonly=len(shape) > 2) if shape else number


def _read() -> dict[str, Any]:
    return json.loads(resource(_FILE).read_text(encoding="utf-8"))


def count_signatures(kind: str) -> int:
    """Return how many kernels the list has for a model."""
    return len(_read().get(kind, {}).get("kernels", ()))


def list_signatures(kind: str) -> Iterator[tuple[Any, tuple[Any, ...]]]:
    """Yield a model's kernels with the Numba types of their arguments, the largest kernel first."""
    listed = _read().get(kind, {})
    for name, *arguments in listed.get("kernels", ()):
        yield _find(name), tuple(_decode(each, listed["tuples"]) for each in arguments)


def _print_used(kind: str) -> None:
    """Print the part of the list for one model. Its kernels must be in the cache, so that no callee is loaded."""
    from simcore.engine.compiling.warmup import warm_up
    from simcore.jit import KERNELS

    warm_up(kind)
    used = [(each.py_func, types, code.library) for each in KERNELS for types, code in each.overloads.items()]
    used.sort(key=lambda each: (-len(each[2]._get_module_for_linking().as_bitcode()), _name(each[0])))
    tuples: dict[str, Any] = {}
    kernels = [[_name(function), *(_encode(each, tuples) for each in types)] for function, types, _ in used]
    print(json.dumps({"kernels": kernels, "tuples": dict(sorted(tuples.items()))}))


def _write() -> Path:
    from simcore.engine.compiling.compilation import Compilation, list_kinds

    parts = []
    for kind in list_kinds():
        Compilation(kind).run()
        subprocess.run([sys.executable, "-m", __spec__.name, kind], check=True, stdout=subprocess.DEVNULL)
        found = json.loads(subprocess.check_output([sys.executable, "-m", __spec__.name, kind]))
        kernels = ",\n".join(map(json.dumps, found["kernels"]))
        tuples = ",\n".join(f"{json.dumps(name)}: {json.dumps(members)}" for name, members in found["tuples"].items())
        parts.append(f'"{kind}": {{"kernels": [\n{kernels}\n], "tuples": {{\n{tuples}\n}}}}')
    resource(_FILE).write_text("{" + ",\n".join(parts) + "}\n", encoding="utf-8")
    return resource(_FILE)


if __name__ == "__main__":
    if sys.argv[1:]:
        _print_used(sys.argv[1])
    else:
        print(_write())
