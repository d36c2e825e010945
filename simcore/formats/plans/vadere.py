"""Vadere scenarios, in the layouts from before and since its release 2.4."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import shapely
from shapely import Geometry

from simcore.errors import InputError
from simcore.formats.plans.assembling import mended
from simcore.formats.plans.drawing import Imported
from simcore.limits import FARTHEST
from simcore.parameters import quoted
from simcore.scene.checking import checked_scene
from simcore.scene.schema import FORMAT, VERSION, Scene

_TAKEN = ("obstacles", "targets", "sources", "stairs", "measurementAreas", "dynamicElements", "absorbingAreas")
_DENSEST = 3.8  # people per m² who surely fit at the start; more come in as there is room
_OLD_SPAWNER = {
    "constraintsElementsMax": "maxSpawnNumberTotal",
    "constraintsTimeStart": "startTime",
    "constraintsTimeEnd": "endTime",
    "eventElementCount": "spawnNumber",
}


@contextmanager
def _reading(where: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"{where}: {error} is missing") from None
    except (TypeError, ValueError, AttributeError, IndexError, ArithmeticError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{where}: cannot be read as part of a Vadere scenario ({error})") from None


def _metres(given: dict[str, Any], key: str) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        if abs(value := float(given[key])) <= FARTHEST:
            return value
    raise ValueError(f"{key} is {quoted(given[key])}; give a number within ±{FARTHEST:.0e} m")


def _shape(given: dict[str, Any]) -> Geometry:
    kind = given.get("type", "RECTANGLE").strip().upper()
    if kind == "POLYGON":
        return mended(shapely.Polygon([(_metres(each, "x"), _metres(each, "y")) for each in given["points"]]))
    if kind == "CIRCLE":
        centre = given.get("center", given)
        return shapely.Point(_metres(centre, "x"), _metres(centre, "y")).buffer(_metres(given, "radius"), quad_segs=6)
    if kind != "RECTANGLE":
        raise ValueError(f"a shape of the type {kind}")
    x, y, width, height = (_metres(given, key) for key in ("x", "y", "width", "height"))
    return mended(shapely.box(x, y, round(x + width, 9), round(y + height, 9)))


def read_vadere(data: dict[str, Any], title: str) -> Imported:
    with _reading("scenario"):
        scenario = data.get("scenario") or data["vadere"]
        reader = _Reader(scenario["topography"])
        keys = reader.keys()
        limit = float((scenario.get("attributesSimulation") or {}).get("finishTime", 0))
        duration = max(limit, Scene.model_fields["duration"].default)
        reader.say_what_is_left_out(data, scenario, limit if limit < duration else None)
        head = {
            "title": str(data.get("name") or title),
            "notes": str(data.get("description") or ""),
            "duration": duration,
        }
    return Imported(checked_scene({"format": FORMAT, "version": VERSION, **head, **keys}), reader.notes)


class _Reader:
    def __init__(self, topography: dict[str, Any]) -> None:
        self._topography, self.notes = topography, list[str]()
        self._targets: dict[Any, tuple[str, Geometry, bool]] = {}
        self._walker = topography.get("attributesPedestrian") or {}

    def keys(self) -> dict[str, Any]:
        frame = self._topography["attributes"]
        rim = _metres(frame, "boundingBoxWidth") if "boundingBoxWidth" in frame and frame.get("bounded", True) else 0.0
        keys: dict[str, Any] = {
            "walkable": _shape(frame["bounds"]).buffer(-rim, join_style="mitre"),
            "obstacles": [element for element, _ in self._elements("obstacles", "obstacle")],
            "gauges": [element for element, _ in self._elements("measurementAreas", "area")],
            "zones": [element for element, _ in self._elements("stairs", "stairs")],
            "exits": [element for element, _ in self._elements("absorbingAreas", "absorbing area")],
            "waypoints": [],
            "groups": [],
            "sources": [],
        }
        for element, given in self._elements("targets", "target"):
            absorbs = bool(given["absorber"]["enabled"] if "absorber" in given else given.get("absorbing", True))
            self._targets[given.get("id")] = element["name"], element["shape"], absorbs
            keys["exits" if absorbs else "waypoints"].append(element)
            waiter = given.get("waiter") or {}
            wait = (
                (waiter.get("distribution") or {}).get("updateFrequency")
                if waiter.get("enabled")
                else given.get("waitingTime")
            )
            if wait and not absorbs:
                element["wait"] = wait
            elif waiter.get("enabled") or wait:
                self.notes.append(f"{element['name']}: its waiting time is left out.")
        for element, given in self._elements("sources", "source"):
            with _reading(element["name"]):
                key, group = self._source(element, given, keys["walkable"])
            keys[key].append(group)
        keys["groups"] += self._pedestrians()
        if keys["zones"]:
            self.notes.append("Stairs became zones of half speed. Their treads and direction are left out.")
        return keys

    def say_what_is_left_out(self, data: dict[str, Any], scenario: dict[str, Any], limit: float | None) -> None:
        left = [
            f"{key} ({len(each)})"
            for key, each in self._topography.items()
            if isinstance(each, list) and each and key not in _TAKEN
        ]
        others = {
            "the teleporter": self._topography.get("teleporter"),
            "stimuli": scenario.get("stimulusInfos"),
            "the psychology layer": (scenario.get("attributesPsychology") or {}).get("usePsychologyLayer"),
            "output processors": (data.get("processWriters") or {}).get("processors"),
            "people's radius and the limits of their speeds": self._walker
            and (self._topography.get("sources") or self._topography.get("dynamicElements")),
            f"the {str(scenario.get('mainModel')).rpartition('.')[2]} and its settings": scenario.get("mainModel"),
            f"the time limit of {limit or 0:g} s, which suits that model": limit,
        }
        if left := left + [what for what, present in others.items() if present]:
            self.notes.append(f"These have no counterpart and are left out: {'; '.join(left)}.")

    def _elements(self, key: str, stem: str) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
        names: set[str] = set()
        for number, given in enumerate(self._topography.get(key) or ()):
            with _reading(f"{key}[{number}]"):
                name, shape = f"{stem} {given.get('id', number)}".removesuffix(".0"), _shape(given["shape"])
            name += f" ({number})" * (name in names)
            names.add(name)
            if shape.area or (shape.length and key == "obstacles"):
                yield {"name": name, "shape": shape}, given
            else:
                self.notes.append(f"{name} has no area, and is left out.")

    def _whither(self, who: str, ids: list[Any]) -> dict[str, Any]:
        """Their way ends at the first target that absorbs; without one, they stay at the last."""
        self.notes += [f"{who}: there is no target {each}." for each in ids if each not in self._targets]
        route = []
        for name, shape, absorbs in (self._targets[each] for each in ids if each in self._targets):
            route.append(name)
            if absorbs:
                return {"route": route}
            goal = shape.representative_point().coords[0]
        if not route:
            self.notes.append(
                f"{who}: with no target they would stand still in Vadere; here they take the nearest exit."
            )
        return {"route": route[:-1], "goal": goal} if route else {}

    def _source(self, element: dict[str, Any], given: dict[str, Any], floor: Geometry) -> tuple[str, dict[str, Any]]:
        name, area = element["name"], element["shape"]
        spawner = given.get("spawner") or {new: given[old] for new, old in _OLD_SPAWNER.items() if old in given}
        start, end = (float(spawner.get(key, 0)) for key in ("constraintsTimeStart", "constraintsTimeEnd"))
        count, most = int(spawner.get("eventElementCount", 1)), int(spawner.get("constraintsElementsMax", -1))
        count = min(count, most) if most >= 0 else count
        group = {"name": name, "area": area, "count": count, **self._speeds()}
        group |= self._whither(name, given.get("targetIds") or [])
        if (given.get("groupSizeDistribution") or [1])[0] != 1:
            self.notes.append(f"{name}: people come singly; its groups are left out.")
        every = self._interval(name, spawner, given) if end > start else math.inf
        batches = math.floor((end - start) / every + 1e-9) + 1
        batches = min(batches, math.ceil(most / max(count, 1))) if most >= 0 else batches
        if 0 <= most < batches * count:
            self.notes.append(f"{name}: its last batch is whole, so it sends {batches * count} and not {most}.")
        if batches > 1:
            return "sources", group | {"every": every, "start": start, "stop": start + (batches - 0.5) * every}
        if start == 0 and count <= max(1, _DENSEST * area.intersection(floor).area):
            return "groups", group
        self.notes += [f"{name}: its people come in as there is room for them."] * (start == 0)
        return "sources", group | {"start": start, "stop": start + 0.5}

    def _speeds(self) -> dict[str, Any]:
        mean, spread = (self._walker.get(f"speedDistribution{key}") for key in ("Mean", "StandardDeviation"))
        return {"speed": mean, "speed_spread": spread}

    def _interval(self, name: str, spawner: dict[str, Any], given: dict[str, Any]) -> float:
        law = spawner.get("distribution") or given.get("distributionParameters") or {}
        law = {"updateFrequency": law[0]} if isinstance(law, list) else law
        kind = str(law.get("type") or given.get("interSpawnTimeDistribution") or "constant")
        rate = law.get("numberPedsPerSecond")
        every = float(law.get("updateFrequency") or law.get("mean") or (rate and 1 / rate) or 1)
        if "constant" not in kind.casefold():
            self.notes.append(f"{name}: its {kind.rpartition('.')[2]} became a batch every {every:.3g} s.")
        return max(every, 0.01)

    def _pedestrians(self) -> list[dict[str, Any]]:
        """One group for each list of targets."""
        lists: dict[tuple[Any, ...], list[tuple[float, float]]] = {}
        for number, given in enumerate(self._topography.get("dynamicElements") or ()):
            with _reading(f"dynamicElements[{number}]"):
                at = given["position"]
                lists.setdefault(tuple(given.get("targetIds") or ()), []).append((at["x"], at["y"]))
        return [
            {"name": f"pedestrians {n}", "positions": places, **self._speeds()}
            | self._whither(f"pedestrians {n}", list(ids))
            for n, (ids, places) in enumerate(lists.items(), 1)
        ]
