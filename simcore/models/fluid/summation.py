"""The velocity that vortex elements induce, summed over a tree (Golas 2015, Eq. 2.4 and section 2.4.2).

From afar a box of elements acts as a few proxies at its Gauss points, among which each element is shared out by
Lagrange interpolation. Proxies are elements like any other, so one inner loop serves every kernel and distance.
"""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.jit import (
    BLOCK,
    chunk_count,
    copy_block,
    f32,
    inline,
    kernel,
    parallel,
    prange,
    signed,
    subroutine,
    unsigned,
)
from simcore.models.fluid.boxes import Boxes, build_boxes
from simcore.space.staggered import spline_weight
from simcore.state import Stateful

_ELEMENTS_PER_LEAF, _TARGETS_PER_LEAF = {2: 16, 3: 48}, 64
_THREADED_FROM = 1500  # targets
_LIST = 1024  # elements gathered before they are summed
_GAUSS = 0.7746  # of a half side: where the outer proxies lie
_OPENING = {False: 0.58, True: 0.75}  # the largest radius of a box over its distance at which proxies stand for it
_ROWS = 7  # x, y, z, the vortex strength along each, and the source strength

_Strength = tuple[float, float, float, float]


class Blob(NamedTuple):
    """The kernel (r² + a² + boost) / (r² + a²)^(1 + dimensions / 2). With no boost it is Rosenhead and Moore's."""

    square: float
    boost: float
    dimensions: int
    sources: bool = False
    """Whether any element gives off volume."""


def build_blob(radius: float, dimensions: int, *, sharp: bool) -> Blob:
    """Return the smoothing kernel of a vortex particle.

    A `sharp` one is the second-order kernel of Winckelmans and Leonard 1993.
    """
    return Blob(f32(radius**2), f32(sharp * dimensions / 2 * radius**2), dimensions)


@inline
def _lagrange(t: float, node: int) -> float:
    """The parabola that is 1 at node -1, 0 or 1, and 0 at the others."""
    return spline_weight(t, node, f32(0))


@inline
def _with_share(sums: _Strength, share: float, rows: Floats, p: int) -> _Strength:
    ax, ay, az, source = sums
    return ax + share * rows[3, p], ay + share * rows[4, p], az + share * rows[5, p], source + share * rows[6, p]


