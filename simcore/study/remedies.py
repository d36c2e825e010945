"""The obvious remedies for a bottleneck, as changes of the scene: wider, a second door, one more server."""

import math
from collections.abc import Generator, Iterator, Mapping
from pathlib import Path
from typing import Any

import shapely
from shapely import Geometry, affinity

from simcore.engine.measuring.bottleneck_text import name_bottleneck
from simcore.engine.setup.prepare import prepare_scene
from simcore.engine.setup.problems import find_problems
from simcore.errors import InputError
from simcore.scene.editing import ADDED, free_name
from simcore.scene.elements import Door
from simcore.scene.layout import get_layout
from simcore.scene.narrows import build_floor_round, find_gap
from simcore.scene.openings import WallOpening
from simcore.scene.schema import ROUTE_LISTS, Scene
from simcore.scene.services import Service
from simcore.scene.stair_runs import list_flights
from simcore.study.design import Study, build_variant, design_named
from simcore.study.running import running
from simcore.study.statistics import StudyResults

UNCHANGED = "As it is"
USUAL_SEEDS = 8
_WIDER, _WIDER_STAIRS = (1.5, 2.0), (0.3, 0.6)  # times; m more
_LANES_REACH, _BODY = 20.0, 0.25  # m round the lines of a service point; m beside a new line that must be free
_WHY_NONE = {
    "crowd": "people are in each other's way there, and no door or gap is the cause",
    "smoke": "the cause there is smoke, and not a queue",
    "train": "people wait there for the train",
    "lift": "a second lift has to be drawn by hand",
}

Bottleneck = Mapping[str, Any]
Remedies = Iterator[tuple[str, dict[str, Any]]]


def propose_remedies(scene: Scene, place: Bottleneck) -> dict[str, dict[str, Any]]:
    """Return the changes of each remedy for one of a summary's `bottlenecks`, by a name that says what it is.

    Those that do not fit into the drawing are left out.
    """
    propose = {"door": _for_door, "exit": _for_exit, "gap": _for_gap, "stair": _for_stair, "service": _for_service}
    if place["kind"] not in propose:
        return {}
    faults = len(find_problems(scene))
    return {name: changes for name, changes in propose[place["kind"]](scene, place) if _fits(scene, changes, faults)}


def design_remedies(scene: Scene, summary: Mapping[str, Any], rank: int | None, seeds: int = USUAL_SEEDS) -> Study:
    """Return a study of the remedies for one bottleneck of a run. Raises InputError if there are none.

    Args:
        rank: Counts through the summary's `bottlenecks` from 1. Without it, the worst that has a remedy is taken.
    """
    if "bottlenecks" not in summary:
        raise InputError("bottlenecks are found only in a simulated crowd of individuals or parcels")
    places = summary["bottlenecks"]
    if not places:
        raise InputError("nobody was held up for long in this run, so there is nothing to remedy")
    if rank is not None and not 1 <= rank <= len(places):
        raise InputError(f"there is no bottleneck {rank}; the run has {len(places)}")
    for place in places if rank is None else [places[rank - 1]]:
        if remedies := propose_remedies(scene, place):
            figure = f"mean_wait:{place['name']}" if place["kind"] == "service" else ""
            figure = figure or ("time_lost_s" if scene.sources else "evacuation_time_s")
            return design_named(scene, seeds, {UNCHANGED: {}} | remedies, figure)
    place = places[(rank or 1) - 1]
    why = _WHY_NONE.get(place["kind"], "the drawing has no room to widen it or to add another beside it")
    raise InputError(f"there is no obvious remedy for {name_bottleneck(scene, place)}: {why}")


def run_remedies(
    scene: Scene, summary: Mapping[str, Any], rank: int | None, folder: Path
) -> Generator[StudyResults, None, None]:
    """Design the study of a bottleneck's remedies, and yield its results as they come. Raises InputError."""
    yield from running(design_remedies(scene, summary, rank), folder)


def _fits(scene: Scene, changes: Mapping[str, Any], faults: int) -> bool:
    try:
        changed = build_variant(scene, changes)
        prepare_scene(changed)
    except InputError:
        return False
    return len(find_problems(changed)) <= faults


def _list_widths(width: float) -> list[float]:
    return [round(width * factor, 1) for factor in _WIDER]


def _add_door(scene: Scene, name: str, line: Geometry, settings: Mapping[str, Any]) -> dict[str, Any]:
    name = free_name(name, {each.name for _, each in scene.elements(ROUTE_LISTS)})
    return {f"doors.{ADDED}": {**settings, "name": name, "shape": line.wkt}}


