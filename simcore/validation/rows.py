"""What a check reports, and what it is given to work with."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from simcore.cores import count_workers

Result = TypeVar("Result")
Verdict = Literal["pass", "MISS", "skipped", "reported"]


class Kind(StrEnum):
    """What a check compares with, from the strongest evidence to the weakest."""

    INDEPENDENT = "independent measurement"
    """A measurement of real people or fluids that nothing was fitted to."""
    FITTED = "fitted measurement"
    """A measurement that was in view when the model's constants or rules were chosen."""
    SIMULATION = "another simulation"
    THEORY = "theory"
    STANDARD = "standard"
    OWN = "our own mark"


class Row(NamedTuple):
    """One check: what was expected, what was measured, the verdict, and where the reference comes from."""

    check: str
    reference: str
    ours: str
    verdict: Verdict
    kind: Kind = Kind.OWN


@dataclass(frozen=True)
class ValidationContext:
    """Gives a topic the data folder and a way to run its cases in parallel."""

    data: Path | None = None
    """A folder of experiments' data, for the topics that need it."""
    progress: Callable[[int, int], None] = lambda done, total: None

    def find(self, *parts: str) -> Path | None:
        """Return a folder of the data, if it is there."""
        return folder if self.data and (folder := self.data.joinpath(*parts)).is_dir() else None

    def run_all(self, measure: Callable[..., Result], cases: Sequence[Mapping[str, Any]]) -> list[Result]:
        """Measure each case, on all cores."""
        results = []
        pool = ProcessPoolExecutor(count_workers(), mp_context=get_context("spawn"))
        try:
            for result in pool.map(measure, cases):
                results.append(result)
                self.progress(len(results), len(cases))
        finally:
            pool.shutdown(cancel_futures=True)
        return results


Topic = Callable[[ValidationContext], Iterator[Row]]


def of_kind(kind: Kind, rows: Iterable[Row]) -> Iterator[Row]:
    """Yield some rows whose references are all of one kind."""
    return (row._replace(kind=kind) for row in rows)


def by_figure(runs: Sequence[Mapping[str, float]]) -> dict[str, list[float]]:
    """Return each figure of some runs. Where a run lacks one it is NaN, with which no check passes."""
    return {name: [run.get(name, math.nan) for run in runs] for name in {name: None for run in runs for name in run}}


def or_missing(figure: float | None) -> float:
    """Return NaN for a figure that a run could not measure."""
    return math.nan if figure is None else figure


def highest(values: Iterable[float]) -> float:
    """Return the highest value, or NaN if one is missing. The built-in `max` can pass over NaN."""
    return float(np.max(list(values)))


def judge(*values: float, holds: bool) -> Verdict:
    """Return a pass if a condition holds, and none of the figures behind it is missing or infinite."""
    return "pass" if holds and all(map(math.isfinite, values)) else "MISS"


def near(check: str, reference: float, values: Sequence[float], tolerance: float, *, kind: Kind = Kind.OWN) -> Row:
    """Return whether the mean of some runs is within a share of the reference. Their range is shown too."""
    error = fmean(values) / reference - 1
    spread = f" [{min(values):.2f} to {max(values):.2f}]" if len(values) > 1 else ""
    texts = f"{reference:.2f} ±{tolerance:.0%}", f"{fmean(values):.2f} ({error:+.0%}){spread}"
    return Row(check, *texts, judge(error, holds=abs(error) <= tolerance), kind)


def rising(check: str, reference: Sequence[float] | None, values: Sequence[float], *, kind: Kind = Kind.OWN) -> Row:
    """Return whether each value is above the one before."""

    def chain(numbers: Sequence[float]) -> str:
        return f"{numbers[0]:.2f}" + "".join(f" {'<' if a < b else '>='} {b:.2f}" for a, b in pairwise(numbers))

    verdict = judge(*values, holds=all(a < b for a, b in pairwise(values)))
    return Row(check, chain(reference) if reference else "rising", chain(values), verdict, kind)


def at_most(check: str, value: float, limit: float, unit: str, digits: int = 2, *, kind: Kind = Kind.OWN) -> Row:
    """Return a check that passes if the value does not exceed the limit."""
    texts = f"at most {limit:g} {unit}".rstrip(), f"{value:.{digits}f} {unit}".rstrip()
    return Row(check, *texts, judge(value, holds=value <= limit), kind)


def at_least(check: str, value: float, limit: float, unit: str, digits: int = 2, *, kind: Kind = Kind.OWN) -> Row:
    """Return a check that passes if the value reaches the limit."""
    texts = f"at least {limit:g} {unit}".rstrip(), f"{value:.{digits}f} {unit}".rstrip()
    return Row(check, *texts, judge(value, holds=value >= limit), kind)


def between(check: str, value: float, low: float, high: float, digits: int = 2, *, kind: Kind = Kind.OWN) -> Row:
    return Row(check, f"{low:g} to {high:g}", f"{value:.{digits}f}", judge(value, holds=low <= value <= high), kind)


def reported(check: str, ours: str, reference: str = "", *, kind: Kind = Kind.OWN) -> Row:
    """Return a figure that is shown, but has no mark to meet."""
    return Row(check, reference, ours, "reported", kind)


def skipped(check: str, why: str = "needs --data", *, kind: Kind = Kind.OWN) -> Row:
    return Row(check, "", why, "skipped", kind)
