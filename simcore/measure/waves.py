"""How fast a push travels through a crowd."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from simcore.frame import Frame


def wave_speed(*, frames: Sequence[Frame], start: ArrayLike, end: ArrayLike, width: float) -> float:
    """Return the speed in m/s of a pulse that runs down a strip from one point to another.

    The strip is cut into slices of about 1 m. In each, the pulse arrives when the mean forward velocity first
    reaches half of its peak; the speed is the inverse slope of those times against distance, by least squares.
    """
    course = np.subtract(end, start)
    length = float(np.hypot(*course))
    forward, sideways = course / length, np.array([-course[1], course[0]]) / length
    edges = np.linspace(0, length, max(round(length), 2) + 1)
    history = []
    for frame in frames:
        offsets = frame.positions - np.asarray(start)
        inside = np.abs(offsets @ sideways) <= width / 2
        distances = offsets[inside] @ forward
        momentum = np.histogram(distances, edges, weights=frame.velocities[inside] @ forward)[0]
        history.append(momentum / np.maximum(np.histogram(distances, edges)[0], 1))
    velocity = np.array(history)
    arrivals = np.array([frame.time for frame in frames])[(velocity >= velocity.max(axis=0) / 2).argmax(axis=0)]
    return float(1 / np.polyfit(edges[:-1], arrivals, 1)[0])
