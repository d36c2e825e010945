"""Stages: the exits, waypoints, landings and passages that routes lead to and through."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles
from simcore.engine.geometry import SceneGeometry
from simcore.engine.routing.passages import Passage
from simcore.engine.routing.zones import Zones
from simcore.scene.layout import DOORSTEP

NEAR_ENOUGH = 0.3  # m from a waypoint or door of a route at which it counts as reached
_SPECIFIC_FLOW, _LOST_WIDTH = 2.6, 0.27  # people per m and s, and m: the line through the measured bottlenecks
_LEAST_CAPACITY = 0.4  # people a second
_BESIDE_STAIRS = 1.5  # m within which a zone decides how many a passage can pass


class Stage(NamedTuple):
    """A place on a route at which people may have to wait."""

    name: str
    """Empty for a bottleneck that is not a door."""
    position: Doubles
    """Of its middle, in the local frame."""
    capacity: float
    """The people a second that it is expected to pass, before anyone has seen it do so."""
    doors: tuple[str, ...] = ()
    """The names of the doors that close it."""
    doorstep: float = 0.0
    """The metres by which an exit's door lies before its area."""


def list_areas(geometry: SceneGeometry) -> list[Geometry]:
    """Return the areas that people walk to: the exits, the waypoints and inner doors, and two landings to each link."""
    floor, standing_room = geometry.open_floor, geometry.open_standing_room
    stops = [floor.local(stop.shape) for stop in geometry.layout.stops]
    stops = [stop if stop.area else stop.buffer(0.02, cap_style="flat") for stop in stops]
    stops = [stop if stop.intersects(standing_room) else stop.buffer(NEAR_ENOUGH, 2) for stop in stops]
    landings = [floor.local(landing) for link in geometry.scene.links for landing in link.landings]
    return [*geometry.exits, *stops, *landings]


def list_stages(geometry: SceneGeometry, areas: list[Geometry], passages: list[Passage], zones: Zones) -> list[Stage]:
    """Return a stage for each area, and then for each passage."""
    scene, layout = geometry.scene, geometry.layout
    rates = {door.name: door.rate or np.inf for door in scene.doors}

    def capacity(shape: Geometry, width: float, door: str | None = None) -> float:
        slowest = min([1.0, *(zone.speed_factor for area, zone in zones.areas if area.dwithin(shape, _BESIDE_STAIRS))])
        return min(
            max(slowest * _SPECIFIC_FLOW * (width - _LOST_WIDTH), _LEAST_CAPACITY), rates.get(door or "", np.inf)
        )

    middles, stages = iter(shapely.get_coordinates(shapely.centroid(areas))), list[Stage]()
    for exit, area in zip(layout.exits, areas, strict=False):
        if exit.ref.key == "doors":
            door = scene.doors[exit.ref.number]
            flow = capacity(area, door.shape.length, door.name)
            stages.append(Stage(exit.name, next(middles), flow, (door.name,), door.depth / 2 + DOORSTEP))
        else:
            width = area.boundary.intersection(geometry.open_standing_room).length + 2 * geometry.clearance
            stages.append(Stage(exit.name, next(middles), capacity(area, width)))
    stages += [Stage(stop.name, next(middles), np.inf) for stop in layout.stops]
    for link, area in zip(np.repeat(np.arange(len(scene.links)), 2), areas[len(stages) :], strict=True):
        stages.append(Stage(scene.links[link].name, next(middles), capacity(area, scene.links[link].width)))
    doors = [each for each in passages if each.door is not None]
    lines = shapely.STRtree([shapely.LineString(each.ends) for each in doors])
    for passage in passages:
        middle = passage.ends.mean(axis=0)
        names = tuple(str(doors[row].door) for row in lines.query(shapely.Point(middle), "dwithin", distance=0.01))
        flow = capacity(shapely.LineString(passage.ends), passage.width, passage.door)
        stages.append(Stage(passage.door or "", middle, flow, names))
    return stages
