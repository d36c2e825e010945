"""A group's route as a row of legs: one to each stop on the way, and a last to an exit or a goal."""

from typing import NamedTuple

from simcore.arrays import Ints
from simcore.engine.site import Site
from simcore.scene.elements import Group
from simcore.scene.layout import Layout
from simcore.scene.shapes import Point


class Journey(NamedTuple):
    """Columns of the crowd, once any route has a stop."""

    stops_passed: Ints


class Target(NamedTuple):
    areas: frozenset[int]
    """Counts through the layout's exits and then its stops. The nearest is made for."""
    goal: Point | None
    straight: bool


class Leg(NamedTuple):
    target: Target
    number: int
    remaining: int

    @property
    def last(self) -> bool:
        return not self.remaining


def route_of(layout: Layout, group: Group) -> list[Leg]:
    exits, straight = [exit.name for exit in layout.exits], group.navigation == "straight"
    stops = {stop.name: len(exits) + number for number, stop in enumerate(layout.stops)}
    targets = [Target(frozenset([stops[name]]), None, straight) for name in group.route if name in stops]
    named = [number for number, name in enumerate(exits) if name in group.route] or range(len(exits))
    targets.append(Target(frozenset(named if group.goal is None else ()), group.goal, straight))
    return [Leg(target, number, len(targets) - number - 1) for number, target in enumerate(targets)]


def legs_of(site: Site) -> list[Leg]:
    """Those of all groups, end to end."""
    return [leg for group in site.scene.all_groups for leg in route_of(site.layout, group)]
