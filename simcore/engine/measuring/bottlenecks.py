"""Ranks the places at which time was lost or danger arose: the key `bottlenecks` of summary.json."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles, Ints, Rows
from simcore.engine.measuring.bottleneck_text import describe_bottleneck
from simcore.engine.measuring.queue_episodes import Episodes
from simcore.people.crowd import by_value
from simcore.scene.elements import Zone
from simcore.scene.narrows import find_gap
from simcore.scene.schema import Scene
from simcore.scene.services import Service
from simcore.scene.stair_runs import list_flights

_KINDS = {"doors": "door", "services": "service", "lifts": "lift", "stairs": "stair", "exits": "exit"}
_KINDS |= {"trains": "train", "links": "link", "zones": "steps"}
_WITHIN = 2.0  # m from the end of a spell within which an element is its cause
_IN_THE_QUEUE = 8.0  # m from a bottleneck within which a spell that ends on open floor is put down to it
_CELL = 1.5  # m: spells in cells that touch belong together
_MOST_GAPS, _MOST_LISTED = 8, 10
_LEAST_QUEUEING, _LEAST_WAIT, _LEAST_SHARE = 20.0, 2.0, 0.03  # person-seconds; s each; of the worst place's queueing
_LEAST_DANGER = 5.0  # s for which someone must be in danger to count
_MANY_IN_DANGER = 5  # people, from which danger ranks a place before any loss of time
_NOWHERE = -1


class _Place(NamedTuple):
    kind: str
    name: str
    shape: Geometry
    level: str


def rank_bottlenecks(scene: Scene, episodes: Episodes, results: Mapping[str, Any], time: float) -> dict[str, Any]:
    """Return the keys `bottlenecks` and `queueing` of summary.json.

    Places with smoke come first, then those with a dangerous press, and then the others by the time lost at them.

    Args:
        results: The run's other keys, for its stairs, its service points and its smoke.
        time: For how many seconds it has run.
    """
    found: dict[tuple[str, str, object], dict[str, Any]] = {}
    for level in dict.fromkeys(episodes.levels.tolist()):
        if level in scene.elevations:
            rows = np.flatnonzero(episodes.levels == level)
            for refuge in (each for each in scene.refuges if each.is_on(level)):  # whoever stands there has arrived
                rows = rows[~shapely.intersects_xy(refuge.shape, episodes.positions[rows])]
            places, causes = _find_causes(scene, level, Episodes._make(column[rows] for column in episodes))
            for number, own in by_value(causes):
                place = places[number]
                key = place.kind, place.name, None if place.name else (level, number)
                found.setdefault(key, {"rows": [], "parts": []})["rows"].append(rows[own])
                found[key]["parts"].append((float(episodes.waited[rows[own]].sum()), place))
    places_rows = [(max(each["parts"], key=lambda part: part[0])[1], each["rows"]) for each in found.values()]
    places_rows = _join_flights(scene, places_rows, results["stairs"])
    entries = [_sum_up(place, episodes, np.concatenate(rows)) for place, rows in places_rows]
    entries = _take_in_services(scene, entries, results.get("services", {}), time)
    queueing = {
        "person_seconds": round(sum(each["queue_seconds"] for each in entries), 1),
        "longest_wait": max((each["longest_wait"] for each in entries), default=0.0),
    }
    least = max(_LEAST_QUEUEING, _LEAST_SHARE * max((each["queue_seconds"] for each in entries), default=0))
    entries = [
        each
        for each in entries
        if each["people_in_danger"] or (each["queue_seconds"] >= least and each["mean_wait"] >= _LEAST_WAIT)
    ]
    entries.sort(key=lambda each: -each["queue_seconds"])
    entries.sort(key=lambda each: -each["people_in_danger"] if each["people_in_danger"] >= _MANY_IN_DANGER else 0)
    entries = [*_list_smoky_places(results.get("fire", {}))[: _MOST_LISTED // 2], *entries][:_MOST_LISTED]
    return {
        "bottlenecks": [each | {"text": describe_bottleneck(scene, each)} for each in entries],
        "queueing": queueing,
    }


def _list_elements(scene: Scene, level: str) -> list[_Place]:
    places = []
    for ref, element in scene.elements(_KINDS):
        if element.is_on(level) and not (isinstance(element, Zone) and element.rises is None):
            lines = element.lines if isinstance(element, Service) else []
            shape = shapely.GeometryCollection([element.footprint, *lines]) if lines else element.footprint
            places.append(_Place(_KINDS[ref.key], element.name, shape, level))
    return places


def _find_nearest(places: list[_Place], points: Doubles, within: float) -> Ints:
    found = np.full(len(points), _NOWHERE, np.int32)
    if places and len(points):
        tree = shapely.STRtree([place.shape for place in places])
        rows, nearest = tree.query_nearest(shapely.points(points), within)
        order = np.argsort(-nearest, kind="stable")  # of several equally near, the first counts
        found[rows[order]] = nearest[order]
    return found


def _group_by_touch(points: Doubles) -> Ints:
    """Number the clusters of some points."""
    from scipy import ndimage

    if not len(points):
        return np.zeros(0, np.int32)
    cell = max(_CELL, float(np.ptp(points, axis=0).max()) / 1000)
    columns, rows = ((points - points.min(axis=0)) / cell).astype(int).T
    grid = np.zeros((rows.max() + 1, columns.max() + 1), bool)
    grid[rows, columns] = True
    return ndimage.label(grid, np.ones((3, 3)))[0][rows, columns]


def _find_middle(episodes: Episodes, rows: Rows) -> Doubles:
    """The place of the spell that is nearest to the mean of all, weighted by their lengths."""
    points, weights = episodes.positions[rows], (episodes.waited + episodes.in_danger)[rows] + 1e-6
    return points[np.hypot(*(points - np.average(points, axis=0, weights=weights)).T).argmin()]


def _find_causes(scene: Scene, level: str, episodes: Episodes) -> tuple[list[_Place], Ints]:
    """Return some places, and the number of the one that caused each of a level's spells."""
    places, points = _list_elements(scene, level), episodes.positions
    causes = _find_nearest(places, points, _WITHIN)

    def list_clusters(rows: Rows) -> list[Rows]:
        clusters = [rows[own] for _, own in by_value(_group_by_touch(points[rows]))]
        return sorted(clusters, key=lambda own: -(episodes.waited + episodes.in_danger)[own].sum())

    def assign_to_nearest(rows: Rows, candidates: Ints, within: float) -> None:
        nearest = _find_nearest([places[number] for number in candidates], points[rows], within)
        causes[rows] = np.append(candidates, _NOWHERE)[nearest]

    for rows in list_clusters(np.flatnonzero((causes == _NOWHERE) & episodes.has_ended))[:_MOST_GAPS]:
        if (gap := find_gap(scene, level, *_find_middle(episodes, rows))) is not None:
            (causes[rows],) = _find_nearest(places, shapely.get_coordinates(gap.centroid), _WITHIN)
            if causes[rows[0]] == _NOWHERE:
                causes[rows] = len(places)
                places.append(_Place("gap", "", gap, level))
    used = np.unique(causes[causes != _NOWHERE])
    for rows in list_clusters(np.flatnonzero(~episodes.has_ended)):  # a queue that is still there has its front
        touched = _find_nearest([places[number] for number in used], points[rows], _WITHIN)
        assign_to_nearest(rows[causes[rows] == _NOWHERE], used[np.unique(touched[touched != _NOWHERE])], 1e6)
    assign_to_nearest(np.flatnonzero(causes == _NOWHERE), used, _IN_THE_QUEUE)
    for rows in list_clusters(np.flatnonzero(causes == _NOWHERE)):
        causes[rows] = len(places)
        places.append(_Place("crowd", "", shapely.Point(_find_middle(episodes, rows)), level))
    return places, causes


