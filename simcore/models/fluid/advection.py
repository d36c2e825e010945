"""Back and forth error compensation and correction (BFECC) of semi-Lagrangian advection, with a limiter."""

import numpy as np

from simcore.arrays import Floats
from simcore.jit import chunk_count, chunk_range, f32, inline, kernel, parallel, prange, unsigned
from simcore.models.fluid.cells import FLUID, GIVEN, cell_before
from simcore.space.staggered import THREADED_FROM, Vector, bracket, value_at, velocity_at


@kernel
def _trace_rows(velocity: Floats, ratio: float, paths: Floats, first: int, last: int) -> None:
    count, nz, ny, nx = velocity.shape
    half = f32(0.5) * ratio
    for row in range(first, last):
        k, j = row // ny, row % ny
        for i in range(nx):
            u = velocity[0, k, j, i] + velocity[0, k, j, min(i + 1, nx - 1)]
            v = velocity[1, k, j, i] + velocity[1, k, min(j + 1, ny - 1), i]
            w = velocity[2, k, j, i] + velocity[2, min(k + 1, nz - 1), j, i] if count == 3 else f32(0)
            back = f32(0.5) * half
            midway = velocity_at(velocity, f32(i) - back * u, f32(j) - back * v, f32(k) - back * w)
            for c in range(count):
                paths[c, k, j, i] = -ratio * midway[c]
                paths[count + c, k, j, i] = ratio * ((u, v, w)[c] - midway[c])


@parallel
def _trace(velocity: Floats, ratio: float, paths: Floats, chunks: int) -> None:
    for chunk in prange(chunks):
        first, last = chunk_range(velocity.shape[1] * velocity.shape[2], chunk, chunks)
        _trace_rows(velocity, ratio, paths, first, last)


@inline
def _end_of_path(paths: Floats, first: int, axis: int, k: int, j: int, i: int) -> Vector:
    """A face's path is the mean of those of its two cells."""
    (c, b, a), half = cell_before(axis, k, j, i), f32(0.5)
    here, there = (unsigned(k), unsigned(j), unsigned(i)), (unsigned(c), unsigned(b), unsigned(a))
    x = f32(i) + half * (paths[first][here] + paths[first][there])
    y = f32(j) + half * (paths[first + 1][here] + paths[first + 1][there])
    return x, y, f32(k) + half * (paths[first + 2][here] + paths[first + 2][there]) if len(paths) == 6 else f32(0)


@inline
def _limited(value: float, field: Floats, x: float, y: float, z: float) -> float:
    """To the range of the samples round a place."""
    _, nz, ny, nx = field.shape
    i, j, k, one = bracket(x, nx)[0], bracket(y, ny)[0], bracket(z, nz)[0], unsigned(1)
    low = high = field[0, k, j, i]
    for layer in (k, k + unsigned(nz > 1)):
        for row in (j, j + one):
            a, b = field[0, layer, row, i], field[0, layer, row, i + one]
            low, high = min(low, a, b), max(high, a, b)
    return min(max(value, low), high)


@inline
def _flows(kind: int) -> bool:
    return (kind == FLUID) | (kind == GIVEN)


@kernel
def _pass_rows(
    field: Floats, read: Floats, out: Floats, paths: Floats, kinds: np.ndarray, axis: int, stage: int, a: int, b: int
) -> None:
    """Stage 0 carries the field forth, 1 back to find the error, and 2 forth again with half of that taken off."""
    ny, nx = field.shape[2:]
    for row in range(a, b):
        k, j = row // ny, row % ny
        for i in range(nx):
            x, y, z = _end_of_path(paths, len(paths) // 2 * (stage == 1), axis, k, j, i)
            value = value_at(read, 0, x, y, z)
            if stage == 1:
                trusted = _flows(kinds[k, j, i]) & _flows(kinds[cell_before(axis, k, j, i)])
                value = field[0, k, j, i] + f32(0.5) * f32(trusted) * (field[0, k, j, i] - value)
            elif stage == 2:
                value = _limited(value, field, x, y, z)
            out[0, k, j, i] = value


@parallel
def _pass(
    field: Floats, read: Floats, out: Floats, paths: Floats, kinds: np.ndarray, axis: int, stage: int, chunks: int
) -> None:
    for chunk in prange(chunks):
        first, last = chunk_range(field.shape[1] * field.shape[2], chunk, chunks)
        _pass_rows(field, read, out, paths, kinds, axis, stage, first, last)


class Advection:
    """Carries a field along the flow for one step."""

    def __init__(self, velocity: Floats) -> None:
        self._paths = np.empty((2 * len(velocity), *velocity.shape[1:]), np.float32)
        """From each cell's centre, in cells: a step backwards, and then a step forwards."""
        self._spare = np.empty((2, 1, *velocity.shape[1:]), np.float32)
        self._small, self._rows = velocity[0].size < THREADED_FROM, velocity.shape[1] * velocity.shape[2]

    @property
    def nbytes(self) -> int:
        return self._paths.nbytes + self._spare.nbytes

    def trace(self, velocity: Floats, ratio: float) -> None:
        """`ratio` is the time step over the cell size."""
        if self._small:
            _trace_rows(velocity, f32(ratio), self._paths, 0, self._rows)
        else:
            _trace(velocity, f32(ratio), self._paths, chunk_count())

    def carry(self, values: Floats, kinds: np.ndarray, axis: int = -1) -> None:
        """Advect values along the traced paths. They lie at the centres, or on the faces across an axis."""
        field, (first, second) = values[None], self._spare
        for stage, (read, out) in enumerate(((field, first), (first, second), (second, first))):
            if self._small:
                _pass_rows(field, read, out, self._paths, kinds, axis, stage, 0, self._rows)
            else:
                _pass(field, read, out, self._paths, kinds, axis, stage, chunk_count())
        field[:] = first
