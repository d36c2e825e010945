"""What a sample of runs says of their mean."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class SampleStatistics(NamedTuple):
    """NaN where there are too few runs."""

    values: Sequence[float]
    mean: float
    low: float
    high: float
    """Of the mean's 95% confidence interval, by Student's t."""
    p95: float

    @property
    def p5(self) -> float:
        return float(np.percentile(self.values, 5)) if self.values else math.nan


def student_95(freedom: int) -> float:
    """Return the two-sided 95% point of Student's t distribution with so many degrees of freedom."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975))


def summarise(values: Sequence[float]) -> SampleStatistics:
    """Return the mean, the spread and the confidence interval of a sample."""
    if not values:
        return SampleStatistics((), *[math.nan] * 4)
    mean, count = math.fsum(values) / len(values), len(values)
    half = student_95(count - 1) * float(np.std(values, ddof=1)) / math.sqrt(count) if count > 1 else math.nan
    return SampleStatistics(values, mean, mean - half, mean + half, float(np.percentile(values, 95)))


def compare_means(first: Sequence[float], second: Sequence[float]) -> float:
    """Return half the width of the 95% confidence interval of the difference of two means (Welch 1947)."""
    parts = [(float(np.var(each, ddof=1)) / len(each), len(each) - 1) for each in (first, second)]
    if not (variance := sum(part for part, _ in parts)):
        return 0.0
    freedom = variance**2 / sum(part**2 / count for part, count in parts)
    return student_95(int(freedom + 1e-9)) * math.sqrt(variance)
