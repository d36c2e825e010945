"""The kernels of the pressure solver: conjugate gradients, preconditioned by a multigrid V-cycle.

Each coarser level joins 2×2(×2) cells and halves the sum of their links, which suits any outline of the fluid.
All levels lie in the same flat arrays, each between margins of zeros, so that the stencil needs no test of bounds.
Or else a level only lists the cells that hold fluid, as one long row, with the places of their neighbours.
"""

from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import f32, inline, kernel, parallel, prange, signed, subroutine, unsigned

_CHUNK = 4096  # cells: threads share out whole chunks, so their number cannot change the bits
_THREADED_FROM = 40_000  # cells
_MOST_ITERATIONS = 60
_DAMPING = (0.56, 1.39)  # of two Jacobi sweeps: Chebyshev's, for the upper three quarters of the spectrum


class Levels(NamedTuple):
    """The equations of all levels."""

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
    around: Ints
    """(cells, 2 × axes): the place of the cell before and after along each axis. Only listed cells have this."""
    parents: Ints
    """The place of each listed cell's own on the next level."""


class Yielding(NamedTuple):
    """Bodies that give way to the pressure. Each degree of freedom is a sparse row b, and adds b bᵀ to the matrix."""

    starts: Ints
    """Row d has the entries starts[d] : starts[d + 1]."""
    cells: Ints
    values: Floats
    """What flows into the cell at unit speed, over the square root of the mass."""


RIGID = Yielding(np.zeros(1, np.int32), np.zeros(0, np.int32), np.zeros(0, np.float32))


@inline
def span(levels: Levels, level: int) -> tuple[int, int]:
    """Return where a level starts and ends."""
    row = levels.table
    return row[level, 0], row[level, 0] + row[level, 1] * row[level, 2] * row[level, 3]


@inline
def _product(levels: Levels, x: Floats, n: int, row: int, layer: int) -> float:
    one, links = unsigned(1), levels.links
    total = levels.diagonal[n] * x[n] - links[0, n] * x[n - one] - links[0, n + one] * x[n + one]
    total -= links[1, n] * x[n - row] + links[1, n + row] * x[n + row]
    if layer:
        total -= links[2, n] * x[n - layer] + links[2, n + layer] * x[n + layer]
    return total


@inline
def _listed_product(levels: Levels, x: Floats, n: int) -> float:
    total = levels.diagonal[n] * x[n]
    for c in range(len(levels.links)):
        before, after = unsigned(levels.around[n, 2 * c]), unsigned(levels.around[n, 2 * c + 1])
        total -= levels.links[c, n] * x[before] + levels.links[c, after] * x[after]
    return total


@subroutine
def _sweep_chunk(levels: Levels, level: int, x: Floats, out: Floats, damping: float, chunk: int) -> None:
    """A Jacobi sweep; with a damping of 0, the residual; with one below 0, the matrix times x."""
    start, end = span(levels, level)
    first, (nx, ny, nz) = start + chunk * _CHUNK, (levels.table[level, 1], levels.table[level, 2], levels.table[0, 3])
    row, layer, count = unsigned(nx), unsigned(nx * ny * (nz > 1)), min(_CHUNK, end - first)
    kept, sign = (f32(1), f32(-1)) if damping == 0 else (f32(0), f32(1))
    if len(levels.around):
        for offset in range(count):
            n = unsigned(first + offset)
            found = kept * levels.source[n] + sign * _listed_product(levels, x, n)
            out[n] = x[n] + damping * levels.inverse[n] * (levels.source[n] - found) if damping > 0 else found
    elif damping > 0:
        for offset in range(count):
            n = unsigned(first + offset)
            out[n] = x[n] + damping * levels.inverse[n] * (levels.source[n] - _product(levels, x, n, row, layer))
    else:
        for offset in range(count):
            n = unsigned(first + offset)
            out[n] = kept * levels.source[n] + sign * _product(levels, x, n, row, layer)


@parallel
def _sweep(levels: Levels, level: int, x: Floats, out: Floats, damping: float, threads: int) -> None:
    start, end = span(levels, level)
    chunks = (end - start + _CHUNK - 1) // _CHUNK
    if threads > 1 and end - start >= _THREADED_FROM:
        for chunk in prange(chunks):
            _sweep_chunk(levels, level, x, out, damping, signed(chunk))
    else:
        for each in range(chunks):
            _sweep_chunk(levels, level, x, out, damping, each)


