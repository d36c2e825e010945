"""How much of each square of a grid is floor."""

import math

import numpy as np

from simcore.arrays import Doubles
from simcore.jit import kernel


def open_shares(walls: Doubles, corner: tuple[float, float], cell: float, shape: tuple[int, int]) -> Doubles:
    """Exactly, by row and column. The grid must hold all the walls, which have their open side on the left."""
    steps = np.zeros((shape[0] + 1, shape[1] + 2))
    _note_walls((walls - corner) / cell, steps)
    return steps.cumsum(axis=1)[: shape[0], : shape[1]].clip(0, 1)


@kernel
def _note_walls(walls: Doubles, steps: Doubles) -> None:
    """A wall that runs down opens what lies to its right, and one that runs up closes it again."""
    for wall in range(len(walls)):
        ax, ay, bx, by = walls[wall, 0, 0], walls[wall, 0, 1], walls[wall, 1, 0], walls[wall, 1, 1]
        if ay == by:
            continue
        for row in range(int(min(ay, by)), math.ceil(max(ay, by))):
            y0, y1 = min(max(ay, row), row + 1), min(max(by, row), row + 1)
            x0, x1 = ax + (y0 - ay) / (by - ay) * (bx - ax), ax + (y1 - ay) / (by - ay) * (bx - ax)
            left, right = min(x0, x1), max(x0, x1)
            for column in range(int(left), int(right) + 1):
                low, high = max(left, column), min(right, column + 1)
                drop = (y0 - y1) * ((high - low) / (right - left) if right > left else 1.0)
                behind = (low + high) / 2 - column
                steps[row, column] += drop * (1 - behind)
                steps[row, column + 1] += drop * behind
