"""The pressure solver: conjugate gradients, preconditioned by a multigrid V-cycle.

Each coarser level joins 2×2(×2) cells and halves the sum of their links, which suits any outline of the fluid.
All levels lie in the same flat arrays, each between margins of zeros, so that the stencil needs no test of bounds.
"""

from typing import NamedTuple

import numpy as np

from simcore.arrays import Flags, Floats
from simcore.jit import chunk_count, f32, inline, kernel, parallel, prange, signed, unsigned
from simcore.space.lattice import Triple
from simcore.state import Stateful

_CHUNK = 4096  # cells: threads share out whole chunks, so their number cannot change the bits
_THREADED_FROM = 40_000  # cells
_MOST_ITERATIONS = 60
_DAMPING = (0.56, 1.39)  # of two Jacobi sweeps: Chebyshev's, for the upper three quarters of the spectrum


class _Levels(NamedTuple):
    table: np.ndarray
    """A row a level: where it starts, and its cells along x, y and z."""
    links: Floats
    """(3, cells): to the cell before, along each axis."""
    leak: Floats
    """To places where the pressure is 0."""
    diagonal: Floats
    inverse: Floats
    source: Floats
    solution: Floats
    spare: Floats


@inline
def _span(levels: _Levels, level: int) -> tuple[int, int]:
    row = levels.table
    return row[level, 0], row[level, 0] + row[level, 1] * row[level, 2] * row[level, 3]


@inline
def _product(levels: _Levels, x: Floats, n: int, row: int, layer: int) -> float:
    one, links = unsigned(1), levels.links
    total = levels.diagonal[n] * x[n] - links[0, n] * x[n - one] - links[0, n + one] * x[n + one]
    total -= links[1, n] * x[n - row] + links[1, n + row] * x[n + row]
    if layer:
        total -= links[2, n] * x[n - layer] + links[2, n + layer] * x[n + layer]
    return total


@kernel
def _sweep_chunk(levels: _Levels, level: int, x: Floats, out: Floats, damping: float, chunk: int) -> None:
    """A Jacobi sweep; with a damping of 0, the residual; with one below 0, the matrix times x."""
    start, end = _span(levels, level)
    first, (nx, ny, nz) = start + chunk * _CHUNK, (levels.table[level, 1], levels.table[level, 2], levels.table[0, 3])
    row, layer, count = unsigned(nx), unsigned(nx * ny * (nz > 1)), min(_CHUNK, end - first)
    if damping > 0:
        for offset in range(count):
            n = unsigned(first + offset)
            out[n] = x[n] + damping * levels.inverse[n] * (levels.source[n] - _product(levels, x, n, row, layer))
    else:
        kept, sign = (f32(1), f32(-1)) if damping == 0 else (f32(0), f32(1))
        for offset in range(count):
            n = unsigned(first + offset)
            out[n] = kept * levels.source[n] + sign * _product(levels, x, n, row, layer)


@parallel
def _sweep(levels: _Levels, level: int, x: Floats, out: Floats, damping: float, threads: int) -> None:
    start, end = _span(levels, level)
    chunks = (end - start + _CHUNK - 1) // _CHUNK
    if threads > 1 and end - start >= _THREADED_FROM:
        for chunk in prange(chunks):
            _sweep_chunk(levels, level, x, out, damping, signed(chunk))
    else:
        for each in range(chunks):
            _sweep_chunk(levels, level, x, out, damping, each)


