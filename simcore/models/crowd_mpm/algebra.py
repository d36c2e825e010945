"""The few operations that the networks are written in, so that they run on NumPy's arrays and on PyTorch's."""

from typing import Any

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.jit import kernel, unsigned

Array = Any


class Algebra:
    """This one is NumPy's. In a table of rows, -1 stands for a row of zeros."""

    xp: Any = np
    """For the functions that both libraries spell alike."""

    def constant(self, values: Any) -> Array:
        return np.asarray(values, np.float32)

    def plain(self, values: Array) -> Any:
        """Return the values as a NumPy array, with no gradient."""
        return values

    def take(self, table: Ints, values: Array) -> Array:
        """(n, k) and (m, c) to (n, k, c)."""
        return np.concatenate([values, np.zeros((1, values.shape[1]), np.float32)]).take(table, axis=0)

    def gather(self, table: Ints, weights: Array, values: Array) -> Array:
        """Weighted sums of the rows listed: (n, k), (n, b, k) and (m, c) to (n, b, c)."""
        sums = np.zeros((*weights.shape[:2], values.shape[1]), np.float32)
        _gather(table, _packed(weights), _packed(values), sums)
        return sums

    def scatter(self, table: Ints, weights: Array, values: Array, count: int) -> Array:
        """Add weighted values to the rows that a table names.

        The shapes are (n, k), (n, k) and (n, c) to (count, c).
        """
        sums = np.zeros((count, values.shape[1]), np.float32)
        _scatter(table, _packed(weights), _packed(values), sums)
        return sums

    def dense(self, inputs: Array, layer: Array) -> Array:
        """Apply a dense layer. The layer's last row is its bias. BLAS would start threads of its own."""
        outputs = np.empty((len(inputs), layer.shape[1]), np.float32)
        _dense(_packed(inputs), _packed(layer[:-1].T), _packed(layer[-1]), outputs)
        return outputs


def _packed(values: Array) -> Floats:
    return np.require(values, np.float32, ("C", "W"))


@kernel
def _gather(table: Ints, weights: Floats, values: Floats, sums: Floats) -> None:
    for i in range(len(table)):
        for k in range(table.shape[1]):
            for b in range(weights.shape[1] * (table[i, k] >= 0)):
                if weights[i, b, k] != 0:
                    for c in range(values.shape[1]):
                        sums[i, b, c] += weights[i, b, k] * values[unsigned(table[i, k]), c]


@kernel
def _scatter(table: Ints, weights: Floats, values: Floats, sums: Floats) -> None:
    for i in range(len(table)):
        for k in range(table.shape[1]):
            for c in range(values.shape[1] * (table[i, k] >= 0)):
                sums[unsigned(table[i, k]), c] += weights[i, k] * values[i, c]


@kernel
def _dense(inputs: Floats, rows: Floats, bias: Floats, outputs: Floats) -> None:
    for i in range(len(inputs)):
        for out in range(len(rows)):
            total = bias[out]
            for k in range(rows.shape[1]):
                total += inputs[i, k] * rows[out, k]
            outputs[i, out] = total
