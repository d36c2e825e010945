"""Adding, removing, renaming and copying elements. Each returns a checked scene, or raises InputError."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import shapely

from simcore.errors import InputError
from simcore.scene.checking import checked_scene
from simcore.scene.editing import edit_scene, free_name
from simcore.scene.elements import Element, Force
from simcore.scene.schema import ELEMENT_LISTS, FLOOR, FORMAT, ROUTE_LISTS, VERSION, ElementRef, Scene
from simcore.scene.storage import parse_json

SHEET = shapely.box(0, 0, 24, 15)
"""The open ground of a new scene."""
_CLIPPING = "jostle-elements"
_ROUTED = "groups", "sources", "waypoints"


class Edit(NamedTuple):
    """A changed scene, and the elements that are to be selected in it."""

    scene: Scene
    selected: Sequence[ElementRef] = ()


def blank_scene() -> Scene:
    return checked_scene({"format": FORMAT, "version": VERSION, "walkable": SHEET})


def is_blank(scene: Scene) -> bool:
    """Nothing is drawn yet, so the first room takes the place of the open ground."""
    drawn = any(getattr(scene, key) for key in ELEMENT_LISTS if key != "backdrops")
    return not drawn and any(scene.walkable == sheet for sheet in (SHEET, *(each.shape for each in scene.backdrops)))


def _with(scene: Scene, **keys: Any) -> Scene:
    return checked_scene(dict(scene) | keys)


def _names(scene: Scene) -> set[str]:
    return {element.name for _, element in scene.elements()}


def added(scene: Scene, key: str, element: Mapping[str, Any]) -> Edit:
    """Return the scene with one more element in the list `key`, and that element selected."""
    if key == "rooms" and is_blank(scene):
        return Edit(_with(scene, walkable=element["shape"]), [FLOOR])
    name = free_name(element.get("name") or f"{key.removesuffix('s')} 1", _names(scene))
    keys: dict[str, Any] = {key: [*getattr(scene, key), {**element, "name": name}]}
    if not scene.smokers and not scene.pools and (model := scene.model.suited_to(key)) != scene.model:
        keys["model"] = model
    if key == "backdrops" and is_blank(scene):
        keys["walkable"] = element["shape"]
    return Edit(_with(scene, **keys), [ElementRef(key, len(getattr(scene, key)))])


def changed(scene: Scene, changes: Mapping[ElementRef, Mapping[str, Any]]) -> Scene:
    """Return the scene with some keys of some elements replaced, all in one step."""
    lists: dict[str, Any] = {}
    for ref, keys in changes.items():
        if ref == FLOOR:
            lists["walkable"] = keys.get("shape", scene.walkable)
        elif keys:
            lists.setdefault(ref.key, list(getattr(scene, ref.key)))[ref.number] = {
                **dict(scene.element(ref)),
                **keys,
            }
    return _with(scene, **lists)


def removed(scene: Scene, refs: Iterable[ElementRef]) -> Edit:
    """Return the scene without some elements.

    What referred to them goes too. Without its floor a scene stands on its first room, or on open ground.
    """
    gone = set(refs)
    lists: dict[str, Any] = {key: [] for key in ELEMENT_LISTS}
    for ref, element in scene.elements():
        lists[ref.key] += [element] * (ref not in gone)
    if FLOOR in gone:
        lists["walkable"] = lists["rooms"].pop(0).shape if lists["rooms"] else _open_ground(lists)
    targets = {element.name for key in ROUTE_LISTS for element in lists[key]}
    groups = {group.name for key in ("groups", "sources") for group in lists[key]}
    lost = {body.id for ref in gone if ref.key == "groups" for body in scene.groups[ref.number].bodies or ()}
    kept = {name: name for name in targets}
    for key in _ROUTED:
        lists[key] = [dict(each) | keys if (keys := _rerouted(dict(each), kept)) else each for each in lists[key]]
    lists["forces"] = [
        force if not lost & set(force.ids or ()) else dict(force) | {"ids": sorted(set(force.ids) - lost)}
        for force in lists["forces"]
        if force.group in (None, *groups) and not (force.ids and lost >= set(force.ids))
    ]
    contacts = [spring for spring in scene.contacts if not {spring.id, spring.other} & lost]
    return Edit(_with(scene, **lists, contacts=contacts))


def _open_ground(lists: Mapping[str, Sequence[Element]]) -> shapely.Geometry:
    drawn = shapely.GeometryCollection([element.footprint for elements in lists.values() for element in elements])
    return SHEET if SHEET.covers(drawn) or drawn.is_empty else drawn.buffer(2).envelope


def _rerouted(element: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    """The keys that change when a route and branches lead by new names, and by none that are not listed."""
    weights = {names[name]: weight for name, weight in element.get("branches", {}).items() if name in names}
    route = [names[name] for name in element.get("route", ()) if name in names]
    keys = {"branches": weights if any(weights.values()) else {}, "route": route}
    keys["known_exits"] = [names[name] for name in element.get("known_exits", ()) if name in names]
    new = {key: value for key, value in keys.items() if key in element and list(value) != list(element[key])}
    if (entrance := element.get("entrance")) != names.get(entrance or ""):
        return new | {"entrance": names.get(entrance or "")}
    return new


def renamed(scene: Scene, ref: ElementRef, name: str) -> Edit:
    """Routes and forces follow the new name."""
    old, name = scene.element(ref).name, " ".join(name.split())
    if not name or name == old or ref == FLOOR:
        return Edit(scene, [ref])
    changes: dict[ElementRef, dict[str, Any]] = {ref: {"name": name}}
    names = {element.name: element.name for _, element in scene.elements(ROUTE_LISTS)} | {old: name}
    for other, element in scene.elements((*_ROUTED, "forces")):
        if ref.key in ROUTE_LISTS and other != ref:
            changes[other] = _rerouted(dict(element), names)
        elif ref.key in ("groups", "sources") and isinstance(element, Force) and element.group == old:
            changes[other] = {"group": name}
    return Edit(changed(scene, changes), [ref])


def flagged(scene: Scene, refs: Sequence[ElementRef], flag: str) -> Edit:
    """Hide or lock them all or, if they all are, release them."""
    own = [ref for ref in refs if ref != FLOOR]
    value = not all(getattr(scene.element(ref), flag) for ref in own)
    return Edit(changed(scene, {ref: {flag: value} for ref in own}), refs)


def door_switched(scene: Scene, ref: ElementRef, time: float) -> Edit:
    """Closed if it is open at a time, and else open; whatever its schedule says from then on."""
    state = "closed" if scene.doors[ref.number].is_open(time) else "open"
    return Edit(changed(scene, {ref: {"state": state}}), [ref])


def holes_as_obstacles(scene: Scene) -> Edit:
    """Turn the floor's holes into obstacles, which can be moved and deleted. Floor within a hole stays floor."""
    parts = shapely.get_parts(scene.walkable)
    filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts)))
    names, solids = _names(scene), list[dict[str, Any]]()
    for hole in shapely.get_parts(filled.difference(scene.walkable)):
        if hole.area:
            solids.append({"name": free_name(f"obstacle {len(solids) + 1}", names), "shape": hole})
            names.add(solids[-1]["name"])
    return Edit(_with(scene, walkable=filled, obstacles=[*scene.obstacles, *solids]), [FLOOR])


