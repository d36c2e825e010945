"""Forecasts of real crowds, against the baselines and the ablation of He et al. 2025."""

import itertools
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from simcore.arrays import Doubles
from simcore.errors import InputError
from simcore.learn import forecast
from simcore.learn.config import TrainingConfig
from simcore.learn.ground import Ground
from simcore.learn.jobs import observe
from simcore.learn.observation import NUMPY, Observation
from simcore.learn.sources import scene_with
from simcore.learn.training import train
from simcore.learn.video import opencv
from simcore.models.crowd_mpm.parameters import MpmParameters
from simcore.scene.editing import edit_scene
from simcore.scene.schema import Scene
from simcore.scene.storage import load_scene
from simcore.validation.rows import Row, ValidationContext, reported, skipped

_TITLES = {"trajectories": "040 to 030", "video": "The video's end"}
_BASELINES = {"still": "zero velocity", "held": "the last frame", "plain": "tuned plain MPM"}
_ABLATION = {
    "plain": "I, plain MPM",
    "modulus": "II, with ε",
    "material": "III, and k",
    "aligned": "IV, and α",
    "full": "full",
}
_SPOILT = {"dropped": "70% of frames dropped", "noisy": "noise of 0.3 m/s added"}
_STARTS = 20
_PER_METRE = 116  # pixels of the video: its gate is 0.5 m wide
# fmt: off
_BARRIERS = (
    (0, 140), (230, 75), (400, 55), (462, 60), (470, 235), (490, 262), (498, 262),
    (498, 320), (490, 320), (470, 348), (462, 540), (400, 535), (230, 510), (0, 445),
)
# fmt: on


class Trial(NamedTuple):
    """One method, trained and tested on one piece of footage."""

    folder: Path
    method: str


def trials(context: ValidationContext) -> list[Trial]:
    wanted = {
        "trajectories": ("full", *_SPOILT, "aligned", "material", "modulus", *_BASELINES),
        "video": ("full", *_BASELINES),
    }
    found = [Trial(folder, method) for name in wanted if (folder := context.find(name)) for method in wanted[name]]
    return sorted(found, key=lambda trial: trial.method in _BASELINES)


def entrance_video(folder: Path) -> Scene:
    """Return the clip, with its counter and its red boxes masked, and its barriers traced."""
    points = [(0, 0, 0, 0), (_PER_METRE, 0, 1, 0)]
    masks = {"masks": [shapely.box(0, 0, 215, 34)], "mask_colour": "#ff0000"}
    scene = scene_with({"source": str(folder / "entrance-overhead.mp4"), "points": points, **masks})
    barriers = np.divide(_BARRIERS, (_PER_METRE, -_PER_METRE))
    return edit_scene(
        scene, {"walkable": shapely.Polygon(barriers), "exits": [{"shape": shapely.LineString(barriers[6:8])}]}
    )


def _entrance_run(folder: Path, name: str) -> Observation:
    return observe(scene_with({"source": str(folder / f"{name}.txt"), "video": False}, load_scene("concert-entrance")))


def _spoilt(part: Observation, method: str) -> Observation:
    chance = np.random.default_rng(1)
    if method == "dropped":
        return part.only(chance.random(len(part.moments)) >= 0.7)
    if method != "noisy":
        return part
    velocities = [chance.normal(moment.velocities, 0.3).astype(np.float32) for moment in part.moments]
    moments = [
        moment._replace(velocities=own, field=part.raster.field(NUMPY, moment.positions, own))
        for moment, own in zip(part.moments, velocities, strict=True)
    ]
    return replace(part, moments=moments)


def _tuned(ground: Ground, known: Observation) -> MpmParameters:
    """The paper searches ε alone. Walking is searched too, since the learned model may learn it."""
    starts, grid = (
        forecast.spread_starts(known, 10, 2),
        ((1, 3, 10, 30), (0.05, 0.1, 0.2, 0.4, 0.8, 1.2), (0.2, 0.6, 2)),
    )
    candidates = [
        MpmParameters(plain=True, youngs_modulus=modulus, walking_speed=speed, relaxation_time=time)
        for modulus, speed, time in itertools.product(*grid)
    ]
    return min(
        candidates,
        key=lambda each: forecast.errors_by_horizon(known, forecast.simulating(ground, each), starts)[:, 0].mean(),
    )


def compute_errors(trial: Trial) -> Doubles:
    folder, method = trial
    source = observe(entrance_video(folder)) if folder.name == "video" else _entrance_run(folder, "040_c_56_h-")
    ground, (training, validation, test) = Ground(source), source.split()
    tested, members = ground, 1
    if folder.name != "video":
        tested = Ground(test := _entrance_run(folder, "030_c_56_h0"))
    if method in ("still", "held"):
        forecaster: forecast.Forecaster = forecast.standing_still if method == "still" else forecast.holding_on
    elif method == "plain":
        forecaster = forecast.simulating(tested, _tuned(ground, source.only(source.times <= validation.times[-1])))
    else:
        config = TrainingConfig(variant="full" if method in _SPOILT else method)
        *_, best = (
            each.best
            for each in train(ground, _spoilt(training, method), _spoilt(validation, method), config)
            if each.best
        )
        forecaster = forecast.simulating(tested, MpmParameters.model_validate({"trained": best}))
        members = forecast.MEMBERS if config.variant == "full" else 1
    return forecast.errors_by_horizon(test, forecaster, forecast.spread_starts(test, _STARTS, 2), members)


def rows(results: Mapping[Trial, Doubles]) -> Iterator[Row]:
    """Errors are from 2 s to 8 s ahead. A check holds only if it does at each whole second."""
    for name, title in _TITLES.items():
        errors = {trial.method: 1000 * found[1:] for trial, found in results.items() if trial.folder.name == name}
        for method, baseline in _BASELINES.items():
            check = f"{title}: velocity error over that of {baseline}"
            if not errors:
                yield skipped(check)
                continue
            ratios = errors["full"][:, 0] / errors[method][:, 0]
            yield Row(
                check,
                "below 1 at 2 to 8 s",
                " ".join(f"{each:.2f}" for each in ratios),
                "pass" if (ratios < 1).all() else "MISS",
            )
        for method, label in (_BASELINES | _ABLATION | _SPOILT).items():
            if method in errors:
                velocity, flow = errors[method].mean(axis=0)
                yield reported(
                    f"{title}: mean errors in 0.001 m²/s², {label}", f"velocity {velocity:.2f}, flow {flow:.1f}"
                )


def refusals() -> Iterator[Row]:
    cv, picture = opencv(), np.random.default_rng(1).integers(0, 255, (12, 16, 3), np.uint8).repeat(8, 0).repeat(8, 1)
    cases = {
        "An unreadable video": (0, "cannot be read"),
        "One with a single frame": (1, "single frame"),
        "One with no motion": (40, "nothing moves"),
    }
    with tempfile.TemporaryDirectory() as folder:
        for check, (frames, words) in cases.items():
            path, said = Path(folder, f"{frames}.avi"), "It is accepted."
            writer = cv.VideoWriter(str(path), cv.VideoWriter_fourcc(*"MJPG"), 10, picture.shape[1::-1])
            for _ in range(frames):
                writer.write(picture)
            writer.release()
            if not frames:
                path.write_bytes(path.read_bytes()[:100])
            try:
                observe(scene_with({"source": str(path), "points": [(0, 0, 0, 0), (20, 0, 1, 0)]}))
            except InputError as error:
                said = str(error).removeprefix(f"{path}: ")
            yield Row(
                check, f'"{words}"', said.partition(";")[0].partition(",")[0], "pass" if words in said else "MISS"
            )
