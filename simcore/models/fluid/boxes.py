"""A binary tree of boxes over some points. Each box is halved along its longest side."""

from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import f32, kernel, unsigned


class Boxes(NamedTuple):
    """The tree as flat arrays: each box's range of points, centre and half size."""

    places: Floats
    """(3, n): the points, with those of each box together."""
    order: Ints
    """Which point each of those is."""
    ranges: Ints
    """(boxes, 3): its first point, the one after its last, and its first child or 0. The second child is the next."""
    centres: Floats
    halves: Floats


@kernel
def _split(boxes: Boxes, most: int) -> int:
    places, order, ranges, count, box = boxes.places, boxes.order, boxes.ranges, 1, 0
    ranges[0, 0], ranges[0, 1] = 0, len(order)
    while box < count:
        first, last, longest = int(ranges[box, 0]), int(ranges[box, 1]), 0
        for axis in range(3):
            low = high = places[axis, first]
            for p in range(first, last):
                value = places[axis, unsigned(p)]
                low, high = value if value < low else low, value if value > high else high
            boxes.centres[box, axis], boxes.halves[box, axis] = f32(0.5) * (low + high), f32(0.5) * (high - low)
            longest = axis if boxes.halves[box, axis] > boxes.halves[box, longest] else longest
        ranges[box, 2] = 0
        if last - first > most and count + 2 <= len(ranges):
            cut, middle = first, boxes.centres[box, longest]
            for each in range(first, last):  # it swaps always, as a branch would be guessed wrong half of the time
                p, q = unsigned(each), unsigned(cut)
                cut += places[longest, p] < middle
                order[p], order[q] = order[q], order[p]
                for axis in range(3):
                    places[axis, p], places[axis, q] = places[axis, q], places[axis, p]
            cut = cut if first < cut < last else (first + last) // 2
            ranges[box, 2], ranges[count, 0], ranges[count, 1] = count, first, cut
            ranges[count + 1, 0], ranges[count + 1, 1], count = cut, last, count + 2
        box += 1
    return count


def build_boxes(points: Floats, most: int) -> Boxes:
    """Build a tree with at most `most` points in a leaf, unless they lie so unevenly that the boxes run out."""
    room = 16 + 8 * len(points) // most
    centres, halves = np.empty((2, room, 3), np.float32)
    order = np.arange(len(points), dtype=np.int32)
    boxes = Boxes(np.array(points.T, np.float32, order="C"), order, np.empty((room, 3), np.int32), centres, halves)
    count = _split(boxes, most) if len(points) else 0
    return boxes._replace(ranges=boxes.ranges[:count], centres=centres[:count], halves=halves[:count])