def clipping(scene: Scene, refs: Iterable[ElementRef]) -> str:
    """Return some elements as text for the clipboard. The floor is copied as a room."""
    lists: dict[str, list[Any]] = {}
    for ref in sorted(refs):
        keys = scene.element(ref).model_dump(mode="json", exclude_none=True)
        lists.setdefault("rooms" if ref == FLOOR else ref.key, []).append(
            keys | {"name": "room 1"} if ref == FLOOR else keys
        )
    return json.dumps({"format": _CLIPPING, "version": VERSION, **lists}, ensure_ascii=False)


def pasted(scene: Scene, text: str) -> Edit:
    """Copies get free names and ids. Their routes lead by the copies of what was copied with them."""
    data = parse_json(text) if _CLIPPING in text[:100] else None
    if not isinstance(data, dict):
        raise InputError("the clipboard holds nothing that was copied from a scene")
    try:
        return _with_copies(scene, {key: [dict(each) for each in data.get(key, ())] for key in ELEMENT_LISTS})
    except (TypeError, LookupError, AttributeError):
        raise InputError("what the clipboard holds is damaged") from None


def _with_copies(scene: Scene, copies: dict[str, list[dict[str, Any]]]) -> Edit:
    taken, materials = _names(scene), scene.materials.names
    targets = {element.name: element.name for _, element in scene.elements(ROUTE_LISTS)}
    groups = {group.name: group.name for group in scene.all_groups}
    next_id = 1 + max((body.id for group in scene.groups for body in group.bodies or ()), default=-1)
    for key, elements in copies.items():
        for element in elements:
            name = free_name(element["name"], taken)
            (targets if key in ROUTE_LISTS else groups if key in ("groups", "sources") else {})[element["name"]] = name
            taken.add(name)
            element |= {"name": name, "locked": False, "hidden": False} | ({"id": None} if "id" in element else {})
            if element.get("material") not in (None, *materials):
                element["material"] = None
            for body in element.get("bodies") or ():
                body["id"], next_id = next_id, next_id + 1
                body["materials"] = body["materials"] if set(body["materials"]) <= set(materials) else []
    for element in (element for key in _ROUTED for element in copies[key]):
        element |= _rerouted(element, targets)
    copies["forces"] = [
        force | ({"group": groups[force["group"]]} if "group" in force else {})
        for force in copies["forces"]
        if "group" not in force or force["group"] in groups
    ]
    places = [ElementRef(key, len(getattr(scene, key)) + n) for key, each in copies.items() for n in range(len(each))]
    return Edit(_with(scene, **{key: [*getattr(scene, key), *each] for key, each in copies.items() if each}), places)


def rewritten(scene: Scene, ref: ElementRef | None, text: str) -> Edit:
    """Return the scene with one element, or else all of it, replaced by what some JSON says."""
    data = parse_json(text)
    if not isinstance(data, dict):
        raise InputError("give an object in { }")
    if ref is None:
        return Edit(checked_scene(data))
    if ref == FLOOR:
        return Edit(edit_scene(scene, {"walkable": data.get("shape")}), [ref])
    if isinstance(name := data.get("name"), str):
        scene = renamed(scene, ref, name).scene
    return Edit(edit_scene(scene, {f"{ref.key}.{ref.number}": data}), [ref])