def _join_flights(
    scene: Scene, found: list[tuple[_Place, list[Rows]]], stairs: Mapping[str, Any]
) -> list[tuple[_Place, list[Rows]]]:
    """The flights of one stair through several storeys are one place, named after the one that most people used."""
    joined: list[tuple[_Place, list[Rows]]] = []
    rows_of_flights: dict[str, list[Rows]] = {}
    for place, rows in sorted(found, key=lambda each: -sum(map(len, each[1]))):
        if place.kind != "stair":
            joined.append((place, rows))
        elif place.name in rows_of_flights:
            rows_of_flights[place.name] += rows
        else:
            flights = list_flights(scene, next(stair for stair in scene.stairs if stair.name == place.name))
            rows_of_flights |= {flight.name: rows for flight in flights}
            here = [flight for flight in flights if flight.is_on(place.level)]
            busiest = max(here, key=lambda flight: stairs[flight.name]["count"])
            joined.append((place._replace(name=busiest.name, shape=busiest.footprint), rows))
    return joined


def _sum_up(place: _Place, episodes: Episodes, rows: Rows) -> dict[str, Any]:
    _, first, person = np.unique(episodes.id[rows], return_index=True, return_inverse=True)
    weights, waits = episodes.weight[rows][first].astype(float), np.bincount(person, episodes.waited[rows])
    people, seconds = float(weights[waits > 0].sum()), float(waits @ weights)
    x, y = (shapely.get_parts(place.shape)[0] if place.kind == "service" else place.shape).centroid.coords[0]
    if place.kind in ("exit", "train", "steps") and place.shape.area:  # it may be far larger than its way in
        x, y = _find_middle(episodes, rows[episodes.has_ended[rows]] if episodes.has_ended[rows].any() else rows)
    return _build_entry(place.kind, place.name, place.level, x, y) | {
        "people": round(people),
        "mean_wait": round(seconds / people, 1) if people else 0.0,
        "longest_wait": round(float(waits.max()), 1),
        "queue_seconds": round(seconds, 1),
        "peak_density": round(float(episodes.peak_density[rows].max()), 2),
        "people_in_danger": round(weights[np.bincount(person, episodes.in_danger[rows]) >= _LEAST_DANGER].sum()),
    }


