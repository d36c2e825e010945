"""Chapter 4 of Golas 2015, rerun on the built-in scenes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
import shapely

from simcore.engine.simulation import Simulation
from simcore.frame import TURBULENT, Frame
from simcore.models.turbulence.discomfort import build_stress_law, find_stresses
from simcore.models.turbulence.friction import Friction
from simcore.models.turbulence.parameters import TurbulenceParameters
from simcore.people.placement import apart_from
from simcore.scene.editing import edit_scene
from simcore.scene.layout import build_floor
from simcore.scene.schema import Scene
from simcore.scene.storage import builtin_path, load_scene
from simcore.space.node_grids import build_node_grids, interpolate_densities
from simcore.validation.rows import Row, ValidationContext, at_least, at_most, reported, rising

SEEDS = 1, 2, 3
THIN, DENSE = 4.0, 5.0  # /m² over the whole floor, which part the three stages
_FPS, _SPELL, _SETTING_OFF = 5, 10, 20  # the last two in seconds
_STOPPED, _GOING, _BACKWARDS = 0.05, 0.2, 0.1  # m/s
_OFF_INLETS = 10.0  # m
_MEETING = 2.0  # m from someone of the other stream


class WindowStatistics(NamedTuple):
    """Ten seconds of the pilgrimage. The last three are of those who begin it well clear of the inlets."""

    density: float
    pressure: float
    inner_pressure: float
    stop_and_go: float
    backwards: float


class FrictionAudit:
    """Solves for friction in a run's frames, each time from the last solution, and checks the result by other means."""

    def __init__(self, scene: Scene) -> None:
        assert isinstance(scene.model, TurbulenceParameters)
        self._model, self._floor = scene.model, build_floor(scene)
        self._nets = build_node_grids(self._floor, [scene.model.cell_size])
        self._friction = Friction(self._nets)
        self.most_used, self.most_energy_kept = 0.0, 0.0

    def check(self, frame: Frame) -> None:
        x, y = np.ascontiguousarray((frame.positions - self._floor.origin).T, np.float32)
        (pressures, limits), velocities = self._nets.zeros(2), frame.velocities.T.copy()
        find_stresses(build_stress_law(self._model), interpolate_densities(self._nets, x, y), pressures, limits)
        self._friction.slow(x, y, velocities[0], velocities[1], limits, self._model.time_step)
        columns = int(self._nets.sizes[0, 1])
        allowed = sum(np.roll(limits, -shift) for shift in (0, 1, columns, columns + 1)) / 4
        used = math.sqrt(2) * np.hypot(*self._friction.stresses) / np.maximum(allowed, 1e-9)
        kept = np.square(velocities, dtype=float).sum() / np.square(frame.velocities, dtype=float).sum()
        self.most_used, self.most_energy_kept = max(self.most_used, float(used.max())), max(self.most_energy_kept, kept)


def _spell(frames: Sequence[Frame], area: float, inlets: shapely.Geometry) -> WindowStatistics:
    ids = frames[0].ids[~shapely.intersects_xy(inlets, frames[0].positions)]

    def of_those(values: Any, frame: Frame) -> Any:
        rows = frame.rows_of(ids)
        return np.where(rows >= 0, values[rows], np.nan)

    speeds = np.array([of_those(frame.speeds, frame) for frame in frames])
    onwards = np.array([of_those(frame.velocities[:, 0], frame) for frame in frames])
    return WindowStatistics(
        density=fmean(map(len, frames)) / area,
        pressure=fmean(frame.measures["pressure_in_time"].mean() for frame in frames),
        inner_pressure=fmean(np.nanmean(of_those(frame.measures["pressure_in_time"], frame)) for frame in frames),
        stop_and_go=float((np.maximum.accumulate(speeds < _STOPPED) & (speeds > _GOING)).any(axis=0).mean()),
        backwards=float((onwards < -_BACKWARDS).any(axis=0).mean()),
    )


def _pilgrimage(scene: Scene) -> tuple[list[WindowStatistics], float, float]:
    simulation, audit, spells = Simulation(scene, threads=1), FrictionAudit(scene), []
    inlets = shapely.union_all([source.area for source in scene.sources]).buffer(_OFF_INLETS)
    simulation.run(until=_SETTING_OFF)
    frames = simulation.frames(_FPS)
    while len(some := list(islice(frames, _FPS * _SPELL))) == _FPS * _SPELL:
        spells.append(_spell(some, scene.walkable.area, inlets))
        for frame in some[::5]:
            audit.check(frame)
    return spells, audit.most_used, audit.most_energy_kept


