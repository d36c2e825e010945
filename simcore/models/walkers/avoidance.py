"""Which way the people around turn someone, and how they make them step aside."""

from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import f32, inline
from simcore.models.walkers.behaviour import EffectiveParameters
from simcore.models.walkers.calibration import Calibration
from simcore.models.walkers.neighbours import Neighbour, neighbour_at
from simcore.models.walkers.state import SIGHT, Ellipse, KernelParameters, extent
from simcore.space.plane import cross

_PATH = 0.7  # m to either side within which someone who comes through a narrow place is met
_FOLLOWING_THROUGH = 1.5  # how much a leader in such a place counts against them
_SHARPNESS = 7.0  # of the choice between passing a stranger on the left and on the right


class NeighbourSummary(NamedTuple):
    """The combined effect of a person's neighbours on their steering."""

    turn: float
    """The tangent of the angle to the left of the desired direction, before it is limited."""
    step_x: float
    """A velocity away from those who are too near."""
    step_y: float
    behind: float
    """How much of such a velocity comes from those behind."""
    converging: float
    """How strongly the paths of those who go the same way converge on their own."""
    opposed: float
    """A weighted count of those who come towards them."""
    emerging: float
    """How many more come through a narrow place ahead than lead the way into it."""
    waiting: float
    """How far those whom they follow expect to wait."""


@inline
def _ramp(value: float) -> float:
    return max(f32(1) - value, f32(0))


@inline
def _in_the_way(aside: float, sharpness: float) -> float:
    """Positive for someone to the left. It is 0 straight ahead, and again from where `aside` is 1 or -1."""
    return min(max(aside * sharpness, f32(-1)), f32(1)) * _ramp(abs(aside))


@inline
def _from_company(
    other: Neighbour, me: EffectiveParameters, fit: Calibration, x: float, y: float, abreast: float
) -> float:
    """People turn from those ahead who go their way, and the more from those who are slow."""
    slower = max(fit.company_base + f32(1) - (other.vx * x + other.vy * y) / max(me.speed, f32(0.1)), f32(0))
    side = _in_the_way(cross(x, y, other.x, other.y) / (abreast + fit.company_margin), fit.company_sharpness)
    return side * me.steering * slower * _ramp(other.distance / fit.company_range) ** 2


@inline
def _from_stranger(
    other: Neighbour, me: EffectiveParameters, fit: Calibration, x: float, y: float, abreast: float, bias: float
) -> float:
    """People turn early from where a stranger is about to be. Those who go the same way then fall into lanes."""
    approach = f32(1) - (other.going_x * x + other.going_y * y)
    walked = min((other.x * x + other.y * y) / max(approach, f32(0.1)), fit.stranger_foresight * me.speed)
    foreseen = cross(x, y, other.x + walked * other.going_x, other.y + walked * other.going_y) + bias
    side = _in_the_way(foreseen / abreast, f32(_SHARPNESS))
    return side * fit.stranger_steering * approach * _ramp((other.distance * f32(1 / SIGHT)) ** 4)


@inline
def summarise_neighbours(
    table: Floats,
    count: int,
    me: EffectiveParameters,
    shape: Ellipse,
    x: float,
    y: float,
    shared: KernelParameters,
    fit: Calibration,
) -> NeighbourSummary:
    """Sum up how the neighbours turn and displace someone whose desired direction is (x, y)."""
    zero, one = f32(0), f32(1)
    turn = sidestep = step_x = step_y = behind = converging = opposed = emerging = leaders = waiting = zero
    own_width = extent(shape, -y, x)
    for k in range(count):
        other = neighbour_at(table, k, shape)
        nx, ny, near = other.x / other.distance, other.y / other.distance, _ramp(other.distance / fit.crowd_range)
        along, aside = other.x * x + other.y * y, cross(x, y, other.x, other.y)
        abreast, alike = own_width + extent(other.shape, -y, x), other.going_x * x + other.going_y * y
        oncoming = max(-alike, zero) if other.stranger else zero
        converging += zero if other.stranger else near * ((x - other.going_x) * nx + (y - other.going_y) * ny)
        opposed += near * oncoming

        coming = other.stranger & (other.going_x * nx + other.going_y * ny < f32(-0.05))
        emerging += other.confined if coming & (along > zero) & (abs(aside) < f32(_PATH)) else zero
        followed = near if other.leader else zero
        emerging -= f32(_FOLLOWING_THROUGH) * followed * other.confined
        leaders, waiting = leaders + followed, waiting + followed * other.waiting

        bias = shared.keep_right * f32(0.5) * (one - alike)
        if other.stranger:
            away = shared.avoidance * _from_stranger(
                other, me, fit, x, y, abreast + fit.stranger_margin + abs(bias), bias
            )
        else:
            away = _from_company(other, me, fit, x, y, abreast)
        turn -= away if along > zero else zero
        head_on = _in_the_way((aside + bias) / (abreast + fit.sidestep_margin), f32(_SHARPNESS))
        sidestep -= head_on * oncoming * _ramp(other.distance / fit.sidestep_range) if along > zero else zero

        push = min(max(me.space - other.gap, zero), me.space) * fit.spring
        behind += push * max(-nx * x - ny * y, zero)
        push *= one - me.impatience if other.stranger else one if other.leader else zero
        step_x, step_y = step_x - push * nx, step_y - push * ny
    step_x, step_y = step_x - me.sidestep * sidestep * y, step_y + me.sidestep * sidestep * x
    waiting /= leaders + f32(0.01)
    return NeighbourSummary(turn, step_x, step_y, behind, converging, opposed, emerging, waiting)
