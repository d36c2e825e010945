"""The names of bottlenecks, and the sentences that say what happened at them."""

from collections.abc import Mapping
from typing import Any

import shapely

from simcore.engine.setup.warnings import count_people
from simcore.parameters import quoted
from simcore.scene.naming import name_element, upper_first
from simcore.scene.schema import Scene

_NOUNS = {"service": "service point"}


def name_bottleneck(scene: Scene, place: Mapping[str, Any]) -> str:
    """Return how a sentence names one of a summary's `bottlenecks`, such as "the east stair door"."""
    kind, name = place["kind"], place["name"]
    if kind == "stair":
        kind = next((stair.kind for stair in scene.stairs if stair.name == name), kind)
    if name:
        return quoted(name) if kind == "smoke" else name_element(_NOUNS.get(kind, kind), name)
    point = shapely.Point(place["x"], place["y"])
    rooms = [room.name for room in scene.rooms if room.level == place["level"] and room.shape.contains(point)]
    where = f" in {name_element('room', rooms[-1])}" if rooms else ""
    if scene.levels and not rooms:
        where = f" on {name_element('level', place['level'])}"
    return f"the {kind} at ({place['x']:.1f}, {place['y']:.1f}){where}"


def describe_seconds(seconds: float) -> str:
    """Return a length of time as people say it: "48 s", or "3 min 20 s" from two minutes on."""
    if seconds < 9.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 2:
        return f"{round(seconds)} s"
    return f"{minutes:,} min {rest} s" if rest else f"{minutes:,} min"


def describe_bottleneck(scene: Scene, place: Mapping[str, Any]) -> str:
    """Return one or two sentences on one of a summary's `bottlenecks`."""
    endangered = count_people(place["people_in_danger"])
    if place["kind"] == "smoke":
        return f"{endangered} met untenable air {place['where']}, from {place['since']:,.0f} s on."
    name, sentences = name_bottleneck(scene, place), []
    if place["people"]:
        each = " each" if place["people"] > 1 else ""
        who, wait = count_people(place["people"]), describe_seconds(place["mean_wait"]) + each
        if place["kind"] == "crowd":
            sentences.append(f"{who} {_were(place['people'])} held up for {wait} in {name}.")
        else:
            sentences.append(f"{upper_first(name)} held {who} for {wait}.")
    if place["people_in_danger"]:
        where = "there" if sentences else f"in {name}" if place["kind"] == "crowd" else f"at {name}"
        crowded = f"{_were(place['people_in_danger'])} dangerously crowded {where}"
        sentences.append(f"{endangered} {crowded}, at up to {place['peak_density']:.1f} people/m².")
    return " ".join(sentences)


def _were(count: int) -> str:
    return "was" if count == 1 else "were"
