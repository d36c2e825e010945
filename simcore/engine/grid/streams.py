"""The streams of a gridded crowd: one to each group and leg of its route, and where each goes on to."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles
from simcore.engine.grid.floor_grid import FloorGrid, Numbers
from simcore.engine.routing.stages import NEAR_ENOUGH
from simcore.engine.routing.targets import Target, area_numbers
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.errors import InputError
from simcore.models.macro.godunov import Streams
from simcore.scene.elements import Door, Waypoint
from simcore.state import Stateful

_MOST_VALUES = 20_000_000  # cells times streams


class Leg(NamedTuple):
    """The part of a group's route between two waypoints."""

    group: int
    passed: int
    """Stops of the group's route, and one more once its branch is taken; -1 before they react."""
    detour: str = ""
    """The name of what a branch has sent them to."""


Split = list[tuple[int, float]]
"""Streams, and the share that each gets."""


class StreamNetwork(Stateful):
    """The streams of a crowd on a grid, and the shares in which each feeds the next."""

    STATE = ("streams",)

    def __init__(self, prepared: PreparedScene, grid: FloorGrid) -> None:
        self._prepared, self._grid, self._router = prepared, grid, prepared.build_router()
        self._numbers, self._groups = area_numbers(prepared.geometry.layout), prepared.scene.all_groups
        self.legs: list[Leg] = []
        self.starts = [self._split(self._settled(Leg(number, 0))) for number in range(len(self._groups))]
        self.resting = {
            n: self._number(Leg(n, -1)) for n, group in enumerate(prepared.scene.groups) if group.delay is not None
        }
        self.stops: list[tuple[int, Numbers, Split]] = []
        """A stream, the cells of its stop, and where it goes from there."""
        self.exits: list[tuple[int, Numbers, str]] = []
        for number, leg in enumerate(self.legs):  # which grows meanwhile
            if leg.passed >= 0 and (area := min(self._target(leg).areas, default=-1)) >= len(prepared.geometry.exits):
                self.stops.append((number, self._cells_of_stop(area), self._split(self._after(leg, area))))
        if len(self.legs) * grid.size > _MOST_VALUES:
            raise InputError(
                f"model.spacing: {len(self.legs)} streams on {grid.size:,} cells are too many; give a wider one"
            )
        self.ways = np.zeros((len(self.legs), 2, grid.size), np.float32)
        self.remaining_distance = np.zeros((len(self.legs), grid.size), np.float32)
        """Metres to each stream's target; infinite where it has no way there."""
        doorsteps = [grid.within(area) for area in prepared.geometry.exits]
        for number, leg in enumerate(self.legs):
            if leg.passed >= 0:
                reached = self._find_ways(number, self._target(leg))
                self.exits += [
                    (number, doorsteps[n], prepared.geometry.layout.exits[n].name)
                    for n in reached
                    if n < len(doorsteps)
                ]
        self.streams = Streams(np.zeros((len(self.legs), grid.size)), self.ways.copy(), np.zeros(self.ways.shape))

    def put(self, split: Split, cells: Numbers, densities: Doubles) -> None:
        for stream, share in split:
            np.add.at(self.streams.densities[stream], cells, share * densities)

    def find_streams(self, leg: Leg) -> Split:
        """Return the streams of a leg, with their shares. A leg that the route does not have begins it."""
        return [(self.legs.index(leg), 1.0)] if leg in self.legs else self.starts[leg.group]

    def pass_on(self) -> dict[str, float]:
        """Send those at a stop on, and take out those at an exit. Returns the people who left by each."""
        densities, gone = self.streams.densities, defaultdict[str, float](float)
        for stream, cells, split in self.stops:
            there, densities[stream, cells] = densities[stream, cells], 0
            self.put(split, cells, there)
        for stream, cells, name in self.exits:
            gone[name] += densities[stream, cells].sum() * self._grid.spacing**2
            densities[stream, cells] = 0
        return gone

    def stranded(self) -> Doubles:
        """Return the people of each group who have no way to their target."""
        lost = (self.streams.densities * np.isinf(self.remaining_distance)).sum(axis=1) * self._grid.spacing**2
        return np.bincount(np.array([leg.group for leg in self.legs], int), lost, len(self._groups)).astype(float)

    def to_walk(self) -> float:
        """Metres to their next stop or exit, summed over all who have one."""
        leaving = sorted({stream for stream, *_ in (*self.exits, *self.stops)})
        metres = self.streams.densities[leaving] * np.nan_to_num(self.remaining_distance[leaving], posinf=0)
        return float(metres.sum()) * self._grid.spacing**2

    def _number(self, leg: Leg) -> int:
        if leg not in self.legs:
            self.legs.append(leg)
        return self.legs.index(leg)

    def _split(self, shares: Iterator[tuple[Leg, float]]) -> Split:
        return [(self._number(leg), share) for leg, share in shares]

    def _target(self, leg: Leg) -> Target:
        route = self._router.targets[leg.group]
        if leg.detour:
            return Target(frozenset([self._numbers[leg.detour]]), None, route[0].straight)
        return route[min(leg.passed, len(route) - 1)]

    def _branched(self, leg: Leg, weights: Mapping[str, float]) -> Iterator[tuple[Leg, float]]:
        return ((leg._replace(detour=name), each / sum(weights.values())) for name, each in weights.items() if each)

    def _settled(self, leg: Leg) -> Iterator[tuple[Leg, float]]:
        """Those who have passed all of their route's stops take their group's branch."""
        weights = self._groups[leg.group].branches
        if weights and leg.passed == len(self._router.targets[leg.group]) - 1:
            return self._branched(leg._replace(passed=leg.passed + 1), weights)
        return iter([(leg, 1.0)])

    def _after(self, leg: Leg, area: int) -> Iterator[tuple[Leg, float]]:
        stop, onward = self._stop(area), Leg(leg.group, leg.passed + (not leg.detour))
        return (
            self._branched(onward, stop.branches)
            if isinstance(stop, Waypoint) and stop.branches
            else self._settled(onward)
        )

    def _stop(self, area: int) -> object:
        return self._prepared.scene.element(
            self._prepared.geometry.layout.stops[area - len(self._prepared.geometry.exits)].ref
        )

    def _cells_of_stop(self, area: int) -> Numbers:
        """A door that is closed for good is left out, and one that is due to open is waited at."""
        stop = self._stop(area)
        if isinstance(stop, Door) and stop.name in self._prepared.geometry.closed:
            return self._grid.active[: 0 if stop.name in self._prepared.geometry.reopening else None]
        return self._grid.within(self._router.graph.areas[area].buffer(max(NEAR_ENOUGH, 0.75 * self._grid.spacing)))

    def _find_ways(self, number: int, target: Target) -> list[int]:
        """Returns the areas that it may lead to: others, too, if closed doors cut it off."""
        active, router = self._grid.active, self._router
        paths, found = router.survey(target, self._grid.centres(active))
        ways = np.array([found.x, found.y], np.float32)
        factors, _ = router.graph.navigator.zones.look_up(self._grid.x[active], self._grid.y[active], *ways)
        self.ways[number][:, active], self.remaining_distance[number, active] = factors * ways, found.distance
        return sorted(target.areas.union(*(router.paths[path].target.areas for path in np.unique(paths).tolist())))
