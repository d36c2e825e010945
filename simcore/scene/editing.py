"""Changed copies of a scene, and whether a running simulation can follow the change."""

import json
import math
import re
from collections.abc import Callable, Container, Mapping, Sequence
from contextlib import suppress
from typing import Any

from shapely import Geometry, affinity

from simcore.errors import InputError, suggestion
from simcore.parameters import Settings, declared, quoted
from simcore.scene.checking import checked_scene
from simcore.scene.elements import Door
from simcore.scene.schema import Scene
from simcore.scene.stair_widths import path_for_width
from simcore.scene.storeys import Stair

ONLY_SHOWN = (
    "title",
    "topic",
    "notes",
    "lesson",
    "project",
    "criteria",
    "view",
    "tracks",
    "backdrops",
    "lemons",
    "footage",
    "hidden",
    "locked",
)
"""The keys of a scene and of its elements that have no effect on a run."""
ADDED = "+"
"""In a path such as `doors.+`, it stands for a further element at the end of a list."""


def edit_scene(scene: Scene, changes: Mapping[str, Any]) -> Scene:
    """Return a checked copy of a scene with some values replaced. Raises InputError.

    Args:
        scene: It is left as it is.
        changes: New values by their paths, such as `model.gas_constant`, `groups.0.count` or `groups.audience.count`.
            A door also has a `width`, and that of a dog-leg stair moves its flights apart.
            A path such as `doors.+` adds an element, given as a dict.
            Another `model.kind` starts from that model's defaults.
    """
    data: Any = scene
    switched = str(changes.get("model.kind", scene.model.kind)).strip().lower() != scene.model.kind
    if switched or ("model" not in scene.model_fields_set and any(path.startswith("model.") for path in changes)):
        data = dict(scene) | {"model": {}}
    for path, value in (_paths_for_widths(scene, changes) | dict(changes)).items():
        data = _replaced(data, _split_path(path), value, path)
    return checked_scene(dict(data))


def _paths_for_widths(scene: Scene, changes: Mapping[str, Any]) -> dict[str, Geometry]:
    """The centre lines of the stairs that get another width. A line that the changes give replaces these."""
    found = {}
    for path, value in changes.items():
        match _split_path(path):
            case ["stairs", name, "width"] if not {"stairs", f"stairs.{name}"} & set(changes):
                with suppress(TypeError, ValueError, InputError):  # the edit itself says what is wrong
                    stair = scene.stairs[_find_item(scene.stairs, name, path)]
                    if declared(Stair)["width"].allows(width := float(value)):
                        found[f"stairs.{name}.path"] = path_for_width(stair.path, stair.width, width)
    return found


def _split_path(path: str) -> list[str]:
    return re.sub(r"\[(\d+)\]", r".\1", path).split(".")


def _replaced(node: Any, steps: Sequence[str], value: Any, path: str) -> Any:
    """Only what lies along the path is opened up, and so checked again."""
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(node, Settings | dict):
        fields = dict(node)
        if isinstance(node, Door) and list(steps) == ["width"]:
            return fields | {"shape": _widened(node, value, path)}
        if rest and step not in fields:
            raise InputError(f'{path}: unknown key "{step}"; {suggestion(step, fields)}')
        return fields | {step: _replaced(fields.get(step), rest, value, path)}
    if not isinstance(node, tuple | list):
        raise InputError(f'{path}: there is no "{step}" inside a single value')
    if step == ADDED and not rest and isinstance(value, dict):
        return [*node, value]
    number = _find_item(node, step, path)
    return [*node[:number], _replaced(node[number], rest, value, path), *node[number + 1 :]]


def _find_item(node: Sequence[Any], step: str, path: str) -> int:
    if step.isdecimal() and len(step) < 10 and int(step) < len(node):
        return int(step)
    names = [dict(item).get("name", "") if isinstance(item, Settings | dict) else "" for item in node]
    if names.count(step) == 1:
        number = names.index(step)
    elif step in names:
        raise InputError(f'{path}: several are called "{step}"; give its number, counting from 0')
    else:
        raise InputError(f'{path}: there is no "{step}"; {suggestion(step, filter(None, names))}')
    return number


def _widened(door: Door, width: Any, path: str) -> Geometry:
    try:
        factor = float(width) / door.shape.length
    except (TypeError, ValueError):
        factor = math.nan
    if not 0.01 <= factor * door.shape.length <= 1000:
        raise InputError(f"{path}: {quoted(width)} is not allowed; give a number from 0.01 to 1000 m")
    return affinity.scale(door.shape, factor, factor)


def value_from(text: str) -> Any:
    """Parse a typed value. Numbers stay text: the scene's checks convert them, and a title may be "2026"."""
    text = text.strip()
    if text in ("null", "true", "false") or text.startswith(("[", "{", '"')):
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            pass
    return text


def value_at(scene: Scene, path: str) -> Any:
    """Return what `edit_scene` would replace. Raises InputError."""
    node: Any = scene
    for step in _split_path(path):
        if isinstance(node, Door) and step == "width":
            node = round(node.shape.length, 6)
        elif isinstance(node, tuple | list):
            node = node[_find_item(node, step, path)]
        elif isinstance(node, Settings) and step not in dict(node):
            raise InputError(f'{path}: unknown key "{step}"; {suggestion(step, dict(node))}')
        elif isinstance(node, Settings | dict):
            node = dict(node).get(step)
        else:
            raise InputError(f'{path}: there is no "{step}" inside a single value')
    return node


def free_name(wanted: str, taken: Container[str]) -> str:
    """Return the name itself or, if that is taken, the same with the next free number."""
    stem, _, digits = wanted.rpartition(" ")
    stem, number = (stem, int(digits)) if stem and digits.isdecimal() and len(digits) < 9 else (wanted, 1)
    while wanted in taken:
        number += 1
        wanted = f"{stem} {number}"
    return wanted


def fixed_changes(old: Scene, new: Scene) -> list[str]:
    """Return the paths at which two scenes differ in something that cannot change during a run."""
    return _differences(old, new, _list_live_keys)


def _list_live_keys(kind: type[Settings]) -> set[str]:
    return {name for name, each in declared(kind).items() if each.live} | set(kind.LIVE)


def acting_changes(old: Scene, new: Scene) -> list[str]:
    """Return the paths at which they differ in anything that has an effect on a run."""
    return _differences(old, new, lambda kind: set())


def _differences(old: Scene, new: Scene, passed_over: Callable[[type[Settings]], set[str]]) -> list[str]:
    live_in_model = passed_over(type(old.model))

    def compare(before: Any, after: Any, path: str) -> list[str]:
        if before is after or before == after:
            return []
        if isinstance(before, Settings) and type(before) is type(after):
            live = passed_over(type(before))
            names = [name for name in type(before).model_fields if name not in (*live, *ONLY_SHOWN)]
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
