"""Copies of a run at earlier moments, within a budget of memory."""

import math
import time
from typing import NamedTuple

from simcore.engine.run import Run
from simcore.replay.cloning import cloned

MEMORY_BUDGET = 200_000_000  # bytes
_MOST = 40
_LEAST_GAP = 1.0  # s of stepping
_COST = 0.02  # of the time that stepping takes


class Checkpoint(NamedTuple):
    run: Run
    acts: int
    """How many interventions it has had."""
    size: int


class Checkpoints:
    """They stay evenly spread over the run, so the longer it is, the further apart they are."""

    def __init__(self) -> None:
        self._kept: list[Checkpoint] = []
        self._wait = 0.0

    def note(self, run: Run, acts: int, worked: float) -> None:
        """`worked` is the real time that it has taken since the last call."""
        self._wait -= worked
        if self._wait > 0:
            return
        started, (copy, size) = time.perf_counter(), cloned(run)
        self._wait = max(_LEAST_GAP, (time.perf_counter() - started) / _COST) if size <= MEMORY_BUDGET else math.inf
        self._kept.append(Checkpoint(copy, acts, size))
        while len(self._kept) > _MOST or sum(each.size for each in self._kept) > MEMORY_BUDGET:
            steps = [0, *(each.run.steps for each in self._kept)]
            del self._kept[min(range(len(self._kept) - 1), key=lambda n: steps[n + 2] - steps[n], default=0)]

    def before(self, step: int) -> Checkpoint | None:
        """The last that is not past it."""
        return next((each for each in reversed(self._kept) if each.run.steps <= step), None)

    def cut(self, step: int) -> None:
        self._kept = [each for each in self._kept if each.run.steps <= step]
