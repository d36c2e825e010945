"""Fits the parameters of `walkers` to the experiments, and prints values for its parameters.py.

    python packaging/calibrate_walkers.py [ROUNDS]

It starts from the present defaults. Each round runs every experiment at some points round the best guess, fits a plane
to each figure, and takes the damped Gauss-Newton step of those planes. Errors count in units of the tolerance that
`jostle validate walkers` allows. The seeds are from 101 up, so validation, with seeds 1 to 10, sees other crowds.
A round takes about three minutes on two cores.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from simcore.arrays import Doubles
from simcore.engine.rehearsal import rehearse
from simcore.models.walkers.parameters import WalkerParameters
from simcore.validation.rows import Bench
from simcore.validation.walkers import experiments as known

FITTED = {
    "walking_speed": (0.03, 1.3, 1.5),
    "time_gap": (0.09, 0.6, 1.6),
    "hurried_gap": (0.06, 0.1, 0.6),
    "haste_gain": (1.0, 1, 8),
    "squeeze": (0.05, 0, 0.4),
    "hemmed_in": (0.25, 0.5, 2),
    "standing_room": (0.05, 0.05, 0.32),
    "zipper": (0.4, 1, 4),
    "personal_space": (0.03, 0.05, 0.15),
    "wall_space": (0.04, 0.05, 0.25),
    "directness": (0.2, 0.4, 1.2),
    "caution": (0.2, 0.2, 1.2),
}
"""How far each is varied, and the range that is believable."""
POINTS = 22
EXPERIMENTS = [
    *known.BOTTLENECKS,
    *known.CORRIDORS[1:],
    *known.DENSITIES,
    known.SINGLE_FILE,
    known.TWO_WAY,
    known.CALM_ENTRANCE,
    known.URGENT_ENTRANCE,
]


def errors_of(experiment: known.Experiment, figures: known.Figures) -> dict[str, float]:
    errors = {}
    for name, (low, high) in experiment.measured.items():
        middle = (low + high) / 2
        tolerance = known.SPEED_TOLERANCE if name == "speed" else {"flow": 0.15, "density": 0.2}[name] * middle
        tolerance *= (
            2 if name == "density" and experiment is not known.URGENT_ENTRANCE else 1
        )  # it follows from the rest
        errors[f"{experiment.label}: {name}"] = (figures[name] - middle) / (tolerance + (high - low) / 2)
    return errors


def try_points(points: Doubles, first_seed: int) -> list[dict[str, float]]:
    models = [dict(zip(FITTED, point.tolist(), strict=True)) for point in points]
    cases = [
        {**experiment.case, "model": model, "seed": first_seed + number}
        for number, model in enumerate(models)
        for experiment in EXPERIMENTS
    ]
    results = iter(Bench().run_all(known.measure, cases))
    return [{k: v for each in EXPERIMENTS for k, v in errors_of(each, next(results)).items()} for _ in models]


def step_from(centre: Doubles, points: Doubles, errors: Doubles) -> tuple[Doubles, Doubles]:
    """The next centre, and the errors expected there. Nearer points count for more, and so do larger errors."""
    scales, low, high = np.array(list(FITTED.values())).T
    offsets = (points - centre) / scales
    weights = 1 / (1 + (offsets**2).mean(axis=1, keepdims=True))
    plane = np.linalg.lstsq(weights * np.column_stack([np.ones(len(points)), offsets]), weights * errors.clip(-4, 4))[0]
    step = np.zeros(len(centre))
    for _ in range(5000):
        expected = plane[0] + step @ plane[1:]
        step -= 0.005 * (plane[1:] @ (expected * (0.5 + expected**2).clip(max=3)) + 0.03 * step)
        step = step.clip(np.maximum((low - centre) / scales, -1.5), np.minimum((high - centre) / scales, 1.5))
    return centre + scales * step, expected


def main(rounds: int) -> None:
    rehearse("walkers")
    scales, low, high = np.array(list(FITTED.values())).T
    centre, rng = np.array([getattr(WalkerParameters(), name) for name in FITTED]), np.random.default_rng(0)
    points, errors = np.zeros((0, len(centre))), []
    for number in range(rounds):
        signs = np.array([rng.permutation(np.resize([-1, 1], POINTS)) for _ in centre]).T
        new = (centre + 0.7 * scales * signs).clip(low, high)
        errors += try_points(new, 101 + len(points))
        points = np.vstack([points, new])
        centre, expected = step_from(centre, points, np.array([list(each.values()) for each in errors]))
        print(
            f"Round {number + 1}:", ", ".join(f"{name}={value:.2f}" for name, value in zip(FITTED, centre, strict=True))
        )
        for label, error in zip(errors[0], expected, strict=True):
            if abs(error) > 0.6:
                print(f"  {label}: {error:+.2f} tolerances")
        sys.stdout.flush()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
