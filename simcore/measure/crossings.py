"""Finds who crossed which line during a step. Exits and line gauges are both made of this."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from shapely import Geometry

from simcore.arrays import Floats, Ints
from simcore.jit import kernel
from simcore.people.crowd import People
from simcore.space.floor import get_segments
from simcore.space.index import Index, bucket, build_index, ends
from simcore.space.plane import crossing
from simcore.space.walls import LONGEST_MOVE


class PreviousState(NamedTuple):
    """Each person's state at the start of the last step."""

    last_x: Floats
    last_y: Floats
    last_vx: Floats
    last_vy: Floats


class CrossingDetector:
    """Tests people's movements against a set of lines."""

    def __init__(self, shapes: Sequence[Geometry], reach: float = 2 * LONGEST_MOVE) -> None:
        """For moves no longer than `reach`."""
        pieces = [get_segments(shape) for shape in shapes]
        self._owner = np.repeat(np.arange(len(pieces), dtype=np.int32), [len(piece) for piece in pieces])
        self._index = build_index(np.concatenate([np.zeros((0, 2, 2)), *pieces]), reach)
        self._found = np.zeros((64, 3), np.int32)

    def crossed(self, people: People, before: PreviousState) -> Ints:
        """Return a row a crossing: the person's place, the shape, and +1 from its left to its right or else -1."""
        return self.between(before.last_x, before.last_y, people.x, people.y)

    def between(self, from_x: Floats, from_y: Floats, to_x: Floats, to_y: Floats) -> Ints:
        """Return the crossings of any moves, like `crossed`. The rows hold until the next call."""
        moves = tuple(map(np.ascontiguousarray, (from_x, from_y, to_x, to_y)))
        if not len(self._owner):
            return self._found[:0]
        while (count := _find(moves, self._index, self._owner, self._found)) > len(self._found):
            self._found = np.zeros((2 * count, 3), np.int32)
        return self._found[:count]


@kernel
def _find(moves: tuple[Floats, ...], wires: Index, owner: Ints, found: Ints) -> int:
    count, (from_x, from_y, to_x, to_y) = 0, moves
    for i in range(len(to_x)):
        first, last = bucket(wires, to_x[i], to_y[i])
        for item in range(first, last):
            wire = wires.items[item]
            sign = crossing(ends(wires, wire), from_x[i], from_y[i], to_x[i], to_y[i])
            if sign != 0:
                if count < len(found):
                    found[count, 0], found[count, 1], found[count, 2] = i, owner[wire], sign
                count += 1
    return count
