"""Notices a run in which nobody gets anywhere."""

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.engine.setup.warnings import PATIENCE
from simcore.state import Stateful

_STRIDE = 0.5  # m nearer to an exit than ever before counts as progress


class Progress(Stateful):
    STATE = ("_nearest",)

    def __init__(self) -> None:
        self._nearest = np.zeros(0, np.float32)
        self._exited = 0.0
        self.last_time = 0.0

    def start_afresh(self, ids: Ints) -> None:
        """Of people who have a new leg before them."""
        self._nearest[ids[ids < len(self._nearest)]] = np.inf

    def stalled(self, time: float, ids: Ints, left: Floats, exited: float) -> bool:
        """Given those who are on their way out and how far each has left, whether all have long been stuck."""
        if len(ids) and ids.max() >= len(self._nearest):
            spare = np.full(2 * ids.max() + 1 - len(self._nearest), np.inf, np.float32)
            self._nearest = np.concatenate([self._nearest, spare])
        nearer = left < self._nearest[ids] - _STRIDE
        self._nearest[ids[nearer]] = left[nearer]
        if nearer.any() or exited > self._exited or not len(ids):
            self.last_time, self._exited = time, exited
        return time - self.last_time >= PATIENCE
