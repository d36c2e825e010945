"""How many people pass per second."""

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Doubles

FLOW_WINDOW = 5.0  # s over which a flow at some moment is taken


def steady_flow(*, times: ArrayLike) -> float | None:
    """People per second between the 10th and the 90th percentile of crossings; None if that is no time.

    With the crossings numbered in order of time, J = (n₉₀ - n₁₀) / (t₉₀ - t₁₀).
    """
    times = np.asarray(times, float)
    if len(times) < 2:
        return None
    early, late = np.percentile(times, [10, 90])
    return float(0.8 * (len(times) - 1) / (late - early)) if late > early else None


def recent_flow(*, times: Doubles, counts: Doubles, window: float) -> Doubles:
    """People per second at each time, from a running count: (N(t) - N(t - window)) / window."""
    return (counts - np.interp(times - window, times, counts)) / window
