"""Finds the true starting places of people with real shapes. Unlike the rest of a `Site`, this needs kernels."""

from collections.abc import Callable, Iterator

import numpy as np
from shapely import Geometry

from simcore.arrays import Doubles
from simcore.engine.lineup import too_many
from simcore.engine.site import Site
from simcore.engine.wayfinding import wayfinder_of
from simcore.people import packing
from simcore.people.bodies import Bodies
from simcore.people.placement import NoRoomError

_DEEP = 0.01  # m of overlap from which given bodies are warned of


def _facing(site: Site, number: int, batch: int) -> Callable[[Doubles], Doubles]:
    """A group's starting headings at some positions."""
    group = site.scene.all_groups[number]

    def headings(positions: Doubles) -> Doubles:
        if group.facing == "random":
            return np.random.default_rng([site.scene.seed, number, 3, batch]).uniform(-np.pi, np.pi, len(positions))
        if _faces_one_way(site, number):
            return np.full(len(positions), group.heading)
        x, y = wayfinder_of(site).ways(number, positions)
        return np.where((x == 0) & (y == 0), group.heading, np.arctan2(y, x, dtype=float))

    return headings


def _faces_one_way(site: Site, number: int) -> bool:
    group = site.scene.all_groups[number]
    return group.facing == "fixed" or (group.facing == "route" and not (site.exits or group.route or group.goal))


def order_for(
    site: Site, number: int, bodies: Bodies, floor: Geometry, others: packing.Standing, batch: int = 0
) -> packing.Order:
    group = site.scene.all_groups[number]
    turning = {"random": "freely", "route": "if need be", "fixed": "never"}[group.facing]
    if turning == "if need be" and group.layout == "grid" and _faces_one_way(site, number):
        turning = "never"
    return packing.Order(bodies, floor, others, _facing(site, number, batch), turning, (site.scene.seed, number, 2))


def settling(site: Site) -> Iterator[int]:
    """Yields the group at work, each time the site's `first_frame` has changed. Raises InputError for no room."""
    while site.lineup.unsettled:
        number = site.lineup.unsettled[0]
        yield from _settle_group(site, number)
        site.lineup.unsettled.pop(0)


def settle(site: Site) -> None:
    for _ in settling(site):
        pass


def _settle_group(site: Site, number: int) -> Iterator[int]:
    assert site.lineup.bodies is not None
    people, group, where = site.lineup.people, site.scene.groups[number], site.scene.describe_group(number)
    own, there = people.groups == number, ~np.isin(people.groups, site.lineup.unsettled)
    others = packing.Standing(site.lineup.bodies[there], people.positions[there], people.headings[there])
    order, area = order_for(site, number, site.lineup.bodies[own], site.floor.area, others), site.regions[number]
    standing = packing.Standing(order.bodies, people.positions[own], people.headings[own])
    if group.bodies is None:
        if area is None:
            work: Iterator[packing.Standing] = packing.untangle(order, standing.positions)
        elif group.layout == "grid":
            work = packing.on_grid(order, area)
        else:
            work = packing.scatter(order, area, tight=group.layout == "packed")
        try:
            for standing in work:
                people.positions[own], people.headings[own], site.lineup.sizes[own] = standing[1:]
                yield number
        except NoRoomError as error:
            raise too_many(site.scene, number, error.fits) from None
    if area is None and (depth := packing.deepest_overlap(order, standing)) > _DEEP:
        site.warnings.append(f"{where}: some overlap each other or a wall by {100 * depth:.0f} cm, and will fly apart.")
