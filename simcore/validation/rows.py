"""What a check reports, and what it is given to work with."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import Any, Literal, NamedTuple, TypeVar

Result = TypeVar("Result")


class Row(NamedTuple):
    """One check: what was expected, what was measured, and the verdict."""

    check: str
    reference: str
    ours: str
    verdict: Literal["pass", "MISS", "skipped", "reported"]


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
        pool = ProcessPoolExecutor(mp_context=get_context("spawn"))
        try:
            for result in pool.map(measure, cases):
                results.append(result)
                self.progress(len(results), len(cases))
        finally:
            pool.shutdown(cancel_futures=True)
        return results


Topic = Callable[[ValidationContext], Iterator[Row]]


def near(check: str, reference: float, values: Sequence[float], tolerance: float) -> Row:
    """Return whether the mean of some runs is within a share of the reference. Their range is shown too."""
    error = fmean(values) / reference - 1
    spread = f" [{min(values):.2f} to {max(values):.2f}]" if len(values) > 1 else ""
    verdict: Literal["pass", "MISS"] = "pass" if abs(error) <= tolerance else "MISS"
    return Row(check, f"{reference:.2f} ±{tolerance:.0%}", f"{fmean(values):.2f} ({error:+.0%}){spread}", verdict)


def rising(check: str, reference: Sequence[float] | None, values: Sequence[float]) -> Row:
    """Return whether each value is above the one before."""

    def chain(numbers: Sequence[float]) -> str:
        return f"{numbers[0]:.2f}" + "".join(f" {'<' if a < b else '>='} {b:.2f}" for a, b in pairwise(numbers))

    holds = all(a < b for a, b in pairwise(values))
    return Row(check, chain(reference) if reference else "rising", chain(values), "pass" if holds else "MISS")


def at_most(check: str, value: float, limit: float, unit: str, digits: int = 2) -> Row:
    """Return a check that passes if the value does not exceed the limit."""
    verdict: Literal["pass", "MISS"] = "pass" if value <= limit else "MISS"
    return Row(check, f"at most {limit:g} {unit}".rstrip(), f"{value:.{digits}f} {unit}".rstrip(), verdict)


def at_least(check: str, value: float, limit: float, unit: str, digits: int = 2) -> Row:
    """Return a check that passes if the value reaches the limit."""
    verdict: Literal["pass", "MISS"] = "pass" if value >= limit else "MISS"
    return Row(check, f"at least {limit:g} {unit}".rstrip(), f"{value:.{digits}f} {unit}".rstrip(), verdict)


def between(check: str, value: float, low: float, high: float, digits: int = 2) -> Row:
    return Row(check, f"{low:g} to {high:g}", f"{value:.{digits}f}", "pass" if low <= value <= high else "MISS")


def reported(check: str, ours: str, reference: str = "") -> Row:
    """Return a figure that is shown, but has no mark to meet."""
    return Row(check, reference, ours, "reported")


def skipped(check: str, why: str = "needs --data") -> Row:
    return Row(check, "", why, "skipped")
