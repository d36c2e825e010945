"""What is wrong with a drawing, found without running it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.engine.legs import route_of
from simcore.engine.site import clearance_of
from simcore.scene.layout import floor_of, layout_of
from simcore.scene.schema import ELEMENT_LISTS, Place, Scene
from simcore.space.floor import polygons_of, shrunk

_NEAR = 0.3  # m from where a centre can be, within which an exit or a person counts as there
_NAMED = re.compile(r'(\w+)\[(\d+)\] \("(.*?)"\)[\w.\[\]]*:? ')


class Problem(NamedTuple):
    text: str
    place: Place | None = None
    spot: Geometry | None = None
    """Where to look, if not at the element."""


def problem_in(scene: Scene, message: str) -> Problem:
    """A message of the engine, with the element that it begins with."""
    if (found := _NAMED.match(message)) and found[1] in ELEMENT_LISTS and int(found[2]) < len(getattr(scene, found[1])):
        return Problem(f"{found[3]}: {message[found.end() :]}", Place(found[1], int(found[2])))
    return Problem(message)


def find_problems(scene: Scene) -> list[Problem]:
    """Whether a crowd fits is left to placing it."""
    return [*_of_doors(scene), *_of_routes(scene)]


def _of_doors(scene: Scene) -> Iterator[Problem]:
    layout, least = layout_of(scene), 2 * clearance_of(scene) + 0.01
    for number, door in enumerate(scene.doors):
        place, width = Place("doors", number), door.shape.length
        if place in layout.astray:
            yield Problem(f"{door.name} has no floor on either side. Move it onto a wall.", place)
        elif width < least:
            yield Problem(f"{door.name} is too narrow: {width:.2f} m, and people need {least:.2f} m.", place)


def _of_routes(scene: Scene) -> Iterator[Problem]:
    """Two places are joined if they touch the same piece of the floor, drawn back from the walls as routes are."""
    layout, floor = layout_of(scene), floor_of(scene)
    pieces = np.array(polygons_of(shrunk(floor.area, clearance_of(scene))), object)
    tree = shapely.STRtree(pieces)

    def pieces_at(shape: Geometry) -> set[int]:
        local = floor.local(shape)
        touched = tree.query(local, "intersects")
        if not len(touched) and local.dwithin(floor.area, 1e-4):
            touched = tree.query_nearest(local, max_distance=_NEAR)
        return set(touched.tolist())

    targets = [*layout.exits, *layout.stops]
    reached, used = [pieces_at(target.shape) for target in targets], set[int]()
    for number, group in enumerate(scene.all_groups):
        if not group.size or not scene.model.overridden(group.model).follows_route():
            continue
        place, own = scene.group_place(number), pieces_at(group.footprint)
        used |= own
        for leg in route_of(layout, group):
            cut_off = own - set().union(*(reached[each] for each in leg.target.areas))
            if leg.target.goal is not None or not cut_off:
                continue
            what = "an exit" if leg.last else targets[min(leg.target.areas)].name
            spot = floor.in_scene(shapely.union_all(pieces[sorted(cut_off)])).intersection(group.footprint)
            if not leg.target.areas:
                yield Problem(f"{group.name} has no way out. Cut a door into an outer wall, or draw an exit.", place)
            else:
                who = group.name if cut_off == own else f"Part of {group.name}"
                yield Problem(f"{who} cannot reach {what}.", place, None if spot.is_empty else spot)
            break
    for exit, pieces_reached in zip(layout.exits, reached, strict=False):
        if not pieces_reached or (used and not used & pieces_reached):
            yield Problem(f"{exit.name} is out of everyone's reach.", exit.place)
