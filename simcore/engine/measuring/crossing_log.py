"""Who has crossed which line gauge. It is kept in arrays, as a long run has many."""

from collections.abc import Sequence

import numpy as np

from simcore.arrays import Doubles
from simcore.state import Stateful

_ROW = np.dtype([("time", float), ("line", np.int32), ("id", np.int32), ("sign", np.int8), ("share", float)])


def _with_room(values: np.ndarray, count: int) -> np.ndarray:
    if count <= len(values):
        return values
    return np.concatenate([values, np.zeros(count + count // 2 - len(values), values.dtype)])


class CrossingLog(Stateful):
    """The time, person and direction of every crossing of a line gauge."""

    STATE = ("_log", "_numbers", "_nets", "counts")

    def __init__(self, lines: Sequence[str]) -> None:
        self._log, self._logged = np.zeros(0, _ROW), 0
        self._numbers: dict[str, int] = {}
        """Of every line that there has been."""
        self._nets: dict[str, np.ndarray] = {}
        """By id."""
        self.counts: dict[str, float] = {}
        self.count_at(lines)

    def count_at(self, lines: Sequence[str]) -> None:
        """Set the lines that are counted from now on. Those that were there before keep their counts."""
        self._nets = {name: self._nets.get(name, np.zeros(0, np.int32)) for name in lines}
        self.counts = {name: self.counts.get(name, 0.0) for name in lines}
        for name in lines:
            self._numbers.setdefault(name, len(self._numbers))

    def note(self, time: float, line: str, person: int, sign: int, share: float) -> None:
        """Someone who turns back is taken off the count again."""
        self._log, self._logged = _with_room(self._log, self._logged + 1), self._logged + 1
        self._log[self._logged - 1] = time, self._numbers[line], person, sign, share
        nets = self._nets[line] = _with_room(self._nets[line], person + 1)
        nets[person] += sign
        self.counts[line] += share * (bool(nets[person]) - bool(nets[person] - sign))

    def across(self, line: str) -> tuple[np.ndarray, Doubles, Doubles]:
        """Return the net crossings, last crossing time and weight of everyone who is now across a line."""
        log, ids = self._log[: self._logged], np.flatnonzero(self._nets[line])
        newest_first = log[log["line"] == self._numbers[line]][::-1]
        crossers, rows = np.unique(newest_first["id"], return_index=True)
        last = newest_first[rows[np.searchsorted(crossers, ids)]]
        return self._nets[line][ids], last["time"], last["share"]

    def rows(self) -> list[tuple[float, str, int, int]]:
        """Return the time, the line, the id and the direction of each."""
        names = list(self._numbers)
        return [(time, names[line], id, sign) for time, line, id, sign, _ in self._log[: self._logged].tolist()]