def _build_entry(kind: str, name: str, level: str, x: float, y: float) -> dict[str, Any]:
    place = {"kind": kind, "name": name, "level": level, "x": round(float(x), 2), "y": round(float(y), 2)}
    waits = {"people": 0, "mean_wait": 0.0, "longest_wait": 0.0, "queue_seconds": 0.0}
    return place | waits | {"peak_density": None, "people_in_danger": 0}


def _take_in_services(
    scene: Scene, entries: list[dict[str, Any]], services: Mapping[str, Any], time: float
) -> list[dict[str, Any]]:
    """A service point knows its own waits exactly, so those replace what was seen of people's speeds."""
    seen = {each["name"]: each for each in entries if each["kind"] == "service"}
    entries = [each for each in entries if each["kind"] != "service"]
    for service in (each for each in scene.services if each.name in services):
        own, entry = services[service.name], seen.get(service.name)
        entry = entry or _build_entry("service", service.name, service.level, *service.shape.centroid.coords[0])
        people, seconds = own["joined"], own["mean_length"] * time
        longest = max(own["longest_wait"] or 0.0, own["longest_unfinished_wait"])
        waits = {"mean_wait": round(seconds / max(people, 1), 1), "longest_wait": round(longest, 1)}
        entries.append(entry | waits | {"people": people, "queue_seconds": round(seconds, 1)})
    return entries


def _list_smoky_places(fire: Mapping[str, Any]) -> list[dict[str, Any]]:
    places = sorted(fire.get("places", {}).items(), key=lambda item: -item[1]["exposed"])
    return [
        _build_entry("smoke", name, each["level"], each["x"], each["y"])
        | {"people_in_danger": each["exposed"], "since": each["first_exposure"], "where": each["where"]}
        for name, each in places
        if each["exposed"]
    ]