def _add_second_door(scene: Scene, opening: WallOpening, beside: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those who know the first door as an exit, or are sent to it as one, may take the second too."""
    if (line := opening.find_room_beside()) is None:
        return {}
    changes = _add_door(scene, beside or "second opening", line, settings)
    is_exit = any(exit.name == beside for exit in get_layout(scene, opening.level).exits)
    for ref, group in scene.elements(("groups", "sources")) if is_exit else ():
        for key in ("route", "known_exits"):
            if beside in (names := vars(group)[key]):
                changes[f"{ref.key}.{ref.number}.{key}"] = [*names, changes[f"doors.{ADDED}"]["name"]]
    return changes


def _for_door(scene: Scene, place: Bottleneck) -> Remedies:
    for number, door in enumerate(scene.doors):
        if door.name != place["name"]:
            continue
        opening, what = WallOpening(scene, door.level, door.shape, door.depth), name_bottleneck(scene, place)
        for width in _list_widths(door.shape.length) if door.rate is None else ():  # a turnstile stays as slow
            if (line := opening.widen(width)) is not None:
                yield f"Widen {what} to {width:g} m", {f"doors.{number}.shape": line.wkt}
        if changes := _add_second_door(scene, opening, door.name, door.model_dump(mode="json", exclude_defaults=True)):
            yield f"Add a second door of {round(door.shape.length, 2):g} m beside it", changes


def _for_exit(scene: Scene, place: Bottleneck) -> Remedies:
    for number, exit in enumerate(scene.exits):
        if exit.name != place["name"]:
            continue
        what, line = name_bottleneck(scene, place), get_layout(scene, exit.level).wall_exits.get(exit.name)
        if line is None:
            found = list(_for_gap(scene, place))
            yield from found
            if not found and exit.shape.area:
                yield (
                    f"Make {what} half as wide again",
                    {f"exits.{number}.shape": affinity.scale(exit.shape, 1.5, 1.5).wkt},
                )
            continue
        opening = WallOpening(scene, exit.level, line, Door(shape=line).depth)
        for width in _list_widths(line.length):
            if (wider := opening.widen(width)) is not None:
                yield f"Widen {what} to {width:g} m", {f"exits.{number}.shape": wider.wkt}
        if changes := _add_second_door(scene, opening, exit.name, {"level": exit.level}):
            yield f"Add a second exit of {round(line.length, 2):g} m beside it", changes


def _for_gap(scene: Scene, place: Bottleneck) -> Remedies:
    """A gap is widened by cutting a door across it."""
    level = place["level"]
    if (gap := find_gap(scene, level, place["x"], place["y"])) is None:
        return
    what = "the gap" if place["kind"] == "gap" else f"the gap before {name_bottleneck(scene, place)}"
    if (opening := WallOpening.through_gap(scene, level, gap)) is None:
        return
    settings = {"level": level, "depth": opening.depth}
    for width in _list_widths(gap.length):
        if (line := opening.widen(width)) is not None:
            name = f"Widen {what} from {round(gap.length, 2):g} to {width:g} m"
            yield name, _add_door(scene, "wider opening", line, settings)
    if changes := _add_second_door(scene, opening, "", settings):
        yield f"Add a second opening of {round(gap.length, 2):g} m beside it", changes


def _for_stair(scene: Scene, place: Bottleneck) -> Remedies:
    for stair in (each for each in scene.stairs if each.name == place["name"] and not each.is_running):
        flights, what = list_flights(scene, stair), name_bottleneck(scene, place)
        what += " and the flights that continue it" if len(flights) > 1 else ""
        for more in _WIDER_STAIRS:
            changes = {f"stairs.{scene.stairs.index(each)}.width": round(each.width + more, 3) for each in flights}
            yield f"Widen {what} to {round(stair.width + more, 2):g} m", changes


def _for_service(scene: Scene, place: Bottleneck) -> Remedies:
    """Servers that are held closed are opened before any is added."""
    for number, service in enumerate(scene.services):
        if service.name != place["name"]:
            continue
        what = name_bottleneck(scene, place)
        for more, servers in enumerate(("one more server", "two more servers"), 1):
            added = max(more - len(service.held_closed), 0)
            changes: dict[str, Any] = {"servers": service.servers + added} | _add_lanes(scene, service, added)
            changes |= {"held_closed": list(service.held_closed[more:])} if service.held_closed else {}
            name = f"Add {servers} to {what}" if added else f"Open {servers} at {what}"
            yield name, {f"services.{number}.{key}": value for key, value in changes.items()}


def _add_lanes(scene: Scene, service: Service, count: int) -> dict[str, str]:
    """Where each server has a line of its own, continue the row at whichever end has free floor.

    Without such an end, the servers move closer together and share the lines.
    """
    if not count or not 1 < len(service.lines) == service.servers:
        return {}
    places = service.place_servers()
    pitch = (places[-1] - places[0]) / (service.servers - 1)
    if (floor := build_floor_round(scene, service.level, service.queue, _LANES_REACH)) is None:
        return {}
    for place, step in ((places[-1], pitch), (places[0], -pitch)):
        last = min(service.lines, key=lambda line: math.dist(line.coords[0], place))
        lines = [affinity.translate(last, *step * n) for n in range(1, count + 1)]
        shape = shapely.union(service.shape, affinity.translate(service.shape, *step * count)).convex_hull
        ways = [shapely.LineString([line.coords[0], place + step * n]) for n, line in enumerate(lines, 1)]
        if floor.in_scene(floor.area).covers(shapely.union_all(shapely.buffer([*lines, *ways], _BODY))):
            every = [*service.lines, *lines] if step is pitch else [*lines[::-1], *service.lines]
            return {"shape": shape.simplify(1e-6).wkt, "queue": shapely.MultiLineString(every).wkt}
    return {}
