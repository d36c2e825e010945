"""Fits the constants of `walkers` to experiments, and prints values for its calibration.py.

    python -m simcore.validation.walkers.calibrate DATA [ROUNDS]

It reads DATA/experiments/fit, and never the runs that are kept for testing. It starts from the present values. Each
round runs every experiment at some points round the best guess, fits a plane to each figure, and takes the damped
Gauss-Newton step of those planes. Errors count in units of the tolerance that `jostle validate walkers` allows. The
seeds are from 101 up, so validation sees other crowds. A round takes about twenty minutes on two cores.
"""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles
from simcore.engine.compiling.warmup import warm_up
from simcore.models.walkers import calibration
from simcore.validation.rows import ValidationContext
from simcore.validation.walkers import everyday, scoreboard
from simcore.validation.walkers import experiments as known
from simcore.validation.walkers.setups import Case

NAMES = calibration.Calibration._fields
POINTS = 44
VARIED = 0.1  # by which each value's logarithm is varied
LONGEST_STEP = 1.3  # times that


class _Target(NamedTuple):
    label: str
    measure: Callable[[Case], known.Figures]
    case: Case
    figures: dict[str, tuple[float, float, float]]
    """The least and the greatest value that is right, and the tolerance."""


def _exactly(value: float, share: float) -> tuple[float, float, float]:
    return value, value, share * value


def targets(context: ValidationContext) -> Iterator[_Target]:
    for path in scoreboard.runs_in(context, "fit"):
        real = {
            name: _exactly(each, scoreboard.tolerance_for(name)) for name, each in scoreboard.real_figures(path).items()
        }
        yield _Target(scoreboard.run_name(path), scoreboard.measure, {"path": path}, real)
    entrances = known.CALM_ENTRANCE, known.URGENT_ENTRANCE
    for each in (*known.BOTTLENECKS, *known.CORRIDORS, *known.DENSITIES, known.TWO_WAY, *entrances):
        figures = {
            name: (low, high, known.SPEED_TOLERANCE if name == "speed" else {"flow": 0.15, "density": 0.2}[name] * low)
            for name, (low, high) in each.measured.items()
            if name != "density" or each is known.URGENT_ENTRANCE  # elsewhere it follows from the other two
        }
        yield _Target(each.label, known.measure, each.case, figures)
    calm = {"force": (0.0, 150.0, 100.0), "pressed": (0.0, 0.3, 0.7)}
    wanted = {f"door {w}": calm | {"flow": _exactly(everyday.laboratory_flow(w), 0.15)} for w in (0.9, 1.2, 2.0)}
    wanted["drill"] = {"flow": _exactly(everyday.DRILL_FLOW, 0.1)}
    wanted["stair down"] = {"flow": _exactly(1.02 * everyday.STAIR_EFFECTIVE_WIDTH, 0.17)}
    wanted["two-way door"] = {"time": (0, 90, 40), "density": (0, 6, 1)}
    for label, figures in wanted.items():
        yield _Target(label, everyday.measure, everyday.CASES[label], figures)


def measure(job: Case) -> list[float]:
    """One target's figures, with other constants. Each job has a process to itself while it runs."""
    calibration.FITTED, target = calibration.Calibration(*job["values"]), job["target"]
    found = target.measure({**target.case, "seed": job["seed"]})
    return np.nan_to_num([found[name] for name in target.figures]).tolist()  # a run that clogs has no flow to fit


def plane_through(offsets: Doubles, weights: Doubles, values: Doubles) -> Doubles:
    """A Bayesian regression which expects most slopes to be small: a figure depends on few of the constants."""
    rows, mean = np.column_stack([np.ones(len(offsets)), offsets]), np.average(values, weights=weights)
    gram, variance = rows.T @ (weights[:, None] * rows), np.average((values - mean) ** 2, weights=weights) + 1e-6
    noise, priors = variance / 3, np.array([100, *[variance / len(NAMES)] * len(NAMES)])
    for _ in range(12):
        covariance = np.linalg.inv(gram / noise + np.diag(1 / priors))
        plane = covariance @ rows.T @ (weights * (values - mean)) / noise
        squares = (plane**2 + np.diag(covariance))[1:]
        priors[1:] = 0.75 * squares + 0.25 * np.median(squares)
        noise = (weights @ (values - mean - rows @ plane) ** 2 + np.trace(gram @ covariance)) / weights.sum()
    plane[0] += mean
    return plane


def step_from(offsets: Doubles, values: Doubles, low: Doubles, high: Doubles) -> tuple[Doubles, Doubles]:
    """The step, and the errors expected after it, in tolerances. Nearer points count for more, as do larger errors."""
    weights = 1 / (1 + ((offsets**2).mean(axis=1) / 1.5) ** 2)
    planes = np.transpose([plane_through(offsets, weights, each) for each in values.clip(low - 4, high + 4).T])
    step = np.zeros(len(NAMES))
    for _ in range(4000):
        expected = planes[0] + step @ planes[1:]
        errors = expected - expected.clip(low, high)
        step -= 0.004 * (planes[1:] @ (errors * (0.3 + errors**2).clip(max=1.3)) + 0.3 * step)
        step = step.clip(-LONGEST_STEP, LONGEST_STEP)
    return step, errors


def main(context: ValidationContext, rounds: int) -> None:
    if not scoreboard.runs_in(context, "fit"):
        raise SystemExit(f"There are no runs in {context.data}/experiments/fit.")
    warm_up("walkers")
    every, rng = list(targets(context)), np.random.default_rng(0)
    labels = [f"{target.label}: {name}" for target in every for name in target.figures]
    low, high, tolerances = np.transpose([each for target in every for each in target.figures.values()])
    centre, points, values = np.log(calibration.FITTED), np.zeros((0, len(NAMES))), np.zeros((0, len(labels)))
    for number in range(rounds):
        new = centre + VARIED * np.transpose([rng.permutation(np.resize([-1, 1], POINTS)) for _ in NAMES])
        jobs = [
            {"values": np.exp(point).tolist(), "target": target, "seed": seed}
            for seed, point in enumerate(new, 101 + len(points))
            for target in every
        ]
        found = np.concatenate(context.run_all(measure, jobs)).reshape(POINTS, -1) / tolerances
        points, values = np.vstack([points, new]), np.vstack([values, found])
        step, errors = step_from((points - centre) / VARIED, values, low / tolerances, high / tolerances)
        centre += VARIED * step
        print(f"Round {number + 1}:", ", ".join(map("{}={:.3g}".format, NAMES, np.exp(centre))))
        for label, error in zip(labels, errors, strict=True):
            if abs(error) > 0.7:
                print(f"  {label}: {error:+.2f} tolerances", flush=True)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    main(ValidationContext(Path(sys.argv[1])), int(sys.argv[2]) if sys.argv[2:] else 3)
