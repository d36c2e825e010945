"""Places bodies of any shape so that none overlaps another or a wall.

They start small and grow to full size, shouldering each other aside. Each function yields its work as it goes.
"""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, affinity

from simcore.arrays import Doubles
from simcore.people.bodies import Bodies, joined
from simcore.people.outlines import area_and_gyration, room_taken
from simcore.people.placement import NoRoomError, middle_part, sites, spread
from simcore.people.relaxing import MARGIN, Relaxation
from simcore.people.touching import HEADING, X, Y
from simcore.space.floor import get_polygons, get_segments, shrunk

_GROWTH = 0.01  # m of reach in a step, on average: any faster, and wheels pass through each other
_TIGHTEST = 0.875  # of the floor covered, in the first try at a tight packing
_LOOSENING = 1.012  # of the area, from one try to the next
_ROUND = 150  # steps between looks at whether the overlaps still shrink


class PlacedBodies(NamedTuple):
    """Bodies with their positions in metres and headings in radians."""

    bodies: Bodies
    positions: Doubles
    headings: Doubles
    size: float = 1.0
    """The share of their full size that they have grown to."""


@dataclass(frozen=True)
class PackingProblem:
    """Bodies to be placed on a floor, among others who stay where they are."""

    bodies: Bodies
    floor: Geometry
    others: PlacedBodies
    facing: Callable[[Doubles], Doubles]
    """The headings for some positions."""
    turning: str
    """Whether they may turn to fit: "freely", "if need be" or "never"."""
    seed: tuple[int, ...]

    def dice(self) -> np.random.Generator:
        """Fresh for each try, so that a head count which was found to fit does so again."""
        return np.random.default_rng(self.seed)


def untangle(order: PackingProblem, positions: Doubles) -> Generator[PlacedBodies, None, bool]:
    """Leave bodies at given positions, but for those who overlap something. Returns whether all came free."""
    return (yield from _grow(order, positions, order.floor, relocate=False))


def scatter(order: PackingProblem, area: Geometry, *, tight: bool = False) -> Iterator[PlacedBodies]:
    """Spread bodies over an area or, if `tight`, pack them into as small a part of it as will do."""
    covered = np.cumsum(area_and_gyration(order.bodies.disks)[0])
    count = int(np.searchsorted(covered, 0.92 * _with_shoulder_room(order, area).area))
    if count >= len(covered) and (yield from _fill(order, area, tight)):
        return
    count = min(count, len(covered) - 1)
    while count and not outcome(_fill(replace(order, bodies=order.bodies[:count]), area, tight))[0]:
        count = min(count - 1, int(count * 0.97))
    raise NoRoomError(count)


def on_grid(order: PackingProblem, area: Geometry) -> Iterator[PlacedBodies]:
    """Rows and files. Those who all face one way stand as near as their depth and breadth allow."""
    disks = order.bodies.disks
    if order.turning == "never":
        heading = float(order.facing(np.zeros((1, 2)))[0])
        length, width = 2 * (np.abs(disks[..., :2]) + disks[..., 2:]).max(axis=(0, 1)) + 4 * MARGIN
    else:
        heading, length, width = 0.0, *[2 * float(order.bodies.reach.max()) + 4 * MARGIN] * 2
    cos, sin = math.cos(heading), math.sin(heading)
    squeeze = np.array([[cos / length, sin / length], [-sin / width, cos / width]])  # makes each body a unit square
    floor = affinity.affine_transform(order.floor, [*squeeze.flat, 0, 0])
    region = affinity.affine_transform(area, [*squeeze.flat, 0, 0]).intersection(shrunk(floor, 0.5))
    taken = order.others.positions @ squeeze.T
    points = spread(region, len(disks), 1.0, taken, order.dice(), grid=True)
    if not (yield from untangle(order, points @ np.linalg.inv(squeeze).T)):
        yield from scatter(order, area)


def deepest_overlap(order: PackingProblem, standing: PlacedBodies) -> float:
    """Return the largest overlap that is left, in metres."""
    work = _among_others(order, standing.positions, standing.headings, order.floor)
    work.confine(get_segments(order.floor))
    work.relax(0, margin=0.0)
    return float(work.overlaps.max())


def _among_others(order: PackingProblem, positions: Doubles, headings: Doubles, area: Geometry) -> Relaxation:
    others = order.others
    near = shapely.intersects_xy(area.envelope.buffer(3), others.positions)
    return Relaxation(
        joined([order.bodies, others.bodies[near]]),
        np.vstack([positions, others.positions[near]]),
        np.concatenate([headings, others.headings[near]]),
        len(positions),
        turning=order.turning == "freely",
    )