@inline
def _rows(levels: _Levels, level: int, k: int, j: int) -> tuple[int, int]:
    """Where a row starts, and where that of the next level starts which holds it."""
    table = levels.table
    fine = table[level, 0] + (k * table[level, 2] + j) * table[level, 1]
    return fine, table[level + 1, 0] + (k // 2 * table[level + 1, 2] + j // 2) * table[level + 1, 1]


@kernel
def _restrict(levels: _Levels, level: int, fine: Floats, coarse: Floats, share: float) -> None:
    start, end = _span(levels, level + 1)
    for n in range(start, end):
        coarse[unsigned(n)] = 0
    nx = levels.table[level, 1]
    for k in range(levels.table[level, 3]):
        for j in range(levels.table[level, 2]):
            a, b = _rows(levels, level, k, j)
            for i in range(nx // 2):
                coarse[unsigned(b + i)] += share * (fine[unsigned(a + 2 * i)] + fine[unsigned(a + 2 * i + 1)])
            if nx & 1:
                coarse[b + nx // 2] += share * fine[a + nx - 1]


@kernel
def _prolong(levels: _Levels, level: int) -> None:
    x, nx = levels.solution, levels.table[level, 1]
    for k in range(levels.table[level, 3]):
        for j in range(levels.table[level, 2]):
            a, b = _rows(levels, level, k, j)
            for i in range(nx // 2):
                correction = x[unsigned(b + i)]
                x[unsigned(a + 2 * i)] += correction
                x[unsigned(a + 2 * i + 1)] += correction
            if nx & 1:
                x[a + nx - 1] += x[b + nx // 2]


@kernel
def _cycle(levels: _Levels, threads: int) -> None:
    """From the first level's source, an approximate solution."""
    x, spare, last = levels.solution, levels.spare, len(levels.table) - 1
    for level in range(last + 1):
        start, end = _span(levels, level)
        for n in range(start, end):
            spare[unsigned(n)] = f32(_DAMPING[0]) * levels.inverse[unsigned(n)] * levels.source[unsigned(n)]
        _sweep(levels, level, spare, x, f32(_DAMPING[1]), threads)
        if level < last:
            _sweep(levels, level, x, spare, f32(0), threads)
            _restrict(levels, level, spare, levels.source, f32(1))
    for level in range(last - 1, -1, -1):
        _prolong(levels, level)
        _sweep(levels, level, x, spare, f32(_DAMPING[1]), threads)
        _sweep(levels, level, spare, x, f32(_DAMPING[0]), threads)


@kernel
def _dot(a: Floats, b: Floats, start: int, end: int) -> float:
    total = 0.0
    for n in range(start, end):
        total += float(a[unsigned(n)] * b[unsigned(n)])
    return total


@kernel
def _conjugate_gradients(levels: _Levels, way: Floats, out: Floats, allowed: float, threads: int) -> int:
    (start, end), residual, guess, image = _span(levels, signed(0)), levels.source, levels.solution, levels.spare
    before = np.inf
    for iteration in range(_MOST_ITERATIONS):
        if not _dot(residual, residual, start, end) > allowed:
            return iteration
        _cycle(levels, threads)
        now = _dot(residual, guess, start, end)
        kept, before = f32(now / before), now
        for n in range(start, end):
            way[unsigned(n)] = guess[unsigned(n)] + kept * way[unsigned(n)]
        _sweep(levels, signed(0), way, image, f32(-1), threads)
        curvature = _dot(way, image, start, end)
        if not curvature > 0:
            return iteration
        length = f32(now / curvature)
        for n in range(start, end):
            out[unsigned(n - start)] += length * way[unsigned(n)]
            residual[unsigned(n)] -= length * image[unsigned(n)]
    return _MOST_ITERATIONS


@kernel
def _link(levels: _Levels, gains: Floats, fluid: Flags) -> None:
    (start, end), nx, ny = _span(levels, signed(0)), levels.table[0, 1], levels.table[0, 2]
    for n in range(start, end):
        levels.leak[unsigned(n)] = 0
    for c in range(len(gains)):
        stride = 1 if c == 0 else nx if c == 1 else nx * ny
        for cell in range(stride, end - start - stride):
            n, here = unsigned(cell), f32(fluid[unsigned(cell)])
            before, after = f32(fluid[unsigned(cell - stride)]), f32(fluid[unsigned(cell + stride)])
            levels.links[c, unsigned(start + cell)] = gains[c, n] * here * before
            leaving = gains[c, n] * (f32(1) - before) + gains[c, unsigned(cell + stride)] * (f32(1) - after)
            levels.leak[unsigned(start + cell)] += here * leaving


@kernel
def _coarsen(levels: _Levels) -> None:
    links, table, distance = levels.links, levels.table, 1.0  # from a centre to where the pressure is 0, in cells
    for level in range(len(table)):
        (start, end), nx, ny, nz = _span(levels, level), table[level, 1], table[level, 2], table[level, 3]
        for cell in range(start, end):
            n = unsigned(cell)
            total = levels.leak[n] + links[0, n] + links[0, n + unsigned(1)] + links[1, n] + links[1, n + unsigned(nx)]
            if len(links) == 3:
                total += links[2, n] + links[2, n + unsigned(nx * ny)]
            levels.diagonal[n], levels.inverse[n] = total, f32(1) / total if total > 0 else f32(0)
        if level + 1 == len(table):
            return
        _restrict(levels, level, levels.leak, levels.leak, f32(distance / (distance + 0.5)))
        distance, (start, end) = (distance + 0.5) / 2, _span(levels, level + 1)
        for c in range(len(links)):
            for cell in range(start, end):
                links[c, cell] = 0
            for k in range(0, nz, 1 + (c == 2)):
                for j in range(0, ny, 1 + (c == 1)):
                    a, b = _rows(levels, level, k, j)
                    for i in range(0, nx, 1 + (c == 0)):
                        links[c, unsigned(b + (i >> 1))] += f32(0.5) * links[c, unsigned(a + i)]


@kernel
def _list_sealed(levels: _Levels, unseen: Flags, cells: np.ndarray, ends: np.ndarray) -> int:
    """Each body of fluid that nothing leaks from, one after the other. Returns how many there are."""
    start, nx, ny, bodies, listed = levels.table[0, 0], levels.table[0, 1], levels.table[0, 2], 0, 0
    for seed in range(len(unseen)):
        if unseen[seed]:
            unseen[seed], cells[listed], head, tail, sealed = False, seed, listed, listed + 1, True
            while head < tail:
                n, head = signed(cells[head]), head + 1
                sealed &= levels.leak[start + n] == 0
                for c in range(len(levels.links)):
                    stride = 1 if c == 0 else nx if c == 1 else nx * ny
                    for other in (n - stride, n + stride):
                        if unseen[other] and levels.links[c, start + max(n, other)] > 0:
                            unseen[other], cells[tail], tail = False, other, tail + 1
            if sealed:
                ends[bodies], bodies, listed = tail, bodies + 1, tail
    return bodies


@kernel
def _centre(values: Floats, cells: np.ndarray, ends: np.ndarray) -> None:
    first = 0
    for last in ends:
        total = 0.0
        for n in range(first, last):
            total += values[unsigned(cells[n])]
        for n in range(first, last):
            values[unsigned(cells[n])] -= f32(total / (last - first))
        first = signed(last)


class Poisson(Stateful):
    """Solves Poisson's equation on a lattice whose outermost cells hold no fluid."""

    STATE = ("_levels", "_way")

    def __init__(self, shape: Triple) -> None:
        rows: list[tuple[int, ...]] = []
        counts, end, deep = np.array(shape[::-1]), 0, shape[0] > 1
        while not rows or max(rows[-1][1:]) > 1:
            margin = int(counts[: 1 + deep].prod())
            rows.append((end + margin, *counts))
            end, counts = end + 2 * margin + int(counts.prod()), (counts + 1) // 2
        vectors = (np.zeros(end, np.float32) for _ in range(6))
        self._levels = _Levels(np.array(rows), np.zeros((2 + deep, end), np.float32), *vectors)
        self._finest = slice(rows[0][0], rows[0][0] + int(np.prod(shape)))
        self._way = np.zeros(self._finest.stop + self._finest.start, np.float32)
        self._sealed = np.zeros(0, np.int32), np.zeros(0, np.int32)
        self.iterations = 0

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self._levels, self._way, *self._sealed))

    def link(self, gains: Floats, fluid: Flags) -> None:
        """`gains` is how freely each face lets fluid through. Beyond the fluid the pressure is 0."""
        self._fluid, self._count = fluid.ravel(), np.count_nonzero(fluid)
        _link(self._levels, gains.reshape(len(gains), -1), self._fluid)
        _coarsen(self._levels)
        cells, ends = np.empty((2, self._count), np.int32)
        ends = ends[: _list_sealed(self._levels, self._fluid.copy(), cells, ends)].copy()
        self._sealed = cells[: ends[-1] if len(ends) else 0].copy(), ends

    def solve(self, source: Floats, tolerance: float) -> Floats:
        """Return the p with Σ gain × (p - its neighbour) = source, to an RMS residual.

        A sealed body of fluid has none unless its sources sum to 0: there the means of both are taken off.
        """
        residual, solution = self._levels.source[self._finest], np.zeros(source.size, np.float32)
        np.multiply(source.ravel(), self._fluid, out=residual)
        _centre(residual, *self._sealed)
        allowed = float(tolerance) ** 2 * self._count
        self.iterations = _conjugate_gradients(self._levels, self._way, solution, allowed, chunk_count())
        solution *= self._fluid
        _centre(solution, *self._sealed)
        return solution.reshape(source.shape)
