"""A group's route as a row of legs: one to each stop on the way, and a last to an exit or a goal."""

from typing import NamedTuple

from simcore.scene.groups import Group
from simcore.scene.layout import Layout
from simcore.scene.shapes import Point


class Target(NamedTuple):
    areas: frozenset[int]
    """Counts through the layout's exits, its stops, and then the landings of links. Any one of them will do."""
    goal: Point | None
    straight: bool
    through: frozenset[str] = frozenset()
    """Closed doors that the way may lead through. Those who take it wait in front of them."""


def area_numbers(layout: Layout) -> dict[str, int]:
    """Of all that a route may name."""
    return {part.name: number for number, part in enumerate((*layout.exits, *layout.stops))}


def build_route(layout: Layout, group: Group) -> list[Target]:
    numbers, exits, straight = area_numbers(layout), len(layout.exits), group.navigation == "straight"
    named = [numbers[name] for name in group.route]
    ends = [number for number in named if number < exits] or range(exits)
    last = Target(frozenset(ends if group.goal is None else ()), group.goal, straight)
    return [*(Target(frozenset([number]), None, straight) for number in named if number >= exits), last]
