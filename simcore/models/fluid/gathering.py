"""Keeping vortex particles few and evenly spread, in unbounded space: merging, and sharing out on a lattice."""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import f32, inline, kernel, signed, unsigned


@inline
def _slot(i: int, j: int, k: int, slots: int) -> int:
    """Neighbours along x lie side by side."""
    return (i + (((j * 0x9E3779B1 + k * 0x85EBCA6B + (i >> 5) * 0x27D4EB2F) * 0x2C1B3C6D) >> 28)) & (slots - 1)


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
    """Merge each particle into the nearest earlier one within a radius. Strengths add up, at their centroid.

    If the first few are `hosts`, just those are kept, and the others join them or are lost.
    """
    points, strengths = points.copy(), strengths.copy()
    chain = np.empty(len(points), np.int32)
    kept = _merge(points, strengths, f32(radius), dimensions == 3, hosts, _table_for(len(points)), chain)
    return points[:kept], strengths[:kept]


@inline
def _weights(offset: float, variance: float) -> tuple[float, float, float, float]:
    """Of nodes -1 to 2, for a point from 0 to 1: the B-spline, mixed with Monaghan's M4', which adds no variance."""
    s, t, mix, half = offset, f32(1) - offset, f32(4) * variance, f32(0.5)
    before, after = -half * s * t * t, -half * s * s * t
    near = f32(1) + s * s * (f32(1.5) * s - f32(2.5))
    low, high = max(half - s, f32(0)), max(s - half, f32(0))
    smooth = f32(0.75) - s * s if s < half else half * (f32(1.5) - s) * (f32(1.5) - s)
    before, after = before + mix * (half * low * low - before), after + mix * (half * high * high - after)
    near += mix * (smooth - near)
    return before, near, f32(1) - before - near - after, after


@inline
def _slopes(offset: float) -> tuple[float, float, float, float]:
    """Of the B-spline's weights, as the node moves."""
    low, high = max(f32(0.5) - offset, f32(0)), max(offset - f32(0.5), f32(0))
    near = f32(2) * offset if offset < 0.5 else f32(1.5) - offset
    return low, near, high - low - near, -high


class _Tiles(NamedTuple):
    """An unbounded lattice in tiles of 4 nodes a side, so that a point looks up 8 tiles and not 64 nodes."""

    table: Ints
    corners: Ints
    """(tiles, 3): where each lies, in tiles."""
    numbers: Ints
    """Of the nodes of each in turn; -1 for one that has no share yet."""
    near: Ints
    """Where the 2×2(×2) tiles round the current point start among those."""


@inline
def _look_up(tiles: _Tiles, count: int, i: int, j: int, k: int, deep: int) -> int:
    """Fill `near`, from the tile at i, j, k on. Returns the new count of tiles, or -1 if there is no room."""
    table, corners = tiles.table, tiles.corners
    for corner in range(4 + 4 * deep):
        a, b, c = i + (corner & 1), j + (corner >> 1 & 1), k + (corner >> 2)
        slot = _slot(a, b, c, len(table))
        n = signed(table[slot])
        while n >= 0 and (corners[n, 0] != a or corners[n, 1] != b or corners[n, 2] != c):
            slot = (slot + 37) & (len(table) - 1)
            n = signed(table[slot])
        if n < 0:
            if count == len(corners):
                return -1
            table[slot], corners[count, 0], corners[count, 1], corners[count, 2] = count, a, b, c
            n, count = count, count + 1
        tiles.near[corner] = n << (4 + 2 * deep)
    return count


@kernel
def _share(
    places: Floats, amounts: Floats, variances: Floats, curl: bool, deep: int, tiles: _Tiles, nodes: Ints, sums: Floats
) -> int:
    """Returns how many nodes got a share, or -1 if there is no room for them."""
    count = tile_count = 0
    for p in range(len(places)):
        x, y, z = places[p, 0] - f32(0.5), places[p, 1] - f32(0.5), places[p, 2] - f32(0.5)
        i, j, k = math.floor(x), math.floor(y), math.floor(z) * deep
        x, y, z, ax, ay, az = x - f32(i), y - f32(j), z - f32(k), amounts[p, 0], amounts[p, 1], amounts[p, 2]
        weights = _weights(x, variances[p]), _weights(y, variances[p]), _weights(z, variances[p])
        slopes = _slopes(x), _slopes(y), _slopes(z)
        i, j, k = i - 1, j - 1, k - deep
        tile_count = _look_up(tiles, tile_count, i >> 2, j >> 2, k >> 2, deep)
        if tile_count < 0:
            return -1
        for c in range(1 + 3 * deep):
            wz, sz = (weights[2][c], slopes[2][c]) if deep else (f32(1), f32(0))
            for b in range(4):
                wy, sy, row, layer = weights[1][b], slopes[1][b], (j & 3) + b, (k & 3) + c
                tile, start = (layer & 4) + (row >> 2) * 2, (layer & 3) * 16 + (row & 3) * 4
                for a in range(4):
                    wx, sx, column = weights[0][a], slopes[0][a], (i & 3) + a
                    if abs(wx * wy * wz) < f32(1e-7):
                        continue
                    at = unsigned(tiles.near[unsigned(tile + (column >> 2))] + start + (column & 3))
                    n = signed(tiles.numbers[at])
                    if n < 0:
                        if count == len(nodes):
                            return -1
                        tiles.numbers[at], nodes[count, 0], nodes[count, 1], nodes[count, 2] = (
                            count,
                            i + a,
                            j + b,
                            k + c,
                        )
                        n, count = count, count + 1
                    if curl:
                        gx, gy, gz = sx * wy * wz, wx * sy * wz, wx * wy * sz
                        share = gy * az - gz * ay, gz * ax - gx * az, gx * ay - gy * ax
                    else:
                        share = wx * wy * wz * ax, wx * wy * wz * ay, wx * wy * wz * az
                    m = unsigned(n)
                    sums[m, 0], sums[m, 1], sums[m, 2] = (
                        sums[m, 0] + share[0],
                        sums[m, 1] + share[1],
                        sums[m, 2] + share[2],
                    )
    return count


def shared_out(
    points: Floats,
    amounts: Floats,
    spacing: float,
    dimensions: int,
    variances: Floats | float = 0.25,
    *,
    curl: bool = False,
) -> tuple[Floats, Floats]:
    """Return the centres of those cells of a lattice that get a share of some vectors, or of their curl, and their
    sums.

    The sum and the centroid are kept, and the spread along each axis grows by their `variances` × spacing².
    """
    room, count, places = 2 * (dimensions - 1) * len(points) + 64, -1, points / f32(spacing)
    variances = np.full(len(points), variances, np.float32)
    while count < 0:
        nodes, sums = np.empty((room, 3), np.int32), np.zeros((room, 3), np.float32)
        most = room >> dimensions
        numbers = np.full(most * 4**dimensions, -1, np.int32)
        tiles = _Tiles(_table_for(most), np.empty((most, 3), np.int32), numbers, np.empty(8, np.int32))
        count = _share(places, amounts, variances, curl, dimensions - 2, tiles, nodes, sums)
        room *= 4
    centres = (nodes[:count] + 0.5) * spacing
    centres[:, 2] *= dimensions == 3
    return centres.astype(np.float32), sums[:count] / f32(spacing if curl else 1)
