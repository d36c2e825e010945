"""What each person wants for the next tenth of a second: first a direction, then a speed, then a way to face."""

import math
from typing import NamedTuple

from simcore.arrays import Doubles, Floats
from simcore.jit import chunk_range, f32, inline, parallel, prange, signed, subroutine
from simcore.models.walkers import neighbours
from simcore.models.walkers.avoidance import NeighbourSummary, summarise_neighbours
from simcore.models.walkers.behaviour import (
    SHUFFLING,
    EffectiveParameters,
    clamped,
    eased_off,
    effective_parameters,
    try_another_way,
    update_closing,
    update_feeling,
    update_noise,
    update_patience,
)
from simcore.models.walkers.calibration import Calibration
from simcore.models.walkers.corners import carried_on, near_corners, turned, wide_corner
from simcore.models.walkers.following import look_ahead
from simcore.models.walkers.state import (
    SIGHT,
    AgentState,
    Ellipse,
    GroupParameters,
    KernelParameters,
    PerceivedState,
)
from simcore.models.walkers.turn_taking import update_waiting, update_yielding
from simcore.models.walkers.walls import WallSummary, brake_for_walls, steer_clear, summarise_walls, twist_to_fit
from simcore.people.crowd import BodyState, People, RouteState
from simcore.space.cells import Cells, Nearby, find_nearby, gather, gather_positions, spare_row
from simcore.space.index import Index
from simcore.space.walls import Faces, gather_faces, mark_seen

_BACKED = 0.4  # m/s of stepping away from those behind, at which people no longer step back at all
_THERE = 0.6  # m
_HARDEST_SHOVE = 3.0  # m/s wanted: about 1 kN
_BEARABLE_SHOVE = 300.0  # N of compression for each m/s of that: about the force of the push itself
_TURNING = 0.7  # the share of the turn to a new direction that is made in one decision


class Tables(NamedTuple):
    """The lookup tables that steering reads."""

    traits: Doubles
    """By body."""
    corner_widths: Floats
    """By wall."""
    occasion: int
    """Differs with the seed, and from one decision to the next."""


@inline
def _unit(x: float, y: float) -> tuple[float, float]:
    length = math.sqrt(x * x + y * y) + f32(1e-12)
    return x / length, y / length


@inline
def _step_aside(
    crowd: NeighbourSummary, walls: WallSummary, fit: Calibration, x: float, y: float
) -> tuple[float, float]:
    """Nobody backs into someone."""
    back = min(crowd.step_x * x + crowd.step_y * y, f32(0)) * min(crowd.behind * f32(1 / _BACKED), f32(1))
    step_x, step_y = crowd.step_x - back * x + walls.step_x, crowd.step_y - back * y + walls.step_y
    scale = fit.stepping / max(math.sqrt(step_x * step_x + step_y * step_y), fit.stepping)
    return scale * step_x, scale * step_y


@inline
def _turn_towards(state: AgentState, i: int, x: float, y: float) -> tuple[float, float]:
    """Turn their aim part of the way to a direction, or all of it if they have none or must turn about."""
    aim_x, aim_y = state.aim_x[i], state.aim_y[i]
    share = f32(_TURNING) if aim_x * x + aim_y * y > 0 else f32(1)
    state.aim_x[i], state.aim_y[i] = _unit(aim_x + share * (x - aim_x), aim_y + share * (y - aim_y))
    return state.aim_x[i], state.aim_y[i]


@inline
def _choose_speed(
    state: AgentState, me: EffectiveParameters, fit: Calibration, i: int, allowed: float, oncoming: float
) -> float:
    speed = me.speed * (f32(1) - fit.sidling * math.sin(state.twist[i]) ** 2)
    speed *= (f32(1) - state.yielding[i]) / (f32(1) + fit.caution_share * oncoming)
    return max(min(speed, allowed, me.moving + fit.acceleration), min(me.pressing, me.speed))


@inline
def _face(body_state: BodyState, route: RouteState, state: AgentState, i: int, speed: float, twist: float) -> None:
    state.twist[i] += (twist - state.twist[i]) * f32(0.5)
    x, y, walking = state.route_x[i], state.route_y[i], min(speed, f32(0.8))
    x, y = x + walking * (state.aim_x[i] - x), y + walking * (state.aim_y[i] - y)  # who shuffles faces the route
    there = (
        route.remaining_distance[i] < _THERE and speed < SHUFFLING
    )  # at a goal, the route swings round with every sway
    state.facing[i] = body_state.heading[i] if there else math.atan2(y, x) + state.twist[i]


@inline
def _stand(body_state: BodyState, state: AgentState, i: int, step_x: float, step_y: float) -> None:
    state.want_x[i], state.want_y[i], state.facing[i] = step_x, step_y, body_state.heading[i]
    state.aim_x[i] = state.aim_y[i] = state.twist[i] = state.impatience[i] = state.stuck[i] = 0


@inline
def _shove(people: People, state: AgentState, me: EffectiveParameters, i: int, free_speed: float) -> None:
    """A push is a force on those in the way. Whoever has room ahead does not run faster for it."""
    x, y = _unit(people.desired_x[i], people.desired_y[i])
    hindered = max(f32(1) - free_speed / me.speed, f32(0))
    shove = min(people.push[i] * me.speed, f32(_HARDEST_SHOVE))
    shove -= max(shove - me.speed, f32(0)) * (f32(1) - hindered)
    shove = eased_off(shove, state.felt[i], shove * f32(_BEARABLE_SHOVE))
    state.want_x[i], state.want_y[i] = shove * x, shove * y


