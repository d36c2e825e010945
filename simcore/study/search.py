"""A search for the narrowest door, the fewest servers or the most people that still meet some limits.

It halves the range of values again and again, and so assumes that results only get worse towards one end. Which runs
it wants follows from the outcomes so far alone, so a search can be stopped and taken up again like any study.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from simcore.errors import InputError
from simcore.scene.schema import Scene
from simcore.scene.services import MOST_SERVERS
from simcore.study.criteria import Judgement, judge_runs
from simcore.study.outcomes import RunOutcome
from simcore.study.variables import ARRIVALS, PEOPLE, describe_variable, read_variable

LEAST, MOST = "least", "most"
USUAL_MOST_SEEDS = 200
_ROUNDS = 6, 12, 20, 30, 40, 60, 80, 100, 150, 200, 300, 500, 1000  # seeds after each round at one value
_OF_DEMAND = PEOPLE, ARRIVALS, ".count", ".total", ".rate", ".delay"
_WIDTH_STEP = 0.05  # m
_FEWEST_STEPS = 20


class LimitSearch(NamedTuple):
    """What is searched, between which values, and for which limits."""

    path: str
    low: float
    high: float
    step: float
    goal: str
    """`LEAST` or `MOST`: the end of the range that is wanted."""
    limits: Mapping[str, float]
    """By the names of `CRITERIA`."""

    @property
    def size(self) -> int:
        """How many values there are."""
        return math.floor((self.high - self.low) / self.step + 1e-9) + 1

    def get_value(self, rank: int) -> float:
        """Return a value by its rank, counting from the safe end of the range towards the wanted one."""
        value = round(self.low + self.step * (rank if self.goal == MOST else self.size - 1 - rank), 9)
        return int(value) if float(self.low).is_integer() and float(self.step).is_integer() else float(value)


class SearchState(NamedTuple):
    """How far a search has come."""

    seeds: Mapping[float, int]
    """How many seeds it wants at each value that it has come to."""
    is_finished: bool
    answer: float | None = None
    """The best value that meets the limits, if any does."""
    neighbour: float | None = None
    """The next value, which does not meet them; None if the range ends at the answer."""


def choose_goal(path: str) -> str:
    """Return which end of a variable's range people want: the most people, and the least of anything that is built."""
    return MOST if path.endswith(_OF_DEMAND) and not path.startswith("doors.") else LEAST


def choose_step(scene: Scene, path: str, low: float, high: float) -> float:
    """Return a round step between the values of a search. Chance would hide the effect of a finer one."""
    if path.endswith(".width"):
        return _WIDTH_STEP
    if path.endswith(".servers"):
        return 1
    widest = max(high - low, 1e-9) / _FEWEST_STEPS
    power = 10.0 ** math.floor(math.log10(widest))
    step = power * next((each for each in (5, 2) if each * power <= widest), 1)
    return max(1, round(step)) if describe_variable(scene, path).whole else step


def suggest_range(scene: Scene, path: str) -> tuple[float, float]:
    """Return a range round a variable's present value. Raises InputError unless it is a number."""
    now, variable = read_variable(scene, path), describe_variable(scene, path)
    if variable.limits is None:
        raise InputError(f"{path}: is not a number with a range, so it cannot be searched")
    if not now:
        return variable.limits[0], min(variable.limits[1], variable.limits[0] + 10)
    if path.endswith(".servers"):  # with a line to each, only those that are drawn have room
        lines = read_variable(scene, path.removesuffix(".servers")).lines
        return 1, now if len(lines) > 1 else min(2 * now, MOST_SERVERS)
    low, high = (0.6, round(2.5 * now, 1)) if path.endswith(".width") else (now / 4, 2 * now)
    low, high = max(min(low, now), variable.limits[0]), min(high, variable.limits[1])
    if not variable.whole:
        return round(low, 3), round(high, 3)
    step = choose_step(scene, path, low, high)
    return max(round(low / step), 1) * step, max(math.floor(high / step), 2) * step


def follow_search(
    search: LimitSearch, most_seeds: int, outcome_at: Callable[[float, int], RunOutcome | None]
) -> SearchState:
    """Go through a search as far as there are outcomes for it.

    At each value, seeds are added until the 95th percentile is clear of the limits or has settled. At the answer they
    are added until it has settled.

    Args:
        most_seeds: The most to run at any one value.
        outcome_at: Returns the outcome at a value of the seed with some number, or None if that has not been run.
    """
    seeds: dict[float, int] = {}
    candidates: set[int] = set()

    def meets_limits(rank: int) -> bool | None:
        value = search.get_value(rank)
        for count in [*(each for each in _ROUNDS if each < most_seeds), most_seeds]:
            seeds[value] = max(count, seeds.get(value, 0))
            outcomes = [outcome for number in range(count) if (outcome := outcome_at(value, number)) is not None]
            if len(outcomes) < count:
                return None
            judgements = judge_runs(search.limits, outcomes)
            if _is_decided(judgements, must_settle=rank in candidates):
                break
        return all(each.is_met for each in judgements)

    while True:
        last_met, first_missed = -1, search.size
        while first_missed - last_met > 1:
            middle = (last_met + first_missed) // 2
            if (is_met := meets_limits(middle)) is None:
                return SearchState(seeds, is_finished=False)
            last_met, first_missed = (middle, first_missed) if is_met else (last_met, middle)
        if last_met < 0 or last_met in candidates:
            answer = search.get_value(last_met) if last_met >= 0 else None
            return SearchState(
                seeds, True, answer, search.get_value(first_missed) if first_missed < search.size else None
            )
        candidates.add(last_met)


def _is_decided(judgements: list[Judgement], *, must_settle: bool) -> bool:
    if any(not each.is_met and (each.is_clear or each.has_settled) for each in judgements):
        return True
    return all(each.has_settled or (each.is_clear and not must_settle) for each in judgements)
