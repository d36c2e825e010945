"""The few listed pairs that could touch within the coming step, laid out to be run through again and again."""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Flags, Floats, Ints
from simcore.jit import kernel, unsigned
from simcore.people.touching import RADIUS, SPIN, VX, VY, Pairs, Parts, X, Y, drift, place_disks
from simcore.space.index import Index, ends
from simcore.space.plane import nearest_on_segment
from simcore.space.walls import SKIN, in_sight

FIRST, SECOND, LAW, PAIR = range(4)


class Shortlist(NamedTuple):
    """The pairs of disks that are tested for contact in the coming step."""

    start: Ints
    """By the first body."""
    earliest: Ints
    """As in `Pairs`."""
    who: Ints
    """The two bodies, or a body and ~n for wall n; their law; and their place among the pairs."""
    disks: Floats
    """Forward, left and radius of each of the two."""


def room_for(pairs: Pairs) -> Shortlist:
    """Return an empty shortlist that is large enough for all the pairs."""
    count = len(pairs.first)
    return Shortlist(
        pairs.start.copy(), pairs.earliest, np.empty((count, 4), np.int32), np.empty((count, 6), np.float32)
    )


@kernel
def fastest_and_farthest(poses: Doubles, anchors: Doubles, parts: Parts) -> tuple[float, float]:
    """Return the top speed of any disk, and how far any has moved since the pairs were listed, at most."""
    fastest = farthest = 0.0
    for i in range(len(poses)):
        speed = math.sqrt(poses[i, VX] ** 2 + poses[i, VY] ** 2) + parts.reach[i] * abs(poses[i, SPIN])
        fastest = speed if fastest < speed < math.inf else fastest
        farthest = max(farthest, drift(poses, anchors, parts, i))
    return fastest, farthest


@kernel
def select(
    poses: Doubles,
    parts: Parts,
    spots: Doubles,
    pairs: Pairs,
    walls: Index,
    law_of: Ints,
    leeway: float,
    short: Shortlist,
    by_wall: Flags,
) -> int:
    """Shortlist what can touch before any disk has moved by more than `leeway`, and return how many."""
    for i in range(len(poses)):
        place_disks(poses, parts, spots, i, 1.0)
    count = 0
    for i in range(len(poses)):
        short.start[i], by_wall[i] = count, False
        for pair in range(unsigned(pairs.start[i]), unsigned(pairs.start[i + 1])):
            a, b = unsigned(pairs.first[pair]), pairs.second[pair]
            if b >= 0:
                dx, dy = spots[a, X] - spots[unsigned(b), X], spots[a, Y] - spots[unsigned(b), Y]
                near = dx * dx + dy * dy < (spots[a, RADIUS] + spots[unsigned(b), RADIUS] + 2 * leeway) ** 2
                if near:  # two who lean on a thin wall from its two sides sink into it, and must not meet there
                    near = in_sight(walls, spots[a, X], spots[a, Y], spots[unsigned(b), X], spots[unsigned(b), Y])
            else:
                near, (px, py, qx, qy) = True, ends(walls, ~b)
                x, y = nearest_on_segment(px, py, qx, qy, poses[i, X], poses[i, Y])
                by_wall[i] |= (x - poses[i, X]) ** 2 + (y - poses[i, Y]) ** 2 < (SKIN + leeway + 0.01) ** 2
            short.who[unsigned(count), PAIR] = pair
            count += near
    short.start[len(poses)] = count
    for entry in range(count):
        pair = unsigned(short.who[entry, PAIR])
        a, b = unsigned(pairs.first[pair]), pairs.second[pair]
        short.who[entry, FIRST], short.who[entry, LAW] = parts.owner[a], law_of[pair]
        short.who[entry, SECOND] = parts.owner[b] if b >= 0 else b
        for k in range(3):
            short.disks[entry, k], short.disks[entry, 3 + k] = parts.local[a, k], parts.local[max(b, 0), k]
    return count