def outcome(work: Generator[PlacedBodies, None, bool]) -> tuple[bool, PlacedBodies | None]:
    """Do all of some work. Returns whether the bodies came free, and how they last stood."""
    standing = None
    while True:
        try:
            standing = next(work)
        except StopIteration as end:
            return bool(end.value), standing


def _with_shoulder_room(order: PackingProblem, area: Geometry) -> Geometry:
    """An area holds centres, so bodies may reach out of it by as much as the slimmest is thick."""
    slimmest = order.bodies.disks[..., 2].max(axis=1).min()
    wider = area.intersection(order.floor).buffer(slimmest, join_style="mitre")
    parts = get_polygons(shapely.make_valid(wider, method="structure").intersection(order.floor))  # mitres can cross
    return shapely.MultiPolygon([part for part in parts if part.intersection(area).area > 1e-6])


def _fill(order: PackingProblem, area: Geometry, tight: bool) -> Generator[PlacedBodies, None, bool]:
    count, needed = len(order.bodies), room_taken(order.bodies).sum() / _TIGHTEST
    whole, rng = _with_shoulder_room(order, area), order.dice()
    pen = middle_part(whole, needed + 0.12 * math.sqrt(needed)) if tight else whole
    while (region := shrunk(pen, min(0.11, order.bodies.reach.min()))).area < 1e-3 and pen is not whole:
        pen = middle_part(whole, 1.1 * pen.area)
    if region.is_empty:
        return False
    diameter = min(2 * order.bodies.reach.mean(), 0.75 * math.sqrt(region.area / count))
    try:
        positions = spread(region, count, diameter, order.others.positions, rng, grid=False)
    except NoRoomError:
        return (yield from _fill(order, area, False)) if pen is not whole else False
    return (yield from _grow(order, rng.permutation(positions), pen, relocate=True, whole=whole))


def _grow(
    order: PackingProblem, positions: Doubles, pen: Geometry, *, relocate: bool, whole: Geometry | None = None
) -> Generator[PlacedBodies, None, bool]:
    """Grow bodies in a pen, widening it towards the whole area for as long as they do not fit."""
    count, rng = len(positions), order.dice()
    work = _among_others(order, positions, order.facing(positions), whole or pen)
    work.confine(get_segments(pen))

    def standing(size: float = 1.0) -> PlacedBodies:
        return PlacedBodies(order.bodies, work.poses[:count, [X, Y]], work.poses[:count, HEADING].copy(), size)

    if work.relax(0, tolerance=1e-6, margin=0.0):
        yield standing()
        return True
    shared = np.unique(positions, axis=0, return_inverse=True, return_counts=True)
    work.poses[:count, [X, Y]] += (shared[2][shared[1]] > 1)[:, None] * rng.uniform(-0.003, 0.003, (count, 2))
    for size in 1 - 0.9 * np.linspace(1, 0, math.ceil(order.bodies.reach.max() / _GROWTH) + 1) ** 2:
        work.relax(60, float(size), tolerance=0.004)
        yield standing(size)

    second_thoughts, widening = 8, _LOOSENING
    while not (yield from _finish(work, standing)):
        if whole is not None and pen is not whole:
            pen, widening = middle_part(whole, widening * pen.area), widening**1.2
            work.confine(get_segments(pen))
        elif order.turning == "if need be":
            order = replace(order, turning="freely")
            work.poses[:count, HEADING] += (work.overlaps[:count] > MARGIN) * rng.choice([-0.2, 0.2], count)
            work.let_turn()
        elif relocate and second_thoughts and (work.overlaps > MARGIN).sum() <= 4 + count / 10:
            second_thoughts -= 1
            _relocate_the_worst(work, pen)
        else:
            return False
    yield standing()
    return True


def _finish(work: Relaxation, standing: Callable[[], PlacedBodies]) -> Generator[PlacedBodies, None, bool]:
    """Relax at full size until the bodies are free, or jammed."""
    before = math.inf
    while not work.relax(_ROUND):
        yield standing()
        if work.energy > 0.85 * before:
            return False
        before = work.energy
    return True


def _relocate_the_worst(work: Relaxation, pen: Geometry) -> None:
    """Where a few are wedged in a nook and the rest have room, move the worst off to the largest gaps."""
    from scipy.spatial import KDTree

    gaps = sites(shrunk(pen, 0.15), max(0.25, math.sqrt(pen.area / 20_000)))
    if len(gaps):
        widest = np.argsort(-KDTree(work.poses[:, [X, Y]]).query(gaps)[0])
        wedged = min(1 + (work.overlaps > MARGIN).sum() // 4, len(gaps))
        work.poses[np.argsort(-work.overlaps[: work.moving])[:wedged, None], [X, Y]] = gaps[widest[:wedged]]