@inline
def row_starts(levels: Levels, level: int, k: int, j: int) -> tuple[int, int]:
    """Return where a row starts, and where that of the next level starts which holds it."""
    table = levels.table
    fine = table[level, 0] + (k * table[level, 2] + j) * table[level, 1]
    return fine, table[level + 1, 0] + (k // 2 * table[level + 1, 2] + j // 2) * table[level + 1, 1]


@kernel
def restrict(levels: Levels, level: int, fine: Floats, coarse: Floats, share: float) -> None:
    """Give each cell of the next level a share of the sum over its own."""
    start, end = span(levels, level + 1)
    for n in range(start, end):
        coarse[unsigned(n)] = 0
    if len(levels.around):
        for n in range(levels.table[level, 0], span(levels, level)[1]):
            coarse[unsigned(levels.parents[unsigned(n)])] += share * fine[unsigned(n)]
        return
    nx = levels.table[level, 1]
    for k in range(levels.table[level, 3]):
        for j in range(levels.table[level, 2]):
            a, b = row_starts(levels, level, k, j)
            for i in range(nx // 2):
                coarse[unsigned(b + i)] += share * (fine[unsigned(a + 2 * i)] + fine[unsigned(a + 2 * i + 1)])
            if nx & 1:
                coarse[b + nx // 2] += share * fine[a + nx - 1]


@subroutine
def _prolong(levels: Levels, level: int) -> None:
    x, nx = levels.solution, levels.table[level, 1]
    if len(levels.around):
        for n in range(levels.table[level, 0], span(levels, level)[1]):
            x[unsigned(n)] += x[unsigned(levels.parents[unsigned(n)])]
        return
    for k in range(levels.table[level, 3]):
        for j in range(levels.table[level, 2]):
            a, b = row_starts(levels, level, k, j)
            for i in range(nx // 2):
                correction = x[unsigned(b + i)]
                x[unsigned(a + 2 * i)] += correction
                x[unsigned(a + 2 * i + 1)] += correction
            if nx & 1:
                x[a + nx - 1] += x[b + nx // 2]


@subroutine
def _cycle(levels: Levels, threads: int) -> None:
    """From the first level's source, an approximate solution."""
    x, spare, last = levels.solution, levels.spare, len(levels.table) - 1
    for level in range(last + 1):
        start, end = span(levels, level)
        for n in range(start, end):
            spare[unsigned(n)] = f32(_DAMPING[0]) * levels.inverse[unsigned(n)] * levels.source[unsigned(n)]
        _sweep(levels, level, spare, x, f32(_DAMPING[1]), threads)
        if level < last:
            _sweep(levels, level, x, spare, f32(0), threads)
            restrict(levels, level, spare, levels.source, f32(1))
    for level in range(last - 1, -1, -1):
        _prolong(levels, level)
        _sweep(levels, level, x, spare, f32(_DAMPING[1]), threads)
        _sweep(levels, level, spare, x, f32(_DAMPING[0]), threads)


@subroutine
def _dot(a: Floats, b: Floats, start: int, end: int) -> float:
    total = 0.0
    for n in range(start, end):
        total += float(a[unsigned(n)] * b[unsigned(n)])
    return total


@kernel
def centre(values: Floats, cells: np.ndarray, ends: np.ndarray) -> None:
    """Take the mean off each group of cells."""
    first = 0
    for last in ends:
        total = 0.0
        for n in range(first, last):
            total += values[unsigned(cells[n])]
        for n in range(first, last):
            values[unsigned(cells[n])] -= f32(total / (last - first))
        first = signed(last)


@subroutine
def _add_yielding(bodies: Yielding, pressure: Floats, image: Floats) -> None:
    for row in range(len(bodies.starts) - 1):
        force = f32(0)
        for entry in range(bodies.starts[row], bodies.starts[row + 1]):
            force += bodies.values[entry] * pressure[bodies.cells[entry]]
        for entry in range(bodies.starts[row], bodies.starts[row + 1]):
            image[bodies.cells[entry]] += bodies.values[entry] * force


@kernel
def conjugate_gradients(
    levels: Levels,
    bodies: Yielding,
    sealed: tuple[np.ndarray, np.ndarray],
    way: Floats,
    out: Floats,
    allowed: float,
    threads: int,
) -> int:
    """Solve for the first level's source until the squared residual is `allowed`, and return the iterations."""
    (start, end), residual, guess, image = span(levels, signed(0)), levels.source, levels.solution, levels.spare
    before = np.inf
    for iteration in range(_MOST_ITERATIONS):
        if not _dot(residual, residual, start, end) > allowed:
            return iteration
        _cycle(levels, threads)
        if len(bodies.cells):  # they must not feel the arbitrary constant of a sealed fluid's pressure
            centre(guess[start:end], sealed[0], sealed[1])
        now = _dot(residual, guess, start, end)
        kept, before = f32(now / before), now
        for n in range(start, end):
            way[unsigned(n)] = guess[unsigned(n)] + kept * way[unsigned(n)]
        _sweep(levels, signed(0), way, image, f32(-1), threads)
        if len(bodies.cells):
            _add_yielding(bodies, way[start:end], image[start:end])
            centre(image[start:end], sealed[0], sealed[1])
        curvature = _dot(way, image, start, end)
        if not curvature > 0:
            return iteration
        length = f32(now / curvature)
        for n in range(start, end):
            out[unsigned(n - start)] += length * way[unsigned(n)]
            residual[unsigned(n)] -= length * image[unsigned(n)]
    return _MOST_ITERATIONS
