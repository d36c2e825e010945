"""Keeping vortex particles few and evenly spread, in unbounded space: merging, and sharing out on a lattice."""

import math

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import f32, inline, kernel
from simcore.space.staggered import spline_weight


@inline
def _slot(i: int, j: int, k: int, slots: int) -> int:
    return (i + 9781 * j + 6271 * 9781 * k + ((i >> 3) ^ (j * k)) * 1543) & (slots - 1)


def _table_for(count: int) -> Ints:
    return np.full(1 << (2 * count + 16).bit_length(), -1, np.int32)


@kernel
def _merge(points: Floats, strengths: Floats, radius: float, deep: bool, hosts: int, heads: Ints, chain: Ints) -> int:
    """Those that are kept move to the front. Buckets are two radii wide, so 2×2(×2) hold all that is near."""
    kept, scale = 0, f32(0.5) / radius
    for p in range(len(points)):
        x, y, z = points[p, 0], points[p, 1], points[p, 2]
        i, j, k = math.floor(x * scale - 0.5), math.floor(y * scale - 0.5), math.floor(z * scale - 0.5) * deep
        nearest, least = -1, radius * radius
        for corner in range((4 + 4 * deep) * (p >= hosts)):
            other = heads[_slot(i + (corner & 1), j + (corner >> 1 & 1), k + (corner >> 2), len(heads))]
            while other >= 0:
                dx, dy, dz = points[other, 0] - x, points[other, 1] - y, points[other, 2] - z
                square = dx * dx + dy * dy + dz * dz
                if square < least:
                    nearest, least = other, square
                other = chain[other]
        if nearest < 0 and p >= hosts > 0:
            continue
        if nearest < 0:
            slot = _slot(math.floor(x * scale), math.floor(y * scale), math.floor(z * scale), len(heads))
            chain[kept], heads[slot] = heads[slot], kept
            for axis in range(3):
                points[kept, axis], strengths[kept, axis] = points[p, axis], strengths[p, axis]
            kept += 1
        else:
            along, whole = f32(0), f32(1e-36)
            for axis in range(3):
                strengths[nearest, axis] += strengths[p, axis]
                along += strengths[nearest, axis] * strengths[p, axis]
                whole += strengths[nearest, axis] * strengths[nearest, axis]
            for axis in range(3):  # where they nearly cancel, the centroid would be far off
                points[nearest, axis] += min(max(along / whole, f32(-0.5)), f32(1.5)) * (
                    points[p, axis] - points[nearest, axis]
                )
    return kept


def merged(points: Floats, strengths: Floats, radius: float, dimensions: int, hosts: int = 0) -> tuple[Floats, Floats]:
    """Each joins the nearest earlier one within a radius: strengths add up, at their centroid.

    If the first few are `hosts`, just those are kept, and the others join them or are lost.
    """
    points, strengths = points.copy(), strengths.copy()
    chain = np.empty(len(points), np.int32)
    kept = _merge(points, strengths, f32(radius), dimensions == 3, hosts, _table_for(len(points)), chain)
    return points[:kept], strengths[:kept]


@inline
def _slope(offset: float, node: int) -> float:
    """Of `spline_weight`, as the node moves."""
    return f32(2) * offset if node == 0 else -offset - f32(0.5) * f32(node)


@inline
def _weight(offset: float, node: int, variance: float) -> float:
    """With no variance, Monaghan's M4', which reaches a node further but is smooth."""
    if variance > 0:
        return spline_weight(offset, node, variance)
    x = abs(offset - f32(node))
    return (
        f32(1) + x * x * (f32(1.5) * x - f32(2.5)) if x < 1 else f32(0.5) * (f32(2) - x) * (f32(2) - x) * (f32(1) - x)
    )


@kernel
def _share(
    places: Floats, amounts: Floats, variance: float, curl: bool, deep: int, table: Ints, nodes: Ints, sums: Floats
) -> int:
    """Returns how many nodes got a share, or -1 if there is no room for them."""
    count, wide = 0, int(variance == 0)
    for p in range(len(places)):
        x, y, z = places[p, 0] - f32(0.5), places[p, 1] - f32(0.5), places[p, 2] - f32(0.5)
        back = f32(0.5) * f32(1 - wide)
        i, j, k = math.floor(x + back), math.floor(y + back), math.floor(z + back) * deep
        x, y, z, ax, ay, az = x - f32(i), y - f32(j), z - f32(k), amounts[p, 0], amounts[p, 1], amounts[p, 2]
        for c in range(-deep, 1 + deep * (1 + wide)):
            wz, sz = (_weight(z, c, variance), _slope(z, c)) if deep else (f32(1), f32(0))
            for b in range(-1, 2 + wide):
                wy, sy = _weight(y, b, variance), _slope(y, b)
                for a in range(-1, 2 + wide):
                    slot = _slot(i + a, j + b, k + c, len(table))
                    n = table[slot]
                    while n >= 0 and (nodes[n, 0] != i + a or nodes[n, 1] != j + b or nodes[n, 2] != k + c):
                        slot = (slot + 37) & (len(table) - 1)
                        n = table[slot]
                    if n < 0:
                        if count == len(nodes):
                            return -1
                        table[slot], nodes[count, 0], nodes[count, 1], nodes[count, 2] = count, i + a, j + b, k + c
                        n, count = table[slot], count + 1
                    wx = _weight(x, a, variance)
                    if curl:
                        gx, gy, gz = _slope(x, a) * wy * wz, wx * sy * wz, wx * wy * sz
                        share = gy * az - gz * ay, gz * ax - gx * az, gx * ay - gy * ax
                    else:
                        share = wx * wy * wz * ax, wx * wy * wz * ay, wx * wy * wz * az
                    for axis in range(3):
                        sums[n, axis] += share[axis]
    return count


def shared_out(
    points: Floats, amounts: Floats, spacing: float, dimensions: int, variance: float = 0.25, *, curl: bool = False
) -> tuple[Floats, Floats]:
    """The centres of those cells of a lattice that get a share of some vectors, or of their curl, and their sums.

    The sum and the centroid are kept, and the spread along each axis grows by `variance` × spacing².
    """
    room, count, places = 2 * len(points) + 64, -1, points / f32(spacing)
    while count < 0:
        nodes, sums = np.empty((room, 3), np.int32), np.zeros((room, 3), np.float32)
        count = _share(places, amounts, f32(variance), curl, dimensions - 2, _table_for(room), nodes, sums)
        room *= 4
    centres = (nodes[:count] + np.array([0.5, 0.5, 0.5 * (dimensions == 3)])) * spacing
    return centres.astype(np.float32), sums[:count] / f32(spacing if curl else 1)