def _ramp(scene: Scene) -> np.ndarray:
    """Density and both pressures in the dense crowd: where the streams meet, and elsewhere."""
    assert isinstance(scene.model, TurbulenceParameters)
    simulation, rows = Simulation(scene, threads=1), []
    arriving = np.array([group.route == scene.groups[0].route for group in scene.all_groups])
    simulation.run(until=_SETTING_OFF)
    for frame in simulation.frames(1):
        inward, meeting = arriving[frame.groups], np.zeros(len(frame), bool)
        for stream in (inward, ~inward):
            meeting[stream] = ~apart_from(frame.positions[stream], frame.positions[~stream], _MEETING)
        dense = frame.channels["density"] > scene.model.onset_density
        values = np.array(
            [frame.channels["density"], *(frame.measures[f"pressure_in_{of}"] for of in ("time", "space"))]
        )
        rows.append([values[:, dense & where].mean(axis=1) for where in (~meeting, meeting)])
    return np.mean(rows, axis=0)


def run(case: Mapping[str, Any]) -> Any:
    scene = edit_scene(load_scene(builtin_path(case["scene"])), case["changes"])
    return _pilgrimage(scene) if case["scene"] == "pilgrimage" else _ramp(scene)


def _stage(spells: Sequence[WindowStatistics], low: float, high: float) -> WindowStatistics:
    return WindowStatistics(
        *np.mean(
            [each for each in spells if low <= each.density < high] or [WindowStatistics(*[np.nan] * 5)], axis=0
        ).tolist()
    )


def validate(context: ValidationContext) -> Iterator[Row]:
    """Run the topic's cases, and yield one row for each check."""
    smooth = {"model.friction": False}
    crammed = smooth | {"sources.0.every": 0.05, "sources.1.every": 0.05}
    kinds: list[tuple[str, Mapping[str, Any]]] = [("pilgrimage", {}), ("pilgrimage", smooth), ("parade-ramp", {})]
    cases = [{"scene": name, "changes": {**changes, "seed": seed}} for name, changes in kinds for seed in SEEDS]
    results = context.run_all(run, [{"scene": "pilgrimage", "changes": crammed}, *cases])
    (forced, *_), rubbing, sliding, ramps = results[0], results[1:4], results[4:7], results[7:]
    spells, without = ([spell for found, *_ in runs for spell in found] for runs in (rubbing, sliding))
    stages = thin, _, dense = _stage(spells, 0, THIN), _stage(spells, THIN, DENSE - 0.25), _stage(spells, DENSE, 99)
    of_stages = f"under {THIN:g}, to {DENSE - 0.25:g} and over {DENSE:g} /m²"
    yield rising(f"Pilgrimage: % who stop and go in 10 s, {of_stages}", None, [100 * s.stop_and_go for s in stages])
    yield rising(f"Pilgrimage: % pushed backwards in 10 s, {of_stages}", None, [100 * s.backwards for s in stages])
    worst = max(each.pressure for each in spells if each.density < DENSE - 0.5)
    yield at_most(f"Pilgrimage: the highest pressure under {DENSE - 0.5:g} /m²", worst, TURBULENT, "/s²", 4)
    yield at_least(f"Pilgrimage: pressure over {DENSE:g} /m²", dense.pressure, TURBULENT, "/s²", 4)
    yield at_least(f"The same, over {_OFF_INLETS:g} m from the inlets", dense.inner_pressure, TURBULENT, "/s²", 4)
    yield reported(f"The same, under {THIN:g} /m²", f"{thin.inner_pressure:.4f} /s²")
    yield at_most("Without friction: the highest pressure", max(each.pressure for each in without), TURBULENT, "/s²", 4)
    yield at_most("Without friction: % pushed backwards", 100 * max(each.backwards for each in without), 0.1, "%")
    densities = (max(each.density for each in found) for found in (spells, without))
    yield reported(
        "The density reached, with friction and without", " and ".join(f"{d:.2f}" for d in densities) + " /m²"
    )
    packed = max(forced, key=lambda each: each.density)
    yield reported("Without friction, a third more arrivals", f"{packed.pressure:.3f} /s² at {packed.density:.2f} /m²")
    yield at_most("Friction: the most of its limit used", max(used for _, used, _ in rubbing), 1 + 1e-5, "×", 6)
    yield at_most("Friction: the most kinetic energy kept", max(kept for *_, kept in rubbing), 1, "×", 6)
    names = "density", "pressure over time × 1000", "pressure over space × 1000"
    for name, pair in zip(names, (np.mean(ramps, axis=0) * [1, 1000, 1000]).T, strict=True):
        yield rising(f"Parade ramp: {name}, elsewhere and where the streams meet", None, pair.tolist())
