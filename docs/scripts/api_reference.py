"""The reference page of the Python API, made from signatures and docstrings."""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import simcore
from simcore.engine.backends.backend import PeopleState
from simcore.frame import Contacts, Frame, Sample

_HIDDEN = {"adopt", "apply_or_warn", "backend", "follow_script", "frame_in_view", "report_to", "show_as", "undergo"}
_HIDDEN |= {"after_restore", "STATE", "roster", "roster_rows", "interventions", "reading", "strip", "states"}
_HIDDEN |= {"compute_figures", "messages"}
_EARLIER_NAMES = {"change": "set_parameters", "remodel": "apply_scene", "strain": "loads", "touch": "stir"}
_EARLIER_NAMES |= {"watched": "inspected_id"}


def split_docstring(thing: object) -> tuple[str, dict[str, str]]:
    """Return the text of a docstring, and the meaning of each argument that it lists."""
    text, _, arguments = (inspect.getdoc(thing) or "").partition("\n\nArgs:\n")
    found = re.findall(r"^    (\w+): (.*(?:\n        .*)*)", arguments, re.MULTILINE)
    return " ".join(text.split()), {name: " ".join(meaning.split()) for name, meaning in found}


def _members(kind: type, test: Callable[[Any], bool]) -> dict[str, Any]:
    own = {name: each for base in kind.__mro__ for name, each in reversed(list(vars(base).items()))}
    names = [name for name in reversed(own) if name[0] != "_" and name not in _HIDDEN | _EARLIER_NAMES.keys()]
    ordered = sorted(names, key=lambda name: name not in vars(kind))
    return {name: each for name in ordered if test(each := inspect.getattr_static(kind, name))}


def public_functions() -> dict[str, Any]:
    """Return everything in the API that is called, by the name under which the page lists it."""
    found: dict[str, Any] = {
        name: each for name in simcore.__all__ if inspect.isfunction(each := getattr(simcore, name))
    }
    found["Simulation"] = simcore.Simulation
    for kind in (simcore.Simulation, Frame):
        found |= {f"{kind.__name__}.{name}": each for name, each in _members(kind, inspect.isfunction).items()}
    return found


def _function(name: str, function: Any) -> Iterator[str]:
    text, meanings = split_docstring(function)
    shown = [each for each in inspect.signature(function).parameters.values() if each.name in meanings]
    signature = inspect.Signature([each.replace(annotation=each.empty) for each in shown])
    yield f"### {name}\n\n`{name.rpartition('.')[2]}{signature}`\n\n{text}\n"
    if meanings:
        rows = "".join(f"| `{argument}` | {meaning} |\n" for argument, meaning in meanings.items())
        yield f"| Argument | Meaning |\n|---|---|\n{rows}"


def _attributes(kind: type) -> str:
    body = ast.parse(textwrap.dedent(inspect.getsource(kind))).body[0].body  # type: ignore[attr-defined]
    found = {
        field.target.id: " ".join(ast.literal_eval(note.value).split())
        for field, note in pairwise(body)
        if isinstance(field, ast.AnnAssign) and isinstance(field.target, ast.Name) and isinstance(note, ast.Expr)
    }
    is_computed = _members(kind, lambda each: isinstance(each, property) or hasattr(each, "attrname"))
    found |= {name: split_docstring(each)[0] for name, each in is_computed.items()}
    rows = "".join(f"| `{name}` | {meaning} |\n" for name, meaning in found.items() if name not in _HIDDEN)
    return f"| Attribute | Meaning |\n|---|---|\n{rows}"


def api_reference() -> str:
    """Return the page as Markdown."""
    functions = public_functions()

    def section(owner: str) -> list[str]:
        own = {name: each for name, each in functions.items() if name.rpartition(".")[0] == owner}
        return [line for name, each in own.items() if name != "Simulation" for line in _function(name, each)]

    earlier = ", ".join(f"`{old}` for `{new}`" for old, new in _EARLIER_NAMES.items())
    lines = [
        "# API reference\n\n`docs/scripts/make_reference.py` writes this page from the code. "
        "[Python API](python-api.md) has examples.\n",
        "## Functions\n",
        *section(""),
        "## Running a scene\n",
        *_function("Simulation", simcore.Simulation),
        _attributes(simcore.Simulation),
        f"These earlier names keep working: {earlier}.\n",
        *section("Simulation"),
    ]
    for kind in (Frame, PeopleState, Contacts, Sample):
        lines += [f"## {kind.__name__}\n\n{split_docstring(kind)[0]}\n", _attributes(kind), *section(kind.__name__)]
    for other in (simcore.Scene, simcore.InputError, simcore.SimulationError):
        lines.append(f"## {other.__name__}\n\n{split_docstring(other)[0]}\n")
    return "\n".join(lines)