@subroutine
def _decide_range(
    people: People,
    body_state: BodyState,
    route: RouteState,
    state: AgentState,
    seen: PerceivedState,
    groups: GroupParameters,
    shared: KernelParameters,
    fit: Calibration,
    tables: Tables,
    cells: Cells,
    nearby: Nearby,
    index: Index,
    faces: Faces,
    chunk: int,
    first: int,
    last: int,
) -> None:
    previous, table = -1, nearby.values[chunk]
    while first < last:
        _, shift = find_nearby(cells, first, nearby, chunk, previous)
        xs, ys = gather_positions(people.x, people.y, nearby, chunk)
        gather(seen.going_x, nearby, chunk, neighbours.GOING_X)
        gather(seen.going_y, nearby, chunk, neighbours.GOING_Y)
        gather(seen.row, nearby, chunk, neighbours.ROW)
        visible = spare_row(nearby, chunk, neighbours.VISIBLE, len(xs))
        previous, end = first, min(cells.next_cell[first], last)
        for i in range(first, end):
            own, me = i + shift, effective_parameters(people, route, state, groups, shared, fit, i)
            shape = Ellipse(seen.shape_xx[i], seen.shape_xy[i], seen.shape_yy[i])
            walking = seen.going_x[i] != 0 or seen.going_y[i] != 0
            walls = gather_faces(index, people.x[i], people.y[i], SIGHT, faces, chunk)
            x, y = _unit(people.desired_x[i], people.desired_y[i]) if walking else (f32(0), f32(0))
            widths, distance_to_bend = tables.corner_widths, route.distance_to_bend[i]
            spread = clamped(shared.spreading * fit.spreading_share * state.hindered[i])
            near = near_corners(faces, chunk, walls, widths, fit, x, y, distance_to_bend)
            wide = wide_corner(index, widths, fit, people.x[i], people.y[i], x, y, distance_to_bend, spread)
            state.swerve[i] = carried_on(state.swerve[i], wide, spread, fit)
            state.route_x[i], state.route_y[i] = x, y = try_another_way(state, i, *turned(x, y, near, state.swerve[i]))

            mark_seen(faces, chunk, walls, xs[own], ys[own], xs, ys, visible)
            count = neighbours.list_neighbours(people, route, seen, table, len(xs), own, x, y, me.moving)
            crowd = summarise_neighbours(table, count, me, shape, x, y, shared, fit)
            beside = summarise_walls(faces, chunk, walls, shape, me.wall_space, x, y)
            step_x, step_y = _step_aside(crowd, beside, fit, x, y)

            progress = (people.vx[i] * x + people.vy[i] * y) / max(me.speed, f32(0.1))
            update_closing(state, route, fit, i, shared.closing, crowd.converging, crowd.opposed)
            update_yielding(state, i, beside.left + beside.right, crowd.emerging, progress)
            update_waiting(state, route, i, crowd.opposed, crowd.waiting, progress)
            update_feeling(state, i)
            update_noise(state, i, people.id[i], tables.occasion)
            if not walking:
                _stand(body_state, state, i, step_x, step_y)
                continue

            turn = crowd.turn / math.sqrt(f32(1) + (crowd.turn / fit.largest_turn) ** 2)
            aim_x, aim_y = _unit(x - turn * y, y + turn * x)
            aim_x, aim_y = steer_clear(faces, chunk, walls, shape, fit.wall_time * me.speed, x, y, aim_x, aim_y)
            aim_x, aim_y = _turn_towards(state, i, *_unit(aim_x, aim_y))

            path = look_ahead(table, count, me, shape, aim_x, aim_y, shared, fit)
            speed = _choose_speed(state, me, fit, i, path.speed, shared.caution * crowd.opposed)
            speed -= max(step_x * aim_x + step_y * aim_y + speed - me.speed, f32(0))  # stepping aside makes nobody run
            vx, vy = step_x + speed * aim_x, step_y + speed * aim_y
            state.want_x[i], state.want_y[i] = brake_for_walls(
                faces, chunk, walls, shape, people.vx[i], people.vy[i], vx, vy
            )
            if people.push[i] > 0:
                _shove(people, state, me, i, path.speed)
            update_patience(state, route, me, i, path.blocked, path.speed, progress)

            twist = twist_to_fit(tables.traits, body_state.body[i], path, beside, state, i, fit)
            _face(body_state, route, state, i, speed, twist)
        first = end


@parallel
def decide(
    people: People,
    body_state: BodyState,
    route: RouteState,
    state: AgentState,
    seen: PerceivedState,
    groups: GroupParameters,
    shared: KernelParameters,
    fit: Calibration,
    tables: Tables,
    cells: Cells,
    nearby: Nearby,
    index: Index,
    faces: Faces,
    chunks: int,
) -> None:
    """Choose everyone's direction, speed and heading. Each reads the others, and writes only their own state."""
    for chunk in prange(chunks):
        first, last = chunk_range(len(people.x), chunk, chunks)
        _decide_range(
            people,
            body_state,
            route,
            state,
            seen,
            groups,
            shared,
            fit,
            tables,
            cells,
            nearby,
            index,
            faces,
            signed(chunk),
            first,
            last,
        )
