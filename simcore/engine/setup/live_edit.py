"""Carries a running crowd over into an edited scene."""

from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from simcore.arrays import Doubles, Flags, Ints
from simcore.engine.geometry import SceneGeometry
from simcore.engine.setup.population import AgentBatch
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.people.bodies import Bodies, BodyTable
from simcore.people.crowd import BodyState, ColumnTable
from simcore.people.outlines import plain_discs
from simcore.people.packing import PackingProblem, PlacedBodies, outcome, untangle
from simcore.people.placement import nearest_within
from simcore.scene.groups import Group
from simcore.scene.schema import Scene
from simcore.space.floor import Floor

_NEIGHBOURS = 1.2  # m within which people with real shapes give way to someone who is moved aside
_LOOKED_AT = 1.0  # m from a wall


class GroupIndex(NamedTuple):
    rank: Ints
    """Counts through a group's positions."""


def only_newcomers(old: Scene, new: Scene, group_numbers: list[int | None]) -> Scene:
    """The new scene with its groups cut down to those who are not in the run yet."""
    groups: list[Group] = list(new.groups)
    for group, number in zip(old.groups, group_numbers, strict=False):
        if number is not None:
            more = groups[number].given_positions[group.size :]
            groups[number] = groups[number].model_copy(update={"area": None, "positions": more, "bodies": None})
    return new.model_copy(update={"groups": tuple(groups)})


def index_within_groups(groups: Ints) -> Ints:
    """Counts through each group, of people who are in order of group."""
    return (np.arange(len(groups)) - np.searchsorted(groups, groups)).astype(np.int32)


def register_newcomers(
    prepared: PreparedScene, old: Scene, group_numbers: list[int | None], body_table: BodyTable | None
) -> tuple[AgentBatch, Ints]:
    """A site's newcomers with their bodies enrolled, and their ranks after those who were there before."""
    newcomers, ranks = prepared.population.people, index_within_groups(prepared.population.people.groups)
    for group, number in zip(old.groups, group_numbers, strict=False):
        ranks[newcomers.groups == number] += group.size
    if body_table is not None and len(ranks):
        bodies = prepared.population.bodies or plain_discs(newcomers.radii.astype(float))
        newcomers = newcomers._replace(rows=body_table.add(bodies))
    return newcomers, ranks


def regroup(crowd: ColumnTable, scene: Scene, group_numbers: list[int | None]) -> Ints:
    """Take out those whom the scene no longer has, and give the rest their group's new number. Returns their old."""
    numbers = np.array([-1 if number is None else number for number in group_numbers], np.int32)
    sizes = np.array(
        [*(group.size if group.area is None else np.inf for group in scene.groups), *[np.inf] * len(scene.sources), 0]
    )
    gone = crowd.columns(GroupIndex).rank >= sizes[numbers[crowd.people.group]]
    crowd.remove(np.flatnonzero(gone).astype(np.int32))
    before = crowd.people.group.copy()
    crowd.people.group[:] = numbers[before]
    return before


def _room_round(floor: Floor, positions: Doubles) -> Doubles:
    """The distance to the nearest wall, up to a limit; negative for someone off the floor."""
    walls, room = shapely.STRtree(shapely.linestrings(floor.walls)), np.full(len(positions), _LOOKED_AT)
    (rows, _), distances = walls.query_nearest(shapely.points(positions), _LOOKED_AT, True, all_matches=False)
    room[rows] = distances
    return np.where(shapely.intersects_xy(floor.area, positions), room, -1)


def make_room(
    crowd: ColumnTable, old: SceneGeometry, new: SceneGeometry, body_table: Bodies | None, newcomers: int
) -> None:
    """Move aside whoever a wall has come upon. With a `body_table` of rigid bodies, also free the last `newcomers`."""
    people = crowd.people
    positions = np.column_stack([people.x, people.y]).astype(float)
    bodies = None if body_table is None else body_table[crowd.columns(BodyState).body]
    caught = np.zeros(crowd.count, bool)
    if not np.array_equal(old.floor.walls, new.floor.walls):
        room = _room_round(new.floor, positions)
        close = np.flatnonzero(room < (new.clearance if bodies is None else bodies.reach))
        caught[close] = room[close] < np.maximum(_room_round(old.floor, positions[close]) - 0.002, 0)
        lifted = caught & (room < new.clearance)
        positions[lifted] = nearest_within(new.standing_room, positions[lifted])
        people.vx[lifted] = people.vy[lifted] = 0
    caught[crowd.count - newcomers :] = True
    if bodies is not None and caught.any():
        _shoulder_apart(positions, crowd.columns(BodyState), bodies, caught, new)
    moved = (positions != np.column_stack([people.x, people.y])).any(axis=1)
    people.x[moved], people.y[moved] = positions[moved].T


def _shoulder_apart(
    positions: Doubles, body_state: BodyState, bodies: Bodies, caught: Flags, geometry: SceneGeometry
) -> None:
    """Hard bodies that were left overlapping would fly apart. Where a few cannot come free, more give way."""
    headings, tree = body_state.heading.astype(float), shapely.STRtree(shapely.points(positions))
    for reach in (_NEIGHBOURS, 4 * _NEIGHBOURS):
        near = np.zeros(len(positions), bool)
        near[tree.query(shapely.points(positions[caught]), "dwithin", distance=reach)[1]] = True
        others = PlacedBodies(bodies[~near], positions[~near], headings[~near])
        facing = headings[near]
        order = PackingProblem(
            bodies[near], geometry.floor.area, others, partial(_keep, facing), "freely", (geometry.scene.seed,)
        )
        free, standing = outcome(untangle(order, positions[near]))
        if free:
            break
    assert standing is not None
    positions[near], body_state.heading[near] = standing.positions, standing.headings


def _keep(headings: Doubles, positions: Doubles) -> Doubles:
    return headings
