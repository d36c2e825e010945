"""A grid of buckets that lists the segments or triangles near any point."""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Ints
from simcore.jit import inline, kernel

_MOST_BUCKETS = 250_000


class Index(NamedTuple):
    """The buckets and their items as flat arrays. Lengths are in metres."""

    corners: Doubles
    """(shapes, 2 or 3, 2)"""
    start: Ints
    """Bucket b lists items[start[b] : start[b + 1]]."""
    items: Ints
    left: float
    bottom: float
    size: float
    columns: int
    rows: int


def build_index(corners: Doubles, reach: float) -> Index:
    """Index shapes so that the bucket of a point lists at least those within `reach` of it."""
    corners = np.ascontiguousarray(corners, np.float64)
    points = corners.reshape(-1, 2) if len(corners) else np.zeros((1, 2))
    low, high = points.min(axis=0) - reach, points.max(axis=0) + reach
    width, height = high - low
    size = max(reach / 2, 0.5, math.sqrt(width * height / _MOST_BUCKETS))
    columns, rows = int(width / size) + 1, int(height / size) + 1
    start = np.zeros(columns * rows + 1, np.int32)
    index = Index(corners, start, np.zeros(0, np.int32), float(low[0]), float(low[1]), size, columns, rows)
    _list_shapes(index, float(reach))
    np.cumsum(start, out=start)
    index = index._replace(items=np.empty(start[-1], np.int32))
    _list_shapes(index, float(reach))
    return index


def fullest_bucket(index: Index) -> int:
    """Return the largest number of items in any bucket."""
    return int(np.diff(index.start).max())


@inline
def bucket_number(index: Index, x: float, y: float) -> int:
    """-1 off the grid."""
    column, row = (x - index.left) / index.size, (y - index.bottom) / index.size
    if not (0 <= column < index.columns and 0 <= row < index.rows):
        return -1
    return int(row) * index.columns + int(column)


@inline
def bucket(index: Index, x: float, y: float) -> tuple[int, int]:
    """Return the stretch of `index.items` that lists the shapes near a point."""
    b = bucket_number(index, x, y)
    if b < 0:
        return 0, 0
    return index.start[b], index.start[b + 1]


@inline
def ends(index: Index, segment: int) -> tuple[float, float, float, float]:
    """Return the coordinates of a segment's two ends, in metres."""
    c = index.corners
    return c[segment, 0, 0], c[segment, 0, 1], c[segment, 1, 0], c[segment, 1, 1]


@inline
def _span_in_band(corners: Doubles, shape: int, low: float, high: float) -> tuple[float, float]:
    """The range of x that a convex shape covers between two heights."""
    left, right = math.inf, -math.inf
    for k in range(corners.shape[1]):
        ax, ay = corners[shape, k - 1, 0], corners[shape, k - 1, 1]
        bx, by = corners[shape, k, 0], corners[shape, k, 1]
        if max(ay, by) < low or min(ay, by) > high:
            continue
        if ay != by:
            slope = (bx - ax) / (by - ay)
            ax += (min(max(ay, low), high) - ay) * slope
            bx += (min(max(by, low), high) - by) * slope
        left, right = min(left, ax, bx), max(right, ax, bx)
    return left, right


@kernel
def _list_shapes(index: Index, reach: float) -> None:
    """Without items, count each bucket's shapes; given the running totals, fill the buckets back to front."""
    for shape in range(len(index.corners) - 1, -1, -1):
        lowest, highest = math.inf, -math.inf
        for k in range(index.corners.shape[1]):
            y = index.corners[shape, k, 1] - index.bottom
            lowest, highest = min(lowest, y), max(highest, y)
        last_row = min(int((highest + reach) / index.size), index.rows - 1)
        for row in range(max(int((lowest - reach) / index.size), 0), last_row + 1):
            low = index.bottom + row * index.size
            left, right = _span_in_band(index.corners, shape, low - reach, low + index.size + reach)
            if left > right:
                continue
            first = max(int((left - reach - index.left) / index.size), 0)
            last = min(int((right + reach - index.left) / index.size), index.columns - 1)
            for b in range(row * index.columns + first, row * index.columns + last + 1):
                if len(index.items):
                    index.start[b] -= 1
                    index.items[index.start[b]] = shape
                else:
                    index.start[b] += 1
