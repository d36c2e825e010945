"""How many people pass per second."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Doubles

FLOW_WINDOW = 5.0  # s over which a flow at some moment is taken


def steady_flow(*, times: ArrayLike, people: ArrayLike | None = None) -> float | None:
    """People per second between the 10th and the 90th percentile of crossings; None if that is no time.

    With the crossings numbered in order of time, J = (n₉₀ - n₁₀) / (t₉₀ - t₁₀). A continuum gives the
    `people` in each crossing.
    """
    times = np.asarray(times, float)
    if len(times) < 2:
        return None
    if people is not None and (weights := np.asarray(people, float)).sum() > 0 and (weights != 1).any():
        early, late = np.percentile(times, [10, 90], weights=weights, method="inverted_cdf")
        return float(0.8 * weights.sum() / (late - early)) if late > early else None
    early, late = np.percentile(times, [10, 90])
    return float(0.8 * (len(times) - 1) / (late - early)) if late > early else None


def apportioned(parts: Mapping[str, float], total: int) -> dict[str, int]:
    """Whole numbers in proportion to some parts that add up to a total, by the largest remainders."""
    exact = np.array(list(parts.values()), float)
    exact *= total / max(exact.sum(), 1e-12)
    whole = np.floor(exact + 1e-9).astype(int)
    whole[np.argsort(whole - exact, kind="stable")[: total - whole.sum()]] += 1
    return dict(zip(parts, whole.tolist(), strict=True))


def recent_flow(*, times: Doubles, counts: Doubles, window: float) -> Doubles:
    """People per second at each time, from a running count: (N(t) - N(t - window)) / window."""
    return (counts - np.interp(times - window, times, counts)) / window
