"""Judges runs by a scene's criteria: its limits on time, wait, density and smoke margin."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simcore.measure.samples import student_95
from simcore.scene.project import Criteria
from simcore.study.outcomes import DONE, RunOutcome

_Z95 = 1.645
_SETTLED = 0.05  # the share of a percentile within which it must be known
FEWEST_TO_SETTLE = 20  # runs
_HUGE = 1e12  # stands for infinity in a percentile


class Criterion(NamedTuple):
    """One kind of limit, and the figure of a run that it applies to."""

    figure: str
    noun: str
    unit: str
    is_upper: bool = True

    def describe(self, limit: float) -> str:
        """Return the limit in words, such as "evacuation time of at most 90 s"."""
        return f"{self.noun} of {'at most' if self.is_upper else 'at least'} {limit:,g} {self.unit}"


CRITERIA = {
    "time": Criterion("evacuation_time_s", "evacuation time", "s"),
    "wait": Criterion("longest_wait_s", "longest wait", "s"),
    "density": Criterion("peak_density", "peak density", "people/m²"),
    "margin": Criterion("safety_margin_s", "smoke margin", "s", is_upper=False),
}


class Judgement(NamedTuple):
    """How one run, or the 95th percentile of several, stands against one limit."""

    criterion: Criterion
    limit: float
    value: float | None
    """None if it is not measured. It is infinite if people did not get out, or if smoke never reached their way."""
    uncertainty: float = 0.0
    """Half the width of the percentile's 95% confidence interval."""
    runs: int = 1

    @property
    def is_met(self) -> bool:
        """What is not measured is not met."""
        if self.value is None:
            return False
        return self.value <= self.limit if self.criterion.is_upper else self.value >= self.limit

    @property
    def is_clear(self) -> bool:
        """Whether the limit lies outside the confidence interval."""
        return self.value is None or abs(self.value - self.limit) > self.uncertainty

    @property
    def has_settled(self) -> bool:
        """Whether there are enough runs to know the percentile within a twentieth of itself or of the limit."""
        if self.value is None:
            return True
        return self.runs >= FEWEST_TO_SETTLE and self.uncertainty <= _SETTLED * max(abs(self.value), self.limit)

    @property
    def verdict(self) -> str:
        return "Not measured" if self.value is None else "Pass" if self.is_met else "Fail"

    @property
    def shown_value(self) -> str:
        if self.value is None:
            return "–"
        if math.isinf(self.value):
            return "no smoke on anyone's way" if self.is_met else "not everyone got out"
        return f"{self.value:,.{2 if self.criterion.unit != 's' else 1}f} {self.criterion.unit}"


def list_limits(criteria: Criteria) -> dict[str, float]:
    """Return the limits that are set, by the names of `CRITERIA`."""
    return {name: limit for name, limit in criteria if limit is not None}


def _measure(name: str, figures: Mapping[str, float]) -> float | None:
    value = figures.get(CRITERIA[name].figure)
    if name == "time" and value is None:  # those in a refuge have reached safety
        return figures.get("all_safe_s", math.inf) if "peak_density" in figures else None
    if name == "margin" and "people_exposed" in figures:
        return min(value or 0.0, -0.1) if figures["people_exposed"] else math.inf if value is None else value
    return value


def judge_run(limits: Mapping[str, float], figures: Mapping[str, float]) -> list[Judgement]:
    """Return how the figures of one run stand against each of some limits."""
    return [Judgement(CRITERIA[name], limit, _measure(name, figures)) for name, limit in limits.items()]


def judge_runs(limits: Mapping[str, float], outcomes: Sequence[RunOutcome]) -> list[Judgement]:
    """Return how the worst twentieth of some runs stands against each limit.

    A run that failed or did not finish breaks every limit. The uncertainty is that of a normal sample's percentile.
    """
    found = []
    for name, limit in limits.items():
        criterion = CRITERIA[name]
        sign = 1 if criterion.is_upper else -1
        values = [_measure(name, each.figures) if each.status == DONE else sign * math.inf for each in outcomes]
        if not values or None in values:
            found.append(Judgement(criterion, limit, None, runs=len(values)))
            continue
        badness = (sign * np.array(values, float)).clip(-_HUGE, _HUGE)
        worst, finite = float(np.percentile(badness, 95)), badness[np.abs(badness) < _HUGE]
        if abs(worst) > _HUGE / 1e4:
            found.append(Judgement(criterion, limit, sign * math.copysign(math.inf, worst), runs=len(values)))
            continue
        count, uncertainty = len(finite), math.inf
        if count > 1:
            error = float(finite.std(ddof=1)) * math.sqrt(1 / count + _Z95**2 / (2 * (count - 1)))
            uncertainty = student_95(count - 1) * error
        found.append(Judgement(criterion, limit, sign * worst, uncertainty, len(values)))
    return found
