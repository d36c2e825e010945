"""Changed copies of a scene, and whether a running simulation can follow the change."""

import re
from collections.abc import Container, Mapping, Sequence
from typing import Any

from simcore.errors import InputError, suggestion
from simcore.parameters import Settings, declared
from simcore.scene.checking import checked_scene
from simcore.scene.schema import Scene

_ONLY_SHOWN = ("title", "topic", "notes", "view", "tracks", "backdrops", "lemons", "footage", "hidden", "locked")


def edit_scene(scene: Scene, changes: Mapping[str, Any]) -> Scene:
    """A checked copy with the values at some paths replaced. Raises InputError.

    A path is such as `model.gas_constant`, `groups.0.count` or `groups.audience.count`. Another `model.kind`
    starts from that model's defaults.
    """
    data: Any = scene
    switched = str(changes.get("model.kind", scene.model.kind)).strip().lower() != scene.model.kind
    if switched or ("model" not in scene.model_fields_set and any(path.startswith("model.") for path in changes)):
        data = dict(scene) | {"model": {}}
    for path, value in changes.items():
        data = _replaced(data, re.sub(r"\[(\d+)\]", r".\1", path).split("."), value, path)
    return checked_scene(dict(data))


def _replaced(node: Any, steps: Sequence[str], value: Any, path: str) -> Any:
    """Only what lies along the path is opened up, and so checked again."""
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(node, Settings | dict):
        fields = dict(node)
        if rest and step not in fields:
            raise InputError(f'{path}: unknown key "{step}"; {suggestion(step, fields)}')
        return fields | {step: _replaced(fields.get(step), rest, value, path)}
    if not isinstance(node, tuple | list):
        raise InputError(f'{path}: there is no "{step}" inside a single value')
    names = [dict(item).get("name", "") if isinstance(item, Settings | dict) else "" for item in node]
    if step.isdecimal() and int(step) < len(node):
        number = int(step)
    elif names.count(step) == 1:
        number = names.index(step)
    elif step in names:
        raise InputError(f'{path}: several are called "{step}"; give its number, counting from 0')
    else:
        raise InputError(f'{path}: there is no "{step}"; {suggestion(step, filter(None, names))}')
    return [*node[:number], _replaced(node[number], rest, value, path), *node[number + 1 :]]


def free_name(wanted: str, taken: Container[str]) -> str:
    """The name itself or, if that is taken, the same with the next free number."""
    stem, _, digits = wanted.rpartition(" ")
    stem, number = (stem, int(digits)) if stem and digits.isdecimal() and len(digits) < 9 else (wanted, 1)
    while wanted in taken:
        number += 1
        wanted = f"{stem} {number}"
    return wanted


def fixed_changes(old: Scene, new: Scene) -> list[str]:
    """The paths at which two scenes differ in something that cannot change during a run."""
    live_in_model = {name for name, declaration in declared(type(old.model)).items() if declaration.live}

    def compare(before: Any, after: Any, path: str) -> list[str]:
        if before is after or before == after:
            return []
        if isinstance(before, Settings) and type(before) is type(after):
            live = {name for name, declaration in declared(type(before)).items() if declaration.live}
            names = [name for name in type(before).model_fields if name not in (*live, *_ONLY_SHOWN)]
            return [
                found
                for name in names
                for found in compare(getattr(before, name), getattr(after, name), f"{path}.{name}")
            ]
        if isinstance(before, dict):  # a group's own model parameters
            names = sorted({*before, *after} - live_in_model)
            return [f"{path}.{name}" for name in names if before.get(name) != after.get(name)]
        if isinstance(before, tuple) and isinstance(after, tuple) and len(before) == len(after):
            pairs = enumerate(zip(before, after, strict=True))
            return [found for number, pair in pairs for found in compare(*pair, f"{path}.{number}")]
        return [path]

    return [path.removeprefix(".") for path in compare(old, new, "")]