@kernel
def _weigh(boxes: Boxes, rows: Floats, flat: bool) -> None:
    """Children come after their parents, so from the last box back each takes its children's proxies."""
    count, elements = 9 if flat else 27, len(boxes.order)
    for box in range(len(boxes.ranges) - 1, -1, -1):
        own, child = elements + box * count, boxes.ranges[box, 2]
        first, last = signed(boxes.ranges[box, 0]), signed(boxes.ranges[box, 1])
        if child:
            first, last = elements + child * count, elements + (child + 2) * count
        cx, cy, cz = boxes.centres[box, 0], boxes.centres[box, 1], boxes.centres[box, 2]
        least = f32(0.05) * max(boxes.halves[box, 0], boxes.halves[box, 1], boxes.halves[box, 2], f32(1e-4))
        hx, hy = f32(_GAUSS) * boxes.halves[box, 0] + least, f32(_GAUSS) * boxes.halves[box, 1] + least
        hz = f32(_GAUSS) * boxes.halves[box, 2] + least
        for row in range(count // 3):  # three proxies along x at a time, which share their other weights
            j, k = row % 3 - 1, row // 3 - 1
            low = middle = high = f32(0), f32(0), f32(0), f32(0)
            for each in range(first, last):
                p = unsigned(each)
                t, share = (rows[0, p] - cx) / hx, _lagrange((rows[1, p] - cy) / hy, j)
                share *= f32(1) if flat else _lagrange((rows[2, p] - cz) / hz, k)
                low = _with_share(low, share * _lagrange(t, -1), rows, p)
                middle = _with_share(middle, share * _lagrange(t, 0), rows, p)
                high = _with_share(high, share * _lagrange(t, 1), rows, p)
            for i, sums in enumerate((low, middle, high)):
                proxy = own + 3 * row + i
                rows[0, proxy], rows[1, proxy] = cx + hx * f32(i - 1), cy + hy * f32(j)
                rows[2, proxy] = cz if flat else cz + hz * f32(k)
                rows[3, proxy], rows[4, proxy], rows[5, proxy], rows[6, proxy] = sums


@inline
def _in_space(
    listed: Floats, count: int, blob: Blob, x: float, y: float, z: float, sources: bool
) -> tuple[float, float, float]:
    pitch, u, v, w = unsigned(_LIST + 64), f32(0), f32(0), f32(0)
    for each in range(count):
        n = unsigned(each)
        dx, dy, dz = x - listed[n], y - listed[pitch + n], z - listed[unsigned(2) * pitch + n]
        root = f32(1) / np.sqrt(dx * dx + dy * dy + dz * dz + blob.square)
        q = root * root
        reach = root * (q + blob.boost * q * q)
        ax, ay, az = listed[unsigned(3) * pitch + n], listed[unsigned(4) * pitch + n], listed[unsigned(5) * pitch + n]
        source = listed[unsigned(6) * pitch + n]
        u += reach * (ay * dz - az * dy + source * dx if sources else ay * dz - az * dy)
        v += reach * (az * dx - ax * dz + source * dy if sources else az * dx - ax * dz)
        w += reach * (ax * dy - ay * dx + source * dz if sources else ax * dy - ay * dx)
    return u, v, w


@subroutine
def _add_listed(listed: Floats, count: int, blob: Blob, targets: Boxes, leaf: int, out: Floats) -> None:
    padded, pitch = (count + 63) // 64 * 64, unsigned(_LIST + 64)
    for row in range(_ROWS):
        for n in range(count, padded):
            listed[row * (_LIST + 64) + n] = 0
    y_at, az_at, source_at = pitch, unsigned(5) * pitch, unsigned(6) * pitch
    for t in range(targets.ranges[leaf, 0], targets.ranges[leaf, 1]):
        x, y, z = targets.places[0, t], targets.places[1, t], targets.places[2, t]
        u = v = w = f32(0)
        if blob.dimensions == 2:
            for each in range(padded):
                n = unsigned(each)
                dx, dy = x - listed[n], y - listed[y_at + n]
                q = f32(1) / (dx * dx + dy * dy + blob.square)
                reach, spin, source = q + blob.boost * q * q, listed[az_at + n], listed[source_at + n]
                u += reach * (source * dx - spin * dy)
                v += reach * (source * dy + spin * dx)
        elif blob.sources:
            u, v, w = _in_space(listed, padded, blob, x, y, z, True)
        else:
            u, v, w = _in_space(listed, padded, blob, x, y, z, False)
        target = targets.order[t]
        out[target, 0], out[target, 1], out[target, 2] = out[target, 0] + u, out[target, 1] + v, out[target, 2] + w


@kernel
def _sum_chunk(
    boxes: Boxes,
    rows: Floats,
    blob: Blob,
    opening: float,
    targets: Boxes,
    out: Floats,
    lists: Floats,
    stacks: np.ndarray,
    chunk: int,
) -> None:
    proxies, pitch, listed = 9 if blob.dimensions == 2 else 27, len(rows) // _ROWS, lists[chunk]
    for leaf in range(chunk, len(targets.ranges), len(lists)):
        if targets.ranges[leaf, 2]:
            continue
        stacks[chunk, 0], waiting, count = 0, 1, 0
        while waiting:
            waiting -= 1
            box, radius, distance = stacks[chunk, waiting], f32(0), blob.square
            for axis in range(3):
                gap = max(
                    abs(boxes.centres[box, axis] - targets.centres[leaf, axis]) - targets.halves[leaf, axis], f32(0)
                )
                radius, distance = radius + boxes.halves[box, axis] * boxes.halves[box, axis], distance + gap * gap
            first, last, child = signed(boxes.ranges[box, 0]), signed(boxes.ranges[box, 1]), boxes.ranges[box, 2]
            if radius < opening * opening * distance and last - first > proxies:
                first = len(boxes.order) + box * proxies
                last = first + proxies
            elif child:
                stacks[chunk, waiting], stacks[chunk, waiting + 1], waiting = child, child + 1, waiting + 2
                continue
            for start in range(first, last, BLOCK):
                for row in range(_ROWS):
                    copy_block(rows, row * pitch + start, listed, row * (_LIST + 64) + count)
                count += min(BLOCK, last - start)
                if count > _LIST - BLOCK:
                    _add_listed(listed, count, blob, targets, leaf, out)
                    count = 0
        _add_listed(listed, count, blob, targets, leaf, out)


@parallel
def _sum(
    boxes: Boxes,
    rows: Floats,
    blob: Blob,
    opening: float,
    targets: Boxes,
    out: Floats,
    lists: Floats,
    stacks: np.ndarray,
) -> None:
    for chunk in prange(len(lists)):
        _sum_chunk(boxes, rows, blob, opening, targets, out, lists, stacks, signed(chunk))


def group_targets(points: Floats) -> Boxes:
    """Points grouped for `VortexTree.velocities`: neighbours share one walk of the tree."""
    return build_boxes(points, _TARGETS_PER_LEAF)


class VortexTree(Stateful):
    """Elements that keep their places, while their strengths may change."""

    STATE = ("_rows",)

    def __init__(self, points: Floats, blob: Blob, *, smooth: bool = False) -> None:
        """Where strengths are `smooth` from one element to the next, proxies serve from nearer."""
        self._opening = f32(_OPENING[smooth])
        self._boxes, self._blob = build_boxes(points, _ELEMENTS_PER_LEAF[blob.dimensions]), blob
        self._rows = np.zeros((_ROWS, len(points) + 3**blob.dimensions * len(self._boxes.ranges) + BLOCK), np.float32)
        self._rows[:3, : len(points)] = self._boxes.places

    @property
    def nbytes(self) -> int:
        return self._rows.nbytes + sum(array.nbytes for array in self._boxes)

    def weigh(self, strengths: Floats) -> "VortexTree":
        """(n, 3): vorticity times volume. A fourth column is the volume that each gives off a second."""
        order, flat = self._boxes.order, self._blob.dimensions == 2
        self._rows[3 : 3 + strengths.shape[1], : len(order)] = strengths.take(order, axis=0).T
        self._rows[3:, : len(order)] /= (2 if flat else 4) * math.pi
        self._blob = self._blob._replace(sources=strengths.shape[1] > 3)
        _weigh(self._boxes, self._rows, flat)
        return self

    def velocities(self, targets: Boxes) -> Floats:
        """(n, 3)."""
        out, chunks = (
            np.zeros((len(targets.order), 3), np.float32),
            chunk_count() if len(targets.order) >= _THREADED_FROM else 1,
        )
        if len(self._boxes.order) and len(out):
            lists = np.empty((chunks, _ROWS * (_LIST + 64)), np.float32)
            stacks = np.empty((chunks, len(self._boxes.ranges) + 32), np.int64)
            arguments = self._boxes, self._rows.ravel(), self._blob, self._opening, targets, out, lists, stacks
            _sum(*arguments) if len(out) >= _THREADED_FROM else _sum_chunk(*arguments, 0)
        return out
