"""How fast a push travels through a crowd."""

from collections.abc import Sequence

import numpy as np

from simcore.frame import Frame


def wave_speed(*, frames: Sequence[Frame], strip: tuple[float, float, float, float], cell: float = 1.0) -> float:
    """The speed in m/s of a pulse that runs along x through a strip (left, bottom, right, top).

    The strip is cut into slices. In each, the pulse arrives when the mean forward velocity first reaches
    half of its peak; the speed is the inverse slope of those times against x, by least squares.
    """
    left, bottom, right, top = strip
    edges = np.arange(left, right + cell / 2, cell)
    history = []
    for frame in frames:
        x, y = frame.positions.T
        inside = (y >= bottom) & (y <= top)
        momentum = np.histogram(x[inside], edges, weights=frame.velocities[inside, 0])[0]
        history.append(momentum / np.maximum(np.histogram(x[inside], edges)[0], 1))
    velocity = np.array(history)
    arrivals = np.array([frame.time for frame in frames])[(velocity >= velocity.max(axis=0) / 2).argmax(axis=0)]
    return float(1 / np.polyfit(edges[:-1], arrivals, 1)[0])
