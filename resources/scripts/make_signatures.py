"""Writes resources/kernel-signatures.json: `python resources/scripts/make_signatures.py`.

Run it when a kernel that Python calls is added, removed or given other arguments.
"""

import json
import subprocess
import sys
from typing import Any

from simcore.engine.compiling.compilation import list_kinds
from simcore.engine.compiling.signatures import SIGNATURES
from simcore.resources import resource


def _name(thing: Any) -> str:
    return f"{thing.__module__.removeprefix('simcore.')}:{thing.__qualname__}"


def _encode(kind: Any, tuples: dict[str, Any]) -> Any:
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


def main() -> None:
    parts = []
    for kind in list_kinds():
        subprocess.run([sys.executable, __file__, kind], check=True, stdout=subprocess.DEVNULL)  # fills the cache
        found = json.loads(subprocess.check_output([sys.executable, __file__, kind]))
        kernels = ",\n".join(map(json.dumps, found["kernels"]))
        tuples = ",\n".join(f"{json.dumps(name)}: {json.dumps(members)}" for name, members in found["tuples"].items())
        parts.append(f'"{kind}": {{"kernels": [\n{kernels}\n], "tuples": {{\n{tuples}\n}}}}')
    resource(SIGNATURES).write_text("{" + ",\n".join(parts) + "}\n", encoding="utf-8")


if __name__ == "__main__":
    if sys.argv[1:]:
        _print_used(sys.argv[1])
    else:
        main()
