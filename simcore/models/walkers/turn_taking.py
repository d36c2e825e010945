"""Where opposed streams meet at a narrow place, people let those through who are in it, and wait without crowding."""

from simcore.jit import f32, inline
from simcore.models.walkers.behaviour import HELD_UP, clamped, relaxed
from simcore.models.walkers.state import INTERVAL, AgentState
from simcore.people.crowd import RouteState

_ROOM_FOR_TWO, _ROOM_FOR_ONE = 1.28, 0.98  # m
_READINESS = 2.35  # to yield, for each person who comes through
_YIELDING_RISE, _YIELDING_DECAY = 0.2, 1.1  # s; the second bridges the gaps in a stream
_LONGEST_TURN = 10.0  # s for which people yield, before they claim their own turn
_WARINESS = 0.67  # how far someone who is held up expects to wait, for each oncoming person nearby
_PASSED_BACK = 0.9  # the share of that expectation which those behind take on
_WAITING_RISE, _WAITING_DECAY = 0.3, 3.0  # s


@inline
def update_yielding(state: AgentState, i: int, passage: float, emerging: float, progress: float) -> None:
    """`emerging` counts those who come through a narrow place ahead. `progress` is a share of the desired speed."""
    state.confined[i] = clamped((f32(_ROOM_FOR_TWO) - passage) * f32(1 / (_ROOM_FOR_TWO - _ROOM_FOR_ONE)))
    target = clamped(emerging * f32(_READINESS)) * (f32(1) - state.confined[i])
    target = target if state.waited[i] < _LONGEST_TURN else f32(0)
    state.yielding[i] = relaxed(state.yielding[i], target, _YIELDING_RISE, _YIELDING_DECAY)
    under_way = clamped(f32(2) * progress - f32(1))
    state.waited[i] += f32(INTERVAL) * (state.yielding[i] - f32(2) * under_way * state.waited[i])


@inline
def update_waiting(state: AgentState, route: RouteState, i: int, opposed: float, ahead: float, progress: float) -> None:
    """`ahead` is how far those whom they follow expect to wait. Walking on ends the expectation."""
    wary = clamped(f32(1) - progress * f32(1 / HELD_UP)) * clamped(f32(_WARINESS) * opposed)
    target = max(state.yielding[i], wary, f32(_PASSED_BACK) * ahead)
    waiting = relaxed(state.waiting[i], target, _WAITING_RISE, _WAITING_DECAY)
    state.waiting[i] = f32(1) if route.will_wait[i] else waiting * (f32(1) - f32(INTERVAL) * clamped(progress))
