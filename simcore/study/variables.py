"""What a study can vary: a scene's settings, and two that stand for many of them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from simcore.errors import InputError
from simcore.limits import MOST_PEOPLE
from simcore.measure.flow import apportioned
from simcore.parameters import Parameter, quoted
from simcore.scene.editing import value_at
from simcore.scene.naming import name_element
from simcore.scene.schema import ELEMENT_LISTS, Scene
from simcore.scene.services import Service
from simcore.scene.settings import list_settings

PEOPLE, ARRIVALS = "people", "arrivals"
_OF_MANY = {
    PEOPLE: Parameter(
        0, "Number of people", "In all groups together. Each keeps its share.", limits=(1, MOST_PEOPLE), whole=True
    ),
    ARRIVALS: Parameter(
        100, "Rate of arrivals", "Of all sources, as a percentage of what the scene says.", "%", (1, 1000), whole=True
    ),
}
_NOUNS = {"services": "service point"}


def list_variables(scene: Scene) -> dict[str, Parameter]:
    """Return all that a study of a scene can vary, by path. Servers, widths and head counts come first."""
    applies = {PEOPLE: any(group.area is not None for group in scene.groups), ARRIVALS: bool(scene.sources)}
    found = list_settings(scene) | {path: each for path, each in _OF_MANY.items() if applies[path]}
    first = ".servers", ".width", PEOPLE, ARRIVALS, ".count"
    ranks = {path: next((rank for rank, end in enumerate(first) if path.endswith(end)), len(first)) for path in found}
    return dict(sorted(found.items(), key=lambda item: ranks[item[0]]))


def describe_variable(scene: Scene, path: str) -> Parameter:
    """Return a variable's declaration, with a label for reports such as 'Width of the door "main"'."""
    if path in _OF_MANY:
        return _OF_MANY[path]
    settings, (key, *rest) = list_settings(scene), path.split(".")
    if key not in ELEMENT_LISTS or len(rest) != 2:
        return settings.get(path) or Parameter("", path, "")
    try:
        element = value_at(scene, f"{key}.{rest[0]}")
    except InputError:
        return Parameter("", path, "")
    found = settings.get(path) or settings.get(f"{key}.{element.name}.{rest[1]}") or Parameter("", rest[1], "")
    whose = name_element(_NOUNS.get(key, key.removesuffix("s")), element.name)
    label = found.label.rpartition(": ")[2]
    label = {"People": "Number of people in", "Servers": "Number of servers at"}.get(label, f"{label} of")
    return replace(found, label=f"{label} {whose}")


def read_variable(scene: Scene, path: str) -> Any:
    """Return the value that a variable has in a scene. Raises InputError."""
    if path == PEOPLE:
        return sum(group.size for group in scene.groups)
    return 100 if path == ARRIVALS else value_at(scene, path)


def read_whole_number(path: str, value: Any) -> int:
    """Return the value of `people` or `arrivals` as a number. Raises InputError."""
    try:
        if not isinstance(value, bool) and float(value).is_integer() and _OF_MANY[path].allows(float(value)):
            return int(float(value))
    except (TypeError, ValueError):
        pass
    raise InputError(f"{path}: {quoted(value)} is not allowed; give {_OF_MANY[path].allowed}")


def expand_values(scene: Scene, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the changes for `edit_scene` that give some variables their values. Raises InputError."""
    changes: dict[str, Any] = {}
    for path, value in values.items():
        if path == PEOPLE:
            changes |= _set_people(scene, read_whole_number(path, value))
        elif path == ARRIVALS:
            changes |= _scale_arrivals(scene, read_whole_number(path, value) / 100)
        elif path.startswith("services.") and path.endswith(".servers") and str(value).isdecimal() and int(value):
            prefix = path.removesuffix(".servers")
            own = _set_servers(value_at(scene, prefix), int(value))
            changes |= {f"{prefix}.{key}": each for key, each in own.items()}
        else:
            changes[path] = value
    return changes


def _set_people(scene: Scene, total: int) -> dict[str, int]:
    """Those whose places are given one by one stay as they are."""
    counts = {f"groups.{n}.count": group.size for n, group in enumerate(scene.groups) if group.area is not None}
    fixed, free = sum(group.size for group in scene.groups if group.area is None), sum(counts.values())
    if not free:
        raise InputError(f"{PEOPLE}: the scene has no group with an area and a count")
    if total < fixed:
        raise InputError(f"{PEOPLE}: {total} is fewer than the {fixed} whose positions are given one by one")
    return apportioned({path: count * (total - fixed) / free for path, count in counts.items()}, total - fixed)


def _scale_arrivals(scene: Scene, factor: float) -> dict[str, Any]:
    if not scene.sources:
        raise InputError(f"{ARRIVALS}: the scene has no source")
    changes: dict[str, Any] = {}
    for number, source in enumerate(scene.sources):
        own: dict[str, Any] = {} if source.total is None else {"total": round(source.total * factor)}
        if source.timetable:
            own["timetable"] = [[time, round(count * factor)] for time, count in source.timetable]
        elif isinstance(source.rate, tuple):
            own["rate"] = [[time, rate * factor] for time, rate in source.rate]
        else:
            own |= {"every": source.every / factor} if source.rate is None else {"rate": source.rate * factor}
        changes |= {f"sources.{number}.{key}": value for key, value in own.items()}
    return changes


def _set_servers(service: Service, count: int) -> dict[str, Any]:
    """Where each server has a line of its own, fewer servers means that the last ones are closed."""
    if count < len(service.lines):
        closed = sorted({*service.held_closed, *range(count + 1, service.servers + 1)})
        return {"held_closed": closed, "held_open": [each for each in service.held_open if each not in closed]}
    more = max(count - service.servers, 0)
    held = {key: [each for each in getattr(service, key) if each <= count] for key in ("held_open", "held_closed")}
    staffing = [[time, min(open_ + more, count) if open_ else 0] for time, open_ in service.staffing]
    return {"servers": count, "staffing": staffing, **held}
