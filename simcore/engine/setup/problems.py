"""What is wrong with a drawing, found without running it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.engine.geometry import compute_clearance
from simcore.engine.routing.targets import get_route, list_targets
from simcore.layers import Layer
from simcore.scene.groups import Group
from simcore.scene.layout import build_floor, get_layout
from simcore.scene.schema import ELEMENT_LISTS, ElementRef, Scene
from simcore.space.floor import get_polygons, shrunk

_NEAR = 0.3  # m from where a centre can be, within which an exit or a person counts as there
_NAMED = re.compile(r'(\w+)\[(\d+)\] \("(.*?)"\)[\w.\[\]]*:? ')


class Problem(NamedTuple):
    """A fault in a drawing, with the element and the point that it concerns."""

    text: str
    ref: ElementRef | None = None
    spot: Geometry | None = None
    """Where to look, if not at the element."""


def problem_in(scene: Scene, message: str) -> Problem:
    """Return a message of the engine, with the element that it begins with."""
    if (found := _NAMED.match(message)) and found[1] in ELEMENT_LISTS and int(found[2]) < len(getattr(scene, found[1])):
        return Problem(f"{found[3]}: {message[found.end() :]}", ElementRef(found[1], int(found[2])))
    return Problem(message)


def find_problems(scene: Scene) -> list[Problem]:
    """Return the faults of a drawing. Whether a crowd fits is left to placing it."""
    return [] if Layer.PEOPLE not in scene.layers else [*_of_doors(scene), *_of_routes(scene)]


def _of_doors(scene: Scene) -> Iterator[Problem]:
    layout, least = get_layout(scene), 2 * compute_clearance(scene) + 0.01
    for number, door in enumerate(scene.doors):
        ref, width = ElementRef("doors", number), door.shape.length
        if ref in layout.astray:
            yield Problem(f"{door.name} has no floor on either side. Move it onto a wall.", ref)
        elif width < least:
            yield Problem(f"{door.name} is too narrow: {width:.2f} m, and people need {least:.2f} m.", ref)


def _goes_round(scene: Scene, group: Group) -> bool:
    """Whether branches may keep it walking in a scene that has no exit."""
    return bool(group.branches) or any(each.branches for each in scene.waypoints if each.name in group.route)


def _of_routes(scene: Scene) -> Iterator[Problem]:
    """Places are joined by a link, or if they touch the same piece of the floor, drawn back as routes are."""
    layout, floor = get_layout(scene), build_floor(scene)
    pieces = np.array(get_polygons(shrunk(floor.area, compute_clearance(scene))), object)
    tree = shapely.STRtree(pieces)

    def touched_by(shape: Geometry) -> set[int]:
        local = floor.local(shape)
        touched = tree.query(local, "intersects")
        if not len(touched) and local.dwithin(floor.area, 1e-4):
            touched = tree.query_nearest(local, max_distance=_NEAR)
        return set(touched.tolist())

    joins = [[touched_by(landing) for landing in link.landings] for link in scene.links]
    joins += [ends[::-1] for link, ends in zip(scene.links, joins, strict=True) if not link.one_way]

    def leading_to(shape: Geometry) -> set[int]:
        found = touched_by(shape)
        for _ in joins:
            found = found.union(*(start for start, end in joins if end & found))
        return found

    targets = [*layout.exits, *layout.stops]
    reached, used = [leading_to(target.shape) for target in targets], set[int]()
    for number, group in enumerate(scene.all_groups):
        if not group.size or not scene.model.overridden(group.model).follows_route():
            continue
        ref, own = scene.group_ref(number), touched_by(group.footprint)
        used |= own
        for leg in list_targets(layout, get_route(group)):
            cut_off = own - set().union(*(reached[each] for each in leg.areas))
            if leg.goal is not None or not cut_off or (not leg.areas and _goes_round(scene, group)):
                continue
            what = "an exit" if min(leg.areas, default=-1) < len(layout.exits) else targets[min(leg.areas)].name
            spot = floor.in_scene(shapely.union_all(pieces[sorted(cut_off)])).intersection(group.footprint)
            if not leg.areas:
                yield Problem(f"{group.name} has no way out. Cut a door into an outer wall, or draw an exit.", ref)
            else:
                who = group.name if cut_off == own else f"Part of {group.name}"
                yield Problem(f"{who} cannot reach {what}.", ref, None if spot.is_empty else spot)
            break
    for exit, pieces_reached in zip(layout.exits, reached, strict=False):
        if not pieces_reached or (used and not used & pieces_reached):
            yield Problem(f"{exit.name} is out of everyone's reach.", exit.ref)
